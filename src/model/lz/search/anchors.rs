//! Picks the places that are worth looking up. The rules depend on content alone, so both copies of
//! a repeat pick the same places, and a match is still found whole: it is followed backwards too.

use std::mem::take;
use std::ops::Range;

use crate::simd::lz::Bytes;
use crate::simd::{Simd, prefetch};

/// From the fewest to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Anchors {
    /// Bytes under the one before and not over the next: about a third, and in text the spaces.
    Minima,
    /// Bytes under the one before: about half.
    Falls,
    Everywhere,
}

/// How far ahead the data is fetched.
const FETCH_AHEAD: usize = 4096;

/// A vector's bytes, with one before them and eight after.
type Around = [u8; 1 + 64 + 8];

impl Anchors {
    /// Lists the anchors in `range` and returns their number. `list` needs 64 entries to spare.
    #[inline(always)]
    pub fn list(self, simd: Simd, data: &[u8], range: Range<u32>, list: &mut [u32]) -> usize {
        if self == Self::Everywhere {
            for (entry, place) in list[..range.len()].iter_mut().zip(range.start..) {
                *entry = place;
            }
            return range.len();
        }
        let (mut listed, mut run_starts) = (0, 0);
        // A run that began before the range has to be found anew.
        let mut fresh = 1;
        for base in range.clone().step_by(64) {
            prefetch(data.as_ptr().wrapping_add(base as usize + FETCH_AHEAD));
            let padded;
            let from_before = data.get((base as usize).wrapping_sub(1)..);
            let around = match from_before.and_then(<[u8]>::first_chunk) {
                Some(around) => around,
                None => {
                    padded = around_near_an_end(data, base as usize);
                    &padded
                }
            };
            let live = u64::MAX >> 64u32.saturating_sub(range.end - base);
            let anchors = self.find(simd, around, take(&mut fresh), &mut run_starts) & live;
            simd.list_bits(anchors, base, &mut list[listed..].as_chunks_mut().0[0]);
            listed += anchors.count_ones() as usize;
        }
        listed
    }

    /// A bit for each anchor of a vector. A run may start anywhere that `fresh` has a bit, and
    /// `run_starts` passes from each vector to the next.
    #[inline(always)]
    fn find(self, simd: Simd, around: &Around, fresh: u64, run_starts: &mut u64) -> u64 {
        let from = |start: usize| -> &Bytes { &around[start..].as_chunks().0[0] };
        let (before, bytes, next) = (from(0), from(1), from(2));
        let mut anchors = !simd.at_most(before, bytes);
        if self == Self::Minima {
            anchors &= simd.at_most(bytes, next);
        }
        // A run has no falls, so its first two bytes count too: the second finds the first.
        let second_of_run = *run_starts >> 63;
        let goes_on =
            simd.equal(bytes, next) & simd.equal(bytes, from(4)) & simd.equal(bytes, from(9));
        *run_starts = goes_on & (fresh | !simd.equal(before, bytes));
        anchors | *run_starts | *run_starts << 1 | second_of_run
    }
}

#[cold]
fn around_near_an_end(data: &[u8], base: usize) -> Around {
    let mut around = [0; _];
    let (skipped, bytes) = (usize::from(base == 0), &data[base.saturating_sub(1)..]);
    let len = bytes.len().min(size_of::<Around>() - skipped);
    around[skipped..][..len].copy_from_slice(&bytes[..len]);
    around
}
