//! Finds out whether a short stream of any bytes repeats itself, at a tenth of the cost of a search.
//!
//! Positions are noted at one stride and looked up at another. The two have no common factor, so
//! whatever the distance of a repeat, they meet in it now and then.

use crate::simd::{GOLDEN_RATIO, word_at};

const NOTED_EVERY: usize = 7;
const LOOKED_UP_EVERY: usize = 8;
const POSITIONS: usize = 4096;

/// A repeat counts if it holds this many bits, which chance does not explain and a match repays.
const TELLING_BITS: f32 = 36.0;

/// Roughly the share of `bytes` that repeat, or more. Each takes `bits` under a Huffman code.
pub fn repeated_share(bytes: &[u8], bits: f32) -> f32 {
    let len = ((TELLING_BITS / bits) as usize).clamp(5, 24);
    let hash = |position: usize| {
        let words = match len {
            ..8 => word_at(bytes, position) << (64 - 8 * len),
            _ => {
                word_at(bytes, position)
                    ^ word_at(bytes, position + len / 2 - 4).rotate_left(21)
                    ^ word_at(bytes, position + len - 8).rotate_left(43)
            }
        };
        let hash = (words ^ words >> 32).wrapping_mul(GOLDEN_RATIO);
        ((hash >> 52) as usize % POSITIONS, (hash >> 36) as u16)
    };
    // A long stream is thinned out, so that the table reaches all of it.
    let thinning = bytes.len().div_ceil(2 * POSITIONS * NOTED_EVERY) | 1;
    let (mut checks, mut noted, mut hits) = ([0; POSITIONS], 0, 0);
    let positions = (LOOKED_UP_EVERY..bytes.len().saturating_sub(len)).step_by(LOOKED_UP_EVERY);
    let count = positions.len();
    for position in positions {
        while noted < position {
            let (index, check) = hash(noted);
            (checks[index], noted) = (check, noted + NOTED_EVERY * thinning);
        }
        let (index, check) = hash(position);
        hits += usize::from(checks[index] == check);
    }
    ((hits * NOTED_EVERY * thinning) as f32 / count.max(1) as f32).min(1.0)
}
