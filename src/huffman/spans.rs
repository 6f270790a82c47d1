//! Decides how far one code reaches: as long as the data keeps its character.

use super::frequency::{self, ByteCounts, Estimate};
use crate::simd::Simd;

/// Bytes that share a code.
pub struct Span<'a> {
    pub bytes: &'a [u8],
    pub counts: ByteCounts,
}

/// How eagerly to start a new code.
#[derive(Clone, Copy)]
pub struct Policy {
    /// Spans are made of whole pieces of this size.
    pub piece: usize,
    /// What a new code must save beyond its table, to be worth the time of building it.
    pub bits_for_time: f32,
}

/// Cuts `bytes` into spans and hands each to `emit`, while it is still in cache.
pub fn for_each(simd: Simd, bytes: &[u8], policy: Policy, mut emit: impl FnMut(&Span)) {
    let mut pieces = bytes.chunks(policy.piece).map(|bytes| Span {
        bytes,
        counts: frequency::count_bytes(simd, bytes),
    });
    let Some(mut span) = pieces.next() else {
        return;
    };
    let mut start = 0;
    // What the span would cost if each of its pieces had a code of its own, free of charge.
    let mut apart = Estimate::of(simd, &span.counts).bits;
    for piece in pieces {
        let own = Estimate::of(simd, &piece.counts);
        let counts = frequency::sum(&span.counts, &piece.counts);
        apart += own.bits + own.overfit_bits();
        // As with renting skis: buy a new code once sharing has cost as much as one.
        let lost = Estimate::of(simd, &counts).bits - apart;
        if lost <= own.table_bits() + policy.bits_for_time {
            let bytes = &bytes[start..][..span.bytes.len() + piece.bytes.len()];
            span = Span { bytes, counts };
        } else {
            emit(&span);
            start += span.bytes.len();
            (span, apart) = (piece, own.bits);
        }
    }
    emit(&span);
}
