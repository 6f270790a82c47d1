//! What a search has to know of its data, from a small sample.

use crate::analysis::sample::window_starts;
use crate::huffman::frequency::Estimate;
use crate::simd::Simd;

/// A sample has a window for each so many bytes, up to a limit. Shorter data has no sample.
const WINDOW: usize = 32;
const BYTES_PER_WINDOW: usize = 2048;
const WINDOWS: (usize, usize) = (12, 96);

/// The bits that a byte carries in the data that the levels' probes are made for, such as text.
const USUAL_BITS: (f32, f32) = (4.4, 5.6);

/// A byte is the padding if its runs make up this share of the data. Less would sample mere runs.
const PADDING_SHARE: f32 = 0.2;

#[derive(Clone, Copy, Debug)]
pub struct ByteStatistics {
    /// How many bytes tell as much as one usual byte. It takes more letters of DNA than of English
    /// to pick out one position, and fewer bytes of machine code.
    pub hash_scale: f32,
    /// The byte that pads the data, as zeros do a table of a program.
    pub padding: Option<u8>,
}

impl ByteStatistics {
    pub const USUAL: Self = Self {
        hash_scale: 1.0,
        padding: None,
    };

    pub fn of(simd: Simd, data: &[u8]) -> Self {
        let count = (data.len() / BYTES_PER_WINDOW).min(WINDOWS.1);
        if count < WINDOWS.0 {
            return Self::USUAL;
        }
        // A run is found from its start, so only the bytes that differ from the last one count.
        let mut counts = [[0; 256]; 2];
        for start in window_starts(data.len(), WINDOW + 1, count) {
            for pair in data[start..][..WINDOW + 1].windows(2) {
                counts[usize::from(pair[0] == pair[1])][usize::from(pair[1])] += 1;
            }
        }
        let [changes, runs] = counts;
        let (estimate, changed) = (Estimate::of(simd, &changes), changes.iter().sum::<u32>());
        let bits = match changed as usize {
            ..WINDOW => USUAL_BITS.0,
            _ => ((estimate.bits + estimate.overfit_bits()) / changed as f32).max(1.0),
        };
        let least_runs = (PADDING_SHARE * (count * WINDOW) as f32) as u32;
        let commonest = (0..=u8::MAX).max_by_key(|&byte| runs[usize::from(byte)]);
        Self {
            hash_scale: bits.clamp(USUAL_BITS.0, USUAL_BITS.1) / bits,
            padding: commonest.filter(|&byte| runs[usize::from(byte)] >= least_runs),
        }
    }
}
