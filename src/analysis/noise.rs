//! Spots bytes that no code would shrink from a sample, which saves counting them all.

use crate::huffman::frequency::{self, Estimate};
use crate::simd::Simd;

/// Each stretch is judged by itself: bytes that drift can be even overall and still shrink.
const STRETCH: usize = 64 * 1024;
const WINDOW: usize = 64;
/// A prime, so that the windows do not fall in with the rows of a matrix.
const STEP: usize = 1021;

/// Above this entropy, whole-bit codewords save next to nothing. A higher limit would count more
/// noise, for a few tenths of a per cent.
const NOISE_BITS_PER_BYTE: f32 = 7.93;

/// Whether all of `bytes` look like noise. A few are quick to count, and never do.
pub fn fills(simd: Simd, bytes: &[u8]) -> bool {
    if bytes.len() < STRETCH {
        return false;
    }
    let mut sample = Vec::new();
    (0..bytes.len()).step_by(STRETCH).all(|start| {
        // The last stretch overlaps the one before, so that its sample is as large.
        let stretch = &bytes[start.min(bytes.len() - STRETCH)..][..STRETCH];
        sample.clear();
        for window in stretch.windows(WINDOW).step_by(STEP) {
            sample.extend_from_slice(window);
        }
        let estimate = Estimate::of(simd, &frequency::count_bytes(simd, &sample));
        estimate.bits + estimate.overfit_bits() > NOISE_BITS_PER_BYTE * sample.len() as f32
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const LEN: usize = 4 * STRETCH + 20_000;

    fn is_noise(byte_at: impl Fn(usize, u8) -> u8) -> bool {
        let mut rng = fastrand::Rng::with_seed(1);
        let plane: Vec<_> = (0..LEN).map(|index| byte_at(index, rng.u8(..))).collect();
        fills(Simd::supported()[0], &plane)
    }

    #[test]
    fn random_bytes_are_noise() {
        assert!(is_noise(|_, random| random));
    }

    #[test]
    fn a_plane_that_would_shrink_in_part_is_not() {
        let zero_where = |is_zero: fn(usize) -> bool| {
            is_noise(|index, random| if is_zero(index) { 0 } else { random })
        };
        assert!(!zero_where(|index| index % 1024 >= 896), "padded rows");
        assert!(!zero_where(|index| index > LEN - 8000), "a quiet end");
        let drifting = |index, random: u8| random / 4 + (index / STRETCH % 4 * 64) as u8;
        assert!(!is_noise(drifting));
    }
}
