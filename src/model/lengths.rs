//! Lengths as one byte each, which a Huffman code suits, with the rare large ones set aside.

use crate::buffer::{Buffer, Cursor};
use crate::error::Damage;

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
    let excess = if byte == OVERFLOWS {
        overflow.size(limit)?
    } else {
        0
    };
    Ok(usize::from(byte) + excess)
}

/// Appends a length to a stream that is its own overflow.
#[inline(always)]
pub fn push(length: usize, stream: &mut Buffer) {
    stream.push(length.min(OVERFLOWS.into()) as u8);
    to_byte(length, stream);
}
