//! Some bytes to choose a model for, and what is known of them. Each fact is worked out once, when
//! a model first asks.

use std::cell::OnceCell;
use std::ops::Range;

use super::autocorrelation::Autocorrelation;
use super::{PIECE, noise, repeats, sample};
use crate::simd::Simd;

/// What a parent knows of its child, which spares the chooser from finding out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hint {
    /// Nothing: a segment of the input.
    Any,
    /// Bytes that a model has been through, in which only matches are left to find.
    Bytes,
    /// One byte of each of some numbers. Their order says next to nothing.
    Plane,
    /// Unsigned integers of so many bytes, lowest first, with nothing left to predict them by.
    Numbers(usize),
}

pub struct Segment<'a> {
    pub bytes: &'a [u8],
    pub hint: Hint,
    chunk: &'a [u8],
    /// Where it starts in its chunk, and in the input.
    start: usize,
    pub offset: u64,
    pub(super) simd: Simd,
    autocorrelation: OnceCell<Autocorrelation>,
    plain_size: OnceCell<f32>,
    is_noise: OnceCell<bool>,
    repeated_lines: OnceCell<repeats::Lines>,
}

impl<'a> Segment<'a> {
    /// A segment that stands alone.
    pub fn new(simd: Simd, bytes: &'a [u8], hint: Hint) -> Self {
        Self {
            bytes,
            hint,
            start: 0,
            offset: 0,
            chunk: bytes,
            simd,
            autocorrelation: OnceCell::new(),
            plain_size: OnceCell::new(),
            is_noise: OnceCell::new(),
            repeated_lines: OnceCell::new(),
        }
    }

    /// Another range of the same chunk.
    pub fn of_chunk(&self, range: Range<usize>, known: Option<Autocorrelation>) -> Self {
        Self {
            chunk: self.chunk,
            start: range.start,
            offset: self.offset - self.start as u64 + range.start as u64,
            autocorrelation: known.map(OnceCell::from).unwrap_or_default(),
            ..Self::new(self.simd, &self.chunk[range], self.hint)
        }
    }

    pub fn len(&self) -> usize {
        self.bytes.len()
    }

    pub fn range(&self) -> Range<usize> {
        self.start..self.start + self.len()
    }

    pub fn autocorrelation(&self) -> &Autocorrelation {
        self.autocorrelation
            .get_or_init(|| Autocorrelation::at(self.simd, self.bytes))
    }

    /// Its estimated size under a Huffman code alone.
    pub fn plain_size(&self) -> f32 {
        *(self.plain_size).get_or_init(|| sample::plain_size(self.simd, self.bytes))
    }

    /// What it may come to, as a share of what a few short windows of it say. A short input has
    /// fewer of those, and a second attempt at it takes no time to speak of.
    pub fn least_share(&self) -> f32 {
        match self.offset + (self.len() as u64) < PIECE as u64 / 8 {
            true => sample::LEAST_SHARE / 2.0,
            false => sample::LEAST_SHARE,
        }
    }

    pub fn repeated_lines(&self) -> repeats::Lines {
        match self.hint == Hint::Any && self.autocorrelation().is_text {
            true => *(self.repeated_lines).get_or_init(|| repeats::of_lines(self.bytes)),
            false => repeats::Lines::default(),
        }
    }

    /// Whether a sample shows that no code would shrink it.
    pub fn is_noise(&self) -> bool {
        let is_likely = || match self.hint {
            Hint::Any => self.autocorrelation().has_noise,
            hint => hint == Hint::Plane,
        };
        *(self.is_noise).get_or_init(|| is_likely() && noise::fills(self.simd, self.bytes))
    }
}
