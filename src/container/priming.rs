//! Decides where blocks that are primed with the base take the place of the usual ones.

use super::encode::mask;
use super::record::{BlockHeader, Record};
use crate::codec::Encoding;
use crate::common::{Buffer, Chunk, Error};
use crate::far::base::BaseReader;
use crate::models::Model;
use crate::models::primed::encode::{MAX_BLOCK, Primer};

/// A long chunk that has shrunk by this factor leaves too little to gain for the time.
const GOOD_RATIO: usize = 32;

/// In a longer payload for a message, the tables of other models may pay.
const MAX_GOOD_PAYLOAD: usize = 1024;

/// Blocks that may take the place of others.
#[derive(Default)]
pub struct Priming {
    primer: Primer,
    payload: Buffer,
    pub blocks: Buffer,
    pub headers: Vec<BlockHeader>,
}

impl Priming {
    /// Makes the block for a whole short input, and says whether that is as good as any.
    pub fn message(
        &mut self,
        message: &[u8],
        draft: BlockHeader,
        base: &mut BaseReader,
        cx: &mut Encoding,
    ) -> Result<bool, Error> {
        self.clear();
        let shared = (self.primer).encode_message(message, base, cx, &mut self.payload)?;
        let is_good = 4 * shared >= message.len() && self.payload.len() <= MAX_GOOD_PAYLOAD;
        self.push(message, draft);
        Ok(is_good && !self.primer.is_before_dictionary(cx.simd(), message, base))
    }

    /// Makes the blocks for a chunk, unless they fall behind others that take `to_beat` bytes.
    pub fn chunk(
        &mut self,
        Chunk { bytes, place }: Chunk,
        mut draft: BlockHeader,
        to_beat: usize,
        base: &mut BaseReader,
        cx: &mut Encoding,
    ) -> Result<bool, Error> {
        let count = bytes.len().div_ceil(MAX_BLOCK);
        if count > 1 && to_beat < bytes.len() / GOOD_RATIO {
            return Ok(false);
        }
        self.clear();
        self.primer.last_shift = 0;
        for (done, block) in (1..).zip(bytes.chunks(bytes.len().div_ceil(count))) {
            let is_whole = place.is_whole_input() && count == 1;
            let payload = &mut self.payload;
            (self.primer).encode_block(block, draft.offset, is_whole, base, cx, payload)?;
            self.push(block, draft);
            draft.offset += block.len() as u64;
            if self.blocks.len() >= to_beat * done / count {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn clear(&mut self) {
        self.payload.clear();
        self.blocks.clear();
        self.headers.clear();
    }

    /// Adds the block that the payload is for. `draft` says where it stands.
    fn push(&mut self, block: &[u8], draft: BlockHeader) {
        let mut model = Model::Primed;
        if self.payload.len() >= block.len() {
            model = Model::Stored;
            self.payload.set(block);
        }
        let header = BlockHeader {
            model,
            masked: mask(&mut self.payload),
            size: block.len(),
            payload_size: self.payload.len(),
            crc: crc32fast::hash(block),
            ..draft
        };
        Record::Block(header).write(&mut self.blocks);
        self.blocks.extend(&self.payload);
        self.headers.push(header);
        self.payload.clear();
    }
}
