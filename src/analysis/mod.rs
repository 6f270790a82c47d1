//! Facts about a chunk that cost little to find, for the models to base their bids on.
//!
//! Each piece gets one quick [`autocorrelation`], and [`cuts`] parts it where an array starts or ends.
//! The other modules answer only when they are asked.

pub mod autocorrelation;
mod cuts;
pub mod noise;
pub mod repeats;
pub mod sample;
mod segment;

pub use segment::{Hint, Segment};

use std::cell::OnceCell;
use std::ops::Range;

use crate::simd::Simd;
use autocorrelation::Autocorrelation;
use repeats::Repeats;

/// A model is chosen for this many bytes at a time, or for fewer.
pub const PIECE: usize = 1 << 20;

/// The most bytes in a record.
pub const MAX_WIDTH: usize = 64;

/// Below this, searching for matches is as quick as finding out that there are none.
const SHORTEST_TO_SCAN: usize = 32 * 1024;

pub struct Segmentation<'a> {
    pub simd: Simd,
    pub chunk: &'a [u8],
    /// Where the chunk starts in the input.
    pub offset: u64,
    parts: Vec<(Range<usize>, Autocorrelation)>,
    repeats: OnceCell<Vec<Repeats>>,
}

impl<'a> Segmentation<'a> {
    pub fn of(simd: Simd, chunk: &'a [u8], offset: u64) -> Self {
        let mut parts: Vec<(Range<usize>, Autocorrelation)> = Vec::new();
        for (start, piece) in (0..).step_by(PIECE).zip(chunk.chunks(PIECE)) {
            let (look, end) = (Autocorrelation::at(simd, piece), start + piece.len());
            let cuts = if look.is_text {
                Vec::new()
            } else {
                cuts::positions(simd, piece)
            };
            match parts.last_mut() {
                // Every model for text gains from all of it.
                Some((range, before)) if before.is_text && look.is_text => range.end = end,
                _ if cuts.is_empty() => parts.push((start..end, look)),
                _ => {
                    let bounds = [&[0], &cuts[..], &[piece.len()]].concat();
                    parts.extend(bounds.windows(2).map(|it| {
                        let look = Autocorrelation::at(simd, &piece[it[0]..it[1]]);
                        (start + it[0]..start + it[1], look)
                    }));
                }
            }
        }
        Self {
            simd,
            chunk,
            offset,
            parts,
            repeats: OnceCell::new(),
        }
    }

    pub fn parts(&'a self) -> impl Iterator<Item = Segment<'a>> {
        (self.parts.iter()).map(|(range, look)| Segment::within(self, range.clone(), Some(*look)))
    }

    pub fn scan(&self, width: usize) {
        if self.chunk.len() >= SHORTEST_TO_SCAN {
            let ranges = self.parts.iter().map(|(range, _)| range.clone());
            (self.repeats).get_or_init(|| repeats::scan(self.simd, self.chunk, ranges, width));
        }
    }

    pub fn repeats_at(&self, start: usize) -> Option<&Repeats> {
        let index = self.parts.partition_point(|(range, _)| range.start < start);
        self.repeats.get()?.get(index)
    }
}
