//! What the match finders share: the effort of each level, and comparing bytes by the word.

use super::{greedy, lazy};
use crate::simd::Simd;

/// Some literals, then a copy of `length` bytes from `offset` bytes back.
#[derive(Clone, Copy, Debug, Default)]
pub struct Match {
    pub literals: u32,
    pub length: u32,
    pub offset: u32,
}

/// How hard to look for matches.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    search: Search,
    /// The finder remembers up to 2 to this power positions.
    pub(super) table_bits: u32,
    /// The bytes that two places must share to be found.
    pub(super) hashed_bytes: u32,
    /// The largest offset.
    pub(super) window: usize,
    /// Whether using the last offset again is nearly free.
    pub(super) has_repeats: bool,
}

#[derive(Clone, Copy, Debug)]
enum Search {
    /// One candidate a position.
    Greedy,
    /// One more from a hash of eight bytes, which finds longer matches.
    GreedyWithLong,
    /// Many candidates, and a match is put off if one of the next positions has a better one.
    Lazy { candidates: u32, look_ahead: usize },
}

impl Effort {
    /// For levels 2 to 9 of huff's own format.
    pub fn for_level(level: u8) -> Self {
        let lazy = |candidates, look_ahead| Search::Lazy {
            candidates,
            look_ahead,
        };
        let (search, table_bits, hashed_bytes) = match level {
            ..=2 => (Search::Greedy, 15, 7),
            3 => (Search::GreedyWithLong, 15, 6),
            4 => (Search::GreedyWithLong, 16, 6),
            5 => (Search::GreedyWithLong, 18, 6),
            6 => (lazy(4, 1), 19, 5),
            7 => (lazy(16, 1), 20, 5),
            8 => (lazy(32, 2), 21, 5),
            _ => (lazy(48, 2), 22, 5),
        };
        Self {
            search,
            table_bits,
            hashed_bytes,
            window: usize::MAX,
            has_repeats: true,
        }
    }

    /// For levels 2 to 9 of DEFLATE, whose offsets reach `window` and never repeat for free.
    pub fn for_deflate(level: u8, window: usize) -> Self {
        let lazy = |candidates, look_ahead| Search::Lazy {
            candidates,
            look_ahead,
        };
        let (search, table_bits, hashed_bytes) = match level {
            ..=2 => (Search::Greedy, 15, 5),
            3 => (Search::GreedyWithLong, 15, 4),
            4 => (lazy(4, 1), 16, 4),
            5 => (lazy(8, 1), 16, 4),
            6 => (lazy(32, 1), 16, 4),
            7 => (lazy(32, 2), 17, 4),
            8 => (lazy(48, 2), 17, 4),
            _ => (lazy(64, 2), 17, 4),
        };
        Self {
            search,
            table_bits,
            hashed_bytes,
            window,
            has_repeats: false,
        }
    }
}

/// Finds matches, and keeps its tables' memory between blocks.
#[derive(Default)]
pub struct Parser {
    matches: Vec<Match>,
    positions: Vec<u32>,
    tags: Vec<u8>,
}

impl Parser {
    /// The matches for `data` from `start` on, which may point before `start`. The literals after
    /// the last match are left unsaid.
    pub fn parse(&mut self, simd: Simd, data: &[u8], start: usize, mut effort: Effort) -> &[Match] {
        // Clearing a large table would take longer than searching a small input.
        effort.table_bits = effort.table_bits.min(data.len().max(256).ilog2() + 3);
        self.matches.clear();
        let Self {
            matches,
            positions,
            tags,
        } = self;
        match effort.search {
            Search::Greedy => simd.vectorized(
                #[inline(always)]
                || greedy::parse::<false>(data, start, effort, positions, matches),
            ),
            Search::GreedyWithLong => simd.vectorized(
                #[inline(always)]
                || greedy::parse::<true>(data, start, effort, positions, matches),
            ),
            Search::Lazy {
                candidates,
                look_ahead,
            } => simd.vectorized(
                #[inline(always)]
                || {
                    let finder = lazy::Finder::new(data, effort, candidates, positions, tags);
                    lazy::parse(finder, start, look_ahead, matches);
                },
            ),
        }
        &self.matches
    }
}

/// Finders stop this far before the end, so that they can always load a word a few bytes ahead.
pub(super) const END_MARGIN: usize = 12;

#[inline(always)]
pub(super) fn word_at(data: &[u8], position: usize) -> u64 {
    let mut word = [0; 8];
    word.copy_from_slice(&data[position..position + 8]);
    u64::from_le_bytes(word)
}

/// A hash of `bits` bits over the first `bytes` of `word`, by Knuth's multiplication.
#[inline(always)]
pub(super) fn hash(word: u64, bytes: u32, bits: u32) -> usize {
    const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
    (word.wrapping_mul(GOLDEN_RATIO << (64 - 8 * bytes)) >> (64 - bits)) as usize
}

/// How many bytes from `position` on equal those from the smaller `earlier` on.
#[inline(always)]
pub(super) fn match_length(data: &[u8], earlier: usize, position: usize) -> usize {
    let mut length = 0;
    while let (Some(old), Some(new)) = (
        data[earlier + length..].first_chunk::<32>(),
        data[position + length..].first_chunk::<32>(),
    ) {
        let equal = crate::simd::equal_bytes(old, new).trailing_ones() as usize;
        length += equal;
        if equal < 32 {
            return length;
        }
    }
    let pairs = data[earlier + length..]
        .iter()
        .zip(&data[position + length..]);
    length + pairs.take_while(|(old, new)| old == new).count()
}

/// Records the match from `start` to `end`, after the literals from `anchor`. It first takes over
/// those of them that match too.
#[inline(always)]
pub(super) fn record(
    data: &[u8],
    anchor: usize,
    mut start: usize,
    end: usize,
    offset: usize,
    matches: &mut Vec<Match>,
) {
    while start > anchor.max(offset) && data[start - 1] == data[start - 1 - offset] {
        start -= 1;
    }
    matches.push(Match {
        literals: (start - anchor) as u32,
        length: (end - start) as u32,
        offset: offset as u32,
    });
}

/// Empties `table` and gives it `len` entries.
pub(super) fn cleared<T: Copy + Default>(table: &mut Vec<T>, len: usize) -> &mut [T] {
    table.clear();
    table.resize(len, T::default());
    table
}
