//! Literals by context. Those that follow a match are a class apart, since they differ from what it
//! would have gone on with. In any context, a literal may be stored as its delta from that byte.

mod plan;

pub use plan::{OfSection, Plan, Space};

use super::split::Streams;
use crate::common::{Buffer, Cursor, Damage};
use crate::huffman::stream::StreamCoder;
use crate::simd::lz::copy::Literals;

/// In an entry of the map.
const IS_DELTA: u8 = 0x80;
/// The first literals of their runs, and the others.
const CLASSES: usize = 2;

/// What a literal's context is. The values are those of the format.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Source {
    ByteBefore,
    /// The byte at the last offset.
    Prediction,
    PositionInRecord,
    /// The high bits of the byte before, with the position in a word, with those of the prediction,
    /// and with those of the byte before it.
    BeforeAndAlignment,
    BeforeAndPrediction,
    TwoBefore,
}

impl Source {
    const ALL: [Self; 6] = [
        Self::ByteBefore,
        Self::Prediction,
        Self::PositionInRecord,
        Self::BeforeAndAlignment,
        Self::BeforeAndPrediction,
        Self::TwoBefore,
    ];
}

/// What is known where a literal stands, from the bytes before it.
#[derive(Clone, Copy)]
struct Surroundings {
    position: usize,
    last_offset: usize,
    /// The nearest first.
    before: [u8; 2],
    prediction: u8,
    phase: usize,
}

impl Surroundings {
    #[inline(always)]
    fn at(block: &[u8], position: usize, last_offset: usize, record: Record) -> Self {
        let back = |by: usize| block.get(position.wrapping_sub(by)).copied().unwrap_or(0);
        Self {
            position,
            last_offset,
            before: [back(1), back(2)],
            prediction: back(last_offset),
            phase: record.phase(position),
        }
    }

    /// Moves past `literal`, which `block` holds.
    #[inline(always)]
    fn advance(&mut self, block: &[u8], literal: u8, record: Record) {
        self.position += 1;
        self.before = [literal, self.before[0]];
        let prediction = block.get(self.position.wrapping_sub(self.last_offset));
        self.prediction = prediction.copied().unwrap_or(0);
        let next = self.phase + 1;
        self.phase = if next == record.size { 0 } else { next };
    }

    #[inline(always)]
    fn context(&self, source: Source) -> u8 {
        let [before, earlier] = self.before;
        match source {
            Source::ByteBefore => before,
            Source::Prediction => self.prediction,
            Source::PositionInRecord => self.phase as u8,
            Source::BeforeAndAlignment => before & 0xfc | self.position as u8 & 3,
            Source::BeforeAndPrediction => before & 0xf0 | self.prediction >> 4,
            Source::TwoBefore => before & 0xf8 | earlier >> 5,
        }
    }
}

#[derive(Clone, Copy)]
struct Record {
    /// From 1 to 256.
    size: usize,
    reciprocal: u64,
}

impl Record {
    fn new(size: usize) -> Self {
        let reciprocal = (1 << 40) / size as u64 + 1;
        Self { size, reciprocal }
    }

    /// `position % size` without a division, which is exact for any position in a block.
    #[inline(always)]
    fn phase(self, position: usize) -> usize {
        position - self.size * ((position as u64 * self.reciprocal) >> 40) as usize
    }
}

#[derive(Clone, Copy)]
struct Scheme {
    sources: [Source; CLASSES],
    record: Record,
}

/// What a stored symbol is added to.
#[inline(always)]
fn base(entry: u8, around: &Surroundings) -> u8 {
    around.prediction & (entry as i8 >> 7) as u8
}

/// Puts literals back in their order.
pub struct Reader<'a> {
    scheme: Scheme,
    streams: Streams<'a, { CLASSES * 256 }>,
    last_offset: usize,
}

impl<'a> Reader<'a> {
    pub fn new(
        input: &mut Cursor,
        count: usize,
        coder: &mut StreamCoder,
        space: &'a mut Buffer,
    ) -> Result<Self, Damage> {
        let [first, other, size] = input.array()?;
        let source =
            |number: u8| Ok(Source::ALL[Damage::check_size(number.into(), Source::ALL.len() - 1)?]);
        let sources = [source(first)?, source(other)?];
        let record = Record::new(usize::from(size) + 1);
        Ok(Self {
            scheme: Scheme { sources, record },
            streams: Streams::read(input, count, coder, space)?,
            last_offset: 1,
        })
    }

    pub fn finish(&self) -> Result<(), Damage> {
        self.streams.finish()
    }

    #[inline(always)]
    fn next(&mut self, class: usize, source: Source, around: &Surroundings) -> u8 {
        let entry = self.streams.map[256 * class + usize::from(around.context(source))];
        self.streams.next(entry).wrapping_add(base(entry, around))
    }
}

impl Literals for Reader<'_> {
    #[inline(always)]
    fn fill(&mut self, block: &mut [u8], start: usize) {
        let Scheme { sources, record } = self.scheme;
        if start == block.len() {
            return;
        }
        let mut around = Surroundings::at(block, start, self.last_offset, record);
        let mut literal = self.next(0, sources[0], &around);
        block[start] = literal;
        // Each source gets a loop of its own, which works out only what that needs.
        macro_rules! rest_by {
            ($($source:ident)*) => {
                match sources[1] {
                    $(Source::$source => for position in start + 1..block.len() {
                        around.advance(block, literal, record);
                        literal = self.next(1, Source::$source, &around);
                        block[position] = literal;
                    })*
                }
            };
        }
        rest_by!(ByteBefore Prediction PositionInRecord BeforeAndAlignment BeforeAndPrediction TwoBefore);
    }

    #[inline(always)]
    fn note_offset(&mut self, offset: usize) {
        self.last_offset = offset;
    }
}
