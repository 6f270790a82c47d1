//! An offset as one byte for the Huffman coder, and extra bits that no code could shorten.
//!
//! The first codes stand for the offsets of the latest matches, which records and tables use again
//! and again. Each other code holds what is predictable of a new offset: its magnitude, and its
//! lowest bits, which follow the size of the data's records.

use crate::huffman::bits::{Bits, split_magnitude};
use crate::simd::lz::{LANES, Lanes, WIDEST_FIELD};
use crate::simd::{Simd, padded, prefetch};

/// How many matches back a code can point.
pub const REPEATS: usize = LANES;
/// The offsets that count as recent before the first match, oldest first.
pub const FIRST_REPEATS: Lanes = [1; REPEATS];

/// How far ahead the extra bits are fetched: two batches of matches or so.
const FETCH_AHEAD: usize = 1024;

/// What the codes of one block mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OffsetCodes {
    /// The number of codes for repeat offsets, from 1 to [`REPEATS`].
    pub repeats: u32,
    /// The number of an offset's lowest bits that its code holds, up to [`Self::MAX_LOW_BITS`].
    pub low_bits: u32,
}

impl OffsetCodes {
    pub const MAX_LOW_BITS: u32 = 2;

    /// The code and the extra bits of an offset that is not recent.
    #[inline(always)]
    pub fn split(self, offset: u32) -> (u8, Bits) {
        let (magnitude, extra) = split_magnitude(offset >> self.low_bits, 1);
        let code = magnitude << self.low_bits | offset & ((1 << self.low_bits) - 1);
        ((code + self.repeats - 1) as u8, extra)
    }

    /// The smallest offset of a code and its number of extra bits, both 0 for a repeat offset.
    #[inline(always)]
    pub fn range(self, code: u8) -> (u32, u32) {
        let code = u32::from(code).saturating_sub(self.repeats - 1);
        let magnitude = code >> self.low_bits;
        let count = (magnitude / 2).saturating_sub(1);
        let upper = magnitude - 2 * count;
        // A wider field would be an offset that no block allows, and so is this one.
        let count = count.min(WIDEST_FIELD);
        let low = code & ((1 << self.low_bits) - 1);
        (upper << (count + self.low_bits) | low, count)
    }

    /// The codes and extra bits for the second half of `offsets`. The first half came before them.
    #[inline(always)]
    pub fn encode(self, offsets: &[u32; 2 * LANES]) -> ([u8; LANES], [Lanes; 2]) {
        let own = &offsets[LANES..];
        let mut repeat_codes = [u32::MAX; LANES];
        for code in (0..REPEATS).rev() {
            let earlier = &offsets[REPEATS - 1 - code..][..LANES];
            let is_coded = code < self.repeats as usize;
            let code = if is_coded { code as u32 } else { u32::MAX };
            for lane in 0..LANES {
                let is_same = earlier[lane] == own[lane];
                repeat_codes[lane] = if is_same { code } else { repeat_codes[lane] };
            }
        }
        let (mut codes, mut values, mut counts) = ([0; LANES], [0; LANES], [0; LANES]);
        for lane in 0..LANES {
            let (code, extra) = self.split(own[lane]);
            let (repeat, is_new) = (repeat_codes[lane] as u8, repeat_codes[lane] == u32::MAX);
            codes[lane] = if is_new { code } else { repeat };
            values[lane] = if is_new { extra.value } else { 0 };
            counts[lane] = if is_new { extra.count } else { 0 };
        }
        (codes, [values, counts])
    }
}

/// Turns codes and their extra bits back into offsets.
#[derive(Clone, Copy)]
pub struct Reader<'a> {
    codes: OffsetCodes,
    extra: &'a [u8],
    bits_read: usize,
    /// The offsets of the step before, and those of this step.
    offsets: [Lanes; 2],
}

impl<'a> Reader<'a> {
    pub fn new(codes: OffsetCodes, extra: &'a [u8]) -> Self {
        Self {
            codes,
            extra,
            bits_read: 0,
            offsets: [FIRST_REPEATS; 2],
        }
    }

    /// Fills the start of `offsets`, one for each of `codes`, whose number is a multiple of
    /// [`LANES`]. Past the end of the extra bits it reads zeros, which [`Self::size`] exposes.
    #[inline(always)]
    pub fn read_all(&mut self, simd: Simd, codes: &[u8], offsets: &mut [u32]) {
        // A copy stays in registers.
        let mut reader = *self;
        for (codes, offsets) in codes.as_chunks().0.iter().zip(offsets.as_chunks_mut().0) {
            *offsets = reader.read(simd, codes);
        }
        *self = reader;
    }

    #[inline(always)]
    fn read(&mut self, simd: Simd, codes: &[u8; LANES]) -> Lanes {
        let (mut bases, mut widths, mut steps) = ([0; LANES], [0; LANES], [0; LANES]);
        for (lane, &code) in codes.iter().enumerate() {
            (bases[lane], widths[lane]) = self.codes.range(code);
            let is_repeat = u32::from(code) < self.codes.repeats;
            steps[lane] = if is_repeat { u32::from(code) + 1 } else { 0 };
        }
        let rest = self.extra.get(self.bits_read / 8..).unwrap_or_default();
        prefetch(rest.as_ptr().wrapping_add(FETCH_AHEAD));
        let space = &mut None;
        let bits = padded(rest, space);
        let (fields, width) = simd.read_fields(bits, self.bits_read as u32 % 8, &widths);
        self.bits_read += width as usize;
        self.offsets[0] = self.offsets[1];
        for lane in 0..LANES {
            self.offsets[1][lane] = bases[lane] + (fields[lane] << self.codes.low_bits);
        }
        simd.copy_back(&mut self.offsets, &steps);
        self.offsets[1]
    }

    /// The bytes of extra bits read so far.
    pub fn size(&self) -> usize {
        self.bits_read.div_ceil(8)
    }
}

/// The offsets of the latest matches, newest first.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct RepeatOffsets(Lanes);

impl RepeatOffsets {
    pub const FIRST: Self = Self(FIRST_REPEATS);

    /// The offset of the match `age` before the last one.
    #[inline(always)]
    pub fn get(&self, age: usize) -> u32 {
        self.0[age % REPEATS]
    }

    /// The least age at which `offset` was used, or [`REPEATS`] if it is not recent.
    #[inline(always)]
    pub fn age_of(&self, simd: Simd, offset: u32) -> usize {
        simd.find_lanes(&self.0, offset).trailing_zeros() as usize
    }

    #[inline(always)]
    pub fn with(&self, simd: Simd, offset: u32) -> Self {
        Self(simd.shift_in(&self.0, offset))
    }
}
