//! LZ77: repeats become matches that point back into the block, and the rest stays as literals.
//!
//! The [`matcher`](crate::matcher) finds the matches, for gzip too. [`encode`] turns them into byte
//! [`streams`], some of which it may split by their [`contexts`], and [`decode`] turns those back
//! into the block.

mod contexts;
mod counts;
mod decode;
mod encode;
mod header;
mod in_line;
mod scale;
mod streams;
mod tokens;
mod trial;

pub use decode::decode_after;
pub use encode::encode_after;
pub use in_line::LONGEST_IN_LINE;

use std::ops::Range;

use crate::analysis::Segment;
use crate::analysis::sample::Sample;
use crate::codec::{Codec, Decoding, Encoding, Entry, Forecast, Height};
use crate::common::{Buffer, Cursor, Damage};
use crate::matcher::Matches;
use header::Header;

/// The format's limit for a section, which bounds the decoder's memory.
const MAX_MATCHES_WITH_OPTIONS: usize = 1 << 20;

/// Some bytes of a block, and their matches.
pub struct Section<'a> {
    block: &'a [u8],
    range: Range<usize>,
    matches: &'a Matches,
}

impl<'a> Section<'a> {
    fn new(block: &'a [u8], range: Range<usize>, matches: &'a Matches) -> Self {
        Self {
            block,
            range,
            matches,
        }
    }
}

pub enum Lz {
    Sections,
    /// The two earlier layouts, which are only read.
    WithHeader,
    Fixed,
}

impl Codec for Lz {
    fn enter(&self, segment: &Segment, cx: &mut Encoding) -> Option<Entry> {
        matches!(self, Self::Sections).then(|| trial::enter(segment, cx))?
    }

    fn trial(
        &self,
        segment: &Segment,
        entry: &Entry,
        sample: Sample,
        cx: &mut Encoding,
    ) -> Option<Forecast> {
        trial::run(segment, entry, sample, cx)
    }

    fn encode(&self, segment: &Segment, _: Option<&Entry>, cx: &mut Encoding, out: &mut Buffer) {
        encode::encode(segment.bytes, cx, out);
    }

    fn decode(
        &self,
        input: &mut Cursor,
        len: usize,
        cx: &mut Decoding,
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        let header = match self {
            Self::Sections => return decode::decode_sections(input, len, cx, out),
            Self::WithHeader => Header::read(input)?,
            Self::Fixed => Header::FIXED,
        };
        cx.with(|cx, space| decode::decode(header, input, 0, len, &mut cx.coder, space, out))
    }

    fn height(&self) -> Height {
        match self {
            Self::Sections | Self::WithHeader => Height::One,
            Self::Fixed => Height::NotNestable,
        }
    }

    /// One child may have only literals, and the next only matches, with a token and a code each.
    /// Those that are split are held twice.
    fn memory(&self, len: usize) -> usize {
        let (long_amounts, split) = (len / 5, (len / 2).min(MAX_MATCHES_WITH_OPTIONS));
        len + long_amounts + 2 * (len / 3).max(split) + 2 * split
    }

    fn reaches_far(&self) -> bool {
        true
    }
}
