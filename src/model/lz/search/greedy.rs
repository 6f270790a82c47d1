//! The fast parser: from left to right, it takes each candidate that covers enough new bytes,
//! unless one of the next few starts nearly as soon and reaches further.
//!
//! Both tests depend on the earlier choices only through the end of the last match. So vectors work
//! out a deadline for that end, and the only serial step is one comparison for each candidate.

use std::hint::select_unpredictable;

use super::stretch::Stretch;
use crate::model::lz::matches::{Matches, lanes_mut};
use crate::simd::Simd;
use crate::simd::lz::{LANES, Lanes};

/// A match must cover this many new bytes, and one more for each of the distances that its offset
/// passes, since a far offset takes about as many more bits as a literal does.
const SHORTEST: u32 = 4;
const DISTANCES: [u32; 2] = [1 << 11, 1 << 17];

/// A match that reaches further is worth waiting for over this many literals, and over one more if
/// it gains more than [`LARGE_GAIN`] bytes.
const LITERALS_TO_WAIT: u32 = 1;
const LARGE_GAIN: u32 = 3;

/// Keeps its working space between stretches.
#[derive(Default)]
pub struct Greedy {
    /// A candidate is taken if the match before it ends before this place.
    deadlines: Vec<Lanes>,
    /// Where that match does end.
    covereds: Vec<Lanes>,
}

impl Greedy {
    /// Appends its choice of `candidates` to `chosen`. `look_ahead` is at most [`LANES`].
    pub fn choose(
        &mut self,
        simd: Simd,
        stretch: &Stretch,
        candidates: &mut Matches,
        look_ahead: usize,
        chosen: &mut Matches,
    ) {
        let steps = candidates.len.div_ceil(LANES);
        for column in [&mut self.deadlines, &mut self.covereds] {
            column.resize(column.len().max(steps), [0; _]);
        }
        for column in [&mut candidates.starts, &mut candidates.ends] {
            column[candidates.len..][..2 * LANES].fill(0);
        }
        let (deadlines, covereds) = (&mut self.deadlines[..steps], &mut self.covereds[..steps]);
        simd.vectorized(
            #[inline(always)]
            || set_deadlines(candidates, look_ahead, deadlines.as_flattened_mut()),
        );
        follow(stretch.covered, deadlines, &candidates.ends, covereds);
        simd.specialized(
            #[inline(always)]
            |simd| keep_taken(simd, candidates, deadlines, covereds, chosen),
        );
    }
}

#[inline(always)]
fn set_deadlines(candidates: &Matches, look_ahead: usize, deadlines: &mut [u32]) {
    let (starts, ends) = (&candidates.starts[..], &candidates.ends[..]);
    let [near, far] = DISTANCES;
    for (deadline, (&end, &offset)) in deadlines
        .iter_mut()
        .zip(ends.iter().zip(&candidates.offsets))
    {
        let shortest = SHORTEST + u32::from(offset > near) + u32::from(offset > far);
        *deadline = (end + 1).saturating_sub(shortest);
    }
    for ahead in 1..look_ahead + 1 {
        let nexts = starts[ahead..].iter().zip(&ends[ahead..]);
        for ((deadline, &end), (&next_start, &next_end)) in
            deadlines.iter_mut().zip(ends).zip(nexts)
        {
            let wait = LITERALS_TO_WAIT + u32::from(next_end > end + LARGE_GAIN);
            let too_late = if next_end > end {
                next_start.saturating_sub(wait)
            } else {
                u32::MAX
            };
            *deadline = too_late.min(*deadline);
        }
    }
    for (deadline, &start) in deadlines.iter_mut().zip(starts) {
        *deadline = select_unpredictable(start < *deadline, *deadline, 0);
    }
}

#[inline(never)]
fn follow(mut covered: u32, deadlines: &[Lanes], ends: &[u32], covereds: &mut [Lanes]) {
    for ((covereds, deadlines), ends) in covereds
        .iter_mut()
        .zip(deadlines)
        .zip(ends.as_chunks::<LANES>().0)
    {
        for lane in 0..LANES {
            covereds[lane] = covered;
            covered = select_unpredictable(covered < deadlines[lane], ends[lane], covered);
        }
    }
}

#[inline(always)]
fn keep_taken(
    simd: Simd,
    candidates: &Matches,
    deadlines: &[Lanes],
    covereds: &[Lanes],
    chosen: &mut Matches,
) {
    chosen.reserve(candidates.len);
    let (starts, ends, offsets) = (
        &mut chosen.starts[..],
        &mut chosen.ends[..],
        &mut chosen.offsets[..],
    );
    let bounds = candidates
        .starts
        .as_chunks::<LANES>()
        .0
        .iter()
        .zip(candidates.ends.as_chunks().0);
    let all = bounds.zip(candidates.offsets.as_chunks::<LANES>().0);
    let mut count = chosen.len;
    for (((&(mut own_starts), own_ends), &(mut own_offsets)), (covereds, deadlines)) in
        all.zip(covereds.iter().zip(deadlines))
    {
        for lane in 0..LANES {
            own_starts[lane] = own_starts[lane].max(covereds[lane]);
            let is_taken = covereds[lane] < deadlines[lane];
            own_offsets[lane] = if is_taken { own_offsets[lane] } else { 0 };
        }
        let kept = [
            lanes_mut(offsets, count),
            lanes_mut(starts, count),
            lanes_mut(ends, count),
        ];
        count += simd.keep_nonzero([&own_offsets, &own_starts, own_ends], kept);
    }
    chosen.len = count;
}
