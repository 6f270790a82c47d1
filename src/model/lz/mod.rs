//! LZ77: repeats become matches that point back into the block, and the rest stays as literals.
//!
//! [`Parser`] finds the matches. This file turns them into byte streams and back.

mod greedy;
mod lazy;
mod offsets;
mod parse;

pub use parse::{Effort, Match, Parser};

use super::{Streams, lengths};
use crate::buffer::{Buffer, Cursor};
use crate::error::Damage;
use crate::huffman::bits::{BitReader, BitWriter};
use crate::huffman::stream::StreamCoder;

const MIN_MATCH: usize = 3;

/// A token's top three bits count the literals before a match, and its low five give the match's
/// length. A field at its maximum continues in that field's stream of long lengths.
const LENGTH_BITS: u32 = 5;
const MANY_LITERALS: usize = 7;
const LONG_MATCH: usize = 31;

/// Copies move this many bytes at a time; what follows overwrites the excess.
const STRIDE: usize = 32;

/// The decoder works out this many matches at a time, then copies them in a loop of its own.
const BATCH: usize = 256;

pub fn encode(
    block: &[u8],
    matches: &[Match],
    coder: &mut StreamCoder,
    streams: &mut Streams,
    out: &mut Buffer,
) {
    let [
        literals,
        tokens,
        offset_codes,
        long_literals,
        long_matches,
        offset_bits,
        overflow,
        _,
    ] = streams;
    coder.simd.vectorized(
        #[inline(always)]
        || {
            gather_literals(block, matches, literals);
            make_tokens(matches, tokens, [long_literals, long_matches], overflow);
            make_offsets(matches, offset_codes, offset_bits);
        },
    );
    for stream in [
        &literals,
        &tokens,
        &long_literals,
        &long_matches,
        &offset_bits,
    ] {
        out.push_varint(stream.len() as u64);
    }
    for stream in [literals, tokens, offset_codes, long_literals, long_matches] {
        coder.encode(stream, out);
    }
    out.extend(offset_bits);
    out.extend(overflow);
}

#[inline(always)]
fn gather_literals(block: &[u8], matches: &[Match], literals: &mut Buffer) {
    let slots = literals.spare(block.len() + STRIDE);
    let (mut position, mut gathered) = (0, 0);
    for found in matches {
        copy_literals(
            &block[position..],
            found.literals as usize,
            &mut slots[gathered..],
        );
        gathered += found.literals as usize;
        position += (found.literals + found.length) as usize;
    }
    literals.advance(gathered);
    literals.extend(&block[position..]);
}

#[inline(always)]
fn make_tokens(
    matches: &[Match],
    tokens: &mut Buffer,
    long: [&mut Buffer; 2],
    overflow: &mut Buffer,
) {
    let [long_literals, long_matches] = long;
    let mut slots = [
        long_literals.spare(matches.len()),
        long_matches.spare(matches.len()),
    ];
    let mut used = [0; 2];
    for (token, found) in tokens.spare(matches.len()).iter_mut().zip(matches) {
        // Always writing, and keeping it only if needed, avoids a branch that cannot be predicted.
        let mut field = |stream: usize, value: usize, most: usize| {
            slots[stream][used[stream]] = lengths::to_byte(value.saturating_sub(most), overflow);
            used[stream] += usize::from(value >= most);
            value.min(most) as u8
        };
        *token = field(0, found.literals as usize, MANY_LITERALS) << LENGTH_BITS
            | field(1, found.length as usize - MIN_MATCH, LONG_MATCH);
    }
    tokens.advance(matches.len());
    long_literals.advance(used[0]);
    long_matches.advance(used[1]);
}

#[inline(always)]
fn make_offsets(matches: &[Match], codes: &mut Buffer, bits: &mut Buffer) {
    let mut writer = BitWriter::new(bits);
    let mut slots = codes.spare(matches.len()).iter_mut();
    let mut previous = offsets::FIRST_REPEAT;
    writer.write_each::<2, _>(matches, |found| {
        let is_repeat = std::mem::replace(&mut previous, found.offset) == found.offset;
        let (code, extra) = offsets::split(if is_repeat {
            offsets::REPEAT
        } else {
            found.offset
        });
        if let Some(slot) = slots.next() {
            *slot = code;
        }
        extra
    });
    writer.align();
    codes.advance(matches.len());
}

/// Copies `count` bytes, and maybe some more.
#[inline(always)]
fn copy_literals(from: &[u8], count: usize, to: &mut [u8]) {
    match (from.first_chunk::<STRIDE>(), to.first_chunk_mut()) {
        (Some(from), Some(to)) if count <= STRIDE => *to = *from,
        _ => to[..count].copy_from_slice(&from[..count]),
    }
}

pub fn decode(
    input: &mut Cursor,
    len: usize,
    coder: &mut StreamCoder,
    streams: &mut Streams,
    out: &mut Buffer,
) -> Result<(), Damage> {
    let [
        literals,
        tokens,
        offset_codes,
        long_literals,
        long_matches,
        ..,
    ] = streams;
    // These limits keep the streams together under 4/3 of the block.
    let literal_count = input.size(len)?;
    let match_count = input.size((len - literal_count) / MIN_MATCH)?;
    let long_literal_count = input.size(match_count.min(literal_count / MANY_LITERALS))?;
    let long_match_count = input.size(match_count.min(len / LONG_MATCH))?;
    let offset_bytes = input.size(len)?;

    let mut literals = coder.view(input, literal_count, literals)?;
    let tokens = coder.view(input, match_count, tokens)?;
    let offset_codes = coder.view(input, match_count, offset_codes)?;
    let mut reader = MatchReader {
        long_literals: coder.view(input, long_literal_count, long_literals)?,
        long_matches: coder.view(input, long_match_count, long_matches)?,
        offset_bits: BitReader::new(input.take(offset_bytes)?),
        previous_offset: offsets::FIRST_REPEAT,
        overflow: input,
        block_len: len,
    };

    let block = out.spare(len + 2 * STRIDE);
    let mut position = 0;
    let mut batch = [Match::default(); BATCH];
    for (tokens, offset_codes) in tokens.chunks(BATCH).zip(offset_codes.chunks(BATCH)) {
        let batch = &mut batch[..tokens.len()];
        position = coder.simd.vectorized(
            #[inline(always)]
            || {
                reader.read_lengths(tokens, batch)?;
                reader.read_offsets(offset_codes, batch);
                copy_matches(batch, &mut literals, block, position)
            },
        )?;
    }
    if position + literals.len() != len || !reader.is_used_up(offset_bytes) {
        return Err(Damage::WrongLength);
    }
    out.advance(position);
    out.extend(literals);
    Ok(())
}

/// What is needed beside the tokens and offset codes to work out the matches.
struct MatchReader<'a, 'input> {
    long_literals: &'a [u8],
    long_matches: &'a [u8],
    offset_bits: BitReader<'a>,
    previous_offset: u32,
    overflow: &'a mut Cursor<'input>,
    block_len: usize,
}

impl MatchReader<'_, '_> {
    #[inline(always)]
    fn read_lengths(&mut self, tokens: &[u8], batch: &mut [Match]) -> Result<(), Damage> {
        let long = [self.long_literals, self.long_matches];
        let mut used = [0; 2];
        for (found, &token) in batch.iter_mut().zip(tokens) {
            let mut field = |stream: usize, value: usize, most: usize| {
                let next = long[stream].get(used[stream]).copied().unwrap_or(0);
                let more = std::hint::select_unpredictable(value == most, next, 0);
                used[stream] += usize::from(value == most);
                Ok((value + lengths::from_byte(more, self.overflow, self.block_len)?) as u32)
            };
            found.literals = field(0, usize::from(token >> LENGTH_BITS), MANY_LITERALS)?;
            found.length =
                field(1, usize::from(token) & LONG_MATCH, LONG_MATCH)? + MIN_MATCH as u32;
        }
        self.long_literals = long[0].get(used[0]..).ok_or(Damage::WrongLength)?;
        self.long_matches = long[1].get(used[1]..).ok_or(Damage::WrongLength)?;
        Ok(())
    }

    #[inline(always)]
    fn read_offsets(&mut self, codes: &[u8], batch: &mut [Match]) {
        let (mut bits, mut previous) = (self.offset_bits, self.previous_offset);
        for (found, &code) in batch.iter_mut().zip(codes) {
            let offset = offsets::join(code, &mut bits);
            previous = std::hint::select_unpredictable(offset == offsets::REPEAT, previous, offset);
            found.offset = previous;
        }
        (self.offset_bits, self.previous_offset) = (bits, previous);
    }

    fn is_used_up(&self, offset_bytes: usize) -> bool {
        self.long_literals.is_empty()
            && self.long_matches.is_empty()
            && self.offset_bits.size() == offset_bytes
    }
}

/// `block` has `2 * STRIDE` bytes to spare. Returns the position after the last match.
#[inline(always)]
fn copy_matches(
    batch: &[Match],
    literals: &mut &[u8],
    block: &mut [u8],
    mut position: usize,
) -> Result<usize, Damage> {
    let len = block.len() - 2 * STRIDE;
    let mut rest = *literals;
    for found in batch {
        let (count, length, offset) = (
            found.literals as usize,
            found.length as usize,
            found.offset as usize,
        );
        let start = position + count;
        if count > rest.len() || start + length > len {
            return Err(Damage::WrongLength);
        }
        copy_literals(rest, count, &mut block[position..]);
        rest = &rest[count..];
        let source = start.checked_sub(offset).ok_or(Damage::MatchOutsideBlock)?;
        if offset >= STRIDE {
            block.copy_within(source..source + STRIDE, start);
            for done in (STRIDE..length).step_by(STRIDE) {
                block.copy_within(source + done..source + done + STRIDE, start + done);
            }
        } else {
            copy_overlapping(&mut block[source..start + length], offset);
        }
        position = start + length;
    }
    *literals = rest;
    Ok(position)
}

/// Repeats the first `period` bytes until `bytes` is full.
fn copy_overlapping(bytes: &mut [u8], period: usize) {
    let mut filled = period;
    while filled < bytes.len() {
        let count = filled.min(bytes.len() - filled);
        bytes.copy_within(..count, filled);
        filled += count;
    }
}
