//! Step 2: build the Huffman tree with a min-heap, and read the code lengths off it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Add;

/// A node's number. The leaves come first, in the order of their weights; each merge then makes
/// the next number, so a smaller number means an older node.
pub type NodeId = u32;

/// How often a symbol occurs. The sum of all weights must fit the type.
pub trait Weight: Copy + Add<Output = Self> {
    /// A node waiting in the heap. Lighter sorts first, and on a tie the older node, which keeps
    /// the tree as shallow as an optimal tree can be.
    type Entry: Ord + Copy;

    fn entry(self, node: NodeId) -> Self::Entry;
    fn from_entry(entry: Self::Entry) -> (Self, NodeId);
}

/// Counts within one block. Weight and age share a word, so the heap compares without branching.
impl Weight for u32 {
    type Entry = u64;

    fn entry(self, node: NodeId) -> u64 {
        u64::from(self) << 32 | u64::from(node)
    }

    fn from_entry(entry: u64) -> (u32, NodeId) {
        ((entry >> 32) as u32, entry as NodeId)
    }
}

/// Counts over whole files, and products of weights.
impl Weight for u128 {
    type Entry = (u128, NodeId);

    fn entry(self, node: NodeId) -> Self::Entry {
        (self, node)
    }

    fn from_entry(entry: Self::Entry) -> (u128, NodeId) {
        entry
    }
}

/// One step of the algorithm: the two lightest nodes become the children of a new one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Merge<W> {
    /// In the order they left the heap.
    pub children: [NodeId; 2],
    pub weight: W,
}

/// A Huffman tree, kept as the merges that made it.
#[derive(Clone, Debug)]
pub struct Tree<W> {
    leaves: usize,
    merges: Vec<Merge<W>>,
}

impl<W: Weight> Tree<W> {
    /// Builds the tree with one leaf for each weight.
    pub fn build(weights: &[W]) -> Self {
        let mut heap: BinaryHeap<_> = (0..)
            .zip(weights)
            .map(|(leaf, weight)| Reverse(weight.entry(leaf)))
            .collect();
        let mut merges = Vec::with_capacity(weights.len());

        while let Some(Reverse(lightest)) = heap.pop() {
            // With nothing left to pair it with, `lightest` is the root.
            let Some(mut top) = heap.peek_mut() else {
                break;
            };
            let (first_weight, first) = W::from_entry(lightest);
            let (second_weight, second) = W::from_entry(top.0);
            let weight = first_weight + second_weight;
            let parent = (weights.len() + merges.len()) as NodeId;
            // Overwriting the second node removes it and adds the parent in one sift.
            top.0 = weight.entry(parent);
            merges.push(Merge {
                children: [first, second],
                weight,
            });
        }
        Self {
            leaves: weights.len(),
            merges,
        }
    }

    /// The merges in order. Merge `i` makes node `leaves + i`, and the last one makes the root.
    pub fn merges(&self) -> &[Merge<W>] {
        &self.merges
    }

    /// Each leaf's depth, which is the length of its codeword. A lone leaf gets length 1.
    ///
    /// Weight grows at least like the Fibonacci numbers along a path, so even 128-bit weights
    /// stay under depth 255.
    pub fn code_lengths(&self) -> Vec<u8> {
        if self.leaves == 1 {
            return vec![1];
        }
        let mut depths = vec![0; self.leaves + self.merges.len()];
        // Backwards, every parent comes before its children.
        for (step, merge) in self.merges.iter().enumerate().rev() {
            let below = depths[self.leaves + step] + 1;
            for child in merge.children {
                depths[child as usize] = below;
            }
        }
        depths.truncate(self.leaves);
        depths
    }
}
