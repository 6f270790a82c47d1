//! The lazy parser: from left to right, it takes each candidate that covers enough new bytes,
//! unless one of the next few starts nearly as soon and reaches further.
//!
//! Both tests depend on the earlier choices only through the end of the last match. So vectors work
//! out a deadline for that end, and the only serial step is one comparison for each candidate.

use std::hint::select_unpredictable;

use super::batch::Batch;
use super::matches::{Matches, lanes_mut};
use crate::common::room;
use crate::huffman::bits::leading_place;
use crate::simd::lz::{LANES, Lanes};
use crate::simd::{Simd, pass};

// The rule of thumb counts in bits. An offset takes as many as its logarithm.
const MATCH_BITS: i32 = 13;
/// What a literal costs that only waits for a better match, and any before they are measured.
pub const LITERAL_BITS: i32 = 6;
/// A byte that a longer match would cover is worth less than a literal, since the match after the
/// shorter one may cover it too.
const FURTHER_BYTE_BITS: i32 = 4;

#[derive(Clone, Copy, Debug)]
pub struct LazyParams {
    /// The fewest bytes that a match may cover, however cheap it is.
    pub shortest: u32,
    /// How many candidates after it each one is compared with, up to [`LANES`].
    pub look_ahead: usize,
    /// How many of the bytes that one of those covers beyond it count in that one's favour.
    pub most_further: i32,
    /// From this mean length of matches on, the search skips ahead. That takes a single probe.
    pub skips_from: u32,
    /// How little gain keeps it trying repeat offsets. At 0 it never does.
    pub repeat_patience: usize,
}

/// Keeps its working space between batches.
#[derive(Default)]
pub struct Lazy {
    offset_bits: Vec<i32>,
    /// A candidate is taken if the match before it ends before this position.
    deadlines: Vec<Lanes>,
    /// Where that match does end.
    covereds: Vec<Lanes>,
}

impl Lazy {
    /// Appends its choice of `candidates` to `chosen`.
    pub fn choose(
        &mut self,
        simd: Simd,
        batch: &Batch,
        candidates: &mut Matches,
        params: LazyParams,
        chosen: &mut Matches,
    ) {
        let steps = candidates.len.div_ceil(LANES);
        // The last candidates look ahead to these empty ones, whose offsets are priced too.
        let padding = candidates.len..candidates.len + 2 * LANES;
        candidates.starts[padding.clone()].fill(0);
        candidates.ends[padding.clone()].fill(0);
        candidates.offsets[padding].fill(1);
        let deadlines = room(&mut self.deadlines, steps);
        let covereds = room(&mut self.covereds, steps);
        let padded = LANES * (steps + 1);
        let offset_bits = room(&mut self.offset_bits, padded);
        pass!(SetDeadlines, simd, || {
            for (bits, &offset) in offset_bits.iter_mut().zip(&candidates.offsets) {
                *bits = leading_place(offset) as i32;
            }
            let (deadlines, literal_bits) = (deadlines.as_flattened_mut(), batch.literal_bits);
            set_deadlines(candidates, offset_bits, params, literal_bits, deadlines);
        });
        follow(batch.covered, deadlines, &candidates.ends, covereds);
        pass!(KeepTaken, simd, |simd| keep_taken(
            simd, candidates, deadlines, covereds, chosen
        ));
    }
}

#[inline(always)]
fn set_deadlines(
    candidates: &Matches,
    offset_bits: &[i32],
    params: LazyParams,
    literal_bits: f32,
    deadlines: &mut [u32],
) {
    let (starts, ends) = (&candidates.starts[..], &candidates.ends[..]);
    let own = || ends.iter().zip(offset_bits);
    deadlines.fill(u32::MAX);
    for ahead in 1..params.look_ahead + 1 {
        let nexts = starts[ahead..].iter().zip(&ends[ahead..]);
        let nexts = nexts.zip(&offset_bits[ahead..]);
        let pairs = deadlines.iter_mut().zip(own().zip(nexts));
        for (deadline, ((&end, &bits), ((&next_start, &next_end), &next_bits))) in pairs {
            let further = (next_end as i32 - end as i32).min(params.most_further);
            let gain = FURTHER_BYTE_BITS * further + bits - next_bits;
            // From there on, waiting for the next one takes fewer literals than it gains.
            let too_late = next_start.saturating_sub(as_literals(gain, 256 / LITERAL_BITS) as u32);
            *deadline = (too_late | ones_if_negative(gain - 1)).min(*deadline);
        }
    }
    // In a pass of its own, the test of the start would become a masked store.
    let per_bit = (256.0 / literal_bits) as i32;
    for (deadline, ((&end, &bits), &start)) in deadlines.iter_mut().zip(own().zip(starts)) {
        let needed = as_literals(MATCH_BITS + bits, per_bit).max(params.shortest as i32);
        let soonest = (end + 1).saturating_sub(needed as u32).min(*deadline);
        *deadline = if start < soonest { soonest } else { 0 };
    }
}

/// A choice between a new value and the stored one would become a masked store, which is slow in
/// AVX2. Arithmetic with this does not.
#[inline(always)]
fn ones_if_negative(number: i32) -> u32 {
    (number >> 31) as u32
}

/// About how many literals take so many bits, without a division. `per_bit` is in 256ths.
#[inline(always)]
fn as_literals(bits: i32, per_bit: i32) -> i32 {
    bits.wrapping_mul(per_bit) >> 8
}

#[inline(never)]
fn follow(mut covered: u32, deadlines: &[Lanes], ends: &[u32], covereds: &mut [Lanes]) {
    let (ends, _) = ends.as_chunks::<LANES>();
    for ((covereds, deadlines), ends) in covereds.iter_mut().zip(deadlines).zip(ends) {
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
    let (starts, ends) = (&mut chosen.starts[..], &mut chosen.ends[..]);
    let offsets = &mut chosen.offsets[..];
    let own_starts = candidates.starts.as_chunks::<LANES>().0;
    let bounds = own_starts.iter().zip(candidates.ends.as_chunks().0);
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
