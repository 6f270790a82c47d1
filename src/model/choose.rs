//! Picks a model for a block by trying the candidates on a small sample of it.

use super::planes::{self, Layout, Transform, WIDTHS};
use super::{Modeller, Recipe, Streams, runs};
use crate::buffer::Buffer;
use crate::huffman::frequency::{self, ByteCounts, Estimate};
use crate::simd::Simd;

const WINDOWS: usize = 16;
const WINDOW: usize = 512;

/// A slower model has to come under this share of the size of plain bytes.
const PLANES_MUST_REACH: f32 = 0.96;
const RUNS_MUST_REACH: f32 = 0.9;
/// More planes mean more tables, and more room for a sample to flatter them.
const WIDER_MUST_REACH: f32 = 0.99;

/// Below this, trying planes takes longer than coding, and a file fills one disk block anyway.
const SHORTEST_FOR_PLANES: usize = 4096;

/// What the sample suggests. Sizes are in bytes, for the whole block.
#[derive(Clone, Copy)]
pub struct Choice {
    pub recipe: Recipe,
    size: f32,
    /// The size as plain bytes, if their code could follow every change in the data.
    best_case_as_bytes: f32,
}

impl Choice {
    /// A size that the block is very unlikely to come under, since a sample can err.
    pub fn least_likely_size(&self) -> f32 {
        0.8 * self.size.min(self.best_case_as_bytes)
    }

    /// Whether a payload of this size leaves any doubt that plain bytes would be larger.
    pub fn is_in_doubt(&self, payload_size: usize) -> bool {
        let size = payload_size as f32;
        let sample_misled = (size - self.size).abs() > 0.05 * size;
        !matches!(self.recipe, Recipe::Bytes)
            && (sample_misled || size > 0.96 * self.best_case_as_bytes)
    }
}

/// Chooses among bytes, runs and planes.
pub fn recipe(modeller: &mut Modeller, block: &[u8]) -> Choice {
    let mut sample = Sample::new(modeller, block);
    let (as_bytes, best_case_as_bytes) = sample.as_bytes();
    let mut best = (Recipe::Bytes, as_bytes);
    if let Some(size) = sample
        .as_runs()
        .filter(|&size| size < RUNS_MUST_REACH * as_bytes)
    {
        best = (Recipe::Runs, size);
    }
    // Numbers of any width show in eight planes, so one look rules out text.
    let widest = (block.len() >= SHORTEST_FOR_PLANES).then(|| sample.at_width(8));
    if let Some(widest) = widest.filter(|widest| widest.least() < as_bytes) {
        let (layout, size) = sample.best_layout(widest);
        if size < best.1.min(PLANES_MUST_REACH * as_bytes) {
            best = (Recipe::Planes(layout), size);
        }
    }
    let (recipe, size) = best;
    Choice {
        recipe,
        size,
        best_case_as_bytes,
    }
}

/// The best way to split a block into planes, however little it gains.
pub fn planes(modeller: &mut Modeller, block: &[u8]) -> Recipe {
    let mut sample = Sample::new(modeller, block);
    let widest = sample.at_width(8);
    Recipe::Planes(sample.best_layout(widest).0)
}

struct Sample<'a> {
    simd: Simd,
    bytes: Vec<u8>,
    /// The bytes of the block that each byte of the sample stands for.
    scale: f32,
    streams: &'a mut Streams,
}

/// The sizes at one width under the two transforms that do not depend on where values start.
#[derive(Clone, Copy)]
struct WidthTrial {
    width: usize,
    plain: f32,
    differences: f32,
}

impl WidthTrial {
    fn least(self) -> f32 {
        self.plain.min(self.differences)
    }
}

impl<'a> Sample<'a> {
    fn new(modeller: &'a mut Modeller, block: &[u8]) -> Self {
        let mut bytes = Vec::with_capacity(WINDOWS * WINDOW);
        let stretch = block.len() / WINDOWS;
        if stretch < WINDOW {
            bytes.extend(block);
        } else {
            for index in 0..WINDOWS {
                // Uneven steps avoid falling in with a period of the data. Starting on a multiple
                // of 8 keeps every value's alignment.
                let jitter = (stretch - WINDOW) * (index * 7 % WINDOWS) / WINDOWS;
                bytes.extend(&block[(index * stretch + jitter) / 8 * 8..][..WINDOW]);
            }
        }
        Self {
            simd: modeller.simd(),
            scale: block.len() as f32 / bytes.len() as f32,
            bytes,
            streams: &mut modeller.streams,
        }
    }

    /// The coded size of a stream that is `scale` times the sample behind `counts`.
    fn size(&self, counts: &ByteCounts, scale: f32) -> f32 {
        let estimate = Estimate::of(self.simd, counts);
        let bits =
            estimate.bits * scale + estimate.overfit_bits() * (scale - 1.0) + estimate.table_bits();
        (bits / 8.0).min(counts.iter().sum::<u32>() as f32 * scale)
    }

    fn size_of_streams(&self, count: usize, scale: f32) -> f32 {
        let streams = self.streams[..count].iter();
        streams
            .map(|stream| self.size(&frequency::count_bytes(self.simd, stream), scale))
            .sum()
    }

    /// The size with one code, and with a free one for each window.
    fn as_bytes(&self) -> (f32, f32) {
        let (mut all, mut bits_apart) = ([0; 256], 0.0);
        for window in self.bytes.chunks(WINDOW) {
            let counts = frequency::count_bytes(self.simd, window);
            let estimate = Estimate::of(self.simd, &counts);
            bits_apart += estimate.bits + estimate.overfit_bits();
            all = frequency::sum(&all, &counts);
        }
        (self.size(&all, self.scale), bits_apart * self.scale / 8.0)
    }

    fn as_runs(&mut self) -> Option<f32> {
        let neighbours = self.bytes.iter().zip(&self.bytes[1..]);
        let repeats: u32 = neighbours.map(|(byte, next)| u32::from(byte == next)).sum();
        // Each run costs two codewords, so short ones cannot pay.
        if 2 * (repeats as usize) < self.bytes.len() {
            return None;
        }
        self.streams.iter_mut().for_each(Buffer::clear);
        let [values, counts, overflow, ..] = self.streams;
        runs::split(&self.bytes, values, counts, overflow);
        Some(self.size_of_streams(3, self.scale))
    }

    fn as_planes(&mut self, layout: Layout) -> f32 {
        self.streams.iter_mut().for_each(Buffer::clear);
        // Window by window, since a difference across two would be one that the block lacks.
        for window in self.bytes.chunks(WINDOW) {
            planes::split(self.simd, window, layout, self.streams);
        }
        let block_size = self.scale * self.bytes.len() as f32;
        match layout.width * self.streams[0].len() {
            0 => block_size,
            in_planes => self.size_of_streams(layout.width, block_size / in_planes as f32),
        }
    }

    fn at_width(&mut self, width: usize) -> WidthTrial {
        let [plain, differences] =
            [Transform::None, Transform::Difference { lane: 1 }].map(|transform| {
                self.as_planes(Layout {
                    width,
                    skip: 0,
                    transform,
                })
            });
        WidthTrial {
            width,
            plain,
            differences,
        }
    }

    /// Settles the width first, and only then tries each transform at each alignment.
    fn best_layout(&mut self, widest: WidthTrial) -> (Layout, f32) {
        let mut trial = self.at_width(WIDTHS[0]);
        for wider in [self.at_width(WIDTHS[1]), widest] {
            if wider.least() < WIDER_MUST_REACH * trial.least() {
                trial = wider;
            }
        }
        let WidthTrial {
            width,
            plain,
            differences,
        } = trial;
        let layout = |transform, skip| Layout {
            width,
            skip,
            transform,
        };
        let mut best = (layout(Transform::None, 0), plain);
        if differences < plain {
            best = (layout(Transform::Difference { lane: 1 }, 0), differences);
        }
        let mut untried: Vec<_> = (0..width)
            .map(|skip| layout(Transform::Float, skip))
            .collect();
        // Whole integers can do a little better than their bytes did, but not much.
        if differences < 1.03 * plain {
            for lane in WIDTHS.into_iter().filter(|&lane| lane <= width) {
                untried.extend((0..lane).map(|skip| layout(Transform::Difference { lane }, skip)));
            }
        }
        for layout in untried {
            let size = self.as_planes(layout);
            if size < best.1 {
                best = (layout, size);
            }
        }
        best
    }
}
