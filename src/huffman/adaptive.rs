//! One-pass adaptive Huffman coding, after Faller, Gallager and Knuth (FGK).
//!
//! Encoder and decoder start from the same empty tree and change it alike after each symbol, so
//! no table is stored. A tree is a Huffman tree exactly when its nodes can be listed by falling
//! weight with siblings side by side, and each update keeps that list in order.

use super::bits::{BitReader, BitWriter};
use super::tree::Tree;

/// Stands for any byte that has no leaf yet. The byte itself follows.
const ESCAPE: u16 = 256;
const SYMBOLS: usize = 257;

/// The weights are halved when they average this, so that old symbols count for less. A small
/// alphabet is quickly learnt, and so is quickly forgotten. No codeword can pass 20 bits.
const AGE_AT: usize = 64;

/// A place in the list of nodes. The root is first, and siblings are at an odd place and the next.
type Place = u16;
const ROOT: Place = 0;

#[derive(Clone, Copy)]
enum Content {
    Leaf { symbol: u16 },
    Inner { first_child: Place },
}

pub struct AdaptiveTree {
    weights: Vec<u32>,
    contents: Vec<Content>,
    /// A parent belongs to a place, so it stays when two subtrees trade places.
    parents: [Place; 2 * SYMBOLS],
    leaves: [Option<Place>; SYMBOLS],
}

impl Default for AdaptiveTree {
    fn default() -> Self {
        let mut leaves = [None; SYMBOLS];
        leaves[usize::from(ESCAPE)] = Some(ROOT);
        Self {
            weights: vec![1],
            contents: vec![Content::Leaf { symbol: ESCAPE }],
            parents: [ROOT; _],
            leaves,
        }
    }
}

impl AdaptiveTree {
    pub fn encode(&mut self, byte: u8, writer: &mut BitWriter) {
        let leaf = self.leaves[usize::from(byte)];
        let mut place = leaf.or(self.leaves[usize::from(ESCAPE)]).unwrap_or(ROOT);
        // Climbing meets the bits last first, which leaves the first one lowest.
        let (mut path, mut length) = (0, 0);
        while place != ROOT {
            path = path << 1 | u64::from(!place & 1);
            length += 1;
            place = self.parents[usize::from(place)];
        }
        writer.write(path, length);
        if leaf.is_none() {
            writer.write(byte.into(), 8);
        }
        self.learn(byte);
    }

    pub fn decode(&mut self, reader: &mut BitReader) -> u8 {
        let path = reader.peek();
        let (mut place, mut length) = (ROOT, 0);
        let symbol = loop {
            match self.contents[usize::from(place)] {
                Content::Leaf { symbol } => break symbol,
                Content::Inner { first_child } => {
                    place = first_child + (path >> length & 1) as Place
                }
            }
            length += 1;
        };
        reader.skip(length);
        let byte = u8::try_from(symbol).unwrap_or_else(|_| reader.read(8) as u8);
        self.learn(byte);
        byte
    }

    /// Counts one more of `byte`.
    #[inline]
    pub fn learn(&mut self, byte: u8) {
        let mut place = self.leaves[usize::from(byte)].unwrap_or_else(|| self.add_leaf(byte));
        while place != ROOT {
            // Moving ahead of its equals first lets a node gain weight and leave the list in order.
            let weight = self.weights[usize::from(place)];
            if self.weights[usize::from(place) - 1] == weight {
                place = self.move_ahead_of_equals(place);
            }
            self.weights[usize::from(place)] = weight + 1;
            place = self.parents[usize::from(place)];
        }
        self.weights[usize::from(ROOT)] += 1;
        let leaves = self.contents.len().div_ceil(2);
        if self.weights[usize::from(ROOT)] as usize == AGE_AT * leaves {
            self.age();
        }
    }

    fn move_ahead_of_equals(&mut self, place: Place) -> Place {
        let ahead = &self.weights[..usize::from(place)];
        let weight = self.weights[usize::from(place)];
        let equals = ahead.iter().rev().take_while(|&&it| it == weight).count();
        let leader = place - equals as Place;
        let [mine, theirs] = [place, leader].map(|place| self.contents[usize::from(place)]);
        self.put(leader, mine);
        self.put(place, theirs);
        leader
    }

    /// Splits the lightest leaf into itself and a leaf for `byte`, as yet of no weight.
    #[cold]
    fn add_leaf(&mut self, byte: u8) -> Place {
        let last = self.contents.len() - 1;
        let (lightest, symbol) = (self.contents[last], byte.into());
        let new = Content::Leaf { symbol };
        self.weights.extend([self.weights[last], 0]);
        self.contents.extend([lightest, new]);
        let first_child = last as Place + 1;
        self.put(last as Place, Content::Inner { first_child });
        self.put(first_child, lightest);
        self.put(first_child + 1, new);
        first_child + 1
    }

    /// Halves the leaves' weights and builds the tree again. The nodes leave the min-heap by
    /// rising weight, sibling after sibling, so that order backwards is the list.
    #[cold]
    fn age(&mut self) {
        let halved = |leaf: Place| self.weights[usize::from(leaf)].div_ceil(2);
        let leaves = (0..).zip(self.leaves);
        let used = leaves.filter_map(|(symbol, leaf)| Some((symbol, halved(leaf?))));
        let (symbols, weights): (Vec<u16>, Vec<u32>) = used.unzip();
        let tree = Tree::build(&weights);
        let merges = tree.merges();
        let root = (self.contents.len() - 1) as u32;
        let children = merges.iter().flat_map(|merge| merge.children);
        for (place, node) in (0..).zip(children.chain([root]).rev()) {
            let (content, weight) = match (node as usize).checked_sub(symbols.len()) {
                None => {
                    let symbol = symbols[node as usize];
                    (Content::Leaf { symbol }, weights[node as usize])
                }
                Some(step) => {
                    let first_child = (2 * (merges.len() - step) - 1) as Place;
                    (Content::Inner { first_child }, merges[step].weight)
                }
            };
            self.weights[usize::from(place)] = weight;
            self.put(place, content);
        }
    }

    fn put(&mut self, place: Place, content: Content) {
        self.contents[usize::from(place)] = content;
        match content {
            Content::Leaf { symbol } => self.leaves[usize::from(symbol)] = Some(place),
            Content::Inner { first_child } => {
                self.parents[usize::from(first_child)..][..2].fill(place)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tree_stays_a_huffman_tree() {
        let mut rng = fastrand::Rng::with_seed(4);
        let mut tree = AdaptiveTree::default();
        for _ in 0..2 * AGE_AT * SYMBOLS {
            let variety = rng.u8(..);
            tree.learn(rng.u8(..=variety));
            assert!(tree.weights.is_sorted_by(|earlier, later| earlier >= later));
            for (content, &weight) in tree.contents.iter().zip(&tree.weights) {
                if let Content::Inner { first_child } = *content {
                    let children = &tree.weights[usize::from(first_child)..][..2];
                    assert_eq!(children[0] + children[1], weight);
                }
            }
        }
    }
}
