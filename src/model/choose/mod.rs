//! Decides which model codes which part of a chunk, for as little time as it can.
//!
//! Each block gets one quick [`look`], and [`cuts`] parts it where an array starts or ends. Then
//! [`plain`] settles on what level 1 writes: bytes, runs or planes. The higher levels also search
//! for [`matches`], except in noise and numbers in which [`repeats`] finds none, and keep the result
//! only if it beats level 1's.

mod cuts;
mod look;
mod matches;
mod plain;
mod repeats;
mod shapes;

use std::ops::Range;

use super::{Modeller, Recipe};
use crate::Method;
use crate::buffer::Buffer;
use matches::{Planner, Search};
use plain::Block;

/// Models without matches are chosen for this many bytes at a time.
pub const PLAIN_BLOCK: usize = 1 << 20;

/// Appends a part of the chunk as one block, coded by the recipe, and returns its header.
pub type WriteBlock<'a, Header> =
    &'a mut dyn FnMut(&mut Modeller, &Recipe, Range<usize>, &mut Buffer) -> Header;

/// Keeps its working space between chunks.
pub struct Chooser {
    modeller: Modeller,
    planner: Planner,
    /// Holds a second attempt at the same bytes.
    rival: Buffer,
    /// The bytes that an estimate is made from.
    sample: Buffer,
}

impl Chooser {
    pub fn new(modeller: Modeller) -> Self {
        Self {
            modeller,
            planner: Planner::default(),
            rival: Buffer::default(),
            sample: Buffer::default(),
        }
    }

    /// Has `write` append the blocks for `chunk`, which starts at `offset` in the input and is not
    /// empty, and returns their headers.
    pub fn encode<Header>(
        &mut self,
        method: Method,
        level: u8,
        chunk: &[u8],
        offset: u64,
        out: &mut Buffer,
        write: WriteBlock<Header>,
    ) -> Vec<Header> {
        let recipe = match method {
            Method::Auto => {
                let blocks = plain::blocks(&mut self.modeller, &mut self.sample, chunk, offset);
                return self.encode_smallest(level, chunk, &blocks, out, write);
            }
            Method::Bytes => Recipe::OptimalBytes,
            Method::Planes => Recipe::Planes(shapes::best(&mut self.modeller, chunk)),
            Method::Runs => Recipe::Runs,
            Method::Pairs => Recipe::Pairs,
            Method::Adaptive => Recipe::Adaptive,
            Method::Lz => Recipe::Lz { level },
        };
        vec![write(&mut self.modeller, &recipe, 0..chunk.len(), out)]
    }

    fn encode_smallest<Header>(
        &mut self,
        level: u8,
        chunk: &[u8],
        blocks: &[Block],
        out: &mut Buffer,
        write: WriteBlock<Header>,
    ) -> Vec<Header> {
        if level == 1 {
            return self.encode_plain(blocks, out, write);
        }
        let searches = self.planner.plan(&mut self.modeller, level, chunk, blocks);
        let (mut headers, mut rest) = (Vec::new(), blocks);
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
        let (start, recipe) = (out.len(), Recipe::Lz { level });
        let headers = vec![write(&mut self.modeller, &recipe, range, out)];
        let (simd, size) = (self.modeller.simd(), out.len() - start);
        if plain::cannot_reach(simd, &mut self.sample, chunk, blocks, size) {
            return headers;
        }
        let mut rival = std::mem::take(&mut self.rival);
        rival.clear();
        // Growing in steps would leave the smaller buffers with the allocator.
        rival.spare(chunk.len());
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
