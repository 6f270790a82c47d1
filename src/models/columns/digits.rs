//! Reads and writes decimal digits eight at a time, as the bytes of one word. Daniel Lemire has
//! described the way to read them.

use super::value::low_bytes;

pub const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);

/// The most digits in a number, so that it fits 63 bits.
pub const MAX_DIGITS: usize = 18;

pub const POWERS: [u64; MAX_DIGITS + 2] = {
    let (mut powers, mut index) = ([1; _], 1);
    while index < powers.len() {
        powers[index] = 10 * powers[index - 1];
        index += 1;
    }
    powers
};

/// A word whose last `count` bytes are ones.
#[inline(always)]
pub fn high_bytes(count: usize) -> u64 {
    !low_bytes(8 - count)
}

/// The number whose digits are the bytes of a word, given as its halves, and 0 if all are digits.
#[inline(always)]
pub fn join(first: u32, last: u32) -> (u32, u32) {
    let over_nine = |digits: u32| (digits | digits.wrapping_add(0x7676_7676)) & 0x8080_8080;
    let four = |digits: u32| {
        let pairs = digits.wrapping_mul(10 << 8 | 1) >> 8 & 0x00ff_00ff;
        pairs.wrapping_mul(100 << 16 | 1) >> 16
    };
    let number = four(first) * 10_000 + four(last);
    (number, over_nine(first) | over_nine(last))
}

/// The opposite, for a number of up to `MOST` digits, which is at most 8.
#[inline(always)]
pub fn split<const MOST: usize>(number: u32) -> u64 {
    static FOURS: [u32; 10_000] = {
        let (mut fours, mut number) = ([0; _], 0);
        while number < 10_000 {
            let digits = [
                number / 1000,
                number / 100 % 10,
                number / 10 % 10,
                number % 10,
            ];
            fours[number as usize] = digits[0] | digits[1] << 8 | digits[2] << 16 | digits[3] << 24;
            number += 1;
        }
        fours
    };
    let four = |number: u32| u64::from(FOURS[number as usize]);
    match MOST {
        ..=4 => four(number) << 32,
        _ => four(number / 10_000) | four(number % 10_000) << 32,
    }
}

#[inline(always)]
pub fn put(word: u64, out: &mut [u8], end: usize) {
    out[end - 8..end].copy_from_slice(&word.to_le_bytes());
}

/// Divides by multiplying, after Granlund and Montgomery. It is exact below 2 to the 63.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Divisor {
    pub value: u64,
    factor: u64,
    shift: u32,
}

impl Divisor {
    /// `value` is from 1 to 2 to the 63.
    pub fn new(value: u64) -> Self {
        let shift = value.next_power_of_two().ilog2();
        let factor = (1u128 << (63 + shift)).div_ceil(value.into()) as u64;
        Self {
            value,
            factor,
            shift,
        }
    }

    /// The quotient and the remainder.
    #[inline(always)]
    pub fn divide(self, number: u64) -> (u64, u64) {
        let product = u128::from(number << 1) * u128::from(self.factor);
        let quotient = (product >> 64) as u64 >> self.shift;
        (quotient, number - quotient * self.value)
    }
}
