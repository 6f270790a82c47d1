//! The two models that change nothing: bytes under a Huffman code, and bytes as they are.

use super::Model;
use crate::analysis::sample::{CODE_SPAN, spans_sampled};
use crate::analysis::{Hint, Segment};
use crate::codec::{Bid, Codec, Decoding, Encoding, Height};
use crate::common::buffer::{Buffer, Cursor};
use crate::common::error::Damage;
use crate::huffman::frequency::{Estimate, count_bytes, nearly_constant};
use crate::huffman::stream::Style;
use crate::simd::Simd;

/// The share by which the sample of one span may be out. The errors of many spans cancel.
const SAMPLE_ERROR: f32 = 0.15;
/// An estimate under so many bits a byte has hit the floor of what a code can do.
const NEAR_FLOOR: f32 = 1.05;

pub struct Bytes;

impl Codec for Bytes {
    fn bid(&self, segment: &Segment, rivals: &[Bid], _: &mut Encoding) -> Option<Bid> {
        // A sample tells noise sooner than the coder's counts.
        if (rivals.is_empty() || segment.hint == Hint::Any) && segment.is_noise() {
            return None;
        }
        let best = rivals.iter().map(|rival| rival.size).reduce(f32::min);
        let size = best.map_or(segment.len() as f32, |best| segment.plain_size_beside(best));
        // The coder goes below that floor if strays are rare, which a small sample cannot tell.
        let is_unsure = segment.hint == Hint::Any
            && segment.len() <= CODE_SPAN
            && 8.0 * size < NEAR_FLOOR * segment.len() as f32;
        let least = if is_unsure { 0.0 } else { size };
        let error = SAMPLE_ERROR / (spans_sampled(segment.len()) as f32).sqrt();
        Some(Bid {
            least: (1.0 - error) * least,
            ..Bid::new(Model::Bytes, segment, size, 0.0)
        })
    }

    /// Forced, it writes Huffman's own codes, which are a little smaller and slower.
    fn encode(&self, segment: &Segment, bid: Option<&Bid>, cx: &mut Encoding, out: &mut Buffer) {
        match bid {
            Some(&Bid {
                to_beat: Some(size),
                ..
            }) if cannot_beat(cx.simd(), segment.bytes, size) => {}
            Some(_) if segment.hint == Hint::Any => {
                cx.coder.encode_in(cx.level.plain_style, segment.bytes, out)
            }
            Some(_) => cx.coder.encode(segment.bytes, out),
            None => cx.coder.encode_in(Style::OPTIMAL, segment.bytes, out),
        }
    }

    fn decode(
        &self,
        input: &mut Cursor,
        len: usize,
        cx: &mut Decoding,
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        cx.coder.decode(input, len, out)
    }

    fn height(&self) -> Height {
        Height::One
    }
}

/// For so few bytes that counting them is much quicker than coding them.
fn cannot_beat(simd: Simd, bytes: &[u8], size: usize) -> bool {
    bytes.len() <= CODE_SPAN && {
        let counts = count_bytes(simd, bytes);
        let estimate = Estimate::of(simd, &counts);
        // Strays that stand together cost much less than the estimate allows for.
        estimate.bits + estimate.least_table_bits() >= 8.0 * size as f32
            && nearly_constant(&counts).is_none()
    }
}

pub struct Stored;

impl Codec for Stored {
    /// The last resort, which loses any tie.
    fn bid(&self, segment: &Segment, _: &[Bid], _: &mut Encoding) -> Option<Bid> {
        Some(Bid::new(
            Model::Stored,
            segment,
            segment.len() as f32 + 1.0,
            0.0,
        ))
    }

    fn encode(&self, segment: &Segment, _: Option<&Bid>, _: &mut Encoding, out: &mut Buffer) {
        out.extend(segment.bytes);
    }

    fn decode(
        &self,
        input: &mut Cursor,
        len: usize,
        _: &mut Decoding,
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        out.extend(input.take(len)?);
        Ok(())
    }

    fn height(&self) -> Height {
        Height::One
    }
}
