//! Original bytes to blocks, each with its header, and back.

use super::record::{BlockHeader, GROUP_SIZE, Record};
use crate::Method;
use crate::buffer::Buffer;
use crate::error::Damage;
use crate::model::lz::Effort;
use crate::model::{Model, Modeller, Recipe, choose};
use crate::simd::Simd;

/// The size of a block without matches.
const PLAIN_BLOCK: usize = GROUP_SIZE as usize;

/// A payload under this size holds too few matches for luck to even out.
const FEW_MATCHES: usize = 32 * 1024;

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
    modeller: Modeller,
    /// Holds a second attempt at the same bytes.
    rival: Buffer,
    header: Buffer,
}

impl BlockEncoder {
    pub fn new(simd: Simd, strategy: Strategy) -> Self {
        Self {
            strategy,
            modeller: Modeller::new(simd),
            rival: Buffer::default(),
            header: Buffer::default(),
        }
    }

    /// Appends the blocks for `chunk`, which starts at `offset` in the original, and returns
    /// their headers. The chunks of one adaptive group must come to one encoder, in order.
    pub fn encode(&mut self, chunk: &[u8], offset: u64, out: &mut Buffer) -> Vec<BlockHeader> {
        let recipe = match self.strategy.method {
            _ if chunk.is_empty() => return Vec::new(),
            Method::Auto => return self.encode_smallest(chunk, offset, out),
            Method::Bytes => Recipe::Bytes,
            Method::Planes => choose::planes(&mut self.modeller, chunk),
            Method::Runs => Recipe::Runs,
            Method::Pairs => Recipe::Pairs,
            Method::Adaptive => Recipe::Adaptive,
            Method::Lz => return vec![self.encode_with_matches(chunk, offset, out)],
        };
        vec![self.encode_block(recipe, chunk, offset, out)]
    }

    /// One block with matches, or the blocks that level 1 would write.
    fn encode_smallest(&mut self, chunk: &[u8], offset: u64, out: &mut Buffer) -> Vec<BlockHeader> {
        let blocks = chunk.chunks(PLAIN_BLOCK);
        let choices: Vec<_> = blocks
            .clone()
            .map(|block| choose::recipe(&mut self.modeller, block))
            .collect();
        let without_matches = |encoder: &mut Self, out: &mut Buffer| -> Vec<_> {
            let offsets = (offset..).step_by(PLAIN_BLOCK);
            let jobs = choices.iter().zip(blocks).zip(offsets);
            jobs.map(|((choice, block), offset)| encoder.encode_choice(choice, block, offset, out))
                .collect()
        };
        if self.strategy.level == 1 {
            return without_matches(self, out);
        }
        let start = out.len();
        let headers = vec![self.encode_with_matches(chunk, offset, out)];
        let estimate: f32 = choices
            .iter()
            .map(|choice| choice.least_likely_size())
            .sum();
        if ((out.len() - start) as f32) < estimate {
            return headers;
        }
        self.replace_if_smaller(out, start, without_matches)
            .unwrap_or(headers)
    }

    fn encode_with_matches(&mut self, chunk: &[u8], offset: u64, out: &mut Buffer) -> BlockHeader {
        let at_level = |level| {
            move |encoder: &mut Self, out: &mut Buffer| {
                encoder.encode_block(Recipe::Lz(Effort::for_level(level)), chunk, offset, out)
            }
        };
        let start = out.len();
        let mut header = at_level(self.strategy.level)(self, out);
        // Where there are few matches to average over, a harder search can be the unlucky one.
        // Those inputs are also the quickest, so the lower levels get a try.
        let is_short_input = offset == 0 && chunk.len() < PLAIN_BLOCK;
        if is_short_input && header.payload_size < FEW_MATCHES.max(chunk.len() / 6) {
            for level in (2..self.strategy.level).rev() {
                header = self
                    .replace_if_smaller(out, start, at_level(level))
                    .unwrap_or(header);
            }
        }
        header
    }

    fn encode_choice(
        &mut self,
        choice: &choose::Choice,
        block: &[u8],
        offset: u64,
        out: &mut Buffer,
    ) -> BlockHeader {
        let start = out.len();
        let header = self.encode_block(choice.recipe, block, offset, out);
        if !choice.is_in_doubt(header.payload_size) {
            return header;
        }
        let as_bytes = |encoder: &mut Self, out: &mut Buffer| {
            encoder.encode_block(Recipe::Bytes, block, offset, out)
        };
        self.replace_if_smaller(out, start, as_bytes)
            .unwrap_or(header)
    }

    /// Replaces `out` from `start` on with what `attempt` writes, unless that is larger.
    fn replace_if_smaller<T>(
        &mut self,
        out: &mut Buffer,
        start: usize,
        attempt: impl FnOnce(&mut Self, &mut Buffer) -> T,
    ) -> Option<T> {
        let mut rival = std::mem::take(&mut self.rival);
        rival.clear();
        let result = attempt(self, &mut rival);
        let wins = rival.len() <= out.len() - start;
        if wins {
            out.truncate(start);
            out.extend(&rival);
        }
        self.rival = rival;
        wins.then_some(result)
    }

    fn encode_block(
        &mut self,
        recipe: Recipe,
        block: &[u8],
        offset: u64,
        out: &mut Buffer,
    ) -> BlockHeader {
        let continues = matches!(recipe, Recipe::Adaptive) && !offset.is_multiple_of(GROUP_SIZE);
        if !continues {
            self.modeller.forget();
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
        header.model = self.modeller.encode(recipe, block, out);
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
        self.header.clear();
        Record::Block(header).write(&mut self.header);
        out.splice(start..guessed_start, &self.header);
        header
    }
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
