//! Decides which model codes which part of a chunk, for as little time as it can.
//!
//! Each block gets one quick [`look`], and [`cuts`] parts it where an array starts or ends. Then
//! [`plain`] settles on what level 1 writes: bytes, runs or planes. The higher levels also search
//! for matches, except in noise and numbers in which [`repeats`] finds none, and keep the result
//! only if it beats level 1's.

mod cuts;
mod look;
mod plain;
mod repeats;

use std::ops::Range;

use super::lz::Effort;
use super::{Modeller, Recipe};
use crate::Method;
use crate::buffer::Buffer;
use plain::{Block, Content};
use repeats::Repeats;

/// The most bytes in a block without matches.
pub const PLAIN_BLOCK: usize = 1 << 20;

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
/// Matches are tried on this much of a block of such records.
const TRIAL_SLICE: usize = 16 * 1024;
/// Matches may do this much better on a whole block than on a slice, since they reach further.
const GAIN_FROM_REACH: f32 = 1.25;

/// Roughly what matches and codes leave of text and programs.
const MIXED_SHARE: f32 = 0.4;

/// Appends a part of the chunk as one block, coded by the recipe, and returns its header.
pub type WriteBlock<'a, Header> =
    &'a mut dyn FnMut(&mut Modeller, &Recipe, Range<usize>, &mut Buffer) -> Header;

/// Keeps its working space between chunks.
pub struct Chooser {
    modeller: Modeller,
    scanner: repeats::Scanner,
    /// Holds a second attempt at the same bytes.
    rival: Buffer,
    /// The bytes that an estimate is made from.
    sample: Buffer,
}

/// What to do about matches in a block.
#[derive(Clone, Copy, PartialEq)]
enum Search {
    Skip,
    /// Search it, with no reach into the block before.
    Start,
    /// Search it as one with the block before.
    Continue,
}

impl Chooser {
    pub fn new(modeller: Modeller) -> Self {
        Self {
            modeller,
            scanner: repeats::Scanner::default(),
            rival: Buffer::default(),
            sample: Buffer::default(),
        }
    }

    /// Has `write` append the blocks for `chunk`, which is not empty, and returns their headers.
    pub fn encode<Header>(
        &mut self,
        method: Method,
        level: u8,
        chunk: &[u8],
        out: &mut Buffer,
        write: WriteBlock<Header>,
    ) -> Vec<Header> {
        let recipe = match method {
            Method::Auto => return self.encode_smallest(level, chunk, out, write),
            Method::Bytes => Recipe::Bytes,
            Method::Planes => plain::best_planes(&mut self.modeller, chunk),
            Method::Runs => Recipe::Runs,
            Method::Pairs => Recipe::Pairs,
            Method::Adaptive => Recipe::Adaptive,
            Method::Lz => Recipe::Lz(Effort::for_level(level)),
        };
        vec![write(&mut self.modeller, &recipe, 0..chunk.len(), out)]
    }

    fn encode_smallest<Header>(
        &mut self,
        level: u8,
        chunk: &[u8],
        out: &mut Buffer,
        write: WriteBlock<Header>,
    ) -> Vec<Header> {
        let blocks = plain::blocks(&mut self.modeller, &mut self.sample, chunk);
        if level == 1 {
            return self.encode_plain(&blocks, out, write);
        }
        let searches = self.plan_searches(level, chunk, &blocks);
        let (mut headers, mut rest) = (Vec::new(), &blocks[..]);
        for group in searches.chunk_by(|_, &next| next == Search::Continue) {
            let blocks;
            (blocks, rest) = rest.split_at(group.len());
            headers.append(&mut match group[0] {
                Search::Skip => self.encode_plain(blocks, out, write),
                _ => self.encode_with_matches(level, chunk, blocks, out, write),
            });
        }
        headers
    }

    fn plan_searches(&mut self, level: u8, chunk: &[u8], blocks: &[Block]) -> Vec<Search> {
        let mut searches = vec![Search::Continue; blocks.len()];
        let is_mixed = |block: &Block| block.content == Content::Mixed;
        if chunk.len() < SHORTEST_TO_SCAN || blocks.iter().all(is_mixed) {
            return searches;
        }
        let found = self.scanner.scan(self.modeller.simd(), chunk, blocks);
        // Whether the block before is searched and has no better model to lose by joining.
        let mut is_open = false;
        for (index, (block, repeats)) in blocks.iter().zip(&found).enumerate() {
            let content = match block.content {
                Content::Mixed => Content::Mixed,
                Content::Noise if repeats.rule_out_matches() => Content::Noise,
                Content::Noise => Content::Mixed,
                numbers @ Content::Numbers { .. } => numbers,
            };
            searches[index] = match content {
                Content::Mixed if is_open => Search::Continue,
                Content::Mixed => Search::Start,
                Content::Noise => Search::Skip,
                Content::Numbers { width } => {
                    let bytes = &chunk[block.range.clone()];
                    if level >= THOROUGH_LEVEL || self.may_beat_planes(bytes, block, width, repeats)
                    {
                        Search::Start
                    } else {
                        Search::Skip
                    }
                }
            };
            is_open = content == Content::Mixed;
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

    fn may_beat_planes(
        &mut self,
        bytes: &[u8],
        block: &Block,
        width: usize,
        repeats: &Repeats,
    ) -> bool {
        let Some(share) = repeats.share(block.size) else {
            return true;
        };
        if block.size_as_bytes * (1.0 - UNSEEN_REPEATS * share) < block.size {
            return true;
        }
        if width <= WIDEST_WITHOUT_TRIAL {
            return false;
        }
        let slice = &bytes[bytes.len().saturating_sub(TRIAL_SLICE) / 2..];
        let slice = &slice[..slice.len().min(TRIAL_SLICE)];
        self.rival.clear();
        let recipe = Recipe::Lz(Effort::for_level(2));
        self.modeller.encode(&recipe, slice, &mut self.rival);
        let with_matches = self.rival.len() as f32 / slice.len() as f32;
        with_matches * (bytes.len() as f32) < GAIN_FROM_REACH * block.size
    }

    /// One block with matches, or what level 1 writes if that is smaller.
    fn encode_with_matches<Header>(
        &mut self,
        level: u8,
        chunk: &[u8],
        blocks: &[Block],
        out: &mut Buffer,
        write: WriteBlock<Header>,
    ) -> Vec<Header> {
        let range = blocks[0].range.start..blocks[blocks.len() - 1].range.end;
        let (start, recipe) = (out.len(), Recipe::Lz(Effort::for_level(level)));
        let headers = vec![write(&mut self.modeller, &recipe, range, out)];
        let (simd, size) = (self.modeller.simd(), out.len() - start);
        if plain::cannot_reach(simd, &mut self.sample, chunk, blocks, size) {
            return headers;
        }
        let mut rival = std::mem::take(&mut self.rival);
        rival.clear();
        let plain_headers = self.encode_plain(blocks, &mut rival, write);
        let wins = replace_if_smaller(out, start, &rival);
        self.rival = rival;
        if wins { plain_headers } else { headers }
    }

    fn encode_plain<Header>(
        &mut self,
        blocks: &[Block],
        out: &mut Buffer,
        write: WriteBlock<Header>,
    ) -> Vec<Header> {
        let encode = |block: &Block| {
            let (start, range) = (out.len(), block.range.clone());
            let header = write(&mut self.modeller, &block.recipe, range.clone(), out);
            if !block.is_in_doubt(out.len() - start) {
                return header;
            }
            self.sample.clear();
            let as_bytes = write(&mut self.modeller, &Recipe::Bytes, range, &mut self.sample);
            let wins = replace_if_smaller(out, start, &self.sample);
            if wins { as_bytes } else { header }
        };
        blocks.iter().map(encode).collect()
    }
}

/// Replaces `out` from `start` on with `rival`, unless that is larger.
fn replace_if_smaller(out: &mut Buffer, start: usize, rival: &[u8]) -> bool {
    let wins = rival.len() <= out.len() - start;
    if wins {
        out.truncate(start);
        out.extend(rival);
    }
    wins
}
