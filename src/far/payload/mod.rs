//! A block of which some stretches are copies: of bytes from far back, or of a base.
//!
//! The rest of the block is its *kept* bytes, and only those can be copied later. So a block never
//! needs more of another than that one's own payload gives. This model stores the kept bytes, the
//! [`list`] of copies and their [`delta`]. [`crate::far`] finds the copies and fills them in.

pub mod delta;
mod list;

use std::ops::Range;

use crate::analysis::Segment;
use crate::chooser::parts;
use crate::codec::{Codec, Decoding, Encoding, Entry, Height, ModelRef};
use crate::common::{Buffer, Cursor, Damage};

/// No copy is shorter, which bounds their number.
pub const SHORTEST_COPY: usize = 16;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Origin {
    /// The kept bytes of the frame.
    #[default]
    Window,
    Base,
    /// The base, read as numbers of so many bytes, with a difference added to each.
    Numbers(u8),
}

#[derive(Clone, Copy, Debug, Default)]
pub struct FarCopy {
    pub origin: Origin,
    /// Where it starts in its origin, and in its block.
    pub source: u64,
    pub start: u32,
    pub len: u32,
}

impl FarCopy {
    pub fn range(&self) -> Range<usize> {
        self.start as usize..self.end()
    }

    pub fn end(&self) -> usize {
        (self.start + self.len) as usize
    }

    pub fn source_range(&self) -> Range<u64> {
        self.source..self.source + u64::from(self.len)
    }
}

/// The stretches of `range` around `copies`, which lie in it in order.
pub fn kept_ranges(copies: &[FarCopy], range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let starts = [range.start].into_iter();
    let ends = copies.iter().map(|copy| copy.start as usize);
    let starts = starts.chain(copies.iter().map(FarCopy::end));
    starts.zip(ends.chain([range.end])).map(|(a, b)| a..b)
}

/// The copies of the block that was decoded last.
#[derive(Default)]
pub struct Copies(pub Vec<FarCopy>);

#[derive(Default)]
struct Kept(Buffer);

/// Appends all of the payload but the differences, which follow for each copy of numbers.
pub fn encode(
    forced: Option<ModelRef>,
    block: &[u8],
    offset: u64,
    copies: &[FarCopy],
    cx: &mut Encoding,
    out: &mut Buffer,
) {
    cx.with(|cx, Kept(kept)| {
        kept.scratch(block.len());
        kept_ranges(copies, 0..block.len()).for_each(|range| kept.extend(&block[range]));
        out.push_varint(kept.len() as u64);
        list::encode(copies, cx, out);
        parts::encode(forced, kept, offset, cx, out);
    });
}

/// Reads the copies from the start of a payload, and returns the number of kept bytes.
pub fn decode_copies(
    input: &mut Cursor,
    len: usize,
    cx: &mut Decoding,
    copies: &mut Vec<FarCopy>,
) -> Result<usize, Damage> {
    let kept = input.size(len)?;
    list::decode(input, len, kept, cx, copies).map(|()| kept)
}

/// Appends only the kept bytes.
pub fn decode_kept(
    input: &mut Cursor,
    len: usize,
    cx: &mut Decoding,
    out: &mut Buffer,
) -> Result<(), Damage> {
    let kept = cx.with(|cx, Copies(copies)| decode_copies(input, len, cx, copies))?;
    parts::decode(input, kept, cx, out)
}

pub struct Far;

impl Codec for Far {
    fn encode(&self, segment: &Segment, _: Option<&Entry>, cx: &mut Encoding, out: &mut Buffer) {
        encode(None, segment.bytes, segment.offset, &[], cx, out);
    }

    /// A copy of numbers comes out as its differences, and any other copy as arbitrary bytes.
    fn decode(
        &self,
        input: &mut Cursor,
        len: usize,
        cx: &mut Decoding,
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        let start = out.len();
        out.spare(len);
        decode_kept(input, len, cx, out)?;
        let mut kept = out.len() - start;
        out.lengthen(len - kept);
        let block = &mut out[start..];
        cx.with(|cx, Copies(copies)| {
            let mut end = len;
            for copy in copies.iter().rev() {
                let moved = kept - (end - copy.end())..kept;
                (kept, end) = (moved.start, copy.start as usize);
                block.copy_within(moved, copy.end());
            }
            for copy in copies {
                if let Origin::Numbers(width) = copy.origin {
                    delta::decode(input, width, cx, &mut block[copy.range()])?;
                }
            }
            Ok(())
        })
    }

    fn height(&self) -> Height {
        Height::Five
    }

    /// The copies twice over, the streams of their list, and the planes of differences.
    fn memory(&self, len: usize) -> usize {
        len / SHORTEST_COPY * (2 * size_of::<FarCopy>() + list::MAX_BYTES_PER_COPY) + len
    }
}
