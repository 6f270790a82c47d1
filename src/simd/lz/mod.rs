//! The vector primitives of LZ77, one file an instruction set. [`portable`] says most plainly what
//! each one does. The planes model uses the running sums too.
//!
//! They are too small to dispatch one by one: call them inside a [`pass!`](crate::simd::pass).
#![allow(
    unused_unsafe,
    reason = "a kernel may pass on a portable primitive, which is safe"
)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
pub mod copy;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;
mod portable;

use std::num::Wrapping;

use super::{Kernel, Simd};

/// As many bytes as a mask has bits.
pub type Bytes = [u8; 64];

/// The number of 32-bit values that a primitive takes at a time.
pub const LANES: usize = 16;
pub type Lanes = [u32; LANES];

/// The widest field that [`Simd::read_fields`] handles: with seven bits before it, it fits a lane.
pub const WIDEST_FIELD: u32 = 24;

/// An integer whose sums wrap round.
///
/// # Safety
/// It must be nothing but its 1, 2, 4 or 8 bytes, with any values, since kernels treat it so.
pub unsafe trait Summand: Copy {
    fn plus(self, other: Self) -> Self;
}

// SAFETY: it is such an integer.
unsafe impl Summand for u32 {
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self.wrapping_add(other)
    }
}

macro_rules! impl_summand {
    ($($integer:ty),*) => {$(
        // SAFETY: `Wrapping` has the layout of the integer in it.
        unsafe impl Summand for Wrapping<$integer> {
            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self + other
            }
        }
    )*};
}
impl_summand!(u8, u16, u32, u64);

#[inline(always)]
fn positions_from(first: u32) -> Lanes {
    let mut positions = [first; LANES];
    for (position, step) in positions.iter_mut().zip(0..) {
        *position = position.wrapping_add(step);
    }
    positions
}

impl Simd {
    /// Sets bit `i` where `first[i] == second[i]`.
    #[inline(always)]
    pub fn equal(self, first: &Bytes, second: &Bytes) -> u64 {
        dispatch!(self, equal(first, second))
    }

    /// [`equal`](Self::equal) for the bytes at `position` and those `offset` before them, if all of
    /// them are in `data`.
    #[inline(always)]
    pub fn equal_back(self, data: &[u8], position: usize, offset: usize) -> Option<u64> {
        // Slicing would take four comparisons, and this is the search's hottest loop.
        if position < offset || position >= data.len().saturating_sub(size_of::<Bytes>() - 1) {
            return None;
        }
        // SAFETY: `position` is at least `offset`, and a vector's length or more from the end.
        let (old, new) = unsafe {
            let new = data.as_ptr().add(position);
            (&*new.sub(offset).cast(), &*new.cast())
        };
        Some(self.equal(old, new))
    }

    /// Sets bit `i` where `first[i] <= second[i]`.
    #[inline(always)]
    pub fn at_most(self, first: &Bytes, second: &Bytes) -> u64 {
        dispatch!(self, at_most(first, second))
    }

    /// Sets bit `i` where `lanes[i] == value`.
    #[inline(always)]
    pub fn find_lanes(self, lanes: &Lanes, value: u32) -> u16 {
        dispatch!(self, find_lanes(lanes, value))
    }

    /// `value`, and then all of `lanes` but the last.
    #[inline(always)]
    pub fn shift_in(self, lanes: &Lanes, value: u32) -> Lanes {
        dispatch!(self, shift_in(lanes, value))
    }

    /// Lists `base + i` for each set bit `i`, in order. The rest of `list` may be overwritten.
    #[inline(always)]
    pub fn list_bits(self, bits: u64, base: u32, list: &mut [u32; 64]) {
        dispatch!(self, list_bits(bits, base, list));
    }

    /// The top half of `factor` times the word at each of `positions`, as [`word_at`](super::word_at)
    /// reads it.
    #[inline(always)]
    pub fn hash_words(self, data: &[u8], positions: &Lanes, factor: u64) -> Lanes {
        dispatch!(self, hash_words(data, positions, factor))
    }

    /// [`hash_words`](Self::hash_words) for the positions from `first` on, whose words overlap.
    #[inline(always)]
    pub fn hash_row(self, data: &[u8], first: u32, factor: u64) -> Lanes {
        dispatch!(self, hash_row(data, first, factor))
    }

    /// Closes up the lanes of all `columns` in which the first is not zero, and returns their
    /// number. The other lanes of `kept` may be overwritten.
    #[inline(always)]
    pub fn keep_nonzero<const N: usize>(
        self,
        columns: [&Lanes; N],
        kept: [&mut Lanes; N],
    ) -> usize {
        dispatch!(self, keep_nonzero(columns, kept))
    }

    /// Replaces each number with the sum of `before` and all numbers up to it, and returns the last.
    #[inline(always)]
    pub fn running_sums<T: Summand>(self, numbers: &mut [T], before: T) -> T {
        dispatch!(self, running_sums(numbers, before))
    }

    /// Reads fields of the given widths, which lie back to back from bit `first_bit` of `bits` on.
    /// That bit must be in the first byte, and no width over [`WIDEST_FIELD`], or the fields are
    /// arbitrary. Also returns the sum of the widths.
    #[inline(always)]
    pub fn read_fields(self, bits: &Bytes, first_bit: u32, widths: &Lanes) -> (Lanes, u32) {
        dispatch!(self, read_fields(bits, first_bit, widths))
    }

    /// From first to last, replaces each of the second half of `values` with the one that is
    /// `steps` positions before it. No step may be over [`LANES`], or the values are arbitrary.
    #[inline(always)]
    pub fn copy_back(self, values: &mut [Lanes; 2], steps: &Lanes) {
        dispatch!(self, copy_back(values, steps));
    }
}
