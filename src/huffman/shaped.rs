//! Codes that give up a sliver of size to be quick in the [pivot](super::pivot) layout.
//!
//! That layout pays for each node of the tree, and again for each symbol that passes a branch. But
//! it takes a subtree whose leaves are all equally deep in one step. So a tree that is made of a
//! few such flat subtrees is much quicker than the optimal one, and hardly larger. The idea is
//! Dougall Johnson's, in the PivCo-Huffman project.
//!
//! A canonical tree is fixed by the number of inner nodes on each level, and has few flat subtrees
//! where those numbers are round. The search goes down level by level, tries the round numbers
//! near the ideal one, and keeps the most promising few.

use std::hint::{black_box, select_unpredictable};

use super::frequency::{ByteCounts, log2};
use super::lengths::{CodeLengths, MAX_LENGTH};
use crate::simd::{MAX_FIELD_BITS, Simd, pass, set_bits};

/// How many partial trees a search can keep.
const WIDEST_BEAM: usize = 6;
/// One more is kept for each so many bytes, which keeps the search a small part of the coding.
const BYTES_PER_TREE: u32 = 8 * 1024;

/// A symbol suits a level if it weighs at least this much of a node's fair share: 1 / sqrt(2), since
/// lengths are rounded logarithms.
const LEAST_SHARE: f32 = 0.72;

/// Unpacking a symbol from a flat subtree takes this share of the time of passing a branch.
const UNPACKING: f32 = 0.6;

/// A guess at the levels below a partial tree: the bits a symbol by which a code misses the entropy,
/// and the branches that a symbol would still pass if no subtree were flat.
const REDUNDANCY: f32 = 0.1;
const BRANCHES_LEFT: f32 = 1.5;

/// The bits that time is worth.
#[derive(Clone, Copy)]
pub struct Tolls {
    /// For each symbol that passes a branch.
    pub step: f32,
    /// For each leaf or flat subtree, with the branch that leads to it and their padding.
    pub node: f32,
}

/// The counts, heaviest first, with the sums that the search asks for.
struct Weights {
    tolls: Tolls,
    len: usize,
    counts: [f32; 256],
    /// From each rank on: the sum of the counts, and that of each count times its logarithm.
    rest: [(f32, f32); 257],
}

/// A tree down to some level. Costs are in bits.
#[derive(Clone, Copy)]
struct Partial {
    /// Which tree of the level above it grew from.
    parent: u8,
    placed: usize,
    /// The number of inner nodes on its last level.
    inner: usize,
    cost: f32,
    /// With a guess at the levels below.
    outlook: f32,
}

/// A code for two or more bytes, whose counts sum to less than 2^24.
pub fn code(simd: Simd, counts: &ByteCounts, tolls: Tolls) -> CodeLengths {
    pass!(ShapeCode, simd, |simd| {
        let (keys, len) = keys_of_used(simd, counts);
        let ranks = ranks_of(&keys, len);
        let Some(leaves) = Weights::new(&keys[..len], &ranks, tolls).search() else {
            return CodeLengths::optimal(counts);
        };
        // Each level's length is written from its first rank on, over those before it.
        let (mut by_rank, mut first) = ([0; 2 * 256], 0);
        for (length, &count) in (1..).zip(&leaves) {
            by_rank[first..][..256].fill(length);
            first += usize::from(count);
            if first == len {
                break;
            }
        }
        CodeLengths {
            symbols: keys[..len].iter().map(|&key| (key as u8).into()).collect(),
            lengths: ranks[..len]
                .iter()
                .map(|&rank| by_rank[rank as usize % 256])
                .collect(),
        }
    })
}

/// The complement of a count with its symbol below it, so that the heaviest sorts first.
type Key = u32;

/// The keys of the symbols that occur, in the symbols' order, and their number.
#[inline(always)]
fn keys_of_used(simd: Simd, counts: &ByteCounts) -> ([Key; 256], usize) {
    let mut all = *counts;
    for (symbol, key) in (0..).zip(&mut all) {
        *key = if *key > 0 { !*key << 8 | symbol } else { 0 };
    }
    let (mut keys, mut len) = ([0; 256], 0);
    for lanes in all.as_chunks().0 {
        len += simd.keep_nonzero([lanes], [&mut keys[len..].as_chunks_mut().0[0]]);
    }
    (keys, len)
}

/// The place of each of the first `len` keys in their order. For so few, comparing all pairs in
/// vectors is quicker than a sort.
#[inline(always)]
fn ranks_of(keys: &[Key; 256], len: usize) -> [u32; 256] {
    const GROUP: usize = 32;
    let mut ranks = [0; 256];
    let groups = keys
        .as_chunks::<GROUP>()
        .0
        .iter()
        .zip(ranks.as_chunks_mut().0);
    for (group, ranks) in groups.take(len.div_ceil(GROUP)) {
        let mut before = [0; GROUP];
        for other in &keys[..len] {
            // Left to itself, the compiler would vectorise this loop instead of the inner one.
            let other = *black_box(other);
            for place in 0..GROUP {
                before[place] += u32::from(other < group[place]);
            }
        }
        *ranks = before;
    }
    ranks
}

impl Weights {
    #[inline(always)]
    fn new(keys: &[Key], ranks: &[u32; 256], tolls: Tolls) -> Self {
        let (mut counts, len) = ([0.0; 256], keys.len());
        for (&key, &rank) in keys.iter().zip(ranks) {
            counts[rank as usize % 256] = (!key >> 8) as i32 as f32;
        }
        let mut terms = counts;
        for counts in &mut terms.as_chunks_mut::<64>().0[..len.div_ceil(64)] {
            counts.iter_mut().for_each(|count| *count *= log2(*count));
        }
        let mut rest = [(0.0, 0.0); 257];
        let mut sums = (0.0, 0.0);
        for rank in (0..len).rev() {
            sums = (sums.0 + counts[rank], sums.1 + terms[rank]);
            rest[rank] = sums;
        }
        Self {
            tolls,
            len,
            counts,
            rest,
        }
    }

    /// The number of leaves on each level, unless every tree that it tries grows too deep.
    #[inline(always)]
    fn search(&self) -> Option<[u16; MAX_LENGTH as usize]> {
        let width = ((self.rest[0].0 as u32 / BYTES_PER_TREE) as usize + 1).min(WIDEST_BEAM);
        let root = Partial {
            parent: 0,
            placed: 0,
            inner: 1,
            cost: f32::MAX,
            outlook: f32::MAX,
        };
        let (mut beam, mut count) = ([Partial { cost: 0.0, ..root }; WIDEST_BEAM], 1);
        // For each level and each tree that was kept there: its parent and its inner nodes.
        let mut trail = [[(0, 1); WIDEST_BEAM]; MAX_LENGTH as usize + 1];
        let (mut best, mut best_depth) = (root, 0);
        for (level, kept) in trail.iter_mut().enumerate().skip(1) {
            let (mut next, mut worst) = ([root; WIDEST_BEAM], 0);
            for (parent, tree) in (0..).zip(&beam[..count]) {
                let suited = self.suited(tree.placed, 2 * tree.inner);
                for inner in self.choices(tree, suited, width == 1) {
                    let grown = Partial {
                        parent,
                        ..self.grow(tree, level, inner, tree.placed + suited)
                    };
                    let may_win = grown.cost < best.cost;
                    if inner == 0 && may_win {
                        (best, best_depth) = (grown, level);
                    }
                    let is_kept = may_win & (inner > 0) & (grown.outlook < next[worst].outlook);
                    next[worst] = select_unpredictable(is_kept, grown, next[worst]);
                    let worse = |worst: usize, slot: usize| {
                        select_unpredictable(next[slot].outlook > next[worst].outlook, slot, worst)
                    };
                    worst = (1..width).fold(0, worse);
                }
            }
            count = next.iter().filter(|tree| tree.outlook < f32::MAX).count();
            if count == 0 {
                break;
            }
            beam = next;
            *kept = next.map(|tree| (tree.parent, tree.inner as u8));
        }

        let (mut leaves, mut slot, mut inner_below) = ([0; _], best.parent, 0);
        for level in (0..best_depth).rev() {
            let (parent, inner) = trail[level][usize::from(slot)];
            leaves[level] = 2 * u16::from(inner) - inner_below;
            (slot, inner_below) = (parent, inner.into());
        }
        (best_depth > 0).then_some(leaves)
    }

    /// How many symbols from rank `first` on are heavy enough to take one of so many nodes.
    #[inline(always)]
    fn suited(&self, first: usize, nodes: usize) -> usize {
        let is_suited = |taken: usize| {
            self.counts[(first + taken) % 256] * (nodes - taken) as f32
                >= LEAST_SHARE * self.rest[first + taken].0
        };
        let (mut taken, mut left) = (0, nodes);
        while left > 1 {
            taken += usize::from(is_suited(taken + left / 2 - 1)) * (left / 2);
            left -= left / 2;
        }
        taken + usize::from(is_suited(taken))
    }

    /// The numbers of inner nodes to try on the level below `tree`.
    #[inline(always)]
    fn choices(
        &self,
        tree: &Partial,
        suited: usize,
        is_quick: bool,
    ) -> impl Iterator<Item = usize> {
        let nodes = 2 * tree.inner;
        // Each inner node needs two symbols, and there must be one if any are left over.
        let most = (self.len - tree.placed - nodes).min(nodes);
        let ideal = (nodes - suited).min(most);
        // The round numbers on either side, at each of a few step sizes, as a set of bits.
        let finest = (nodes.ilog2() - 1).clamp(1, 5).saturating_sub(2);
        let lowest = (ideal >> (finest + 2) << (finest + 2)).saturating_sub(1);
        let mut choices = 0u64;
        let mut offer = |inner: usize| choices |= 1 << (inner.max(1).min(most) - lowest);
        for step in finest..finest + if is_quick { 2 } else { 3 } {
            offer(ideal >> step << step);
            offer(((ideal >> step) + 1) << step);
        }
        offer(ideal.saturating_sub(usize::from(nodes <= 4)));
        set_bits(choices).map(move |above| lowest + above)
    }

    /// Adds `level` to `tree`, with so many inner nodes. The other nodes are leaves. The symbols
    /// before rank `due` ought to be among them.
    #[inline(always)]
    fn grow(&self, tree: &Partial, level: usize, inner: usize, due: usize) -> Partial {
        let Tolls { step, node } = self.tolls;
        let mut grown = *tree;
        grown.cost += self.rest[tree.placed].0;
        // Counted from the right, a subtree of 2^d leaves starts at a multiple of 2^d.
        grown.inner = 2 * tree.inner;
        while grown.inner > inner {
            let depth = grown
                .inner
                .trailing_zeros()
                .min((grown.inner - inner).ilog2())
                .min(MAX_FIELD_BITS);
            let weight = self.rest[grown.placed].0 - self.rest[grown.placed + (1 << depth)].0;
            let steps = (level as u32 - depth) as f32 + if depth > 0 { UNPACKING } else { 0.0 };
            grown.cost += step * steps * weight + node;
            grown.placed += 1 << depth;
            grown.inner -= 1 << depth;
        }
        let (weight, terms) = self.rest[grown.placed];
        let entropy = weight * log2(weight / inner.max(1) as f32) - terms;
        // The entropy takes any length as good as any other, but a symbol that is put off must
        // go a whole level down.
        let late = due.saturating_sub(grown.placed);
        let late_weight = weight - self.rest[grown.placed + late].0;
        let delay =
            (late_weight - late as f32 * LEAST_SHARE * weight / inner.max(1) as f32).max(0.0);
        let entropy = entropy + delay;
        // The next flat subtrees are at least as deep as `inner` is round, and at most as it is large.
        let flatness = (inner.trailing_zeros().min(8) + (inner | 1).ilog2()) as f32 / 2.0;
        let steps = level as f32 + BRANCHES_LEFT - flatness;
        grown.outlook = grown.cost
            + entropy.max(weight)
            + weight * (REDUNDANCY + step * steps)
            + node * inner.count_ones() as f32;
        grown
    }
}
