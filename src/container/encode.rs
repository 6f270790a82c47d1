//! Original bytes to blocks, each with its header.

use std::ops::Range;

use super::priming::Priming;
use super::record::{BlockHeader, GROUP_SIZE, Record};
use super::strategy::Strategy;
use crate::analysis::PIECE;
use crate::chooser::Block;
use crate::codec::Encoding;
use crate::codec::level::Level;
use crate::common::{Buffer, Chunk, Error};
use crate::far::base::BaseReader;
use crate::far::finder::Found;
use crate::far::payload::{self as far, FarCopy, Origin, delta, kept_ranges};
use crate::models::{Model, linked};
use crate::simd::Simd;

// An adaptive block is one chunk, and may not cross from one group into the next.
const _: () = assert!(PIECE as u64 == GROUP_SIZE);

/// Bytes that lie within one group, if they are linked.
#[derive(Clone, Copy)]
struct Piece<'a> {
    bytes: &'a [u8],
    /// The header of its first block, as far as its place decides that.
    draft: BlockHeader,
    copies: &'a [FarCopy],
    is_linked: bool,
}

pub struct BlockEncoder {
    strategy: Strategy,
    forced: Option<Model>,
    has_window: bool,
    base: Option<BaseReader>,
    encoding: Encoding,
    space: Buffer,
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
            space: Buffer::default(),
            priming: Priming::default(),
            open_group_end: None,
        }
    }

    /// Appends the blocks for a whole input that is short. `find` gives its copies, if they are needed.
    pub fn encode_message(
        &mut self,
        message: Chunk,
        find: impl FnOnce(&mut Found) -> Result<(), Error>,
        out: &mut Buffer,
    ) -> Result<Vec<BlockHeader>, Error> {
        let draft = self.draft(0, 0);
        let base = self.base.as_mut().expect("only a base makes a message");
        let is_good = (self.priming).message(message.bytes, draft, base, &mut self.encoding)?;
        let (start, headers) = (out.len(), self.priming.headers.clone());
        out.extend(&self.priming.blocks);
        if is_good && self.strategy.level <= Level::DEFAULT {
            return Ok(headers);
        }
        let (packed, mut found) = (start..out.len(), Found::default());
        find(&mut found)?;
        let others = self.encode(message, &found, out)?;
        if out.len() - packed.end < packed.len() {
            out.splice(packed, &[]);
            return Ok(others);
        }
        out.truncate(packed.end);
        Ok(headers)
    }

    /// Appends the blocks for a chunk, and returns their headers. What flushes have cut from one whole
    /// chunk must come to one encoder, in order.
    pub fn encode(
        &mut self,
        chunk: Chunk,
        found: &Found,
        out: &mut Buffer,
    ) -> Result<Vec<BlockHeader>, Error> {
        let (Chunk { bytes, place }, copies) = (chunk, &found.copies);
        let (start, draft) = (out.len(), self.draft(place.offset, found.kept_before));
        let may_link = place.is_flushed() && self.strategy.has_matches() && copies.is_empty();
        let is_linked = may_link && bytes.len() < PIECE;
        let room = PIECE - (place.offset % GROUP_SIZE) as usize;
        let cut = if is_linked { room } else { usize::MAX };
        let (first, later) = bytes.split_at(cut.min(bytes.len()));
        let mut piece = Piece {
            bytes,
            draft,
            copies,
            is_linked,
        };
        let mut headers = Vec::new();
        for bytes in [first, later] {
            piece.bytes = bytes;
            self.encode_piece(piece, &mut headers, out)?;
            piece.draft.offset += bytes.len() as u64;
        }
        // With a window, later blocks count on these copies. Nothing beats those of numbers.
        let is_settled = (self.has_window && !place.is_last && !copies.is_empty())
            || copies
                .iter()
                .any(|copy| matches!(copy.origin, Origin::Numbers(_)));
        let may_prime = self.strategy.has_matches() && !place.is_flushed() && !bytes.is_empty();
        let to_beat = out.len() - start;
        if let Some(base) = self.base.as_mut().filter(|_| may_prime && !is_settled)
            && (self.priming).chunk(chunk, draft, to_beat, base, &mut self.encoding)?
        {
            out.truncate(start);
            out.extend(&self.priming.blocks);
            return Ok(self.priming.headers.clone());
        }
        Ok(headers)
    }

    fn draft(&self, offset: u64, kept_before: u64) -> BlockHeader {
        BlockHeader {
            copied_before: self.has_window.then(|| offset - kept_before),
            ..BlockHeader::stored(offset, 0)
        }
    }

    fn encode_piece(
        &mut self,
        piece: Piece,
        headers: &mut Vec<BlockHeader>,
        out: &mut Buffer,
    ) -> Result<(), Error> {
        let (bytes, offset, is_linked) = (piece.bytes, piece.draft.offset, piece.is_linked);
        if bytes.is_empty() {
            return Ok(());
        }
        let is_adaptive = self.forced == Some(Model::Adaptive) && piece.copies.is_empty();
        let continues = self.open_group_end.take() == Some(offset) && (is_linked || is_adaptive);
        let copied = piece.copies.iter().map(|copy| copy.len as usize).sum();
        let model = piece.copies.first().map_or(Model::Stored, |_| Model::Far);
        // A header's size depends on the payload's. A guess is nearly always right, and saves
        // moving the payload.
        let draft = |range: &Range<usize>, escaped| BlockHeader {
            model,
            escaped,
            continues,
            offset: offset + range.start as u64,
            size: range.len(),
            payload_size: range.len() / 2,
            copied,
            ..piece.draft
        };
        let room = |range: &Range<usize>, escaped| draft(range, escaped).stored_size();
        // An adaptive tree starts afresh where it is told that a group does.
        let is_fresh = self.forced == Some(Model::Adaptive) && !continues;
        let (mut start, told_offset) = (out.len(), if is_fresh { 0 } else { offset });
        let blocks = if copied == 0 && !is_linked {
            (self.encoding).chunk(self.forced.map(Into::into), bytes, told_offset, &room, out)
        } else {
            let (range, room) = (0..bytes.len(), room(&(0..bytes.len()), copied > 0));
            self.encoding.is_escaped = false;
            out.spare(room + bytes.len());
            out.advance(room);
            let model = if is_linked {
                let (may_choose, cx) = (self.forced.is_none(), &mut self.encoding);
                linked::encode(may_choose, continues, bytes, offset, cx, out)
            } else {
                self.encode_far(piece, told_offset, out)?;
                Model::Far
            };
            vec![Block {
                method: model as u8,
                is_escaped: self.encoding.is_escaped,
                room,
                range,
                payload_size: out.len() - start - room,
            }]
        };
        for block in blocks {
            let header = BlockHeader {
                model: Model::from_number(block.method).expect("it is from the same table"),
                masked: mask(&mut out[start + block.room..][..block.payload_size]),
                payload_size: block.payload_size,
                crc: crc32fast::hash(&bytes[block.range.clone()]),
                ..draft(&block.range, block.is_escaped)
            };
            self.space.clear();
            Record::Block(header).write(&mut self.space);
            out.splice(start..start + block.room, &self.space);
            start += self.space.len() + header.payload_size;
            self.open_group_end = header.leaves_group_open().then_some(header.end());
            headers.push(header);
        }
        Ok(())
    }

    fn encode_far(&mut self, piece: Piece, offset: u64, out: &mut Buffer) -> Result<(), Error> {
        let (Piece { bytes, copies, .. }, cx) = (piece, &mut self.encoding);
        let kept: usize = kept_ranges(copies, 0..bytes.len()).map(|it| it.len()).sum();
        cx.level = self.strategy.level_for_share(kept, bytes.len());
        far::encode(self.forced.map(Into::into), bytes, offset, copies, cx, out);
        cx.level = self.strategy.level();
        for copy in copies {
            if let (Origin::Numbers(width), Some(base)) = (copy.origin, &mut self.base) {
                let base_values = self.space.scratch(copy.len as usize);
                base.read(copy.source, base_values)?;
                delta::encode(width, &bytes[copy.range()], base_values, cx, out);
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
