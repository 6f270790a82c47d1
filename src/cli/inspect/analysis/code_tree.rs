//! The tree that the canonical codewords spell out.
//!
//! Each leaf is as deep as in the tree that the merges made, but its neighbours may differ.

use super::Row;

#[derive(Debug)]
pub struct CodeTree<'a> {
    pub weight: u128,
    pub shape: Shape<'a>,
}

#[derive(Debug)]
pub enum Shape<'a> {
    Leaf(&'a Row<'a>),
    /// The subtree under 0, then the one under 1. Only the root of a tiny code has fewer.
    Branch(Vec<CodeTree<'a>>),
}

impl<'a> CodeTree<'a> {
    /// From all the rows of a table.
    pub fn new(rows: &'a [Row<'a>]) -> Self {
        Self::below(rows, 0)
    }

    /// From the rows whose codewords share their first `depth` bits.
    fn below(rows: &'a [Row<'a>], depth: u8) -> Self {
        let shape = match rows {
            [row] if row.codeword.length() == depth => Shape::Leaf(row),
            _ => {
                let next_bit =
                    |row: &Row| row.codeword.value() >> (row.codeword.length() - depth - 1) & 1;
                let sides = rows.chunk_by(|a, b| next_bit(a) == next_bit(b));
                Shape::Branch(sides.map(|side| Self::below(side, depth + 1)).collect())
            }
        };
        Self {
            weight: rows.iter().map(|row| row.weight).sum(),
            shape,
        }
    }

    /// Each child's position is the bit on its edge.
    pub fn children(&self) -> &[Self] {
        match &self.shape {
            Shape::Leaf(_) => &[],
            Shape::Branch(children) => children,
        }
    }
}
