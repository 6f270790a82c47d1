//! Samples of a block, and what they say about its coded size.

use std::ops::Range;

use crate::common::Buffer;
use crate::huffman::frequency::{self, ByteCounts, Estimate, log2};
use crate::simd::Simd;

/// The coder can start a new code this often, so such a span is estimated by itself.
pub const CODE_SPAN: usize = 64 * 1024;
const MAX_SPANS: usize = 8;

/// A model may come to this share of what a first sample says, if that met a rough patch or missed
/// repeats. A lower share would find a few more wins, and spend more attempts that lose.
pub const LEAST_SHARE: f32 = 0.7;

/// Each run costs two codewords, so runs hardly ever pay if a larger share of the bytes change. A
/// higher one would only spend more samples.
pub const MAX_CHANGES: f32 = 0.3;

/// The windows of a segment that models run on in one round of a race.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    len: usize,
    round: usize,
}

impl Sample {
    pub const MAX_WINDOWS: usize = 16;
    pub const ROUNDS: usize = 3;
    /// Each round's size, as a multiple of the first.
    const GROWTH: [usize; Self::ROUNDS] = [1, 4, 11];
    /// The first has one byte in so many, and at least so many.
    const FIRST_SHARE: usize = 128;
    pub const USUAL_LEAST: usize = 8 * 1024;
    const SHORTEST: usize = 3 * 1024;
    const MIN_SCALE: usize = 5;

    pub fn first(len: usize) -> Self {
        Self { len, round: 0 }
    }

    pub fn next(self) -> Option<Self> {
        let round = self.round + 1;
        (round < Self::ROUNDS).then_some(Self { round, ..self })
    }

    pub fn round(self) -> usize {
        self.round
    }

    pub fn size(self) -> usize {
        let first =
            (self.len / Self::FIRST_SHARE).max(Self::USUAL_LEAST.min(self.len / Self::MIN_SCALE));
        first * Self::GROWTH[self.round]
    }

    /// How many bytes each of its own stands for.
    pub fn scale(self) -> f32 {
        self.len as f32 / self.size() as f32
    }

    /// Whether it is long enough to tell, and so much shorter than the segment that it saves time.
    pub fn is_worth_taking(self) -> bool {
        (Self::SHORTEST..=self.len / Self::MIN_SCALE).contains(&self.size())
    }

    /// So many windows, in order and apart if it is worth taking.
    pub fn windows(self, count: usize) -> impl Iterator<Item = Range<usize>> {
        let (window, room) = (self.size() / count, self.len / Self::MIN_SCALE / count);
        // Each round's windows start where those of the round before did.
        let shifts = window_starts(self.len - count * room, 0, count);
        let starts = (0..).zip(shifts).map(move |(index, it)| it + index * room);
        starts.map(move |start| start..start + window)
    }
}

/// How many spans [`plain_size`] samples.
pub fn spans_sampled(len: usize) -> usize {
    len.div_ceil(CODE_SPAN).min(MAX_SPANS)
}

/// The estimated size of `bytes` under a Huffman code alone, from short windows of some spans.
pub fn plain_size(simd: Simd, bytes: &[u8]) -> f32 {
    const WINDOW: usize = 32;
    const WINDOWS: usize = 8;
    let mut sample = Buffer::default();
    let size = |share: &[u8]| {
        let span = middle(share, CODE_SPAN);
        let windows = WINDOWS * (1 + 2 * span.len() / CODE_SPAN);
        let scale = take_windows(span, WINDOW, windows, &mut sample);
        coded_size(simd, &sample, scale) * share.len() as f32 / span.len() as f32
    };
    let share = bytes.len().div_ceil(spans_sampled(bytes.len()));
    bytes.chunks(share).map(size).sum()
}

/// The estimated size of records of `width` bytes, with a code for each of those.
pub fn size_by_plane(simd: Simd, bytes: &[u8], width: usize) -> f32 {
    const MAX_RECORDS: usize = 512;
    let records = bytes.len() / width;
    let step = width * records.div_ceil(MAX_RECORDS);
    let size = |position: usize| {
        let mut counts = [0; 256];
        let plane = bytes[position..].iter().step_by(step);
        let scale = records as f32 / plane.len() as f32;
        plane.for_each(|&byte| counts[usize::from(byte)] += 1);
        size_of_counts(simd, &counts, scale).min(records as f32)
    };
    (0..width).map(size).sum()
}

/// Where `count` windows start that are spread over `len` items, and are no longer than that.
#[inline(always)]
pub fn window_starts(
    len: usize,
    window: usize,
    count: usize,
) -> impl Iterator<Item = usize> + Clone {
    const GOLDEN_FRACTION: usize = 40_503;
    let stretch = (len - window) / count;
    // Uneven steps avoid falling in with a period of the data.
    (0..count).map(move |index| {
        let fraction = ((index + 1) * GOLDEN_FRACTION % (1 << 16)) as u64;
        index * stretch + ((stretch as u64 * fraction) >> 16) as usize
    })
}

/// The `len` bytes in the middle of `bytes`, or all of them.
pub fn middle(bytes: &[u8], len: usize) -> &[u8] {
    let len = len.min(bytes.len());
    &bytes[(bytes.len() - len) / 2..][..len]
}

/// Fills `sample` with windows of `bytes`. Returns how many bytes each of its own stands for.
#[inline(always)]
pub fn take_windows(bytes: &[u8], window: usize, count: usize, sample: &mut Buffer) -> f32 {
    sample.clear();
    sample.spare(bytes.len().min(2 * window * count));
    if bytes.len() <= 2 * window * count {
        sample.extend(bytes);
    } else {
        for start in window_starts(bytes.len(), window, count) {
            sample.extend(&bytes[start..][..window]);
        }
    }
    bytes.len() as f32 / sample.len() as f32
}

/// The coded size, in bytes, of a stream that is `scale` times `sample`.
pub fn coded_size(simd: Simd, sample: &[u8], scale: f32) -> f32 {
    size_of_counts(simd, &frequency::count_bytes(simd, sample), scale)
        .min(sample.len() as f32 * scale)
}

/// The same from the sample's counts, and without the limit of storing it raw.
#[inline(always)]
pub fn size_of_counts(simd: Simd, counts: &ByteCounts, scale: f32) -> f32 {
    let estimate = Estimate::of(simd, counts);
    // The usual correction falls short in a small sample, by about a bit for each byte seen once.
    let seen_once: u32 = counts.iter().map(|&count| u32::from(count == 1)).sum();
    let overfit = estimate.overfit_bits() + seen_once as f32;
    (estimate.bits * scale + overfit * (scale - 1.0).max(0.0) + estimate.table_bits()) / 8.0
}

/// The bits that a byte costs as runs, their time included, if this share of the bytes differ from
/// the one before. It is for samples too short to show the runs themselves.
#[inline(always)]
pub fn bits_as_runs(changes: f32) -> f32 {
    /// Beyond the logarithm of its length. More would favour layouts whose planes are coded plainly.
    const BITS_PER_RUN: f32 = 4.7;
    if changes > MAX_CHANGES {
        return f32::INFINITY;
    }
    changes * (BITS_PER_RUN - log2(changes))
}
