//! Lengths as one byte each, which a Huffman code suits, with the rare large ones set aside.

use crate::common::{Buffer, Cursor, Damage};

/// Says that the length is this much plus the next varint of the overflow.
pub const OVERFLOWS: u8 = u8::MAX;

#[inline(always)]
pub fn to_byte(length: usize, overflow: &mut Buffer) -> u8 {
    if let Some(excess) = length.checked_sub(OVERFLOWS.into()) {
        overflow.push_varint(excess as u64);
        return OVERFLOWS;
    }
    length as u8
}

/// `limit` is the size of the block, which no length can pass.
#[inline(always)]
pub fn from_byte(byte: u8, overflow: &mut Cursor, limit: usize) -> Result<usize, Damage> {
    match byte {
        OVERFLOWS => Ok(usize::from(byte) + overflow.size(limit)?),
        _ => Ok(byte.into()),
    }
}

/// Appends up to `most` lengths to a stream that is its own overflow.
#[inline(always)]
pub fn push_each(lengths: impl Iterator<Item = u32>, most: usize, stream: &mut Buffer) {
    let (mut slots, mut count) = (stream.spare(most), 0);
    for length in lengths {
        slots[count] = length.min(OVERFLOWS.into()) as u8;
        count += 1;
        if let Some(excess) = length.checked_sub(OVERFLOWS.into()) {
            stream.advance(count);
            stream.push_varint(excess.into());
            (slots, count) = (stream.spare(most), 0);
        }
    }
    stream.advance(count);
}
