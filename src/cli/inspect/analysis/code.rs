//! The canonical Huffman code of a distribution, made by the steps that `--method bytes` takes.

use std::collections::HashMap;

use huff::huffman::{Codeword, Merge, Node, Tree, canonical_codes};

use super::{AnalysisError, Distribution, Symbol};

/// A symbol and its codeword.
#[derive(Clone, Copy, Debug)]
pub struct Coded<'a> {
    pub symbol: &'a Symbol,
    pub codeword: Codeword,
}

#[derive(Debug)]
pub struct Code<'a> {
    basis: &'a Distribution,
    tree: Tree,
    /// One for each symbol of the basis.
    codewords: Vec<Codeword>,
}

impl<'a> Code<'a> {
    pub fn build(basis: &'a Distribution) -> Result<Self, AnalysisError> {
        let tree = Tree::new(basis.weights())?;
        Ok(Self {
            basis,
            codewords: canonical_codes(tree.code_lengths())?,
            tree,
        })
    }

    /// The distribution that the code was built for.
    pub fn basis(&self) -> &'a Distribution {
        self.basis
    }

    /// Their leaves are positions in the basis.
    pub fn merges(&self) -> &[Merge] {
        self.tree.merges()
    }

    pub fn weight(&self, node: Node) -> u128 {
        match node {
            Node::Leaf(position) => self.basis.weights()[position],
            Node::Inner(index) => self.merges()[index].weight,
        }
    }

    /// Every codeword in the order of assignment, which is also ascending order.
    pub fn in_canonical_order(&self) -> impl Iterator<Item = Coded<'a>> + Clone {
        let mut positions: Vec<_> = (0..self.codewords.len()).collect();
        positions.sort_by_key(|&position| self.tree.code_lengths()[position]);
        positions.into_iter().map(|position| self.at(position))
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
    pub fn decode(&self, text: &str) -> Result<Vec<Coded<'a>>, AnalysisError> {
        let by_bits: HashMap<_, _> = (self.in_canonical_order())
            .map(|coded| (coded.codeword.to_string(), coded))
            .collect();
        let longest = by_bits.keys().map(String::len).max().unwrap_or(0);

        let mut message = Vec::new();
        let mut offset = 0;
        let mut bits = String::new();
        for found in text.chars().filter(|c| !c.is_whitespace()) {
            if !found.is_digit(2) {
                return Err(AnalysisError::NotABit { found });
            }
            bits.push(found);
            if let Some(&coded) = by_bits.get(&bits) {
                message.push(coded);
                offset += bits.len();
                bits.clear();
            } else if bits.len() >= longest {
                return Err(AnalysisError::UnknownBits { bits, offset });
            }
        }
        if !bits.is_empty() {
            return Err(AnalysisError::UnfinishedCodeword { bits, offset });
        }
        Ok(message)
    }
}
