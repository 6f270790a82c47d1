//! Step 1: count how often each symbol occurs, and estimate what coding them would cost.

use crate::simd::{Simd, pass};

/// How often each byte value occurs.
pub type ByteCounts = [u32; 256];

/// Counts the bytes of a slice shorter than 4 GiB.
pub fn count_bytes(simd: Simd, bytes: &[u8]) -> ByteCounts {
    let mut counts = [0; 256];
    simd.count(bytes, &mut counts);
    counts
}

/// A sample has one byte in this many, or about that.
pub const BYTES_PER_SAMPLED: u32 = 8;

/// Counts a sample of the bytes, which is short windows of them.
pub fn count_sample(simd: Simd, bytes: &[u8]) -> ByteCounts {
    const WINDOW: usize = 32;
    // A prime, so that the windows do not fall in with a period of the data.
    const STEP: usize = WINDOW * BYTES_PER_SAMPLED as usize + 1;
    let (mut sample, mut counts) = ([[0; WINDOW]; 256], [0; 256]);
    for bytes in bytes.chunks(STEP * sample.len()) {
        let (steps, _) = bytes.as_chunks::<STEP>();
        for (window, step) in sample.iter_mut().zip(steps) {
            window.copy_from_slice(&step[..WINDOW]);
        }
        simd.count(sample[..steps.len()].as_flattened(), &mut counts);
    }
    counts
}

/// Counts for a code that can take any byte, from those of a sample. The bytes that it missed share
/// the place of its rarest, which is cheap only if that is rare indeed.
pub fn from_sample(sample: &ByteCounts) -> Option<ByteCounts> {
    const RARE: u32 = 512;
    let total: u32 = sample.iter().sum();
    let has_rare = sample.iter().any(|count| (1..total / RARE).contains(count));
    let is_varied = sample.iter().all(|&count| count < total - total / 16);
    (is_varied && (has_rare || !sample.contains(&0)))
        .then(|| sample.map(|count| (BYTES_PER_SAMPLED * count).max(1)))
}

/// Counts 16-bit symbols. The result has one entry for each of the 65,536.
pub fn count_pairs(pairs: impl Iterator<Item = u16>) -> Vec<u32> {
    let mut counts = vec![0; 1 << 16];
    for pair in pairs {
        counts[usize::from(pair)] += 1;
    }
    counts
}

#[inline(always)]
pub fn sum(first: &ByteCounts, second: &ByteCounts) -> ByteCounts {
    std::array::from_fn(|byte| first[byte] + second[byte])
}

/// Bytes are nearly constant if at most one in this many strays from the commonest.
const BYTES_PER_STRAY: u32 = 256;
/// Roughly what such a stray costs, stored by itself between two runs.
const STRAY_BITS: f32 = 40.0;

/// The byte that makes up all, or all but a few, of the counts.
#[inline(always)]
pub fn nearly_constant(counts: &ByteCounts) -> Option<u8> {
    let total: u32 = counts.iter().sum();
    let commonest = highest(counts);
    if total - commonest > total / BYTES_PER_STRAY {
        return None;
    }
    let byte = counts.iter().position(|&count| count == commonest)?;
    Some(byte as u8)
}

#[inline(always)]
pub fn highest(counts: &[u32]) -> u32 {
    counts.iter().fold(0, |most, &count| count.max(most))
}

/// What a Huffman code would make of some counts, found without building one.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    /// The size of the codewords.
    pub bits: f32,
    pub distinct: u32,
}

impl Estimate {
    pub fn of(simd: Simd, counts: &ByteCounts) -> Self {
        pass!(SumBits, simd, || Self::compute(counts))
    }

    #[inline(always)]
    fn compute(counts: &ByteCounts) -> Self {
        let total = counts.iter().sum::<u32>() as f32;
        let commonest = highest(counts) as f32;
        let distinct = counts.iter().map(|&count| u32::from(count > 0)).sum();
        let strays = total - commonest;
        if strays * BYTES_PER_STRAY as f32 <= total {
            let bits = strays * STRAY_BITS;
            return Self { bits, distinct };
        }
        let log_total = log2(total);
        let information = |count: f32| count * (log_total - log2(count));
        // Fixed lanes fix the order of the additions, so every kernel rounds alike.
        let mut lanes = [0.0; 16];
        for row in counts.as_chunks::<16>().0 {
            for (lane, &count) in lanes.iter_mut().zip(row) {
                *lane += information(count as i32 as f32);
            }
        }
        let mut bits: f32 = lanes.iter().sum();
        if 2.0 * commonest > total {
            // Telling the commonest symbol from the rest costs a whole bit, however likely it is.
            bits += total - information(commonest) - information(strays);
        }
        Self { bits, distinct }
    }

    /// The bits that fitting a code to these very counts saves over the code of their source
    /// (the Miller-Madow correction). Add it when the counts are a sample.
    pub fn overfit_bits(self) -> f32 {
        self.distinct.saturating_sub(1) as f32 * (0.5 * std::f32::consts::LOG2_E)
    }

    /// What the stored code lengths take at least.
    pub fn least_table_bits(self) -> f32 {
        self.distinct as f32
    }

    /// Roughly the size of the stored code lengths.
    pub fn table_bits(self) -> f32 {
        32.0 + 4.5 * self.distinct as f32
    }
}

/// Within 0.0001 of the logarithm, and finite at zero. Plain arithmetic vectorises, and unlike a
/// maths library it gives the same answer on every platform.
#[inline(always)]
pub fn log2(value: f32) -> f32 {
    let exponent = (value.to_bits() >> 23) as i32 - 127;
    let mantissa = f32::from_bits(value.to_bits() & 0x007f_ffff | 1f32.to_bits());
    let x = mantissa - 1.0;
    let fraction =
        x * (1.441_825 + x * (-0.708_679 + x * (0.415_411 + x * (-0.194_408 + x * 0.045_879))));
    exponent as f32 + fraction
}

/// The whole number nearest to a value from 0 to 2^23. Unlike a cast, it vectorises.
#[inline(always)]
pub fn whole(value: f32) -> u32 {
    const NO_FRACTION: f32 = (1 << 23) as f32;
    let sum = value + NO_FRACTION;
    sum.to_bits().wrapping_sub(NO_FRACTION.to_bits())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_logarithm_is_close() {
        for value in (1..9_000_000).step_by(997) {
            assert!((f64::from(log2(value as f32)) - f64::from(value).log2()).abs() < 1e-4);
        }
    }

    #[test]
    fn a_dominant_symbol_still_costs_a_bit() {
        let mut counts = [0; 256];
        counts[..3].copy_from_slice(&[9800, 100, 100]);
        for simd in Simd::supported() {
            assert!((Estimate::of(simd, &counts).bits - 10_200.0).abs() < 2.0);
        }
    }
}
