//! Guesses, from a few values of a field, what they have in common.

use std::num::Wrapping;

use crate::models::planes::layout::Scale;
use crate::models::planes::scale::{float_from_bits, numerator, quotient_bits};
use crate::models::planes::word::Word;

/// This many values are enough to notice a scale, and this many to settle it.
pub const FIRST_VALUES: usize = 16;
pub const VALUES: usize = 64;

/// A scale may fail one value in this many. Each costs its whole size.
const VALUES_PER_EXCEPTION: usize = 8;

/// A divisor of this many numbers is seldom there by luck.
const FACTOR_WITNESSES: usize = 4;

/// Decimals have at most this many places.
const MAX_PLACES: u32 = 12;
/// A decimal may be this many steps of the float's last bit off, as after a multiplication.
const ROUNDING_ERROR: u64 = 2;
/// Binary fractions, such as sound that was scaled to 1, have at most this many.
const MAX_BINARY_PLACES: u32 = 31;

/// A value near the middle of `values`, which are signed or unsigned numbers of `size` bytes.
pub fn middle(values: &[u64], size: usize) -> u64 {
    let mut distances = Vec::from_iter(distances(values, values[0], size));
    let (_, &mut median, _) = distances.select_nth_unstable(values.len() / 2);
    values[0].wrapping_add_signed(median) & u64::MAX >> (64 - 8 * size)
}

fn distances(values: &[u64], from: u64, size: usize) -> impl Iterator<Item = i64> {
    let distance = move |value: &u64| Wrapping(value.wrapping_sub(from)).signed(size).0 as i64;
    values.iter().map(distance)
}

/// Whether the first few values leave it possible that most differ by multiples of a factor other
/// than `known`.
pub fn may_have_factor(values: &[u64], size: usize, known: u64) -> bool {
    // One exception spoils only one of the groups.
    values.chunks(FIRST_VALUES / 2).any(|group| {
        common_divisor(distances(group, group[0], size).map(|it| it.unsigned_abs() / known)) != 1
    })
}

/// The scale of integers, with the largest factor that nearly all of them allow.
pub fn of_integers(values: &[u64], size: usize) -> Scale {
    let base = middle(values, size);
    let distances = distances(values, base, size).map(i64::unsigned_abs);
    let distances: Vec<_> = distances.filter(|&distance| distance != 0).collect();
    let mut factor = 1;
    let groups = distances.chunks_exact(FACTOR_WITNESSES);
    for group in groups.take(FACTOR_WITNESSES) {
        let guess = common_divisor(group.iter().copied());
        // A larger factor saves its extra bits on every value, and costs each misfit all of its.
        let saving = |factor: u64| {
            let misfits = distances.iter().filter(|&&it| it % factor != 0).count();
            let fits = misfits * VALUES_PER_EXCEPTION <= values.len();
            let saved = factor.ilog2() as usize * values.len();
            fits.then(|| saved.saturating_sub(misfits * 16 * size))
        };
        if guess != factor && guess > 1 && guess < 1 << 63 && saving(guess) > saving(factor) {
            factor = guess;
        }
    }
    Scale {
        factor,
        ..Scale::from_base(base)
    }
}

/// 0 if all the numbers are.
fn common_divisor(numbers: impl Iterator<Item = u64>) -> u64 {
    let mut divisor = 0;
    for mut number in numbers {
        while number != 0 {
            (divisor, number) = (number, divisor % number);
        }
        if divisor == 1 {
            break;
        }
    }
    divisor
}

/// Whether most of the first few values, as floats, are short decimals or binary fractions.
pub fn may_be_fractions(values: &[u64], size: usize) -> bool {
    [Radix::Ten, Radix::Two].into_iter().any(|radix| {
        let ordinary = values.iter().filter(|&&bits| !is_gap(bits, size));
        let mut misfits = ordinary.filter(|&&bits| radix.places(bits, size).is_none());
        misfits.nth(values.len() / 4).is_none()
    })
}

/// Scales for floats: with the places that most values need, and those that nearly all do.
pub fn of_floats(values: &[u64], size: usize) -> Vec<Scale> {
    let ordinary = values.iter().copied().filter(|&bits| !is_gap(bits, size));
    let ordinary: Vec<_> = ordinary.collect();
    let mut divisors = Vec::new();
    for radix in [Radix::Ten, Radix::Two] {
        let places = ordinary.iter().filter_map(|&bits| radix.places(bits, size));
        let mut places: Vec<_> = places.collect();
        places.sort_unstable();
        let most = ordinary.len() - ordinary.len() / VALUES_PER_EXCEPTION;
        if let Some(enough) = most.checked_sub(1).and_then(|most| places.get(most..)) {
            for &places in enough.first().into_iter().chain(enough.last()) {
                if !divisors.contains(&radix.power(places)) {
                    divisors.push(radix.power(places));
                }
            }
        }
    }
    let scale = |divisor: u64| {
        let numerators = ordinary
            .iter()
            .map(|&it| numerator(it, divisor as f64, size));
        Scale {
            divisor: Some(divisor),
            ..of_integers(&numerators.collect::<Vec<_>>(), size)
        }
    };
    divisors.into_iter().map(scale).collect()
}

/// Zeros fit any scale, and NaNs and infinities none, so they say nothing about it.
fn is_gap(bits: u64, size: usize) -> bool {
    let value = float_from_bits(bits, size);
    value == 0.0 || !value.is_finite()
}

#[derive(Clone, Copy)]
enum Radix {
    Two,
    Ten,
}

impl Radix {
    fn power(self, places: u32) -> u64 {
        match self {
            Self::Two => 1 << places,
            Self::Ten => 10u64.pow(places),
        }
    }

    /// The fewest places that write this float with fewer digits than any float has.
    fn places(self, bits: u64, size: usize) -> Option<u32> {
        let value = float_from_bits(bits, size).abs();
        let precision = match size {
            4 => f32::MANTISSA_DIGITS,
            _ => f64::MANTISSA_DIGITS,
        };
        let is_short = |places: u32, spare_bits: u32| {
            value * (self.power(places) as f64) < (1u64 << (precision - spare_bits)) as f64
        };
        match self {
            Self::Two => {
                let exponent = (value.to_bits() >> 52) as i32 - 1023;
                let zeros = (value.to_bits() | 1 << 52).trailing_zeros() as i32;
                let places = (52 - zeros - exponent).max(0) as u32;
                (places <= MAX_BINARY_PLACES && is_short(places, 1)).then_some(places)
            }
            Self::Ten if value * (self.power(MAX_PLACES) as f64) < 0.5 => None,
            // With fewer bits to spare, any float would be within the rounding error of a decimal.
            Self::Ten => (0..=MAX_PLACES)
                .take_while(|&places| is_short(places, 3))
                .find(|&places| {
                    let divisor = self.power(places) as f64;
                    let nearest = quotient_bits(numerator(bits, divisor, size), divisor, size);
                    nearest.abs_diff(bits) <= ROUNDING_ERROR
                }),
        }
    }
}
