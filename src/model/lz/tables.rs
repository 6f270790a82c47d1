//! Recognises a table: lines or records so regular that nearly every match has a recent offset.
//!
//! Such data comes to little only if the same few symbols describe every line. A rule of thumb does
//! not find that rhythm, and a wider search finds matches that save a bit and break it. So all the
//! higher levels search a table in the one way that suits it.

use super::offsets::{OffsetCodes, RECENT};
use super::search::{Effort, Searcher};
use super::tally::Tally;
use crate::model::sample::middle;
use crate::simd::Simd;

/// The default level is chosen for its speed, which the search for tables does not have.
const FIRST_LEVEL: u8 = 3;
/// The level whose search suits tables: it has prices, and few candidates.
const LEVEL_FOR_TABLES: u8 = 7;

/// In each slice, more than this share of the matches at this level must have a recent offset. The
/// quick search is there to rule out most blocks cheaply.
const TRIALS_BELOW: [(u8, f32); 2] = [(2, 0.3), (LEVEL_FOR_TABLES, 0.78)];
/// The levels above it have prices too, so only the most regular tables mislead them.
const TRIALS_ABOVE: [(u8, f32); 2] = [(2, 0.5), (LEVEL_FOR_TABLES, 0.78)];

/// So many slices are tried, of at most this size, and at most one part in so many of the block.
const SLICES: usize = 3;
const SLICE: usize = 16 * 1024;
const SLICE_SHARE: usize = 12;
/// A shorter slice has too few lines to tell.
const SHORTEST_SLICE: usize = 4096;

/// How to search `block` at `level`.
pub fn effort_for(
    simd: Simd,
    searcher: &mut Searcher,
    block: &[u8],
    codes: OffsetCodes,
    level: u8,
) -> Effort {
    let len = SLICE.min(block.len() / SLICE_SHARE);
    let passes = |(level, least_share): (u8, f32)| {
        block.chunks_exact(block.len() / SLICES).all(|part| {
            let (slice, effort) = (middle(part, len), Effort::for_level(level));
            searcher.search(simd, slice, 0, effort, || Tally::new(codes), &mut |_| {});
            recent_share(&searcher.chosen.offsets[..searcher.chosen.len]) > least_share
        })
    };
    let is_worth_asking = level >= FIRST_LEVEL && level != LEVEL_FOR_TABLES;
    let trials = if level < LEVEL_FOR_TABLES {
        TRIALS_BELOW
    } else {
        TRIALS_ABOVE
    };
    let is_table = is_worth_asking && len >= SHORTEST_SLICE && trials.into_iter().all(passes);
    Effort::for_level(if is_table { LEVEL_FOR_TABLES } else { level })
}

/// An offset of 1 does not count, since a run of one byte is no sign of a table.
fn recent_share(offsets: &[u32]) -> f32 {
    let is_recent = |last: &&[u32]| last[RECENT] > 1 && last[..RECENT].contains(&last[RECENT]);
    let windows = offsets.windows(RECENT + 1);
    windows.clone().filter(is_recent).count() as f32 / (windows.len() + 1) as f32
}
