//! The two models that change nothing: bytes under a Huffman code, and bytes as they are.

use crate::analysis::sample::{CODE_SPAN, Sample, spans_sampled};
use crate::analysis::{Hint, Segment};
use crate::codec::{Codec, Decoding, Encoding, Entry, Forecast, Height, Role, Work};
use crate::common::{Buffer, Cursor, Damage};
use crate::huffman::frequency::{Estimate, count_bytes, nearly_constant};
use crate::huffman::stream::Style;

/// The share by which the sample of one span may be out. The errors of many spans cancel. A higher
/// one would spend more second attempts.
const SAMPLE_ERROR: f32 = 0.15;
const BYTES_PER_WORK: usize = 4;

pub struct Bytes;

fn work(segment: &Segment) -> Work {
    (segment.len() / BYTES_PER_WORK) as Work
}

impl Codec for Bytes {
    fn enter(&self, segment: &Segment, _: &mut Encoding) -> Option<Entry> {
        // A sample tells noise sooner than the coder's counts.
        (!segment.is_noise()).then(|| Entry::open(segment))
    }

    /// First a sample of its own, and then all the counts if there is only one span.
    fn trial(
        &self,
        segment: &Segment,
        _: &Entry,
        sample: Sample,
        cx: &mut Encoding,
    ) -> Option<Forecast> {
        let (size, len, work) = (segment.plain_size(), segment.len(), work(segment));
        let least = match sample.round() {
            0 => {
                let error = SAMPLE_ERROR / (spans_sampled(len) as f32).sqrt();
                // A sample can miss that a span is nearly constant, and needs no bit for each byte.
                size * (1.0 - error) - len.min(CODE_SPAN) as f32 / 8.0
            }
            1 if len <= CODE_SPAN => {
                let counts = count_bytes(cx.simd(), segment.bytes);
                let estimate = Estimate::of(cx.simd(), &counts);
                // Strays that stand together cost much less than the estimate allows for.
                let bits = nearly_constant(&counts).map_or(estimate.bits, |_| 0.0);
                (bits + estimate.least_table_bits()) / 8.0
            }
            _ => return None,
        };
        let size = size.max(least);
        Some(Forecast { size, least, work })
    }

    fn role(&self) -> Role {
        Role::Baseline
    }

    /// Forced, it writes Huffman's own codes, which are a little smaller and slower.
    fn encode(
        &self,
        segment: &Segment,
        entry: Option<&Entry>,
        cx: &mut Encoding,
        out: &mut Buffer,
    ) {
        cx.work += work(segment);
        match (entry, segment.hint) {
            (None, _) => cx.coder.encode_in(Style::OPTIMAL, segment.bytes, out),
            (_, Hint::Any) => cx.coder.encode_in(cx.level.plain_style, segment.bytes, out),
            _ => cx.coder.encode(segment.bytes, out),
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

/// It enters no race, since the chooser itself leaves what does not shrink as it is.
pub struct Stored;

impl Codec for Stored {
    fn encode(&self, segment: &Segment, _: Option<&Entry>, _: &mut Encoding, out: &mut Buffer) {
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
