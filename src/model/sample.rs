//! Samples of a block, and what they say about its coded size.

use crate::buffer::Buffer;
use crate::huffman::frequency::{self, ByteCounts, Estimate};
use crate::simd::Simd;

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
