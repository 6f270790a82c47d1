//! Original bytes to blocks, each with its header, and back.

use std::mem::replace;
use std::ops::Range;

use super::record::{BlockHeader, GROUP_SIZE, Record};
use crate::Method;
use crate::buffer::Buffer;
use crate::error::Damage;
use crate::limits::Budget;
use crate::model::choose::Block;
use crate::model::level::Level;
use crate::model::{Decoding, Encoding, Model, PIECE};
use crate::simd::Simd;

// An adaptive block is one chunk, and may not cross from one group into the next.
const _: () = assert!(PIECE as u64 == GROUP_SIZE);

/// A method and a level.
#[derive(Clone, Copy)]
pub struct Strategy {
    pub method: Method,
    pub level: u8,
}

impl Strategy {
    /// How much input [`BlockEncoder::encode`] takes at a time.
    pub fn chunk_size(self) -> usize {
        match self.forced() {
            Some(model) if !model.codec().reaches_far() => PIECE,
            _ => self.level().chunk_size,
        }
    }

    pub fn level(self) -> &'static Level {
        match Level::numbered(self.level) {
            level if !level.has_matches && self.forced().is_some() => Level::QUICK,
            level => level,
        }
    }

    fn forced(self) -> Option<Model> {
        Model::named(self.method.name())
    }
}

pub struct BlockEncoder {
    forced: Option<Model>,
    encoding: Encoding,
    header: Buffer,
}

impl BlockEncoder {
    pub fn new(simd: Simd, strategy: Strategy) -> Self {
        Self {
            forced: strategy.forced(),
            encoding: Encoding::new(simd, strategy.level()),
            header: Buffer::default(),
        }
    }

    /// Appends the blocks for `chunk`, which starts at `offset` in the original, and returns
    /// their headers. The chunks of one adaptive group must come to one encoder, in order.
    pub fn encode(&mut self, chunk: &[u8], offset: u64, out: &mut Buffer) -> Vec<BlockHeader> {
        if chunk.is_empty() {
            return Vec::new();
        }
        // A header's size depends on the payload's. A guess is nearly always right, and saves
        // moving the payload.
        let room = |range: &Range<usize>| {
            BlockHeader::stored_size(offset + range.start as u64, range.len(), range.len() / 2)
        };
        let mut start = out.len();
        let blocks = self.encoding.chunk(self.forced, chunk, offset, &room, out);
        let write_header = |block: Block| {
            let (room, offset) = (room(&block.range), offset + block.range.start as u64);
            let header = BlockHeader {
                model: block.model,
                continues: block.model == Model::Adaptive && !offset.is_multiple_of(GROUP_SIZE),
                masked: mask(&mut out[start + room..][..block.payload_size]),
                offset,
                size: block.range.len(),
                payload_size: block.payload_size,
                crc: crc32fast::hash(&chunk[block.range]),
            };
            self.header.clear();
            Record::Block(header).write(&mut self.header);
            out.splice(start..start + room, &self.header);
            start += self.header.len() + header.payload_size;
            header
        };
        blocks.into_iter().map(write_header).collect()
    }
}

/// Salvage must never mistake a .huff file inside this one for its own blocks. Says whether the
/// payload had to change for that.
fn mask(payload: &mut [u8]) -> bool {
    let holds_record = Record::is_anywhere_in(payload);
    if holds_record {
        (payload.iter_mut()).for_each(|byte| *byte = byte.wrapping_add(1));
    }
    holds_record
}

pub struct BlockDecoder {
    decoding: Decoding,
    unmasked: Buffer,
    /// Under a limit, only one model keeps its working space: that of the last block.
    is_limited: bool,
    last_model: Model,
    /// Where the last block ended, if the next may continue its adaptive tree.
    open_group_end: Option<u64>,
}

impl BlockDecoder {
    pub fn new(simd: Simd, budget: Budget) -> Self {
        Self {
            decoding: Decoding::new(simd),
            unmasked: Buffer::default(),
            is_limited: budget.0.is_some(),
            last_model: Model::Stored,
            open_group_end: None,
        }
    }

    /// Appends the block's original bytes if they are intact, and nothing otherwise.
    pub fn decode(
        &mut self,
        header: &BlockHeader,
        payload: &[u8],
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        let can_continue = self.open_group_end.take() == Some(header.offset);
        let fits_group = header.offset / GROUP_SIZE == (header.end() - 1) / GROUP_SIZE;
        match (header.model, header.continues) {
            (Model::Adaptive, _) if !fits_group => return Err(Damage::AdaptiveGroup),
            (Model::Adaptive, true) if can_continue => {}
            (_, true) => return Err(Damage::AdaptiveGroup),
            (_, false) => {}
        }
        if replace(&mut self.last_model, header.model) != header.model && self.is_limited {
            self.decoding.spaces = Default::default();
        }
        self.decoding.continues = header.continues;
        if header.masked {
            self.unmasked.clear();
            self.unmasked.extend(payload);
            self.unmasked
                .iter_mut()
                .for_each(|byte| *byte = byte.wrapping_sub(1));
        }
        let payload = if header.masked {
            &self.unmasked
        } else {
            payload
        };
        let start = out.len();
        let decoded = self.decoding.block(header.model, payload, header.size, out);
        if decoded.is_err() || crc32fast::hash(&out[start..]) != header.crc {
            out.truncate(start);
            return decoded.and(Err(Damage::Checksum));
        }
        self.open_group_end = header.leaves_group_open().then_some(header.end());
        Ok(())
    }
}
