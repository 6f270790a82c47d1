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

use super::frequency::{ByteCounts, log2};
use super::lengths::{CodeLengths, MAX_LENGTH};
use crate::simd::{MAX_FIELD_BITS, Simd};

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
    /// The complement of each count, with its symbol below it.
    keys: [u32; 256],
    /// From each rank on: the sum of the counts, and that of each count times its logarithm.
    rest: [(f32, f32); 257],
}

/// A tree down to some level. Costs are in bits.
#[derive(Clone, Copy)]
struct Partial {
    /// The number of leaves on each level.
    leaves: [u16; MAX_LENGTH as usize],
    placed: usize,
    inner: usize,
    cost: f32,
    /// With a guess at the levels below.
    outlook: f32,
}

/// A code for two or more bytes, whose counts sum to less than 2^24.
pub fn code(simd: Simd, counts: &ByteCounts, tolls: Tolls) -> CodeLengths {
    simd.vectorized(
        #[inline(always)]
        || build(counts, tolls),
    )
}

#[inline(always)]
fn build(counts: &ByteCounts, tolls: Tolls) -> CodeLengths {
    let weights = Weights::new(counts, tolls);
    let Some(leaves) = weights.search() else {
        return CodeLengths::optimal(counts);
    };
    let (mut by_symbol, mut keys) = ([0; 256], &weights.keys[..weights.len]);
    for (length, &count) in (1..).zip(&leaves) {
        for &key in keys.split_off(..count.into()).unwrap_or_default() {
            by_symbol[usize::from(key as u8)] = length;
        }
    }
    CodeLengths::of_used(&by_symbol)
}

impl Weights {
    #[inline(always)]
    fn new(counts: &ByteCounts, tolls: Tolls) -> Self {
        let (mut keys, mut len) = ([0; 256], 0);
        for (symbol, &count) in (0..).zip(counts) {
            keys[len % 256] = !count << 8 | symbol;
            len += usize::from(count > 0);
        }
        keys[..len].sort_unstable();
        let mut terms = [0.0; 256];
        for (term, &key) in terms.iter_mut().zip(&keys[..len.next_multiple_of(16)]) {
            *term = count_of(key) * log2(count_of(key));
        }
        let mut rest = [(0.0, 0.0); 257];
        let mut sums = (0.0, 0.0);
        for rank in (0..len).rev() {
            sums = (sums.0 + count_of(keys[rank]), sums.1 + terms[rank]);
            rest[rank] = sums;
        }
        Self {
            tolls,
            len,
            keys,
            rest,
        }
    }

    /// The number of leaves on each level, unless every tree that it tries grows too deep.
    #[inline(always)]
    fn search(&self) -> Option<[u16; MAX_LENGTH as usize]> {
        let width = ((self.rest[0].0 as u32 / BYTES_PER_TREE) as usize + 1).min(WIDEST_BEAM);
        let root = Partial {
            leaves: [0; _],
            placed: 0,
            inner: 1,
            cost: 0.0,
            outlook: f32::MAX,
        };
        let (mut beam, mut next) = ([root; WIDEST_BEAM], [root; WIDEST_BEAM]);
        let (mut count, mut best) = (1, None::<Partial>);
        for level in 1..=usize::from(MAX_LENGTH) {
            let mut kept = 0;
            for tree in &beam[..count] {
                let suited = self.suited(tree.placed, 2 * tree.inner);
                for inner in self.choices(tree, suited) {
                    let grown = self.grow(tree, level, inner, tree.placed + suited);
                    if best.is_some_and(|best| best.cost <= grown.cost) {
                        continue;
                    } else if inner == 0 {
                        best = Some(grown);
                    } else if kept < width {
                        next[kept] = grown;
                        kept += 1;
                    } else if let Some(worst) = next[..width]
                        .iter_mut()
                        .max_by(|a, b| a.outlook.total_cmp(&b.outlook))
                        && grown.outlook < worst.outlook
                    {
                        *worst = grown;
                    }
                }
            }
            if kept == 0 {
                break;
            }
            beam[..kept].copy_from_slice(&next[..kept]);
            count = kept;
        }
        best.map(|tree| tree.leaves)
    }

    /// How many symbols from rank `first` on are heavy enough to take one of so many nodes.
    #[inline(always)]
    fn suited(&self, first: usize, nodes: usize) -> usize {
        let is_suited = |taken: usize| {
            count_of(self.keys[(first + taken) % 256]) * (nodes - taken) as f32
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
    fn choices(&self, tree: &Partial, suited: usize) -> impl Iterator<Item = usize> {
        let nodes = 2 * tree.inner;
        // Each inner node needs two symbols, and there must be one if any are left over.
        let most = (self.len - tree.placed - nodes).min(nodes);
        let ideal = (nodes - suited).min(most);
        let mut choices = [0; 8];
        let mut count = 0;
        let mut offer = |inner: usize| {
            let inner = inner.max(1).min(most);
            let is_new = !choices[..count].contains(&inner);
            choices[count] = inner;
            count += usize::from(is_new);
        };
        let coarsest = (nodes.ilog2() - 1).clamp(1, 5);
        for step in [coarsest.saturating_sub(2), coarsest - 1, coarsest] {
            offer(ideal >> step << step);
            offer(((ideal >> step) + 1) << step);
        }
        offer(ideal.saturating_sub(usize::from(nodes <= 4)));
        choices.into_iter().take(count)
    }

    /// Adds `level` to `tree`, with so many inner nodes. The other nodes are leaves. The symbols
    /// before rank `due` ought to be among them.
    #[inline(always)]
    fn grow(&self, tree: &Partial, level: usize, inner: usize, due: usize) -> Partial {
        let Tolls { step, node } = self.tolls;
        let mut grown = *tree;
        grown.leaves[level - 1] = (2 * tree.inner - inner) as u16;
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

#[inline(always)]
fn count_of(key: u32) -> f32 {
    (!key >> 8) as i32 as f32
}
