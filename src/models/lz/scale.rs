//! In an array of records most offsets are multiples of one size. With a *scale*, such an offset is
//! stored as twice its quotient, and any other as twice itself plus one.

use crate::huffman::frequency::{Estimate, whole};
use crate::matcher::Matches;
use crate::matcher::offsets::OffsetCodes;
use crate::simd::Simd;

const SAMPLE: usize = 256;
/// Fewer matches than this would not repay the look.
const MIN_MATCHES: usize = 2048;

#[derive(Clone, Copy)]
pub struct Scale(pub u16);

impl Scale {
    /// The scale that saves most, if that is a bit for each four new offsets.
    pub fn of(simd: Simd, matches: &Matches, codes: OffsetCodes) -> Option<Self> {
        let offsets = &matches.offsets[..matches.len];
        if offsets.len() < MIN_MATCHES {
            return None;
        }
        let recent = offsets.windows(1 + codes.repeats as usize);
        let sample = recent
            .step_by(offsets.len() / SAMPLE)
            .flat_map(<[_]>::split_last);
        let new = Vec::from_iter(sample.filter(|it| !it.1.contains(it.0)).map(|it| *it.0));
        let is_common =
            |size: &u32| 3 * new.iter().filter(|&it| it % size == 0).count() > new.len();
        // A size that divides many is made of primes that do.
        let (mut size, mut scales) = (1, Vec::new());
        for prime in [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31] {
            while size * prime <= 1024 && is_common(&(size * prime)) {
                size *= prime;
                scales.extend((size > 2).then_some(Self(size as u16)));
            }
        }
        let bits = |stored: &dyn Fn(u32) -> u32| {
            let (mut counts, mut extra) = ([0; 256], 0);
            for (code, bits) in new.iter().map(|&offset| codes.split(stored(offset))) {
                counts[usize::from(code)] += 1;
                extra += bits.count;
            }
            let estimate = Estimate::of(simd, &counts);
            estimate.bits + estimate.overfit_bits() + extra as f32
        };
        let sizes = scales
            .into_iter()
            .map(|it| (bits(&|offset| it.store(offset)), it));
        let (size, scale) = sizes.min_by(|a, b| a.0.total_cmp(&b.0))?;
        (size + new.len() as f32 / 4.0 < bits(&|offset| offset)).then_some(scale)
    }

    #[inline(always)]
    pub fn store(self, offset: u32) -> u32 {
        // Offsets are exact as floats, and a multiple's quotient is too. Unlike `/`, this vectorises.
        let quotient = whole(offset as i32 as f32 / f32::from(self.0));
        match quotient.wrapping_mul(self.0.into()) == offset {
            true => quotient << 1,
            false => offset << 1 | 1,
        }
    }

    /// An offset that is too large for any block stays so.
    #[inline(always)]
    pub fn restore(self, stored: u32) -> u32 {
        let factor = if stored & 1 == 0 { self.0.into() } else { 1 };
        (stored >> 1).saturating_mul(factor)
    }
}
