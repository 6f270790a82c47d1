//! The integers that fields are worked on as. All their arithmetic wraps.

use std::num::Wrapping;
use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Neg, Shl, Shr, Sub};

use crate::simd::lz::Summand;

/// Calls `$function::<Word, SIZE>` for a field of `$size` bytes. A field of three bytes is kept in
/// the low bytes of four, and whatever carries into the top byte is ignored.
macro_rules! for_size {
    ($size:expr, $function:ident($($argument:expr),*)) => {
        match $size {
            1 => $function::<std::num::Wrapping<u8>, 1>($($argument),*),
            2 => $function::<std::num::Wrapping<u16>, 2>($($argument),*),
            3 => $function::<std::num::Wrapping<u32>, 3>($($argument),*),
            4 => $function::<std::num::Wrapping<u32>, 4>($($argument),*),
            _ => $function::<std::num::Wrapping<u64>, 8>($($argument),*),
        }
    };
}
pub(super) use for_size;

/// Working space for one field of some records.
#[derive(Default)]
pub struct Column<T> {
    /// The field's bits, or its residuals.
    pub values: Vec<T>,
    /// The integers that stand for the values, and those of the field before.
    pub integers: Vec<T>,
    pub neighbours: Vec<T>,
}

/// A [`Column`] for each kind of word.
#[derive(Default)]
pub struct Columns(
    Column<Wrapping<u8>>,
    Column<Wrapping<u16>>,
    Column<Wrapping<u32>>,
    Column<Wrapping<u64>>,
);

pub trait Word:
    Summand
    + Default
    + Ord
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Neg<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Shl<usize, Output = Self>
    + Shr<usize, Output = Self>
{
    const BITS: usize = 8 * size_of::<Self>();

    /// Keeps the low bits.
    fn from_u64(number: u64) -> Self;
    fn to_u64(self) -> u64;
    fn swap_bytes(self) -> Self;
    /// Shifts right, and fills with the sign.
    fn shift_signed(self, bits: usize) -> Self;
    fn column(columns: &mut Columns) -> &mut Column<Self>;

    /// Spreads the sign of a field of `size` bytes over the word.
    #[inline(always)]
    fn signed(self, size: usize) -> Self {
        let spare = Self::BITS - 8 * size;
        (self << spare).shift_signed(spare)
    }

    /// Numbers the differences 0, -1, 1, -2 as 0, 1, 2, 3, so that small ones have no high bits.
    #[inline(always)]
    fn zigzag(self, size: usize) -> Self {
        let difference = self.signed(size);
        difference << 1 ^ difference.shift_signed(Self::BITS - 1)
    }

    #[inline(always)]
    fn unzigzag(self) -> Self {
        self >> 1 ^ -(self & Self::from_u64(1))
    }

    /// Turns a field of `size` bytes from one byte order into the other.
    #[inline(always)]
    fn reversed(self, size: usize) -> Self {
        self.swap_bytes() >> (Self::BITS - 8 * size)
    }

    #[inline(always)]
    fn rotated_left(self, bits: usize) -> Self {
        self << bits | self >> (Self::BITS - bits)
    }

    /// From at most eight little-endian bytes.
    #[inline(always)]
    fn from_bytes(bytes: &[u8]) -> Self {
        let mut widened = [0; 8];
        widened[..bytes.len()].copy_from_slice(bytes);
        Self::from_u64(u64::from_le_bytes(widened))
    }
}

macro_rules! impl_word {
    ($($unsigned:ty, $signed:ty, $position:tt);*) => {$(
        impl Word for Wrapping<$unsigned> {
            #[inline(always)]
            fn from_u64(number: u64) -> Self {
                Self(number as $unsigned)
            }

            #[inline(always)]
            fn to_u64(self) -> u64 {
                self.0.into()
            }

            #[inline(always)]
            fn swap_bytes(self) -> Self {
                Self(self.0.swap_bytes())
            }

            #[inline(always)]
            fn shift_signed(self, bits: usize) -> Self {
                Self((self.0 as $signed >> bits) as $unsigned)
            }

            #[inline(always)]
            fn column(columns: &mut Columns) -> &mut Column<Self> {
                &mut columns.$position
            }
        }
    )*};
}

impl_word!(u8, i8, 0; u16, i16, 1; u32, i32, 2; u64, i64, 3);
