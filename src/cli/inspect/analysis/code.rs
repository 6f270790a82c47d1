//! The canonical Huffman code of a distribution, made by the steps that `--method bytes` takes.

use std::collections::HashMap;

use huff::huffman::{Codeword, Merge, Node, Tree, canonical_codes};

use super::{AnalysisError, Distribution, Symbol};

/// A symbol of a message, and its bits as `0` and `1`.
#[derive(Clone, Debug)]
pub struct Spelled<'a> {
    pub symbol: &'a Symbol,
    pub bits: String,
}

/// Both trees give a symbol the same length, but not always the same codeword.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum TreeKind {
    Merges,
    Canonical,
}

#[derive(Debug)]
pub struct Code<'a> {
    basis: &'a Distribution,
    tree: Tree,
    /// One for each symbol of the basis.
    pub(super) codewords: Vec<Codeword>,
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

    /// For each symbol of the basis, the way to it from the root of a tree, behind a leading 1.
    fn paths(&self, kind: TreeKind) -> Vec<u128> {
        let path = |codeword: &Codeword| 1 << codeword.length() | codeword.value();
        let mut leaves: Vec<_> = self.codewords.iter().map(path).collect();
        if kind == TreeKind::Merges {
            let mut inner = vec![1; self.merges().len()];
            // Backwards, every parent comes before its children.
            for (index, merge) in self.merges().iter().enumerate().rev() {
                let paths = [0, 1].map(|bit| inner[index] << 1 | bit);
                for (child, path) in merge.children.into_iter().zip(paths) {
                    match child {
                        Node::Leaf(position) => leaves[position] = path,
                        Node::Inner(index) => inner[index] = path,
                    }
                }
            }
        }
        leaves
    }

    /// Each of `blocks` comes with its offset.
    pub fn encode(
        &self,
        blocks: Vec<(Symbol, usize)>,
        kind: TreeKind,
    ) -> Result<Vec<Spelled<'a>>, AnalysisError> {
        let paths = self.paths(kind);
        let spell = |(symbol, offset)| {
            let position = self.basis.position(&symbol);
            let position = position.ok_or(AnalysisError::NoCodeword { symbol, offset })?;
            Ok(Spelled {
                symbol: &self.basis.symbols()[position],
                bits: format!("{:b}", paths[position]).split_off(1),
            })
        };
        blocks.into_iter().map(spell).collect()
    }

    /// Decodes a string of `0` and `1`, skipping white space.
    ///
    /// No codeword is the start of another, so the first match is the only possible one.
    pub fn decode(&self, text: &str, kind: TreeKind) -> Result<Vec<Spelled<'a>>, AnalysisError> {
        let paths = self.paths(kind).into_iter();
        let by_path: HashMap<_, _> = paths.zip(self.basis.symbols()).collect();
        let longest = self.tree.code_lengths().iter().copied().max().unwrap_or(0);

        let mut message = Vec::new();
        let mut offset = 0;
        let (mut bits, mut path) = (String::new(), 1);
        for found in text.chars().filter(|c| !c.is_whitespace()) {
            let bit = found.to_digit(2).ok_or(AnalysisError::NotABit { found })?;
            path = path << 1 | u128::from(bit);
            bits.push(found);
            if let Some(&symbol) = by_path.get(&path) {
                (offset, path) = (offset + bits.len(), 1);
                let bits = std::mem::take(&mut bits);
                message.push(Spelled { symbol, bits });
            } else if bits.len() >= longest.into() {
                return Err(AnalysisError::UnknownBits { bits, offset });
            }
        }
        if !bits.is_empty() {
            return Err(AnalysisError::UnfinishedCodeword { bits, offset });
        }
        Ok(message)
    }
}
