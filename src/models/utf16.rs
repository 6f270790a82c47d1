//! UTF-16, as Windows saves tables and logs. Turned into UTF-8, it is text that the other models know.

use crate::analysis::sample::window_starts;
use crate::analysis::{Hint, PIECE, Segment};
use crate::codec::{Codec, Decoding, Encoding, Entry, Height, Work};
use crate::common::{Buffer, Cursor, Damage};

/// Flags. With a head, the first unit starts at the second byte.
const BIG_ENDIAN: u8 = 1;
const HAS_HEAD: u8 = 2;

/// The most UTF-8 in a block, which bounds the decoder's memory.
const MAX_SIZE: usize = 5 * PIECE / 2;
/// So many bytes of a table hardly come to more.
const LONGEST_JOINED: usize = 4 * PIECE;

const BYTES_PER_WORK: usize = 2;

/// The look takes so many windows of so many units.
const WINDOWS: usize = 24;
const WINDOW: usize = 32;
/// Shorter text gains less than the header takes.
const SHORTEST: usize = 8 * WINDOW;

#[derive(Default)]
struct Space {
    utf8: Buffer,
    /// What UTF-8 has no form for, with its place among the units.
    lone_surrogates: Vec<(u32, u16)>,
}

pub struct Utf16;

impl Codec for Utf16 {
    fn enter(&self, segment: &Segment, _: &mut Encoding) -> Option<Entry> {
        let may_be_text = segment.hint == Hint::Any && segment.len() >= SHORTEST;
        if !may_be_text || segment.autocorrelation().is_text {
            return None;
        }
        let head = (segment.offset % 2) as usize;
        let flags = byte_order(&segment.bytes[head..])? | (head as u8 * HAS_HEAD);
        Some(Entry::open(segment).with_notes(flags))
    }

    fn joins(&self, first: &Entry, next: &Entry) -> bool {
        let order = |entry: &Entry| entry.notes::<u8>().map(|flags| flags & BIG_ENDIAN);
        order(first) == order(next)
            && first.range.start / LONGEST_JOINED == next.range.start / LONGEST_JOINED
    }

    fn encode(
        &self,
        segment: &Segment,
        entry: Option<&Entry>,
        cx: &mut Encoding,
        out: &mut Buffer,
    ) {
        let flags = entry.and_then(Entry::notes).copied().unwrap_or(0);
        let (head, rest) = segment.bytes.split_at(usize::from(flags & HAS_HEAD != 0));
        let (units, tail) = rest.as_chunks();
        cx.work += (segment.len() / BYTES_PER_WORK) as Work;
        cx.with(|cx, space: &mut Space| {
            let most = self.memory(segment.len());
            if space.convert(units, flags, most).is_none() {
                return;
            }
            out.push(flags);
            out.push_varint(space.utf8.len() as u64);
            cx.child(&space.utf8, Hint::Any, out);
            out.extend(head);
            out.extend(tail);
            out.push_varint(space.lone_surrogates.len() as u64);
            let mut next = 0;
            for &(place, unit) in &space.lone_surrogates {
                out.push_varint((place - std::mem::replace(&mut next, place + 1)).into());
                out.extend(&in_order(unit, flags).to_le_bytes());
            }
        });
    }

    fn decode(
        &self,
        input: &mut Cursor,
        len: usize,
        cx: &mut Decoding,
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        let flags = input.byte_up_to((BIG_ENDIAN | HAS_HEAD).into())? as u8;
        let size = input.size(self.memory(len))?;
        cx.with(|cx, Space { utf8, .. }| {
            utf8.clear();
            cx.child(input, size, utf8)?;
            let head_len = len.min(usize::from(flags & HAS_HEAD != 0));
            let (head, rest) = out.spare(len).split_at_mut(head_len);
            let (units, tail) = rest.as_chunks_mut();
            head.copy_from_slice(input.take(head.len())?);
            tail.copy_from_slice(input.take(tail.len())?);
            restore(utf8, flags, units).ok_or(Damage::WrongLength)?;
            let mut next = 0;
            for _ in 0..input.size(units.len())? {
                next += input.size(units.len())? + 1;
                *units.get_mut(next - 1).ok_or(Damage::WrongLength)? = input.array()?;
            }
            out.advance(len);
            Ok(())
        })
    }

    fn describe(&self, input: &mut Cursor, len: usize, cx: &mut Decoding) -> Option<String> {
        let (_flags, size) = (input.byte().ok()?, input.size(len).ok()?);
        let child = cx.model_under(self.height(), input).ok()?;
        let found = cx.describe(child, input.rest(), size);
        Some(format!("UTF-16, {}", found.as_deref().unwrap_or("as text")))
    }

    fn height(&self) -> Height {
        Height::Four
    }

    fn memory(&self, len: usize) -> usize {
        len.min(MAX_SIZE)
    }
}

/// The flag for the order in which most windows of `bytes` read as text, if there is one.
fn byte_order(bytes: &[u8]) -> Option<u8> {
    let units = bytes.as_chunks::<2>().0;
    let (mut votes, mut windows) = ([0; 2], 0);
    for start in window_starts(units.len(), WINDOW, WINDOWS.min(units.len() / WINDOW)) {
        let window = &units[start..][..WINDOW];
        // The zeros between the files of an archive count neither way.
        windows += usize::from(window != [[0; 2]; WINDOW]);
        for flags in [0, BIG_ENDIAN] {
            let own = values(window, flags);
            // Any script has some spaces or punctuation from ASCII, and none has control characters.
            let is_text = own.clone().filter(|it| (0x20..0x7f).contains(it)).count() > 1
                && own.clone().all(|it| matches!(it, 0x9..=0xd | 0x20..));
            votes[usize::from(flags)] += usize::from(is_text);
        }
    }
    let flags = u8::from(votes[1] > votes[0]);
    (2 * votes[usize::from(flags)] > windows).then_some(flags)
}

fn values(units: &[[u8; 2]], flags: u8) -> impl Iterator<Item = u16> + Clone {
    let value = move |&unit| in_order(u16::from_le_bytes(unit), flags);
    units.iter().map(value)
}

/// A unit as the block holds it, from its value, or the reverse.
#[inline(always)]
fn in_order(unit: u16, flags: u8) -> u16 {
    if flags & BIG_ENDIAN == 0 {
        unit
    } else {
        unit.swap_bytes()
    }
}

impl Space {
    /// Gives up if it comes to more than `most` bytes.
    fn convert(&mut self, units: &[[u8; 2]], flags: u8, most: usize) -> Option<()> {
        self.lone_surrogates.clear();
        let (utf8, mut size, mut place) = (self.utf8.scratch(most), 0, 0);
        for decoded in char::decode_utf16(values(units, flags)) {
            let character = decoded.unwrap_or_else(|error| {
                self.lone_surrogates
                    .push((place as u32, error.unpaired_surrogate()));
                char::REPLACEMENT_CHARACTER
            });
            size += character.encode_utf8(utf8.get_mut(size..size + 4)?).len();
            place += character.len_utf16();
        }
        self.utf8.advance(size);
        Some(())
    }
}

/// Fills `units` exactly, if `utf8` is valid.
fn restore(utf8: &[u8], flags: u8, units: &mut [[u8; 2]]) -> Option<()> {
    let mut units = units.iter_mut();
    for unit in str::from_utf8(utf8).ok()?.encode_utf16() {
        *units.next()? = in_order(unit, flags).to_le_bytes();
    }
    units.next().is_none().then_some(())
}
