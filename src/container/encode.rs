//! Original bytes to blocks, each with its header.

use std::ops::Range;

use super::priming::Priming;
use super::record::{BlockHeader, GROUP_SIZE, Record};
use super::strategy::Strategy;
use crate::analysis::PIECE;
use crate::chooser::Block;
use crate::codec::Encoding;
use crate::codec::level::Level;
use crate::common::buffer::Buffer;
use crate::common::error::Error;
use crate::far::base::BaseReader;
use crate::far::finder::Found;
use crate::far::payload::{self as far, FarCopy, Origin, delta, kept_ranges};
use crate::models::{Model, linked};
use crate::simd::Simd;

// An adaptive block is one chunk, and may not cross from one group into the next.
const _: () = assert!(PIECE as u64 == GROUP_SIZE);

pub struct BlockEncoder {
    strategy: Strategy,
    forced: Option<Model>,
    has_window: bool,
    base: Option<BaseReader>,
    encoding: Encoding,
    scratch: Buffer,
    priming: Priming,
    /// Where the last block ended, if the next may continue it.
    open_group_end: Option<u64>,
}

impl BlockEncoder {
    pub fn new(simd: Simd, strategy: Strategy, has_window: bool, base: Option<BaseReader>) -> Self {
        Self {
            strategy,
            forced: strategy.forced(),
            has_window,
            base,
            encoding: Encoding::new(simd, strategy.level()),
            scratch: Buffer::default(),
            priming: Priming::default(),
            open_group_end: None,
        }
    }

    /// Appends the blocks for a whole input that is short. `find` gives its copies, if they are needed.
    pub fn encode_message(
        &mut self,
        message: &[u8],
        find: impl FnOnce() -> Result<Found, Error>,
        out: &mut Buffer,
    ) -> Result<Vec<BlockHeader>, Error> {
        let draft = self.draft(0, 0);
        let base = self.base.as_mut().expect("only a base makes a message");
        let is_good = (self.priming).message(message, draft, base, &mut self.encoding)?;
        let (start, headers) = (out.len(), self.priming.headers.clone());
        out.extend(&self.priming.blocks);
        if is_good && self.strategy.level <= Level::DEFAULT {
            return Ok(headers);
        }
        let (packed, others) = (
            start..out.len(),
            self.encode_whole(message, 0, true, &find()?, out)?,
        );
        if out.len() - packed.end < packed.len() {
            out.splice(packed, &[]);
            return Ok(others);
        }
        out.truncate(packed.end);
        Ok(headers)
    }

    /// What [`encode`](Self::encode) does for a chunk that no flush has cut, which may be primed.
    pub fn encode_whole(
        &mut self,
        chunk: &[u8],
        offset: u64,
        is_last: bool,
        found: &Found,
        out: &mut Buffer,
    ) -> Result<Vec<BlockHeader>, Error> {
        let (start, draft) = (out.len(), self.draft(offset, found.kept_before));
        let headers = self.encode(chunk, offset, false, found, out)?;
        // With a window, later blocks count on these copies. Nothing beats those of numbers.
        let is_settled = (self.has_window && !is_last && !found.copies.is_empty())
            || (found.copies.iter()).any(|copy| matches!(copy.origin, Origin::Numbers(_)));
        let may_prime = self.strategy.has_matches() && !is_settled && !chunk.is_empty();
        let (chunk, to_beat) = ((chunk, is_last && offset == 0), out.len() - start);
        if let Some(base) = self.base.as_mut().filter(|_| may_prime)
            && (self.priming).chunk(chunk, draft, to_beat, base, &mut self.encoding)?
        {
            out.truncate(start);
            out.extend(&self.priming.blocks);
            return Ok(self.priming.headers.clone());
        }
        Ok(headers)
    }

    /// The header of a block at `offset`, as far as its place decides that.
    fn draft(&self, offset: u64, kept_before: u64) -> BlockHeader {
        BlockHeader {
            copied_before: self.has_window.then(|| offset - kept_before),
            ..BlockHeader::stored(offset, 0)
        }
    }

    /// Appends the blocks for `chunk`, which starts at `offset` in the original, and returns their
    /// headers. What flushes have cut from one whole chunk must come to one encoder, in order.
    pub fn encode(
        &mut self,
        chunk: &[u8],
        offset: u64,
        is_flushed: bool,
        found: &Found,
        out: &mut Buffer,
    ) -> Result<Vec<BlockHeader>, Error> {
        let may_link = is_flushed && self.strategy.has_matches() && found.copies.is_empty();
        let is_linked = may_link && chunk.len() < PIECE;
        let room = PIECE - (offset % GROUP_SIZE) as usize;
        if !is_linked || chunk.len() <= room {
            return self.encode_piece(chunk, offset, is_linked, found, out);
        }
        let later = &Found {
            copies: Vec::new(),
            kept_before: found.kept_before + room as u64,
        };
        let mut headers = self.encode_piece(&chunk[..room], offset, true, found, out)?;
        headers.extend(self.encode_piece(
            &chunk[room..],
            offset + room as u64,
            true,
            later,
            out,
        )?);
        Ok(headers)
    }

    fn encode_piece(
        &mut self,
        chunk: &[u8],
        offset: u64,
        is_linked: bool,
        found: &Found,
        out: &mut Buffer,
    ) -> Result<Vec<BlockHeader>, Error> {
        if chunk.is_empty() {
            return Ok(Vec::new());
        }
        let is_adaptive = self.forced == Some(Model::Adaptive) && found.copies.is_empty();
        let continues = self.open_group_end.take() == Some(offset) && (is_linked || is_adaptive);
        let copied_before = self.has_window.then(|| offset - found.kept_before);
        let copied = found.copies.iter().map(|copy| copy.len as usize).sum();
        // A header's size depends on the payload's. A guess is nearly always right, and saves
        // moving the payload.
        let draft = |range: &Range<usize>| BlockHeader {
            model: if copied > 0 {
                Model::Far
            } else {
                Model::Stored
            },
            payload_size: range.len() / 2,
            copied,
            copied_before,
            ..BlockHeader::stored(offset + range.start as u64, range.len())
        };
        let room = |range: &Range<usize>, escaped| {
            BlockHeader {
                escaped,
                ..draft(range)
            }
            .stored_size()
        };
        // An adaptive tree starts afresh where it is told that a group does.
        let is_fresh = self.forced == Some(Model::Adaptive) && !continues;
        let (mut start, told_offset) = (out.len(), if is_fresh { 0 } else { offset });
        let blocks = if copied == 0 && !is_linked {
            (self.encoding).chunk(self.forced.map(Into::into), chunk, told_offset, &room, out)
        } else {
            let (range, room) = (0..chunk.len(), room(&(0..chunk.len()), copied > 0));
            self.encoding.is_escaped = false;
            out.spare(room + chunk.len());
            out.advance(room);
            let model = if is_linked {
                linked::encode(
                    self.forced.is_none(),
                    continues,
                    chunk,
                    offset,
                    &mut self.encoding,
                    out,
                )
            } else {
                self.encode_far(chunk, told_offset, &found.copies, out)?;
                Model::Far
            };
            let payload_size = out.len() - start - room;
            vec![Block {
                method: model as u8,
                is_escaped: self.encoding.is_escaped,
                room,
                range,
                payload_size,
            }]
        };
        let write_header = |block: Block| {
            let room = block.room;
            let header = BlockHeader {
                model: Model::from_number(block.method).expect("it is from the same table"),
                escaped: block.is_escaped,
                continues,
                masked: mask(&mut out[start + room..][..block.payload_size]),
                payload_size: block.payload_size,
                crc: crc32fast::hash(&chunk[block.range.clone()]),
                ..draft(&block.range)
            };
            self.scratch.clear();
            Record::Block(header).write(&mut self.scratch);
            out.splice(start..start + room, &self.scratch);
            start += self.scratch.len() + header.payload_size;
            self.open_group_end = header.leaves_group_open().then_some(header.end());
            header
        };
        Ok(blocks.into_iter().map(write_header).collect())
    }

    fn encode_far(
        &mut self,
        chunk: &[u8],
        offset: u64,
        copies: &[FarCopy],
        out: &mut Buffer,
    ) -> Result<(), Error> {
        let kept: usize = kept_ranges(copies, 0..chunk.len()).map(|it| it.len()).sum();
        self.encoding.level = self.strategy.level_for_share(kept, chunk.len());
        far::encode(
            self.forced.map(Into::into),
            chunk,
            offset,
            copies,
            &mut self.encoding,
            out,
        );
        self.encoding.level = self.strategy.level();
        for copy in copies {
            if let (Origin::Numbers(width), Some(base)) = (copy.origin, &mut self.base) {
                self.scratch.clear();
                let base_values = self.scratch.spare(copy.len as usize);
                base.read(copy.source, base_values)?;
                delta::encode(
                    width,
                    &chunk[copy.range()],
                    base_values,
                    &mut self.encoding,
                    out,
                );
            }
        }
        Ok(())
    }
}

/// Salvage must never mistake a .huff file inside this one for its own blocks. Says whether the
/// payload had to change for that.
pub fn mask(payload: &mut [u8]) -> bool {
    let holds_record = Record::is_anywhere_in(payload);
    if holds_record {
        (payload.iter_mut()).for_each(|byte| *byte = byte.wrapping_add(1));
    }
    holds_record
}
