//! The public face of steps 2 and 3. The compressor's own counts and lengths are in range by
//! construction; a caller's are checked here first.

use super::canonical::{self, Codeword};
use super::tree::{self, NodeId};

/// A tree has nearly two nodes for each symbol, and numbers them in 32 bits.
const MAX_SYMBOLS: usize = 1 << (NodeId::BITS - 1);

/// Why no tree or code can be made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CodeError {
    /// The alphabet has more than 2<sup>31</sup> symbols.
    #[error("the alphabet is past the limit of {MAX_SYMBOLS} symbols")]
    TooManySymbols,
    /// The sum of the counts does not fit a `u128`.
    #[error("the sum of the counts does not fit 128 bits")]
    CountOverflow,
    /// A length is over [`Codeword::MAX_LENGTH`].
    #[error(
        "the code needs a codeword of {length} bits, past the limit of {}",
        Codeword::MAX_LENGTH
    )]
    TooLong {
        /// The greatest of the lengths.
        length: u8,
    },
    /// No prefix code has these lengths, as with three codewords of one bit.
    #[error("the lengths ask for more short codewords than there are")]
    Overfull,
}

/// A node of a [`Tree`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// The symbol at this index of the counts.
    Leaf(usize),
    /// The node made by the merge at this index of [`Tree::merges`].
    Inner(usize),
}

/// One step of Huffman's algorithm: the two lightest nodes become the children of a new one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Merge {
    /// The lightest node, then the second lightest.
    pub children: [Node; 2],
    /// The sum of the counts below the new node.
    pub weight: u128,
}

/// A Huffman tree: no prefix code spends fewer bits on its counts.
///
/// The same counts always give the same tree. Among nodes of equal weight, leaves are merged
/// first, in the order of the counts, and then inner nodes in the order they were made.
#[derive(Clone, Debug)]
pub struct Tree {
    merges: Vec<Merge>,
    code_lengths: Vec<u8>,
}

impl Tree {
    /// Builds the tree for symbols that occur `counts` times. A symbol is its index in `counts`,
    /// and one with a count of 0 gets no leaf.
    ///
    /// # Errors
    ///
    /// [`CodeError::CountOverflow`], which only `u128` counts can cause, and
    /// [`CodeError::TooManySymbols`].
    pub fn new<Count: Copy + Into<u128>>(counts: &[Count]) -> Result<Self, CodeError> {
        check_alphabet(counts.len())?;
        let (symbols, weights): (Vec<usize>, Vec<u128>) = (counts.iter())
            .map(|&count| count.into())
            .enumerate()
            .filter(|&(_, count)| count > 0)
            .unzip();
        let sum = weights.iter().copied().try_fold(0, u128::checked_add);
        sum.ok_or(CodeError::CountOverflow)?;

        let tree = tree::Tree::build(&weights);
        let mut code_lengths = vec![0; counts.len()];
        for (&symbol, length) in symbols.iter().zip(tree.code_lengths()) {
            code_lengths[symbol] = length;
        }
        let node = |id: NodeId| match symbols.get(id as usize) {
            Some(&symbol) => Node::Leaf(symbol),
            None => Node::Inner(id as usize - symbols.len()),
        };
        let merges = tree.merges().iter().map(|merge| Merge {
            children: merge.children.map(node),
            weight: merge.weight,
        });
        Ok(Self {
            merges: merges.collect(),
            code_lengths,
        })
    }

    /// The merges in order. The last one makes the root; a tree of under two leaves has none.
    ///
    /// ```
    /// use huff::huffman::{Node, Tree};
    ///
    /// let tree = Tree::new(&[5u32, 2, 1])?;
    /// let [first, root] = tree.merges() else { unreachable!() };
    /// assert_eq!(first.children, [Node::Leaf(2), Node::Leaf(1)]);
    /// assert_eq!(root.children, [Node::Inner(0), Node::Leaf(0)]);
    /// assert_eq!(root.weight, 8);
    /// # Ok::<(), huff::huffman::CodeError>(())
    /// ```
    pub fn merges(&self) -> &[Merge] {
        &self.merges
    }

    /// For each of the counts, the length of its codeword, which is the depth of its leaf.
    /// A count of 0 has length 0, and a lone symbol has length 1.
    pub fn code_lengths(&self) -> &[u8] {
        &self.code_lengths
    }
}

/// The canonical codeword for each of `lengths`, by the rule that DEFLATE uses too: codewords
/// count up from all zeros, in order of length and then of index.
///
/// A length of 0 marks an unused symbol, which gets an empty codeword. Lengths that leave some bit
/// strings unused are allowed, since those of a lone symbol do.
///
/// # Errors
///
/// [`CodeError::Overfull`], which the lengths of a [`Tree`] never cause; [`CodeError::TooLong`],
/// which they cause only if the counts sum to 2<sup>88</sup> or more; and
/// [`CodeError::TooManySymbols`].
pub fn canonical_codes(lengths: &[u8]) -> Result<Vec<Codeword>, CodeError> {
    check_alphabet(lengths.len())?;
    let length = lengths.iter().copied().max().unwrap_or(0);
    if length > Codeword::MAX_LENGTH {
        return Err(CodeError::TooLong { length });
    }
    // Kraft's inequality: a codeword takes a share of 2^-length of all bit strings.
    let share = |length: u8| 1u128 << (Codeword::MAX_LENGTH - length);
    let mut used = lengths.iter().filter(|&&length| length > 0);
    let left = used.try_fold(share(0), |left, &length| left.checked_sub(share(length)));
    left.ok_or(CodeError::Overfull)?;
    Ok(canonical::assign(lengths))
}

fn check_alphabet(symbols: usize) -> Result<(), CodeError> {
    if symbols > MAX_SYMBOLS {
        return Err(CodeError::TooManySymbols);
    }
    Ok(())
}
