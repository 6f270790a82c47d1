//! The two trees of a code, walked without being built. Each leaf is as deep in one as in the other,
//! but its neighbours, and so its codeword, may differ.

use huff::huffman::Node;

use crate::cli::inspect::analysis::{Code, Distribution, Row, Table};
use crate::cli::inspect::view::label;

pub struct Subtree<'a> {
    /// Whose weights the nodes carry.
    pub source: &'a Distribution,
    /// The way from the root, which for a leaf is its codeword.
    pub bits: String,
    place: Place<'a>,
}

#[derive(Clone, Copy)]
enum Place<'a> {
    /// A code of under two symbols has no merge, so its root is no node.
    Merged(&'a Code<'a>, Option<Node>),
    /// The rows whose codewords start with the bits.
    Spelled(&'a [Row<'a>]),
}

impl<'a> Subtree<'a> {
    /// With the weights that the code was built from, since those decided the merges.
    pub fn of_merges(code: &'a Code<'a>) -> Self {
        let root = code.merges().len().checked_sub(1).map(Node::Inner);
        Self {
            source: code.basis(),
            bits: String::new(),
            place: Place::Merged(code, root),
        }
    }

    pub fn canonical(table: &'a Table<'a>) -> Self {
        Self {
            source: table.source,
            bits: String::new(),
            place: Place::Spelled(&table.rows),
        }
    }

    pub fn weight(&self) -> String {
        let weight = match self.place {
            Place::Merged(code, Some(node)) => code.weight(node),
            Place::Merged(_, None) => self.source.weights().iter().sum(),
            Place::Spelled(rows) => rows.iter().map(|row| row.weight).sum(),
        };
        label::weight(self.source, weight)
    }

    /// Only a leaf has one.
    pub fn symbol(&self) -> Option<String> {
        Some(label::symbol(match self.place {
            Place::Merged(_, Some(Node::Leaf(position))) => &self.source.symbols()[position],
            Place::Spelled([row]) if !self.bits.is_empty() => row.symbol,
            _ => return None,
        }))
    }

    /// Only the result of a merge has one.
    pub fn name(&self) -> Option<String> {
        match self.place {
            Place::Merged(code, Some(node @ Node::Inner(_))) => Some(label::node(code, node)),
            _ => None,
        }
    }

    /// The subtree under 0, then the one under 1. Only the root of a tiny code has just one.
    pub fn children(&self) -> Vec<Self> {
        let places = match self.place {
            Place::Merged(code, node) => {
                let nodes = match node {
                    Some(Node::Inner(index)) => code.merges()[index].children.to_vec(),
                    Some(Node::Leaf(_)) => Vec::new(),
                    None => (0..self.source.symbols().len()).map(Node::Leaf).collect(),
                };
                Vec::from_iter(nodes.into_iter().map(|it| Place::Merged(code, Some(it))))
            }
            Place::Spelled([_]) if !self.bits.is_empty() => Vec::new(),
            Place::Spelled(rows) => {
                let depth = self.bits.len() as u8 + 1;
                let way = |row: &Row| row.codeword.value() >> (row.codeword.length() - depth);
                Vec::from_iter(rows.chunk_by(|a, b| way(a) == way(b)).map(Place::Spelled))
            }
        };
        let child = |(place, bit): (Place<'a>, u8)| Self {
            source: self.source,
            bits: format!("{}{bit}", self.bits),
            place,
        };
        places.into_iter().zip(0..).map(child).collect()
    }
}
