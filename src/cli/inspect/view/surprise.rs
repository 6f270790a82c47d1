//! The results of a comparison that seem to contradict the theory, with their causes.

use super::{BlockLength, Distribution};

/// A range coder's last word may be nearly empty, and it may need one more to settle a carry.
const MOST_BITS_TO_END_A_STREAM: f64 = 2.0 * u32::BITS as f64;
/// The entropy is shown to a tenth of a bit, and a smaller lead would not be seen.
const VISIBLE_LEAD: f64 = 0.05;

#[derive(Clone, Copy, Debug)]
pub enum Surprise {
    ArithmeticLoses {
        bits: u128,
        huffman_bits: u128,
        entropy: f64,
        /// If not, the rounding of its probabilities has added up over a long input.
        is_only_last_word: bool,
    },
    BlocksBeatEntropy {
        length: BlockLength,
        distinct: usize,
        /// The bits of the distinct blocks themselves.
        table_bits: usize,
        /// If not, neighbouring bytes depend on each other.
        is_only_free_table: bool,
    },
}

impl Surprise {
    /// `entropy` is in bits for the whole input, here and below.
    pub(super) fn of_arithmetic(bits: u128, huffman_bits: u128, entropy: f64) -> Option<Self> {
        (bits > huffman_bits).then_some(Self::ArithmeticLoses {
            bits,
            huffman_bits,
            entropy,
            is_only_last_word: bits as f64 - entropy <= MOST_BITS_TO_END_A_STREAM,
        })
    }

    /// For a code that spends `bits` on `blocks` of bytes.
    pub(super) fn of_blocks(blocks: &Distribution, bits: u128, entropy: f64) -> Option<Self> {
        let lead = entropy - bits as f64;
        let symbols = blocks.symbols();
        let table_bits = symbols.iter().map(|block| 8 * block.letters().len()).sum();
        (lead > VISIBLE_LEAD).then_some(Self::BlocksBeatEntropy {
            length: blocks.block_length(),
            distinct: symbols.len(),
            table_bits,
            is_only_free_table: table_bits as f64 >= lead,
        })
    }
}
