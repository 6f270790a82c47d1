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

// The rule of thumb counts in bits. An offset takes as many as its logarithm.
const MATCH_BITS: i32 = 13;
const LITERAL_BITS: i32 = 6;
/// A byte that a longer match would cover is worth less than a literal, since the match after the
/// shorter one may cover it too. For the same reason, only so many such bytes count.
const FURTHER_BYTE_BITS: i32 = 4;
const MOST_FURTHER_BYTES: i32 = 6;

#[derive(Clone, Copy, Debug)]
pub struct Rule {
    /// The fewest bytes that a match may cover, however cheap it is.
    pub shortest: u32,
    /// How many candidates after it each one is compared with, up to [`LANES`].
    pub look_ahead: usize,
}

/// Keeps its working space between stretches.
#[derive(Default)]
pub struct Greedy {
    /// A candidate is taken if the match before it ends before this place.
    deadlines: Vec<Lanes>,
    /// Where that match does end.
    covereds: Vec<Lanes>,
}

impl Greedy {
    /// Appends its choice of `candidates` to `chosen`.
    pub fn choose(
        &mut self,
        simd: Simd,
        stretch: &Stretch,
        candidates: &mut Matches,
        rule: Rule,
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
            || set_deadlines(candidates, rule, deadlines.as_flattened_mut()),
        );
        follow(stretch.covered, deadlines, &candidates.ends, covereds);
        simd.specialized(
            #[inline(always)]
            |simd| keep_taken(simd, candidates, deadlines, covereds, chosen),
        );
    }
}

#[inline(always)]
fn set_deadlines(candidates: &Matches, rule: Rule, deadlines: &mut [u32]) {
    let (starts, ends, offsets) = (
        &candidates.starts[..],
        &candidates.ends[..],
        &candidates.offsets[..],
    );
    let Rule {
        shortest,
        look_ahead,
    } = rule;
    let own = || ends.iter().zip(offsets);
    for (deadline, (&end, &offset)) in deadlines.iter_mut().zip(own()) {
        let needed = as_literals(MATCH_BITS + offset_bits(offset)).max(shortest as i32);
        *deadline = (end + 1).saturating_sub(needed as u32);
    }
    for ahead in 1..look_ahead + 1 {
        let nexts = starts[ahead..]
            .iter()
            .zip(&ends[ahead..])
            .zip(&offsets[ahead..]);
        let both = own().zip(nexts);
        for (deadline, ((&end, &offset), ((&next_start, &next_end), &next_offset))) in
            deadlines.iter_mut().zip(both)
        {
            let further = (next_end as i32 - end as i32).min(MOST_FURTHER_BYTES);
            let gain = FURTHER_BYTE_BITS * further + offset_bits(offset) - offset_bits(next_offset);
            // From there on, waiting for the next one takes fewer literals than it gains.
            let too_late = next_start.saturating_sub(as_literals(gain) as u32);
            *deadline = select_unpredictable(gain > 0, too_late.min(*deadline), *deadline);
        }
    }
    for (deadline, &start) in deadlines.iter_mut().zip(starts) {
        *deadline = select_unpredictable(start < *deadline, *deadline, 0);
    }
}

/// A float's exponent is a logarithm that every instruction set has in vectors.
#[inline(always)]
fn offset_bits(offset: u32) -> i32 {
    ((offset as i32 as f32).to_bits() >> 23) as i32 - 127
}

/// About how many literals take so many bits, without a division.
#[inline(always)]
fn as_literals(bits: i32) -> i32 {
    bits.wrapping_mul(256 / LITERAL_BITS) >> 8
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
