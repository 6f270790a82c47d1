//! Picks the positions that are worth looking up. The rules depend on content alone, so both copies of
//! a repeat pick the same positions, and a match is still found whole: it is followed backwards too.

use std::ops::Range;

use crate::simd::lz::Bytes;
use crate::simd::{Simd, padded, prefetch};

/// From the fewest to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sampling {
    /// A quarter of those of the probe before. It is for the last probe of the lazy parser.
    Thinned,
    /// Bytes under the one before and not over the next: about a third, and in text the spaces.
    LocalMinima,
    /// Bytes under the one before: about half.
    Descents,
    Everywhere,
}

/// How far ahead the data is fetched.
const FETCH_AHEAD: usize = 4096;

/// A bit for each byte of a vector: how it compares with the next, and whether it starts a run.
#[derive(Clone, Copy, Default)]
struct Slopes {
    at_most: u64,
    equal: u64,
    run_starts: u64,
}

impl Sampling {
    /// Lists the sampled positions in `range` and returns their number. `list` needs 64 entries to
    /// spare. A `padding` counts as the highest byte, so that what interrupts it is a descent.
    #[inline(always)]
    pub fn list(
        self,
        simd: Simd,
        data: &[u8],
        padding: Option<u8>,
        range: Range<u32>,
        list: &mut [u32],
    ) -> usize {
        if self == Self::Everywhere {
            for (entry, position) in list[..range.len()].iter_mut().zip(range.start..) {
                *entry = position;
            }
            return range.len();
        }
        // The range seems to start after a descent, so a run that began before it is found anew.
        let (mut listed, mut slopes) = (0, Slopes::default());
        let lowest = padding.map_or(0, |byte| byte.wrapping_add(1));
        for base in range.clone().step_by(64) {
            let rest = &data[base as usize..];
            prefetch(rest.as_ptr().wrapping_add(FETCH_AHEAD));
            let live = u64::MAX >> 64u32.saturating_sub(range.end - base);
            let sampled = self.find(simd, padded(rest, &mut None), lowest, &mut slopes) & live;
            simd.list_bits(sampled, base, &mut list[listed..].as_chunks_mut().0[0]);
            listed += sampled.count_ones() as usize;
        }
        listed
    }

    /// A bit for each sampled position among 64 bytes. `slopes` passes from each vector to the next.
    #[inline(always)]
    fn find(self, simd: Simd, with_next: &[u8; 64 + 1], lowest: u8, slopes: &mut Slopes) -> u64 {
        let ranks = |start: usize| {
            let mut ranks: Bytes = with_next[start..].as_chunks().0[0];
            (ranks.iter_mut()).for_each(|rank| *rank = rank.wrapping_sub(lowest));
            ranks
        };
        let (own, next) = (&ranks(0), &ranks(1));
        let (at_most, equal) = (simd.at_most(own, next), simd.equal(own, next));
        let one_later = |bits: u64, earlier: u64| bits << 1 | earlier >> 63;
        let mut sampled = !one_later(at_most, slopes.at_most);
        if self == Self::LocalMinima {
            sampled &= at_most;
        }
        // A run has no descents, so the first two of nine equal bytes count too: the second finds the
        // first. A run that reaches the end of the vector is taken to go on.
        let mut changes_soon = !equal;
        for distance in [1, 2, 4] {
            changes_soon |= changes_soon >> distance;
        }
        let run_starts = !changes_soon & !one_later(equal, slopes.equal);
        // The last three bytes of a run, with what follows, tell it from other runs of that byte.
        let in_run = one_later(equal, slopes.equal)
            & (equal << 2 | slopes.equal >> 62)
            & (equal << 3 | slopes.equal >> 61);
        sampled |= in_run & equal & equal >> 1 & !equal >> 2;
        sampled |= run_starts | one_later(run_starts, slopes.run_starts);
        *slopes = Slopes {
            at_most,
            equal,
            run_starts,
        };
        sampled
    }
}
