//! An offset as one byte for the Huffman coder, and extra bits that no code could shorten.
//!
//! The byte holds what is predictable: the offset's magnitude, and its lowest bits, which follow
//! the size of the data's records.

use crate::huffman::bits::{BitReader, Bits, split_magnitude};

/// In place of an offset: the same one as the match before.
pub const REPEAT: u32 = 0;
/// What the first match of a block can repeat.
pub const FIRST_REPEAT: u32 = 1;

const LOW_BITS: u32 = 2;
/// The bits after the leading one that the magnitude includes.
const HIGH_BITS: u32 = 1;

#[inline(always)]
pub fn split(offset: u32) -> (u8, Bits) {
    let (magnitude, extra) = split_magnitude(offset >> LOW_BITS, HIGH_BITS);
    (
        (magnitude << LOW_BITS) as u8 | (offset as u8 % (1 << LOW_BITS)),
        extra,
    )
}

/// For each code: its smallest offset, and how many extra bits it takes.
static RANGES: [(u32, u32); 256] = {
    // Codes past the largest block stand for an offset that no block allows.
    let mut table = [(u32::MAX, 0); 256];
    let mut code = 0u32;
    while code < 256 {
        let magnitude = code >> LOW_BITS;
        let count = (magnitude >> HIGH_BITS).saturating_sub(1);
        if count + HIGH_BITS + LOW_BITS < 23 {
            let upper = (magnitude - (count << HIGH_BITS)) << count;
            table[code as usize] = ((upper << LOW_BITS) | (code % (1 << LOW_BITS)), count);
        }
        code += 1;
    }
    table
};

#[inline(always)]
pub fn join(code: u8, extra: &mut BitReader) -> u32 {
    let (base, count) = RANGES[usize::from(code)];
    base + (extra.read(count) << LOW_BITS)
}
