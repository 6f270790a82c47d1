//! Symbols and how likely each is.

use super::{AnalysisError, BlockLength, Memory, Symbol};

/// The most distinct blocks that an analysis takes on. It bounds memory, whatever the input.
pub const MAX_ALPHABET: usize = 1 << 20;

/// Symbols in ascending order, each with a weight above zero.
///
/// Probabilities are scaled to whole numbers too, so that 0.1 + 0.2 ties with 0.3 as on paper.
#[derive(Clone, Debug)]
pub struct Distribution {
    symbols: Vec<Symbol>,
    weights: Vec<u128>,
    total: u128,
    is_counted: bool,
    block_length: BlockLength,
}

impl Distribution {
    /// From distinct symbols and the number of times each occurs.
    pub(super) fn of_counts(counts: Vec<(Symbol, u128)>, block_length: BlockLength) -> Self {
        Self {
            is_counted: true,
            ..Self::of_proportions(counts, block_length)
        }
    }

    /// From distinct symbols and weights that only matter relative to their sum, which must fit.
    pub(super) fn of_proportions(
        mut entries: Vec<(Symbol, u128)>,
        block_length: BlockLength,
    ) -> Self {
        entries.retain(|&(_, weight)| weight > 0);
        entries.sort_unstable();
        let (symbols, weights): (_, Vec<_>) = entries.into_iter().unzip();
        Self {
            symbols,
            total: weights.iter().sum(),
            weights,
            is_counted: false,
            block_length,
        }
    }

    /// The product distribution: blocks of symbols drawn independently from this one.
    pub fn in_blocks(
        &self,
        block_length: BlockLength,
        memory: &Memory,
    ) -> Result<Self, AnalysisError> {
        let letters = block_length.get();
        let distinct = self.symbols.len();
        let blocks = (distinct.checked_pow(letters as u32))
            .filter(|&blocks| blocks <= MAX_ALPHABET)
            .ok_or(AnalysisError::AlphabetTooLarge { letters })?;
        memory.claim_symbols(blocks, block_length)?;
        if block_length == BlockLength::SINGLE {
            return Ok(self.clone());
        }

        let mut entries = Vec::with_capacity(blocks);
        for block in 0..blocks {
            // The digits of the block's number, in base `distinct`, pick its members.
            let places = (0..letters as u32).rev();
            let members = places.map(|place| block / distinct.pow(place) % distinct);
            let symbol = (members.clone())
                .flat_map(|member| self.symbols[member].letters())
                .cloned()
                .collect();
            let weight = self
                .product(members.map(|member| self.weights[member]).collect())
                .ok_or(AnalysisError::VanishingBlock { letters })?;
            entries.push((symbol, weight));
        }
        Ok(Self::of_proportions(entries, block_length))
    }

    /// A block's weight: exact if the sum over all blocks fits, and otherwise rounded.
    fn product(&self, mut factors: Vec<u128>) -> Option<u128> {
        if self.total.checked_pow(factors.len() as u32).is_some() {
            return Some(factors.iter().product());
        }
        // In one order, so that "ab" and "ba" round alike and still tie.
        factors.sort_unstable();
        let probabilities = factors.iter().map(|&factor| self.probability(factor));
        rounded_weight(probabilities.product())
    }

    pub fn symbols(&self) -> &[Symbol] {
        &self.symbols
    }

    /// One for each of [`symbols`](Self::symbols).
    pub fn weights(&self) -> &[u128] {
        &self.weights
    }

    pub fn block_length(&self) -> BlockLength {
        self.block_length
    }

    pub fn entries(&self) -> impl Iterator<Item = (&Symbol, u128)> + Clone {
        self.symbols.iter().zip(self.weights.iter().copied())
    }

    pub(super) fn position(&self, symbol: &Symbol) -> Option<usize> {
        self.symbols.binary_search(symbol).ok()
    }

    /// A weight, or a sum of weights, as a share of the whole.
    pub fn probability(&self, weight: u128) -> f64 {
        weight as f64 / self.total.max(1) as f64
    }

    /// A weight, or a sum of weights, as a number of occurrences. Probabilities have none.
    pub fn count(&self, weight: u128) -> Option<u128> {
        self.is_counted.then_some(weight)
    }

    /// The length of the input in blocks.
    pub fn blocks(&self) -> Option<u128> {
        self.count(self.total)
    }

    /// The length of the input in letters. The last block may be short, so this is no product.
    pub fn letters(&self) -> Option<u128> {
        let letters = |(symbol, count): (&Symbol, u128)| count * symbol.letters().len() as u128;
        self.is_counted.then(|| self.entries().map(letters).sum())
    }
}

/// A whole number in proportion to `probability`, for when exact weights would overflow.
/// A probability too small to keep six digits has none.
pub(super) fn rounded_weight(probability: f64) -> Option<u128> {
    const CERTAIN: f64 = (1u128 << 126) as f64;
    (probability >= 1e-30).then_some((probability * CERTAIN) as u128)
}
