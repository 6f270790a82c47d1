//! Decides how far one code reaches: as long as the data keeps its character.

use super::frequency::{self, ByteCounts, Estimate};
use crate::simd::Simd;

/// Bytes that share a code. One that has a count of 0 is not among them.
pub struct Span<'a> {
    pub bytes: &'a [u8],
    pub counts: ByteCounts,
    pub estimate: Estimate,
}

/// How eagerly to start a new code.
#[derive(Clone, Copy)]
pub struct Policy {
    /// Spans are made of whole pieces of this size.
    pub piece: usize,
    /// What a new code must save beyond its table, to be worth the time of building it.
    pub bits_for_time: f32,
    /// Whether a long stream is judged by a sample, which spares counting all of it.
    pub samples: bool,
}

/// Cuts `bytes` into spans and hands each to `emit`, while it is still in cache.
pub fn for_each<'a>(simd: Simd, bytes: &'a [u8], policy: Policy, mut emit: impl FnMut(&Span)) {
    let span_of = |bytes, counts| Span {
        bytes,
        estimate: Estimate::of(simd, &counts),
        counts,
    };
    let is_sampled = policy.samples && bytes.len() >= policy.piece;
    let (count, scale): (fn(Simd, &[u8]) -> ByteCounts, _) = match is_sampled {
        true => (frequency::count_sample, frequency::BYTES_PER_SAMPLED as f32),
        false => (frequency::count_bytes, 1.0),
    };
    let mut emit = |span: &Span<'a>| {
        if !is_sampled {
            return emit(span);
        }
        let is_long = span.bytes.len() >= policy.piece;
        let guess = frequency::from_sample(&span.counts).filter(|_| is_long);
        let counts = guess.unwrap_or_else(|| frequency::count_bytes(simd, span.bytes));
        emit(&span_of(span.bytes, counts));
    };
    let pieces = bytes.chunks(policy.piece);
    let mut pieces = pieces.map(|bytes| span_of(bytes, count(simd, bytes)));
    let Some(mut span) = pieces.next() else {
        return;
    };
    let mut start = 0;
    // What the span would cost if each of its pieces had a code of its own, free of charge.
    let mut apart = span.estimate.bits;
    for piece in pieces {
        let own = piece.estimate;
        let bytes = &bytes[start..][..span.bytes.len() + piece.bytes.len()];
        let joined = span_of(bytes, frequency::sum(&span.counts, &piece.counts));
        apart += own.bits + own.overfit_bits();
        // As with renting skis: buy a new code once sharing has cost as much as one.
        if scale * (joined.estimate.bits - apart) <= own.table_bits() + policy.bits_for_time {
            span = joined;
        } else {
            emit(&span);
            start += span.bytes.len();
            (span, apart) = (piece, own.bits);
        }
    }
    emit(&span);
}
