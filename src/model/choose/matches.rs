//! Which blocks of a chunk are searched for matches, and which of them together.

use super::plain::{Block, Content};
use super::repeats::{Repeats, Scanner};
use crate::buffer::Buffer;
use crate::model::sample::middle;
use crate::model::{Modeller, Recipe};

/// Below this, searching for matches is as quick as finding out that there are none.
const SHORTEST_TO_SCAN: usize = 32 * 1024;

/// From this level on, numbers are always searched too. These finders use matches as short as one
/// value, which a scan for repeats cannot see.
const THOROUGH_LEVEL: u8 = 6;

/// Matches are tried if the share of repeats, times this, would close the gap between bytes and
/// planes. The scan sees fewer of the short repeats than a search does.
const UNSEEN_REPEATS: f32 = 2.0;

/// Records wider than this can have a field that repeats by itself, as a name does.
const WIDEST_WITHOUT_TRIAL: usize = 4;
/// Matches are tried on this much of a block of such records, and at most one part in so many.
const TRIAL_SLICE: usize = 16 * 1024;
const TRIAL_SHARE: usize = 8;
/// Matches may do this much better on a whole block than on a slice, since they reach further.
const GAIN_FROM_REACH: f32 = 1.25;

/// Roughly what matches and codes leave of text and programs.
const MIXED_SHARE: f32 = 0.4;

/// Numbers count as any other data if matches promise this share of the size of their planes.
const CLEAR_WIN: f32 = 0.8;

/// What to do about matches in a block.
#[derive(Clone, Copy, PartialEq)]
pub enum Search {
    Skip,
    /// Search it, with no reach into the block before.
    Start,
    /// Search it as one with the block before.
    Continue,
}

/// How matches are likely to do against what level 1 writes.
#[derive(Clone, Copy, PartialEq)]
enum Prospect {
    Hopeless,
    Doubtful,
    Good,
    /// Either comes to next to nothing, so the number of blocks is what counts.
    Trivial,
}

/// Keeps its working space between chunks.
#[derive(Default)]
pub struct Planner {
    scanner: Scanner,
    trial: Buffer,
}

impl Planner {
    pub fn plan(
        &mut self,
        modeller: &mut Modeller,
        level: u8,
        chunk: &[u8],
        blocks: &[Block],
    ) -> Vec<Search> {
        let mut searches = vec![Search::Continue; blocks.len()];
        let is_mixed = |block: &Block| block.content == Content::Mixed;
        if chunk.len() < SHORTEST_TO_SCAN || blocks.iter().all(is_mixed) {
            return searches;
        }
        let found = self.scanner.scan(modeller.simd(), chunk, blocks);
        let mut before = Prospect::Hopeless;
        for (index, (block, repeats)) in blocks.iter().zip(&found).enumerate() {
            let prospect = match block.content {
                Content::Noise if repeats.rule_out_matches() => Prospect::Hopeless,
                Content::Noise | Content::Mixed => Prospect::Good,
                Content::Numbers { .. } if block.is_trivial() => Prospect::Trivial,
                Content::Numbers { .. } => self.against_planes(modeller, chunk, block, repeats),
            };
            // A doubtful block is searched by itself, so that it can still fall back on its planes.
            searches[index] = match (before, prospect) {
                (Prospect::Good, Prospect::Good) | (Prospect::Trivial, Prospect::Trivial) => {
                    Search::Continue
                }
                (_, Prospect::Hopeless) if block.width().is_none() || level < THOROUGH_LEVEL => {
                    Search::Skip
                }
                _ => Search::Start,
            };
            before = prospect;
            if let Some(source) = repeats.first_source {
                // Numbers that lie within the reach of a match lose their planes.
                let numbers = blocks[source..=index]
                    .iter()
                    .filter(|it| it.width().is_some());
                let loss: f32 = numbers.map(|it| it.size_as_bytes - it.size).sum();
                let size = match block.content {
                    Content::Mixed => MIXED_SHARE * block.range.len() as f32,
                    Content::Noise => block.range.len() as f32,
                    Content::Numbers { .. } => block.size_as_bytes,
                };
                if repeats.far_share() * size > loss {
                    if searches[source] == Search::Skip {
                        searches[source] = Search::Start;
                    }
                    searches[source + 1..=index].fill(Search::Continue);
                }
            }
        }
        searches
    }

    fn against_planes(
        &mut self,
        modeller: &mut Modeller,
        chunk: &[u8],
        block: &Block,
        repeats: &Repeats,
    ) -> Prospect {
        let share = repeats.share(block.size);
        let size_less = |share: f32| block.size_as_bytes * (1.0 - share);
        let mut likely = size_less(share.unwrap_or(0.0));
        let mut least = share.map_or(0.0, |share| size_less(UNSEEN_REPEATS * share));
        // Where the scan cannot tell, as in a short period, only a trial can.
        if share.is_none() || block.width() > Some(WIDEST_WITHOUT_TRIAL) {
            let slice = middle(
                &chunk[block.range.clone()],
                TRIAL_SLICE.min(block.range.len() / TRIAL_SHARE),
            );
            self.trial.clear();
            modeller.encode(&Recipe::Lz { level: 2 }, slice, &mut self.trial);
            let tried = self.trial.len() as f32 / slice.len() as f32 * block.range.len() as f32;
            (likely, least) = (likely.min(tried), least.min(tried / GAIN_FROM_REACH));
        }
        if likely < CLEAR_WIN * block.size {
            Prospect::Good
        } else if least < block.size {
            Prospect::Doubtful
        } else {
            Prospect::Hopeless
        }
    }
}
