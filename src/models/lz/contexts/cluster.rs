//! Groups contexts whose symbols are alike, by k-means. It adds a group for as long as the context
//! that fits worst loses more than a table costs.

use super::split::MAX_STREAMS;
use crate::analysis::sample::size_of_counts;
use crate::huffman::frequency::{self, ByteCounts, Estimate, log2, whole};
use crate::simd::{Simd, pass};

const ROUNDS: usize = 2;
/// What a stream takes besides its table: its size, its share of the map, and padding.
const BITS_PER_STREAM: usize = 160;

/// The bits that each symbol takes in a group's code, in so many parts of a bit.
type Lengths = [i16; 256];
const PARTS: u32 = 256;

/// A context's counts, scaled down to 16 bits, of which a vector multiplies and adds the most.
struct Weights {
    counts: [i16; 256],
    scale: u32,
}

pub struct Clusters {
    /// The stream of each context.
    pub map: Vec<u8>,
    /// What the streams are likely to come to.
    pub size: f32,
}

/// The bits that a context's symbols take with the code of their source. Half a table is added, which
/// keeps many sparse contexts from looking good. Each symbol stands for `scale`.
pub fn bits_with_table(simd: Simd, counts: &ByteCounts, scale: f32) -> f32 {
    let estimate = Estimate::of(simd, counts);
    estimate.bits + 2.0 * estimate.overfit_bits() + estimate.table_bits() / (2.0 * scale)
}

/// Each symbol that is counted in `contexts` stands for `scale`.
pub fn of(simd: Simd, contexts: &[ByteCounts], scale: f32) -> Clusters {
    let used: Vec<_> = (0..).zip(contexts).filter(|it| *it.1 != [0; 256]).collect();
    let bits_alone = |counts| bits_with_table(simd, counts, f32::INFINITY);
    let alone: Vec<_> = used.iter().map(|it| bits_alone(it.1)).collect();
    let all = (used.iter()).fold([0; 256], |all, it| frequency::sum(&all, it.1));
    let mut weights = Vec::with_capacity(used.len());
    pass!(NarrowCounts, simd, || for (_, counts) in &used {
        weights.push(Weights::of(counts));
    });
    // For each context that is used, the bits in its nearest group, and that group.
    let mut nearest = vec![(f32::INFINITY, 0); used.len()];
    let offer = |group: usize, counts: &ByteCounts, nearest: &mut [(f32, u8)]| {
        pass!(OfferGroup, simd, || {
            let lengths = lengths_for(counts);
            for (best, own) in nearest.iter_mut().zip(&weights) {
                let bits = own.bits_with(&lengths);
                if bits < best.0 {
                    *best = (bits, group as u8);
                }
            }
        })
    };
    offer(0, &all, &mut nearest);
    let mut groups = vec![all];
    while groups.len() < MAX_STREAMS {
        let losses = (0..used.len()).map(|index| (nearest[index].0 - alone[index], index));
        let Some((loss, index)) = losses.max_by(|a, b| a.0.total_cmp(&b.0)) else {
            break;
        };
        // Others will join it, so its own loss need only pay for half of a table.
        let table = Estimate::of(simd, used[index].1).table_bits() + BITS_PER_STREAM as f32;
        if 2.0 * scale * loss < table {
            break;
        }
        offer(groups.len(), used[index].1, &mut nearest);
        nearest[index] = (alone[index], groups.len() as u8);
        groups.push([0; 256]);
    }
    for round in 0..=ROUNDS {
        groups.fill([0; 256]);
        for (&(_, group), (_, counts)) in nearest.iter().zip(&used) {
            let group = &mut groups[usize::from(group)];
            *group = frequency::sum(group, counts);
        }
        if round < ROUNDS {
            groups.retain(|counts| *counts != [0; 256]);
            nearest.fill((f32::INFINITY, 0));
            (groups.iter().enumerate()).for_each(|(group, it)| offer(group, it, &mut nearest));
        }
    }
    let mut map = vec![0; contexts.len()];
    for (&(_, group), &(context, _)) in nearest.iter().zip(&used) {
        map[context] = group;
    }
    let tables = (groups.len() * BITS_PER_STREAM / 8 + used.len() / 2) as f32;
    let sizes = groups.iter().map(|it| size_of_counts(simd, it, scale));
    let size = tables + sizes.sum::<f32>();
    Clusters { map, size }
}

#[inline(always)]
fn lengths_for(counts: &ByteCounts) -> Lengths {
    // A symbol that has not occurred counts as a quarter.
    let (total, mut lengths) = (log2(counts.iter().sum::<u32>() as f32 + 16.0), [0; 256]);
    for (length, &count) in lengths.iter_mut().zip(counts) {
        let bits = total - log2(count as i32 as f32 + 0.25);
        *length = whole(bits * PARTS as f32).max(PARTS) as i16;
    }
    lengths
}

impl Weights {
    #[inline(always)]
    fn of(counts: &ByteCounts) -> Self {
        let shift = (counts.iter().sum::<u32>() | 1).ilog2().saturating_sub(14);
        let mut narrow = [0; 256];
        for (narrow, count) in narrow.iter_mut().zip(counts) {
            *narrow = ((count + (1 << shift >> 1)) >> shift) as i16;
        }
        Self {
            counts: narrow,
            scale: 1 << shift,
        }
    }

    #[inline(always)]
    fn bits_with(&self, lengths: &Lengths) -> f32 {
        let products =
            (lengths.iter().zip(&self.counts)).map(|(&a, &b)| i32::from(a) * i32::from(b));
        products.fold(0, i32::wrapping_add) as f32 * (self.scale as f32 / PARTS as f32)
    }
}
