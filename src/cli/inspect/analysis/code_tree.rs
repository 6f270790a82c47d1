//! The two trees of a code. Each leaf is as deep in one as in the other, but its neighbours, and
//! so its codeword, may differ.

use huff::huffman;

use super::{Code, Distribution, Node, Origin, Row, Symbol, Table};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TreeKind {
    /// The tree that Huffman's algorithm builds.
    Merges,
    /// The tree that the canonical codewords spell out.
    Canonical,
}

#[derive(Debug)]
pub struct CodeTree<'a> {
    pub kind: TreeKind,
    /// Whose weights the nodes carry.
    pub source: &'a Distribution,
    pub root: Subtree<'a>,
}

#[derive(Debug)]
pub struct Subtree<'a> {
    pub weight: u128,
    pub shape: Shape<'a>,
}

/// A leaf's codeword is the bits on the way to it.
#[derive(Debug)]
pub enum Shape<'a> {
    Leaf(&'a Symbol),
    Branch {
        /// The number of the merge that made it, counting from 1.
        merge: Option<usize>,
        /// The subtree under 0, then the one under 1. Only the root of a tiny code has fewer.
        children: Vec<Subtree<'a>>,
    },
}

impl<'a> CodeTree<'a> {
    /// With the weights that the code was built from, since those decided the merges.
    pub fn of_merges(code: &Code<'a>) -> Self {
        let source = code.basis();
        let root = match code.merges().len().checked_sub(1) {
            Some(last) => Subtree::merged(code, huffman::Node::Inner(last)),
            None => {
                let leaves = (0..source.symbols().len()).map(huffman::Node::Leaf);
                Subtree::branch(None, leaves.map(|leaf| Subtree::merged(code, leaf)))
            }
        };
        let kind = TreeKind::Merges;
        Self { kind, source, root }
    }

    /// With the weights of the table's source.
    pub fn canonical(table: &Table<'a>) -> Self {
        Self {
            kind: TreeKind::Canonical,
            source: table.source,
            root: Subtree::spelled(&table.rows, 0),
        }
    }
}

impl<'a> Subtree<'a> {
    /// The child that left the queue first goes under 0.
    fn merged(code: &Code<'a>, node: huffman::Node) -> Self {
        let Node { origin, weight } = Node::new(code, node);
        match origin {
            Origin::Leaf(symbol) => Self::leaf(symbol, weight),
            Origin::Merge(number) => {
                let children = code.merges()[number - 1].children.into_iter();
                Self::branch(Some(number), children.map(|node| Self::merged(code, node)))
            }
        }
    }

    /// From the rows whose codewords share their first `depth` bits.
    fn spelled(rows: &[Row<'a>], depth: u8) -> Self {
        if let [row] = rows
            && row.codeword.length() == depth
        {
            return Self::leaf(row.symbol, row.weight);
        }
        let next_bit = |row: &Row| row.codeword.value() >> (row.codeword.length() - depth - 1) & 1;
        let sides = rows.chunk_by(|a, b| next_bit(a) == next_bit(b));
        Self::branch(None, sides.map(|side| Self::spelled(side, depth + 1)))
    }

    fn leaf(symbol: &'a Symbol, weight: u128) -> Self {
        let shape = Shape::Leaf(symbol);
        Self { weight, shape }
    }

    fn branch(merge: Option<usize>, children: impl Iterator<Item = Self>) -> Self {
        let children: Vec<_> = children.collect();
        Self {
            weight: children.iter().map(|child| child.weight).sum(),
            shape: Shape::Branch { merge, children },
        }
    }
}
