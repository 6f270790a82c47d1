//! How good a code is.

// The system's `log2` would make every run of huff load the C maths library.
use libm::log2;

use super::Table;

/// The figures of a [`Table`], over the symbols that its code covers. Lengths are bits per block.
#[derive(Clone, Copy, Debug)]
pub struct Figures {
    pub entropy: f64,
    pub mean_length: f64,
    /// The length of a fixed-length code for the same symbols.
    pub fixed_length: u32,
    /// Absent for probabilities, like `fixed_bits`.
    pub total_bits: Option<u128>,
    pub fixed_bits: Option<u128>,
    /// Under the block length if the last block is short.
    letters_per_block: f64,
    distinct: usize,
}

impl Figures {
    pub fn of(table: &Table) -> Self {
        let rows = table.rows.iter().filter(|row| row.weight > 0);
        let weights: Vec<_> = rows.clone().map(|row| row.weight).collect();
        let lengths: Vec<_> = rows.clone().map(|row| row.codeword.length()).collect();
        let letters: Vec<_> = rows.map(|row| row.symbol.letters().len() as u8).collect();
        let blocks = table.source.count(weights.iter().sum());
        let fixed_length = fixed_length(weights.len());
        Self {
            entropy: entropy(&weights),
            mean_length: mean(&weights, &lengths),
            fixed_length,
            total_bits: blocks.map(|_| total(&weights, &lengths)),
            fixed_bits: blocks.map(|blocks| blocks * u128::from(fixed_length)),
            letters_per_block: mean(&weights, &letters).max(1.0),
            distinct: weights.len(),
        }
    }

    /// Whether there was anything to measure.
    pub fn is_empty(&self) -> bool {
        self.distinct == 0
    }

    pub fn redundancy(&self) -> f64 {
        // No code beats the entropy, but a rounding error can.
        (self.mean_length - self.entropy).max(0.0)
    }

    /// log2 of the alphabet size, over the mean length.
    pub fn gain(&self) -> Option<f64> {
        (!self.is_empty()).then(|| log2(self.distinct as f64) / self.mean_length)
    }

    /// The share of the fixed-length code's bits that this code saves.
    pub fn saving(&self) -> f64 {
        1.0 - self.mean_length / f64::from(self.fixed_length)
    }

    pub fn per_letter(&self, bits_per_block: f64) -> f64 {
        bits_per_block / self.letters_per_block
    }
}

/// The bits that number `distinct` symbols. As in the Huffman code, a lone symbol takes one.
fn fixed_length(distinct: usize) -> u32 {
    match distinct {
        0 | 1 => distinct as u32,
        _ => (distinct - 1).ilog2() + 1,
    }
}

/// The mean of log2(1/p), for weights above zero.
fn entropy(weights: &[u128]) -> f64 {
    let sum = weights.iter().sum::<u128>() as f64;
    weighted_mean(weights, weights.iter().map(|&w| log2(sum / w as f64)))
}

pub(super) fn mean(weights: &[u128], lengths: &[u8]) -> f64 {
    weighted_mean(weights, lengths.iter().copied().map(f64::from))
}

fn weighted_mean(weights: &[u128], values: impl Iterator<Item = f64>) -> f64 {
    let terms = weights.iter().zip(values).map(|(&w, it)| w as f64 * it);
    // An empty `sum` would be -0.
    terms.fold(0.0, |sum, term| sum + term) / weights.iter().sum::<u128>().max(1) as f64
}

/// Only for counts: they have 64 bits each, so the sum has room.
pub(super) fn total(counts: &[u128], lengths: &[u8]) -> u128 {
    let bits = |(&count, &length): (&u128, &u8)| count * u128::from(length);
    counts.iter().zip(lengths).map(bits).sum()
}
