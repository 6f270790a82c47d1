//! How hard to look for matches. Each level has its setting.

use super::batch::Batch;
use super::lazy::LazyParams;
use super::prices::Price;
use super::sampling::Sampling::{self, Descents, Everywhere, LocalMinima, Thinned};
use super::skip;
use super::statistics::ByteStatistics;
use crate::simd::GOLDEN_RATIO;

/// A table entry is a position, and above it some more bits of that position's hash.
pub const POSITION_BITS: u32 = 23;

/// One hash table, and where it is asked.
#[derive(Clone, Copy, Debug)]
pub struct Probe {
    /// The bytes that two positions must share to find each other.
    pub hashed: u32,
    pub sampling: Sampling,
    /// The table has 2 to this power entries, of four bytes each.
    pub table_bits: u32,
}

impl Probe {
    pub fn table_size(self) -> usize {
        1 << self.table_bits
    }

    /// For Knuth's multiplication. It is shifted, so that it ignores the bytes that are not hashed.
    #[inline(always)]
    pub fn factor(self) -> u64 {
        GOLDEN_RATIO << (64 - 8 * self.hashed.min(8))
    }

    /// The hashes of some positions, from those of so many `words` at each. `hash_word` is told how
    /// many bytes after the position its word starts.
    #[inline(always)]
    pub fn hashes<const N: usize>(
        self,
        words: u32,
        hash_word: impl Fn(u32) -> [u32; N],
    ) -> [u32; N] {
        let mut hashes = hash_word(0);
        for word in 1..words {
            let more = hash_word((8 * word).min(self.hashed - 8));
            for lane in 0..N {
                hashes[lane] = hashes[lane].rotate_left(11) ^ more[lane];
            }
        }
        hashes
    }

    /// The same for the one position at which `bytes` start.
    #[inline(always)]
    pub fn hash(self, words: u32, bytes: &[u8]) -> u32 {
        let [hash] = self.hashes(words, |skipped| {
            let word = u64::from_le_bytes(bytes[skipped as usize..].as_chunks().0[0]);
            [(word.wrapping_mul(self.factor()) >> 32) as u32]
        });
        hash
    }

    /// A position's index in the table, and its entry.
    #[inline(always)]
    pub fn entry(self, position: u32, hash: u32) -> (u32, u32) {
        let check = hash << self.table_bits & u32::MAX << POSITION_BITS;
        (hash >> (32 - self.table_bits), position | check)
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Parser {
    /// All probes must have the same sampling.
    Lazy(LazyParams),
    Optimal(OptimalParams),
}

/// How much of the graph of matches the optimal parser explores.
#[derive(Clone, Copy, Debug)]
pub struct OptimalParams {
    /// A candidate is dropped if one that starts no later reaches this much further.
    pub outrun_by: u32,
    /// It is also dropped if one that starts this much sooner reaches as far.
    pub preceded_by: u32,
    /// The nodes that each candidate is tried after, beyond the cheapest one before its start.
    pub nodes_tried: usize,
    /// How many of those come before its start.
    pub nodes_before: usize,
    /// A node is kept if it costs less than this much over going on with literals. It may yet pay
    /// through its offset.
    pub tolerance: Price,
    /// How many of its repeat offsets each node tries again.
    pub repeats_tried: usize,
    /// How often the first batch is parsed just to learn prices.
    pub trial_rounds: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Search {
    /// From the shortest to the longest.
    pub probes: &'static [Probe],
    pub parser: Parser,
}

/// No probe is made shorter than this to suit the data.
const SHORT_PROBE: u32 = 4;

/// None is made shorter by more than this to suit a short input, since each byte costs time.
const MAX_SHORTENING: u32 = 2;

/// In an input up to each of these sizes, offsets are cheap and repeats are few. So the first probe
/// hashes no more than so many bytes, and every probe is asked with this sampling at least.
const SHORT_INPUTS: [(usize, u32, Sampling); 3] = [
    (16 * 1024, 4, Everywhere),
    (256 * 1024, 6, LocalMinima),
    (usize::MAX, u32::MAX, LocalMinima),
];

/// How hard to look for matches.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    probes: &'static [Probe],
    pub(super) parser: Parser,
    /// The largest offset.
    pub(super) window: u32,
    /// The most that one stored match covers, if the format limits that.
    pub(super) longest: Option<u32>,
    input_size: usize,
    pub(super) statistics: ByteStatistics,
}

impl Effort {
    /// For DEFLATE, whose offsets reach `window`, and whose lengths `longest`.
    pub fn for_deflate(search: Search, window: usize, longest: u32) -> Self {
        Self {
            longest: Some(longest),
            ..Self::new(search, window as u32)
        }
    }

    pub fn new(Search { probes, parser }: Search, window: u32) -> Self {
        Self {
            probes,
            parser,
            window,
            longest: None,
            input_size: usize::MAX,
            statistics: ByteStatistics::USUAL,
        }
    }

    pub(super) fn for_data(self, input_size: usize, statistics: ByteStatistics) -> Self {
        Self {
            input_size,
            statistics,
            ..self
        }
    }

    /// How many positions are searched at a time. The lazy passes stay in the first-level cache. The
    /// optimal parser loses a little at each cut, and updates its prices there.
    pub(super) fn batch(&self) -> u32 {
        match self.parser {
            Parser::Lazy(_) => 4096,
            Parser::Optimal(_) => 8 * 1024,
        }
    }

    /// The probe to [`skip`] with, if that is quicker in this batch.
    pub(super) fn probe_for_skipping(&self, batch: &Batch) -> Option<Probe> {
        let has_room = (batch.positions.end + skip::MARGIN) as usize <= batch.data.len();
        match self.parser {
            Parser::Lazy(params) if has_room && batch.mean_length() >= params.skips_from => {
                self.probes().find(|probe| probe.hashed <= skip::MAX_HASHED)
            }
            _ => None,
        }
    }

    pub(super) fn probes(&self) -> impl ExactSizeIterator<Item = Probe> + use<> {
        let size_bits = self.input_size.max(256).ilog2();
        let row = SHORT_INPUTS.partition_point(|&(size, ..)| size < self.input_size);
        let (_, most_hashed, sparsest) = SHORT_INPUTS[row];
        let hash_scale = self.statistics.hash_scale;
        let probes = self.probes.iter().enumerate();
        probes.map(
            move |(
                index,
                &Probe {
                    hashed: usual,
                    sampling,
                    table_bits,
                },
            )| {
                let suited = |hashed: u32| (hashed as f32 * hash_scale + 0.5) as u32;
                let hashed = if index == 0 {
                    usual.min(most_hashed).max(usual - MAX_SHORTENING)
                } else {
                    usual
                };
                // Sparse positions seldom fall in a short match, and later probes are for longer ones.
                let may_shorten = index == 0 && sampling > LocalMinima;
                let sampling = if sampling == Thinned {
                    sampling
                } else {
                    sampling.max(sparsest)
                };
                // Clearing a large table would take longer than searching a small input.
                let most_bits = match sampling {
                    Thinned => size_bits - 2,
                    LocalMinima | Descents => size_bits,
                    Everywhere => size_bits + 1,
                };
                Probe {
                    hashed: suited(hashed).max(if may_shorten {
                        hashed.min(SHORT_PROBE)
                    } else {
                        hashed
                    }),
                    sampling,
                    table_bits: table_bits.min(most_bits),
                }
            },
        )
    }
}
