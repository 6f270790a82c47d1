//! A block's copies as byte streams.
//!
//! Each has a tag and three numbers: the kept bytes before it, its length, and how far its source
//! is from where one of the copies before it would lead.

use super::{FarCopy, Origin, SHORTEST_COPY};
use crate::analysis::Hint;
use crate::codec::{Decoding, Encoding};
use crate::common::buffer::{fold, unfold};
use crate::common::{Buffer, Cursor, Damage};

/// A tag holds a guess in its low four bits, then an origin, and this if the guess was wrong.
const GUESSES: u8 = 16;
const HAS_STEP: u8 = 0x80;
const ORIGINS: [Origin; 6] = [
    Origin::Window,
    Origin::Base,
    Origin::Numbers(1),
    Origin::Numbers(2),
    Origin::Numbers(4),
    Origin::Numbers(8),
];

/// The most bytes after the first that a gap, a length and a step take.
const LONGEST_TAILS: [usize; 3] = [3, 3, 8];
pub const MAX_BYTES_PER_COPY: usize = 4 + 3 + 3 + 8;

/// Sources are under this, so that a step fits a varint.
const SOURCE_LIMIT: u64 = 1 << 62;

/// The tags, and for each kind of number its first bytes and its others, which differ in character.
#[derive(Default)]
struct Streams {
    tags: Buffer,
    numbers: [[Buffer; 2]; 3],
}

/// For each of the last copies: the end of its source, less its own end in the block, and less the
/// kept bytes before it. Something was replaced if the first goes on, and left out if the second.
#[derive(Default)]
struct Guesses([[u64; 2]; GUESSES as usize / 2]);

impl Guesses {
    /// `places` are where a copy starts, in the block and in its kept bytes.
    fn source(&self, guess: u8, places: [usize; 2]) -> u64 {
        let (back, kind) = (usize::from(guess / 2), usize::from(guess % 2));
        self.0[back][kind].wrapping_add(places[kind] as u64)
    }

    fn note(&mut self, copy: &FarCopy, kept: usize) {
        self.0.copy_within(..GUESSES as usize / 2 - 1, 1);
        let end = copy.source_range().end;
        self.0[0] = [copy.end(), kept].map(|place| end.wrapping_sub(place as u64));
    }
}

pub fn encode(copies: &[FarCopy], cx: &mut Encoding, out: &mut Buffer) {
    cx.with(|cx, Streams { tags, numbers }| {
        tags.clear();
        (numbers.as_flattened_mut().iter_mut()).for_each(Buffer::clear);
        let [gaps, lengths, steps] = numbers;
        let (mut guesses, mut done, mut kept) = (Guesses::default(), 0, 0);
        for copy in copies {
            let start = copy.start as usize;
            kept += start - done;
            let source_by = |guess| guesses.source(guess, [start, kept]);
            let step = |guess| fold(copy.source.wrapping_sub(source_by(guess)));
            // A step that takes no fewer bytes is not worth a rarer tag.
            let digits = |guess: &u8| (u64::BITS - step(*guess).leading_zeros()).div_ceil(7);
            let guess = (0..GUESSES).min_by_key(digits).unwrap_or_default();
            let origin = ORIGINS.iter().position(|&it| it == copy.origin);
            let mut tag = origin.unwrap_or_default() as u8 * GUESSES + guess;
            if step(guess) > 0 {
                tag |= HAS_STEP;
                push(step(guess), steps);
            }
            tags.push(tag);
            push((start - done) as u64, gaps);
            push(u64::from(copy.len) - SHORTEST_COPY as u64, lengths);
            guesses.note(copy, kept);
            done = copy.end();
        }
        for stream in [&*tags].into_iter().chain(numbers.as_flattened()) {
            out.push_varint(stream.len() as u64);
            cx.child(stream, Hint::Bytes, out);
        }
    });
}

fn push(number: u64, [firsts, tails]: &mut [Buffer; 2]) {
    if number < 0x80 {
        return firsts.push(number as u8);
    }
    firsts.push(number as u8 | 0x80);
    tails.push_varint(number >> 7);
}

fn take([firsts, tails]: &mut [Cursor; 2], limit: u64) -> Result<u64, Damage> {
    let first = u64::from(firsts.byte()?);
    let size = match first {
        ..0x80 => first,
        _ => tails.varint()?.saturating_mul(0x80) | (first - 0x80),
    };
    Damage::TooLarge { size, limit }.unless(size <= limit)?;
    Ok(size)
}

/// Replaces `copies` with those of a block of `len` bytes, which leave `kept_len` of them.
pub fn decode(
    input: &mut Cursor,
    len: usize,
    kept_len: usize,
    cx: &mut Decoding,
    copies: &mut Vec<FarCopy>,
) -> Result<(), Damage> {
    copies.clear();
    cx.with(|cx, Streams { tags, numbers }| {
        let mut read = |most, stream: &mut Buffer| {
            stream.clear();
            let len = input.size(most)?;
            cx.child(input, len, stream)
        };
        read((len - kept_len) / SHORTEST_COPY, tags)?;
        for ([firsts, tails], longest) in numbers.iter_mut().zip(LONGEST_TAILS) {
            read(tags.len(), firsts)?;
            read(longest * tags.len(), tails)?;
        }
        let mut numbers = (numbers.each_ref()).map(|it| it.each_ref().map(|it| Cursor::new(it)));
        let [gaps, lengths, steps] = &mut numbers;
        let (mut guesses, mut done, mut kept) = (Guesses::default(), 0, 0);
        copies.reserve_exact(tags.len());
        for &tag in tags.iter() {
            let origin =
                Damage::check_size(((tag & !HAS_STEP) / GUESSES).into(), ORIGINS.len() - 1)?;
            let gap = take(gaps, len as u64)? as usize;
            let size = take(lengths, len as u64)? as usize + SHORTEST_COPY;
            let step = match tag & HAS_STEP {
                0 => 0,
                _ => take(steps, 2 * SOURCE_LIMIT - 1)?,
            };
            kept += gap;
            let guess = guesses.source(tag % GUESSES, [done + gap, kept]);
            let copy = FarCopy {
                origin: ORIGINS[origin],
                source: guess.wrapping_add(unfold(step)),
                start: (done + gap) as u32,
                len: size as u32,
            };
            Damage::CopyOutside.unless(copy.source < SOURCE_LIMIT)?;
            done = Damage::check_size(copy.end() as u64, len)?;
            guesses.note(&copy, kept);
            copies.push(copy);
        }
        let is_used_up = numbers.as_flattened().iter().all(|it| it.rest().is_empty());
        Damage::WrongLength.unless(is_used_up && kept + (len - done) == kept_len)
    })
}
