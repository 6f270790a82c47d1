//! The choice among the models without matches: bytes, runs and planes. It is the same at every
//! level, so a higher level can always fall back on what a lower one writes.

use std::ops::Range;

use super::look::Look;
use super::{PLAIN_BLOCK, cuts, shapes};
use crate::buffer::Buffer;
use crate::huffman::frequency::{self, Estimate};
use crate::model::planes::search::Found;
use crate::model::sample::{coded_size, take_windows};
use crate::model::{Modeller, Recipe, runs};
use crate::simd::Simd;

/// A slower model has to come under this share of the size of plain bytes.
const PLANES_MUST_REACH: f32 = 0.96;
const RUNS_MUST_REACH: f32 = 0.9;
/// Sparse data is hard to judge by a sample, so planes need this margin over runs.
const PLANES_MUST_BEAT_RUNS: f32 = 0.85;

/// A block that codes to less than this share is mostly its header and its shape.
const NEXT_TO_NOTHING: f32 = 0.001;

/// Each run costs two codewords, so runs cannot pay unless about half of the bytes repeat.
const LEAST_SHARE_IN_RUNS: f32 = 0.45;

/// With fewer equal bytes than this, a block may be noise. Base64 has 1 in 64, machine code 1 in 30.
const COLLISIONS_IN_NOISE: f32 = 1.0 / 45.0;

/// Bytes are very unlikely to come under this share of what a sample suggests.
const LEAST_SHARE_OF_SAMPLE: f32 = 0.85;
/// Runs and planes can be far smaller, if the sample met a rough patch in calm data.
const LEAST_SHARE_IF_CALM: f32 = 0.4;
/// An estimate from all the bytes errs only about the table, which is smaller if its lengths are even.
const LEAST_SHARE_OF_TABLE: f32 = 0.4;
/// A sample that is out by more than this share says nothing sure about the other models either.
const MISLEADING_ERROR: f32 = 0.1;

/// The coder can start a new code this often, so each such piece is estimated by itself.
const PIECE: usize = 64 * 1024;
/// Bytes are estimated from a few short windows of each piece.
const BYTES_WINDOW: usize = 32;
const BYTES_WINDOWS: usize = 8;
/// Runs need longer windows to show their length.
const RUNS_WINDOW: usize = 256;
const BYTES_PER_RUNS_WINDOW: usize = 8 * 1024;
const RUNS_WINDOWS: (usize, usize) = (2, 32);

#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    /// Text, programs and whatever else is likely to have repeats.
    Mixed,
    /// Nearly every byte is a surprise.
    Noise,
    /// Records that planes suit.
    Numbers { width: usize },
}

/// A part of a chunk, and how level 1 codes it.
pub struct Block {
    pub range: Range<usize>,
    pub content: Content,
    pub recipe: Recipe,
    /// The estimated sizes by that recipe and as bytes. Both are 0 if the recipe is bytes, which
    /// seldom needs an estimate.
    pub size: f32,
    pub size_as_bytes: f32,
}

impl Block {
    pub fn width(&self) -> Option<usize> {
        match self.content {
            Content::Numbers { width } => Some(width),
            _ => None,
        }
    }

    /// Whether its planes come to next to nothing, as those of a counter or a short period do.
    pub fn is_trivial(&self) -> bool {
        self.width().is_some() && self.size < NEXT_TO_NOTHING * self.range.len() as f32
    }

    /// Whether `next`, which follows, would be coded in the same way.
    fn continues_as(&self, next: &Self) -> bool {
        match (&self.recipe, &next.recipe) {
            (Recipe::Bytes, Recipe::Bytes) | (Recipe::Runs, Recipe::Runs) => true,
            (Recipe::Planes(shape), Recipe::Planes(next)) => {
                shape.continues_as(next, self.range.len())
            }
            _ => false,
        }
    }

    fn append(&mut self, next: &Self) {
        self.range.end = next.range.end;
        self.size += next.size;
        self.size_as_bytes += next.size_as_bytes;
        if self.content != next.content {
            self.content = Content::Mixed;
        }
    }

    /// Whether coding it to this size leaves any doubt that plain bytes would be larger.
    pub fn is_in_doubt(&self, size: usize) -> bool {
        let size = size as f32;
        let sample_misled = (size - self.size).abs() > MISLEADING_ERROR * size;
        let safe_share = if sample_misled {
            0.5
        } else {
            PLANES_MUST_REACH
        };
        !matches!(self.recipe, Recipe::Bytes) && size > safe_share * self.size_as_bytes
    }
}

/// Cuts a chunk, which starts at `offset` in the input, into blocks, and chooses for each.
pub fn blocks(
    modeller: &mut Modeller,
    sample: &mut Buffer,
    chunk: &[u8],
    offset: u64,
) -> Vec<Block> {
    let simd = modeller.simd();
    let mut blocks: Vec<Block> = Vec::new();
    for (index, bytes) in chunk.chunks(PLAIN_BLOCK).enumerate() {
        let (start, look) = (index * PLAIN_BLOCK, Look::at(simd, bytes));
        let cuts = if look.is_text {
            Vec::new()
        } else {
            cuts::places(simd, bytes)
        };
        let input_so_far = offset + (start + bytes.len()) as u64;
        let mut from = 0;
        for end in cuts.into_iter().chain([bytes.len()]) {
            let is_whole = end - from == bytes.len();
            let look = if is_whole {
                look
            } else {
                Look::at(simd, &bytes[from..end])
            };
            let part = choose(
                modeller,
                sample,
                chunk,
                start + from..start + end,
                look,
                input_so_far,
            );
            let may_join = |last: &Block| from > 0 || last.is_trivial() && part.is_trivial();
            match blocks.last_mut() {
                Some(last) if may_join(last) && last.continues_as(&part) => last.append(&part),
                _ => blocks.push(part),
            }
            from = end;
        }
    }
    blocks
}

fn choose(
    modeller: &mut Modeller,
    sample: &mut Buffer,
    chunk: &[u8],
    range: Range<usize>,
    look: Look,
    input_so_far: u64,
) -> Block {
    let (simd, bytes) = (modeller.simd(), &chunk[range.clone()]);
    let mut block = Block {
        range,
        content: if look.collisions < COLLISIONS_IN_NOISE {
            Content::Noise
        } else {
            Content::Mixed
        },
        recipe: Recipe::Bytes,
        size: 0.0,
        size_as_bytes: 0.0,
    };
    let may_have_runs = look.runs >= LEAST_SHARE_IN_RUNS;
    let found = shapes::if_promising(modeller, sample, bytes, look, input_so_far);
    if !may_have_runs && found.is_none() {
        return block;
    }
    let as_bytes = size_as_bytes(simd, sample, bytes);
    let mut to_beat = PLANES_MUST_REACH * as_bytes;
    if may_have_runs {
        let size = size_as_runs(modeller, sample, bytes);
        if size < RUNS_MUST_REACH * as_bytes {
            (block.recipe, block.size, block.size_as_bytes) = (Recipe::Runs, size, as_bytes);
            to_beat = PLANES_MUST_BEAT_RUNS * size;
        }
    }
    if let Some(Found { shape, size }) = found.filter(|found| found.size < to_beat) {
        block.content = Content::Numbers {
            width: shape.width(),
        };
        block.recipe = Recipe::Planes(shape);
        (block.size, block.size_as_bytes) = (size, as_bytes);
    }
    block
}

/// Whether `blocks` are sure to take more than `size` bytes without matches.
pub fn cannot_reach(
    simd: Simd,
    sample: &mut Buffer,
    chunk: &[u8],
    blocks: &[Block],
    size: usize,
) -> bool {
    let mut least = 0.0;
    for block in blocks {
        least += match block.recipe {
            Recipe::Bytes => {
                LEAST_SHARE_OF_SAMPLE * size_as_bytes(simd, sample, &chunk[block.range.clone()])
            }
            _ => LEAST_SHARE_IF_CALM * block.size,
        };
        if (size as f32) < least {
            return true;
        }
    }
    match blocks {
        [block] if matches!(block.recipe, Recipe::Bytes) && block.range.len() <= PIECE => {
            let counts = frequency::count_bytes(simd, &chunk[block.range.clone()]);
            let estimate = Estimate::of(simd, &counts);
            let least = (estimate.bits + LEAST_SHARE_OF_TABLE * estimate.table_bits()) / 8.0;
            size < block.range.len().min(least as usize)
        }
        _ => false,
    }
}

fn size_as_bytes(simd: Simd, sample: &mut Buffer, bytes: &[u8]) -> f32 {
    let size = |piece: &[u8]| {
        let windows = BYTES_WINDOWS * (1 + 2 * piece.len() / PIECE);
        let scale = take_windows(piece, BYTES_WINDOW, windows, sample);
        coded_size(simd, sample, scale)
    };
    bytes.chunks(PIECE).map(size).sum()
}

fn size_as_runs(modeller: &mut Modeller, sample: &mut Buffer, bytes: &[u8]) -> f32 {
    let windows = (bytes.len() / BYTES_PER_RUNS_WINDOW).clamp(RUNS_WINDOWS.0, RUNS_WINDOWS.1);
    let scale = take_windows(bytes, RUNS_WINDOW, windows, sample);
    runs::estimate(modeller.simd(), sample, scale, &mut modeller.streams)
}
