//! Facts about a chunk that cost little to find.
//!
//! Each piece gets a quick [`autocorrelation`], and [`cuts`] divides it where an array starts or
//! ends. That gives the [`Segment`]s. The other modules answer only when they are asked.

pub mod autocorrelation;
mod cuts;
mod noise;
pub mod repeats;
pub mod sample;
mod segment;

pub use segment::{Hint, Segment};

use std::ops::Range;

use autocorrelation::Autocorrelation;

/// A model is chosen for this many bytes at a time, or for fewer, unless they are text.
pub const PIECE: usize = 1 << 20;

/// The most bytes in a record.
pub const MAX_WIDTH: usize = 64;

/// Divides a whole chunk where its character changes.
pub fn segmentation<'a>(chunk: &Segment<'a>) -> Vec<Segment<'a>> {
    let simd = chunk.simd;
    let mut found: Vec<(Range<usize>, Autocorrelation)> = Vec::new();
    for (start, piece) in (0..).step_by(PIECE).zip(chunk.bytes.chunks(PIECE)) {
        let (own, end) = (Autocorrelation::at(simd, piece), start + piece.len());
        let cuts = match own.is_text {
            true => Vec::new(),
            false => cuts::positions(simd, piece),
        };
        match found.last_mut() {
            // Every model for text gains from all of it.
            Some((range, before)) if before.is_text && own.is_text => range.end = end,
            _ if cuts.is_empty() => found.push((start..end, own)),
            _ => {
                let bounds = [&[0], &cuts[..], &[piece.len()]].concat();
                found.extend(bounds.windows(2).map(|it| {
                    let own = Autocorrelation::at(simd, &piece[it[0]..it[1]]);
                    (start + it[0]..start + it[1], own)
                }));
            }
        }
    }
    let segment = |(range, own)| chunk.of_chunk(range, Some(own));
    found.into_iter().map(segment).collect()
}
