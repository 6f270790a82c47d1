//! Replay the merges that built a code, to show the queue between them.

use std::collections::BTreeSet;

use huff::huffman;

use super::{Code, Symbol};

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
    /// Sorted like the heap: by weight, then by age. The leaves are the oldest.
    waiting: BTreeSet<(u128, usize)>,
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
        let leaves = self.code.basis().symbols().len();
        self.waiting.iter().map(move |&(_, age)| {
            let merge = age.checked_sub(leaves);
            let node = merge.map_or(huffman::Node::Leaf(age), huffman::Node::Inner);
            Node::new(self.code, node)
        })
    }

    /// Applies the next merge that the tree builder recorded, which took the two lightest nodes.
    pub fn merge(&mut self) -> Option<Step<'a>> {
        let index = self.merges_done;
        let merge = self.code.merges().get(index)?;
        self.waiting.pop_first();
        self.waiting.pop_first();
        let age = self.code.basis().symbols().len() + index;
        self.waiting.insert((merge.weight, age));
        self.merges_done += 1;
        Some(Step {
            children: merge.children.map(|child| Node::new(self.code, child)),
            parent: Node::new(self.code, huffman::Node::Inner(index)),
        })
    }
}

impl<'a> Node<'a> {
    pub(super) fn new(code: &Code<'a>, node: huffman::Node) -> Self {
        match node {
            huffman::Node::Leaf(position) => Self {
                origin: Origin::Leaf(&code.basis().symbols()[position]),
                weight: code.basis().weights()[position],
            },
            huffman::Node::Inner(index) => Self {
                origin: Origin::Merge(index + 1),
                weight: code.merges()[index].weight,
            },
        }
    }
}
