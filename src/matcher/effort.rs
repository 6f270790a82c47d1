//! How hard to look for matches. Each level has its setting.

use super::batch::Batch;
use super::lazy::LazyParams;
use super::prices::Price;
use super::sampling::Sampling::{self, Descents, Everywhere, LocalMinima, Thinned};
use super::skip;
use super::statistics::ByteStatistics;
use crate::simd::{GOLDEN_RATIO, Simd};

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
    pub fn new(Search { probes, parser }: Search) -> Self {
        Self {
            probes,
            parser,
            window: u32::MAX,
            longest: None,
            input_size: usize::MAX,
            statistics: ByteStatistics::USUAL,
        }
    }

    /// For DEFLATE, whose offsets reach `window`, and whose lengths `longest`.
    pub fn for_deflate(search: Search, window: usize, longest: u32) -> Self {
        Self {
            window: window as u32,
            longest: Some(longest),
            ..Self::new(search)
        }
    }

    pub(super) fn for_data(mut self, simd: Simd, data: &[u8]) -> Self {
        (self.input_size, self.statistics) = (data.len(), ByteStatistics::of(simd, data));
        self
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

    pub(super) fn probes(&self) -> impl Iterator<Item = Probe> {
        let probes = self.probes.iter().enumerate();
        probes.map(|(index, &probe)| self.suited(probe, index == 0))
    }

    pub(super) fn unthinned_probes(&self) -> impl Iterator<Item = Probe> {
        self.probes().filter(|probe| probe.sampling != Thinned)
    }

    /// A level's probe, changed to suit the input.
    fn suited(&self, mut probe: Probe, is_first: bool) -> Probe {
        let row = SHORT_INPUTS.partition_point(|&(size, ..)| size < self.input_size);
        let (_, most_hashed, sparsest) = SHORT_INPUTS[row];
        if is_first {
            probe.hashed = most_hashed.clamp(probe.hashed - MAX_SHORTENING, probe.hashed);
        }
        // Sparse positions seldom fall in a short match, and later probes are for longer ones.
        let shortest = match is_first && probe.sampling > LocalMinima {
            true => probe.hashed.min(SHORT_PROBE),
            false => probe.hashed,
        };
        let scaled = probe.hashed as f32 * self.statistics.hash_scale;
        probe.hashed = shortest.max((scaled + 0.5) as u32);
        if probe.sampling != Thinned {
            probe.sampling = probe.sampling.max(sparsest);
        }
        // Clearing a large table would take longer than searching a small input.
        let size_bits = self.input_size.max(256).ilog2();
        probe.table_bits = probe.table_bits.min(match probe.sampling {
            Thinned => size_bits - 2,
            LocalMinima | Descents => size_bits,
            Everywhere => size_bits + 1,
        });
        probe
    }
}
