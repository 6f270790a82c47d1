//! The canonical Huffman code of a distribution, made by the same steps that compress files.

use std::collections::HashMap;

use super::{AnalysisError, Distribution, Symbol};
use crate::huffman::canonical::{self, Codeword};
use crate::huffman::tree::Tree;

/// A symbol and its codeword.
#[derive(Clone, Copy, Debug)]
pub struct Coded<'a> {
    pub symbol: &'a Symbol,
    pub codeword: Codeword,
}

#[derive(Debug)]
pub struct Code<'a> {
    basis: &'a Distribution,
    tree: Tree<u128>,
    /// One for each symbol of the basis.
    codewords: Vec<Codeword>,
}

impl<'a> Code<'a> {
    pub fn build(basis: &'a Distribution) -> Result<Self, AnalysisError> {
        let tree = Tree::build(basis.weights());
        let lengths = tree.code_lengths();
        if let Some(&length) = lengths.iter().max().filter(|&&n| n > Codeword::MAX_LENGTH) {
            return Err(AnalysisError::CodewordTooLong { length });
        }
        Ok(Self {
            basis,
            tree,
            codewords: canonical::assign(&lengths),
        })
    }

    /// The distribution that the code was built for.
    pub fn basis(&self) -> &'a Distribution {
        self.basis
    }

    pub(super) fn tree(&self) -> &Tree<u128> {
        &self.tree
    }

    /// Every codeword in the order of assignment, which is also ascending order.
    pub fn in_canonical_order(&self) -> impl Iterator<Item = Coded<'a>> + Clone {
        let lengths: Vec<_> = self.codewords.iter().map(|word| word.length).collect();
        let positions = canonical::order(&lengths).into_iter();
        positions.map(|position| self.at(position as usize))
    }

    fn at(&self, position: usize) -> Coded<'a> {
        Coded {
            symbol: &self.basis.symbols()[position],
            codeword: self.codewords[position],
        }
    }

    pub fn encode(&self, message: &[u8]) -> Result<Vec<Coded<'a>>, AnalysisError> {
        let letters = self.basis.block_length().get();
        let encode_block = |(block, offset)| {
            let symbol = Symbol::of_bytes(block);
            let position = self.basis.position(&symbol);
            Ok(self.at(position.ok_or(AnalysisError::NoCodeword { symbol, offset })?))
        };
        let offsets = (0..).step_by(letters);
        (message.chunks(letters).zip(offsets).map(encode_block)).collect()
    }

    /// Decodes a string of `0` and `1`, skipping white space.
    ///
    /// No codeword is the start of another, so the first match is the only possible one.
    pub fn decode(&self, bits: &str) -> Result<Vec<Coded<'a>>, AnalysisError> {
        let by_bits: HashMap<_, _> = (self.in_canonical_order())
            .map(|coded| ((coded.codeword.length, coded.codeword.value), coded))
            .collect();
        let longest = by_bits.keys().map(|&(length, _)| length).max().unwrap_or(0);

        let mut message = Vec::new();
        let mut offset = 0;
        let mut pending = Codeword::default();
        for found in bits.chars().filter(|c| !c.is_whitespace()) {
            let bit = found.to_digit(2).ok_or(AnalysisError::NotABit { found })?;
            pending.value = pending.value << 1 | u128::from(bit);
            pending.length += 1;
            if let Some(&coded) = by_bits.get(&(pending.length, pending.value)) {
                message.push(coded);
                offset += usize::from(pending.length);
                pending = Codeword::default();
            } else if pending.length >= longest {
                let bits = digits(pending);
                return Err(AnalysisError::UnknownBits { bits, offset });
            }
        }
        if pending.length > 0 {
            let bits = digits(pending);
            return Err(AnalysisError::UnfinishedCodeword { bits, offset });
        }
        Ok(message)
    }
}

/// A codeword written out in `0` and `1`.
pub fn digits(codeword: Codeword) -> String {
    let digit = |bit| if bit { '1' } else { '0' };
    codeword.bits().into_iter().map(digit).collect()
}
