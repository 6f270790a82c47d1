//! Codes that give up a sliver of size to be quick in the [pivot](super::pivot) layout.
//!
//! That layout pays for each node of the tree, and again for each symbol that passes a branch. But
//! it takes a subtree whose leaves are all equally deep in one step. So a tree that is made of a
//! few such flat subtrees is much quicker than the optimal one, and hardly larger. The idea is
//! Dougall Johnson's, in the PivCo-Huffman project.
//!
//! A canonical tree is fixed by the number of inner nodes on each level, and has few flat subtrees
//! where those numbers are round. So this goes down level by level, works out the ideal number, and
//! rounds it as far as that pays.

use std::hint::select_unpredictable;

use super::bits::split_magnitude;
use super::frequency::ByteCounts;
use super::lengths::{CodeLengths, MAX_LENGTH};
use crate::simd::lz::LANES;
use crate::simd::{Simd, pass};

/// A symbol suits a level if it weighs at least this much of a node's fair share: 1 / sqrt(2), since
/// lengths are rounded logarithms.
const LEAST_SHARE: f32 = 0.72;

/// How fast more room loses its worth to the symbols that share it. It would be 1 / (8 ln 2) if
/// their lengths did not have to be whole.
const DIMINISHING: f32 = 0.3;
/// About so many flat subtrees are spared by ending the tree on the next level.
const LAST_LEVELS: u32 = 3;

/// Counts are sorted by their leading one and this many bits after it.
const SORTED_BITS: u32 = 4;
const CLASSES: usize = (25 - SORTED_BITS as usize) << SORTED_BITS;

/// The bits that time is worth.
#[derive(Clone, Copy)]
pub struct Tolls {
    /// For each symbol that passes a branch.
    pub step: f32,
    /// For each leaf or flat subtree, with the branch that leads to it and their padding.
    pub node: f32,
}

/// A code for two or more bytes, whose counts sum to less than 2^24.
pub fn code(simd: Simd, counts: &ByteCounts, tolls: Tolls) -> CodeLengths {
    pass!(ShapeCode, simd, |simd| {
        let (mut symbols, mut weights) = ([0; 256], [0; 256]);
        let len = list_used(simd, counts, &mut symbols, &mut weights);
        let mut ranks = [0; 256];
        // The sum of so many of the lightest.
        let mut sums = [0; 1 + 256];
        sort(simd, &weights, len, &mut ranks, &mut sums[1..]);
        simd.running_sums(&mut sums[1..][..len.next_multiple_of(LANES)], 0);

        let mut by_rank = [0; 2 * 256];
        let (mut left, mut nodes) = (len, 2);
        for length in 1..=MAX_LENGTH {
            // Each level's length is written up to its last rank, over those before it.
            by_rank[left..][..256].fill(length);
            if left == nodes {
                let length_of = |&rank: &u8| by_rank[256 + usize::from(rank)];
                return CodeLengths {
                    symbols: symbols[..len].iter().map(|&symbol| symbol as u16).collect(),
                    lengths: ranks[..len].iter().map(length_of).collect(),
                };
            }
            let inner = inner_nodes(&sums, left, nodes, tolls);
            (left, nodes) = (left - (nodes - inner), 2 * inner);
        }
        CodeLengths::optimal(counts)
    })
}

/// Lists the symbols that occur and their counts, and returns their number.
#[inline(always)]
fn list_used(
    simd: Simd,
    counts: &ByteCounts,
    symbols: &mut [u32; 256],
    weights: &mut [u32; 256],
) -> usize {
    let (mut len, mut numbers) = (0, std::array::from_fn(|lane| lane as u32));
    for counts in counts.as_chunks().0 {
        let kept = [&mut *weights, symbols].map(|list| &mut list[len..].as_chunks_mut().0[0]);
        len += simd.keep_nonzero([counts, &numbers], kept);
        numbers = numbers.map(|number| number + LANES as u32);
    }
    len
}

/// A counting sort of the first `len` weights, lightest first. Those within a few per cent of each
/// other may stay out of order, which costs next to nothing.
#[inline(always)]
fn sort(simd: Simd, weights: &[u32; 256], len: usize, ranks: &mut [u8; 256], sorted: &mut [u32]) {
    let (mut classes, mut highest) = ([0; 256], 0);
    let padded = len.next_multiple_of(LANES);
    for (class, &weight) in classes[..padded].iter_mut().zip(weights) {
        *class = split_magnitude(weight, SORTED_BITS).0;
        highest = highest.max(*class);
    }
    let mut ends = [0; CLASSES];
    for &class in &classes[..len] {
        ends[class as usize] += 1;
    }
    let used = (highest as usize + 1).next_multiple_of(LANES);
    simd.running_sums(&mut ends[..used], 0);
    for ((&class, &weight), rank) in classes[..len].iter().zip(weights).zip(ranks) {
        let end = &mut ends[class as usize];
        *end -= 1;
        *rank = *end as u8;
        sorted[usize::from(*rank)] = weight;
    }
}

/// How many of a level's `nodes` to make inner ones, when more symbols than that are `left`.
#[inline(always)]
fn inner_nodes(sums: &[u32; 257], left: usize, nodes: usize, tolls: Tolls) -> usize {
    // What is left below so many inner nodes, if the heaviest symbols take the others.
    let below = &sums[left - nodes..=left];
    // Each inner node needs two symbols.
    let most = (left - nodes).min(nodes);
    let is_too_few = |inner: usize| {
        let rest = u64::from(below[inner + 1]);
        let heaviest = rest - u64::from(below[inner]);
        256 * heaviest * (inner as u64 + 1) < (256.0 * LEAST_SHARE) as u64 * rest
    };
    if most == 1 || is_too_few(most - 1) {
        return most;
    }
    let (mut ideal, mut range) = (1, most - 1);
    while range > 1 {
        let middle = ideal + range / 2;
        ideal = select_unpredictable(is_too_few(middle - 1), middle, ideal);
        range -= range / 2;
    }

    let per_node = 1.0 / ideal as f32;
    let share = below[ideal] as i32 as f32 * per_node;
    let cost = |inner: usize| {
        // A symbol that moves down a level takes a bit more, and frees room for the others.
        let moved = (inner as i32 - ideal as i32) as f32;
        let freed = moved * share * (LEAST_SHARE - DIMINISHING * moved * per_node);
        let bits = below[inner].wrapping_sub(below[ideal]) as i32 as f32 - freed;
        // The rounder the number, the fewer subtrees are cut by the end of this level's leaves.
        let roundness = inner.trailing_zeros();
        let is_last = inner == left - nodes;
        let spared = roundness + if is_last { LAST_LEVELS } else { 0 };
        bits - tolls.step * share * (1 << roundness) as f32 - tolls.node * spared as f32
    };
    let mut best = (ideal, cost(ideal));
    for step in 1..=most.ilog2() {
        let under = ideal >> step << step;
        for inner in [under.max(1), (under + (1 << step)).min(most)] {
            let cost = cost(inner);
            best = select_unpredictable(cost < best.1, (inner, cost), best);
        }
    }
    best.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_are_complete_and_near_the_optimum() {
        let mut rng = fastrand::Rng::with_seed(4);
        let tolls = Tolls {
            step: 0.05,
            node: 8.0,
        };
        for _ in 0..2000 {
            let (mut counts, spread) = ([0; 256], rng.u32(1..16));
            counts[..rng.usize(2..=256)]
                .fill_with(|| 1 + (rng.u32(..1 << 15) >> rng.u32(..spread)));
            rng.shuffle(&mut counts);
            let optimal = CodeLengths::optimal(&counts);
            for simd in Simd::supported() {
                let shaped = code(simd, &counts, tolls);
                let shares = shaped.lengths.iter().map(|it| 1u64 << (MAX_LENGTH - it));
                assert_eq!(shares.sum::<u64>(), 1 << MAX_LENGTH);
                assert_eq!(shaped.symbols, optimal.symbols);
                let ratio = shaped.total_bits(&counts) as f32 / optimal.total_bits(&counts) as f32;
                assert!(ratio < 1.05, "{ratio} for {counts:?}");
            }
        }
    }
}
