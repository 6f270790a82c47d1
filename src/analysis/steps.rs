//! Replay the merges that built a code, to show the queue between them.

use std::collections::BTreeSet;

use super::{Code, Symbol};
use crate::huffman::tree::NodeId;

#[derive(Clone, Copy, Debug)]
pub enum Origin<'a> {
    Leaf(&'a Symbol),
    /// Made by the merge with this number, counting from 1.
    Merge(usize),
}

#[derive(Clone, Copy, Debug)]
pub struct Node<'a> {
    pub origin: Origin<'a>,
    pub weight: u128,
}

#[derive(Clone, Copy, Debug)]
pub struct Step<'a> {
    /// In the order they left the queue.
    pub children: [Node<'a>; 2],
    pub parent: Node<'a>,
}

/// The contents of the min-heap, part of the way through building a tree.
#[derive(Debug)]
pub struct Queue<'a> {
    code: &'a Code<'a>,
    /// Sorted like the heap: by weight, then by age.
    waiting: BTreeSet<(u128, NodeId)>,
    merges_done: usize,
}

impl<'a> Queue<'a> {
    /// The queue before the first merge.
    pub fn new(code: &'a Code<'a>) -> Self {
        Self {
            code,
            waiting: code.basis().weights().iter().copied().zip(0..).collect(),
            merges_done: 0,
        }
    }

    /// Lightest first.
    pub fn waiting(&self) -> impl ExactSizeIterator<Item = Node<'a>> {
        self.waiting.iter().map(|&(_, id)| self.node(id))
    }

    /// Applies the next merge that the tree builder recorded.
    pub fn merge(&mut self) -> Option<Step<'a>> {
        let merge = self.code.tree().merges().get(self.merges_done)?;
        let parent = (self.code.basis().symbols().len() + self.merges_done) as NodeId;
        for child in merge.children {
            self.waiting.remove(&(self.node(child).weight, child));
        }
        self.waiting.insert((merge.weight, parent));
        self.merges_done += 1;
        Some(Step {
            children: merge.children.map(|child| self.node(child)),
            parent: self.node(parent),
        })
    }

    fn node(&self, id: NodeId) -> Node<'a> {
        let basis = self.code.basis();
        match (id as usize).checked_sub(basis.symbols().len()) {
            None => Node {
                origin: Origin::Leaf(&basis.symbols()[id as usize]),
                weight: basis.weights()[id as usize],
            },
            Some(merge) => Node {
                origin: Origin::Merge(merge + 1),
                weight: self.code.tree().merges()[merge].weight,
            },
        }
    }
}
