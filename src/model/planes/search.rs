//! Finds the layout of a block by trying the candidates on a small sample of it.

use super::{Layout, Transform, WIDTHS};
use crate::buffer::Buffer;
use crate::model::sample::coded_size;
use crate::model::{Modeller, Streams};
use crate::simd::Simd;

const WINDOWS: usize = 16;
const WINDOW: usize = 512;

/// More planes mean more tables, and more room for a sample to flatter them.
const WIDER_MUST_REACH: f32 = 0.99;

/// Whole integers can do this much better than the differences of their bytes did.
const GAIN_FROM_CARRIES: f32 = 1.03;

/// The best layout, and the size that it would give.
pub fn search(modeller: &mut Modeller, block: &[u8]) -> (Layout, f32) {
    let mut sample = Sample::new(modeller, block);
    let widest = sample.at_width(8);
    sample.best_layout(widest)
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

    fn size_of_streams(&self, count: usize, scale: f32) -> f32 {
        let streams = self.streams[..count].iter();
        streams
            .map(|stream| coded_size(self.simd, stream, scale))
            .sum()
    }

    fn as_planes(&mut self, layout: Layout) -> f32 {
        self.streams.iter_mut().for_each(Buffer::clear);
        // Window by window, since a difference across two would be one that the block lacks.
        for window in self.bytes.chunks(WINDOW) {
            super::split(self.simd, window, layout, self.streams);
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
        if differences < GAIN_FROM_CARRIES * plain {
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
