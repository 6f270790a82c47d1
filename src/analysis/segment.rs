//! Some bytes to choose a model for, and what is known of them. Each fact is worked out once, when
//! a model first asks.

use std::cell::OnceCell;
use std::ops::Range;

use super::autocorrelation::Autocorrelation;
use super::repeats::Repeats;
use super::{PIECE, Segmentation, noise, sample};
use crate::simd::Simd;

/// What a parent knows of its child, which spares the chooser from finding out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hint {
    /// Nothing: a part of the input.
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
    /// Where it starts in its chunk, and in the input.
    start: usize,
    pub offset: u64,
    survey: Option<&'a Segmentation<'a>>,
    simd: Simd,
    look: OnceCell<Autocorrelation>,
    plain_size: OnceCell<f32>,
    is_noise: OnceCell<bool>,
}

impl<'a> Segment<'a> {
    /// A part that stands alone.
    pub fn new(simd: Simd, bytes: &'a [u8], hint: Hint) -> Self {
        Self {
            bytes,
            hint,
            start: 0,
            offset: 0,
            survey: None,
            simd,
            look: OnceCell::new(),
            plain_size: OnceCell::new(),
            is_noise: OnceCell::new(),
        }
    }

    pub fn within(
        survey: &'a Segmentation<'a>,
        range: Range<usize>,
        look: Option<Autocorrelation>,
    ) -> Self {
        Self {
            start: range.start,
            offset: survey.offset + range.start as u64,
            survey: Some(survey),
            look: look.map(OnceCell::from).unwrap_or_default(),
            ..Self::new(survey.simd, &survey.chunk[range], Hint::Any)
        }
    }

    /// From the start of this part to the end of a later one.
    pub fn up_to(&self, last: &Self) -> Option<Self> {
        let range = self.start..last.range().end;
        (range != self.range()).then_some(Self::within(self.survey?, range, None))
    }

    pub fn len(&self) -> usize {
        self.bytes.len()
    }

    pub fn range(&self) -> Range<usize> {
        self.start..self.start + self.len()
    }

    /// Whether the input has at least a whole piece.
    pub fn is_in_long_input(&self) -> bool {
        (self.survey).is_some_and(|it| it.offset + it.chunk.len() as u64 >= PIECE as u64)
    }

    pub fn autocorrelation(&self) -> &Autocorrelation {
        self.look
            .get_or_init(|| Autocorrelation::at(self.simd, self.bytes))
    }

    /// Its estimated size under a Huffman code alone.
    pub fn plain_size(&self) -> f32 {
        *(self.plain_size).get_or_init(|| sample::plain_size(self.simd, self.bytes))
    }

    /// The same, but a child is spared the sample if `size` is far below a bit a byte.
    pub fn plain_size_beside(&self, size: f32) -> f32 {
        let bit_for_each_byte = self.len() as f32 / 8.0;
        if self.hint != Hint::Any && size < bit_for_each_byte / 2.0 {
            bit_for_each_byte
        } else {
            self.plain_size()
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

    /// How much of it repeats itself or the parts before it. This scans the whole chunk, in a way
    /// that suits records of `width` bytes.
    pub fn repeats(&self, width: usize) -> Option<&'a Repeats> {
        self.survey?.scan(width);
        self.known_repeats()
    }

    /// The same, if some part has had the chunk scanned.
    pub fn known_repeats(&self) -> Option<&'a Repeats> {
        self.survey?.repeats_at(self.start)
    }
}
