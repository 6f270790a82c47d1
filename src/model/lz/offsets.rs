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

/// Turns codes and their extra bits back into offsets.
pub struct Reader<'a> {
    extra: BitReader<'a>,
    previous: u32,
}

impl<'a> Reader<'a> {
    pub fn new(extra: BitReader<'a>) -> Self {
        Self {
            extra,
            previous: FIRST_REPEAT,
        }
    }

    /// Fills the start of `offsets`, one for each of `codes`.
    #[inline(always)]
    pub fn read(&mut self, codes: &[u8], offsets: &mut [u32]) {
        let (mut extra, mut previous) = (self.extra, self.previous);
        let mut read_group = |codes: &[u8], offsets: &mut [u32]| {
            let mut bits = extra.peek();
            for (&code, offset) in codes.iter().zip(offsets) {
                let (base, count) = RANGES[usize::from(code)];
                let found = base + ((bits & ((1 << (count % 64)) - 1)) << LOW_BITS) as u32;
                bits >>= count % 64;
                extra.skip(count);
                previous = std::hint::select_unpredictable(base == REPEAT, previous, found);
                *offset = previous;
            }
        };
        // The extra bits of two offsets fit in one look.
        let (pairs, odd_code) = codes.as_chunks::<2>();
        for (codes, offsets) in pairs.iter().zip(offsets.as_chunks_mut::<2>().0) {
            read_group(codes, offsets);
        }
        read_group(odd_code, &mut offsets[2 * pairs.len()..]);
        (self.extra, self.previous) = (extra, previous);
    }

    /// The bytes of extra bits read so far.
    pub fn size(&self) -> usize {
        self.extra.size()
    }
}
