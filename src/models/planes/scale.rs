//! Between a field's values and the small integers that stand for them, where a scale has gaps.
//!
//! Every value has a *correction*: how far its bits are from those that its integer gives. That is
//! 0 for most, and small for a decimal that was rounded another way. Any other value is an
//! *exception*, and is stored whole. The encoder finds corrections by running the decoder's own
//! arithmetic, so every bit pattern comes back.

use super::layout::Scale;
use super::word::Word;

/// The correction that marks an exception.
pub const EXCEPTION: u8 = u8::MAX;

/// Adding this to a double under 2^51 leaves it rounded in the low bits of the sum. Unlike a cast,
/// that vectorises on every CPU.
const ROUNDER: f64 = (3u64 << 51) as f64;

#[inline(always)]
pub fn float_from_bits(bits: u64, size: usize) -> f64 {
    match size {
        4 => f32::from_bits(bits as u32).into(),
        _ => f64::from_bits(bits),
    }
}

/// The bits of the float of `size` bytes that is `numerator / divisor`.
#[inline(always)]
pub fn quotient_bits(numerator: u64, divisor: f64, size: usize) -> u64 {
    match size {
        4 => u64::from(((f64::from(numerator as i32) / divisor) as f32).to_bits()),
        _ => (numerator as i64 as f64 / divisor).to_bits(),
    }
}

/// The integer nearest to a float times `divisor`, or 0 if that is too large or not a number.
#[inline(always)]
pub fn numerator(bits: u64, divisor: f64, size: usize) -> u64 {
    let limit = (1u64 << if size == 4 { 31 } else { 51 }) as f64;
    let product = float_from_bits(bits, size) * divisor;
    let product = if product.abs() < limit { product } else { 0.0 };
    let sum = product + ROUNDER;
    sum.to_bits().wrapping_sub(ROUNDER.to_bits())
}

/// Sets `values` to what `integers` stand for, before any correction.
#[inline(always)]
pub fn to_values<T: Word, const SIZE: usize>(scale: Scale, integers: &[T], values: &mut [T]) {
    let (base, factor) = (T::from_u64(scale.base), T::from_u64(scale.factor));
    let pairs = values.iter_mut().zip(integers);
    match scale.divisor.filter(|_| SIZE >= 4) {
        Some(divisor) => {
            for (value, &integer) in pairs {
                let numerator = (base + factor * integer).to_u64();
                *value = T::from_u64(quotient_bits(numerator, divisor as f64, SIZE));
            }
        }
        None => {
            for (value, &integer) in pairs {
                *value = base + factor * integer;
            }
        }
    }
}

/// Sets an integer and a correction for each of `values`.
#[inline(always)]
pub fn to_integers<T: Word, const SIZE: usize>(
    scale: Scale,
    values: &[T],
    integers: &mut [T],
    corrections: &mut [u8],
) {
    match scale.divisor.filter(|_| SIZE >= 4) {
        Some(divisor) => divide::<T, SIZE>(
            scale,
            (values, integers, corrections),
            #[inline(always)]
            |value| T::from_u64(numerator(value.to_u64(), divisor as f64, SIZE)),
            #[inline(always)]
            |number| T::from_u64(quotient_bits(number.to_u64(), divisor as f64, SIZE)),
        ),
        None => divide::<T, SIZE>(scale, (values, integers, corrections), |it| it, |it| it),
    }
}

#[inline(always)]
fn divide<T: Word, const SIZE: usize>(
    scale: Scale,
    (values, integers, corrections): (&[T], &mut [T], &mut [u8]),
    to_number: impl Fn(T) -> T,
    to_value: impl Fn(T) -> T,
) {
    let (base, factor) = (T::from_u64(scale.base), T::from_u64(scale.factor));
    // A multiple of an odd number is divided by multiplying with its inverse. Any other number
    // then comes out too large to be a quotient.
    let twos = scale.factor.trailing_zeros() as usize;
    let inverse = T::from_u64(inverse(scale.factor >> twos));
    let largest = (u64::MAX >> (64 - 8 * SIZE)) / scale.factor;
    let largest = T::from_u64(largest.saturating_mul(2).min(u64::MAX >> (64 - 8 * SIZE)));
    let exception = T::from_u64(EXCEPTION.into());
    for ((&value, integer), correction) in values.iter().zip(integers).zip(corrections) {
        *integer = (to_number(value) - base).signed(SIZE).shift_signed(twos) * inverse;
        let error = (value - to_value(base + factor * *integer)).zigzag(SIZE);
        let is_quotient = integer.zigzag(SIZE) <= largest;
        let error = if is_quotient { error } else { exception };
        *correction = error.min(exception).to_u64() as u8;
    }
}

/// The number that gives 1 when multiplied by `odd`, modulo 2^64.
fn inverse(odd: u64) -> u64 {
    // Each step of Newton's method doubles the bits that are right, and three are at first.
    (0..5).fold(odd, |guess, _| {
        guess.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(guess)))
    })
}
