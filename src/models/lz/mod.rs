//! LZ77: repeats become matches that point back into the block, and the rest stays as literals.
//!
//! The [`matcher`](crate::matcher) finds the matches, for gzip too. [`encode`] turns them into byte
//! streams, and [`decode`] turns those back into the block.

mod counts;
mod decode;
mod encode;
mod in_line;
mod tokens;
mod trial;

pub use decode::decode_after;
pub use encode::encode_after;
pub use in_line::LONGEST_IN_LINE;

use crate::analysis::Segment;
use crate::analysis::sample::Sample;
use crate::codec::{Codec, Decoding, Encoding, Entry, Forecast, Height};
use crate::common::buffer::{Buffer, Cursor};
use crate::common::error::Damage;
use decode::Header;

/// Literals, tokens, offset codes, the two kinds of long amounts, and extra bits.
#[derive(Default)]
struct Streams([Buffer; 6]);

pub enum Lz {
    WithHeader,
    /// The first layout, which is only read.
    Fixed,
}

impl Codec for Lz {
    fn enter(&self, segment: &Segment, cx: &mut Encoding) -> Option<Entry> {
        trial::enter(segment, cx)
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
            Self::WithHeader => Header::read(input)?,
            Self::Fixed => Header::FIXED,
        };
        cx.with(|cx, streams| decode::decode(header, input, 0, len, &mut cx.coder, streams, out))
    }

    fn height(&self) -> Height {
        match self {
            Self::WithHeader => Height::One,
            Self::Fixed => Height::NotNestable,
        }
    }

    /// One child may have only literals, and the next only matches.
    fn memory(&self, len: usize) -> usize {
        2 * len
    }

    fn reaches_far(&self) -> bool {
        true
    }
}
