//! Original bytes to blocks, each with its header, and back.

use super::record::{BlockHeader, GROUP_SIZE, Record};
use crate::Method;
use crate::buffer::Buffer;
use crate::error::Damage;
use crate::model::choose::{Chooser, PLAIN_BLOCK};
use crate::model::{Model, Modeller, Recipe};
use crate::simd::Simd;

// An adaptive block is one chunk, and may not cross from one group into the next.
const _: () = assert!(PLAIN_BLOCK as u64 == GROUP_SIZE);

/// A method and a level.
#[derive(Clone, Copy)]
pub struct Strategy {
    pub method: Method,
    pub level: u8,
}

impl Strategy {
    /// How much input [`BlockEncoder::encode`] takes at a time. Matches gain from a long reach.
    pub fn chunk_size(self) -> usize {
        match (self.method, self.level) {
            (Method::Auto | Method::Lz, 7..) => 8 * PLAIN_BLOCK,
            (Method::Auto | Method::Lz, 4..) => 4 * PLAIN_BLOCK,
            (Method::Auto, 2..) | (Method::Lz, _) => 2 * PLAIN_BLOCK,
            _ => PLAIN_BLOCK,
        }
    }
}

pub struct BlockEncoder {
    strategy: Strategy,
    chooser: Chooser,
    header: Buffer,
}

impl BlockEncoder {
    pub fn new(simd: Simd, strategy: Strategy) -> Self {
        Self {
            strategy,
            chooser: Chooser::new(Modeller::new(simd)),
            header: Buffer::default(),
        }
    }

    /// Appends the blocks for `chunk`, which starts at `offset` in the original, and returns
    /// their headers. The chunks of one adaptive group must come to one encoder, in order.
    pub fn encode(&mut self, chunk: &[u8], offset: u64, out: &mut Buffer) -> Vec<BlockHeader> {
        if chunk.is_empty() {
            return Vec::new();
        }
        let Strategy { method, level } = self.strategy;
        self.chooser.encode(
            method,
            level,
            chunk,
            offset,
            out,
            &mut |modeller, recipe, part, out| {
                let offset = offset + part.start as u64;
                write_block(
                    modeller,
                    recipe,
                    &chunk[part],
                    offset,
                    &mut self.header,
                    out,
                )
            },
        )
    }
}

/// Appends a header and a payload. `header_bytes` is working space.
fn write_block(
    modeller: &mut Modeller,
    recipe: &Recipe,
    block: &[u8],
    offset: u64,
    header_bytes: &mut Buffer,
    out: &mut Buffer,
) -> BlockHeader {
    let continues = matches!(recipe, Recipe::Adaptive) && !offset.is_multiple_of(GROUP_SIZE);
    if !continues {
        modeller.forget();
    }
    let mut header = BlockHeader {
        model: Model::Stored,
        continues,
        masked: false,
        offset,
        size: block.len(),
        payload_size: block.len() / 2,
        crc: 0,
    };
    // The header's size depends on the payload's. A guess is nearly always right, and saves
    // moving the payload.
    let start = out.len();
    out.spare(block.len());
    Record::Block(header).write(out);
    let guessed_start = out.len();
    header.model = modeller.encode(recipe, block, out);
    header.crc = crc32fast::hash(block);
    let payload = &mut out[guessed_start..];
    header.payload_size = payload.len();
    // Salvage must never mistake a .huff file inside this one for its own blocks.
    header.masked = Record::is_anywhere_in(payload);
    if header.masked {
        payload
            .iter_mut()
            .for_each(|byte| *byte = byte.wrapping_add(1));
    }
    header_bytes.clear();
    Record::Block(header).write(header_bytes);
    out.splice(start..guessed_start, header_bytes);
    header
}

pub struct BlockDecoder {
    modeller: Modeller,
    unmasked: Buffer,
    /// Where the last block ended, if the next may continue its adaptive tree.
    open_group_end: Option<u64>,
}

impl BlockDecoder {
    pub fn new(simd: Simd) -> Self {
        Self {
            modeller: Modeller::new(simd),
            unmasked: Buffer::default(),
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
            (_, false) => self.modeller.forget(),
        }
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
        let decoded = self
            .modeller
            .decode(header.model, payload, header.size, out);
        if decoded.is_err() || crc32fast::hash(&out[start..]) != header.crc {
            out.truncate(start);
            return decoded.and(Err(Damage::Checksum));
        }
        self.open_group_end = header.leaves_group_open().then_some(header.end());
        Ok(())
    }
}
