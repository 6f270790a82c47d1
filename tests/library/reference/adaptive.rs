//! Method 5, "adaptive".

use anyhow::Result;

use super::conventions::Reader;

const ROOT: usize = 0;
const AGING_WEIGHT_PER_LEAF: usize = 64;

/// Leaves sort as aging queues them: by byte value, the escape last.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Byte(u8),
    Escape,
    /// Its children are at this place and the next, so moving a node moves its subtree.
    Inner {
        children: usize,
    },
}

#[derive(Clone, Copy)]
struct Node {
    kind: Kind,
    weight: usize,
}

pub struct Tree {
    nodes: Vec<Node>,
}

pub fn read_adaptive(
    reader: &mut Reader,
    size: u64,
    saving: u64,
    tree: &mut Tree,
) -> Result<Vec<u8>> {
    let mut block = Vec::new();
    for _ in 0..size {
        let byte = if saving == 0 {
            reader.byte()?
        } else {
            tree.read_byte(reader)?
        };
        tree.learn(byte);
        block.push(byte);
    }
    reader.skip_padding();
    Ok(block)
}

impl Tree {
    pub fn new() -> Self {
        let escape = Node {
            kind: Kind::Escape,
            weight: 1,
        };
        Self {
            nodes: vec![escape],
        }
    }

    fn read_byte(&self, reader: &mut Reader) -> Result<u8> {
        let mut place = ROOT;
        loop {
            match self.nodes[place].kind {
                Kind::Inner { children } => place = children + usize::from(reader.bit()?),
                Kind::Byte(byte) => return Ok(byte),
                Kind::Escape => return reader.byte(),
            }
        }
    }

    fn learn(&mut self, byte: u8) {
        let mut place = self.leaf_of(byte).unwrap_or_else(|| self.add_leaf(byte));
        while place != ROOT {
            let first = self.first_of_weight(self.nodes[place].weight);
            self.nodes.swap(place, first);
            self.nodes[first].weight += 1;
            place = self.parent_of(first);
        }
        self.nodes[ROOT].weight += 1;
        let leaf_count = self.nodes.len().div_ceil(2);
        if self.nodes[ROOT].weight == AGING_WEIGHT_PER_LEAF * leaf_count {
            self.age();
        }
    }

    /// Returns the place of the new leaf.
    fn add_leaf(&mut self, byte: u8) -> usize {
        let last = self.nodes.len() - 1;
        self.nodes.push(self.nodes[last]);
        self.nodes.push(Node {
            kind: Kind::Byte(byte),
            weight: 0,
        });
        self.nodes[last].kind = Kind::Inner { children: last + 1 };
        last + 2
    }

    fn age(&mut self) {
        let mut queue = self.nodes.clone();
        queue.retain(|node| !matches!(node.kind, Kind::Inner { .. }));
        queue.sort_by_key(|leaf| leaf.kind);
        for leaf in &mut queue {
            leaf.weight = leaf.weight.div_ceil(2);
        }

        // The list is filled from its end, which reverses the order in which nodes come out.
        let mut place = self.nodes.len();
        while queue.len() >= 2 {
            // The sort is stable, so of equal weights the first to go in stays ahead.
            queue.sort_by_key(|node| node.weight);
            let (lightest, next) = (queue.remove(0), queue.remove(0));
            place -= 2;
            self.nodes[place + 1] = lightest;
            self.nodes[place] = next;
            queue.push(Node {
                kind: Kind::Inner { children: place },
                weight: lightest.weight + next.weight,
            });
        }
        self.nodes[ROOT] = queue[0];
    }

    fn leaf_of(&self, byte: u8) -> Option<usize> {
        self.find(|node| node.kind == Kind::Byte(byte))
    }

    fn first_of_weight(&self, weight: usize) -> usize {
        self.find(|node| node.weight == weight)
            .expect("the weight is that of a node in the list")
    }

    fn parent_of(&self, place: usize) -> usize {
        // After the root come pairs of children, so the earlier of each pair has an odd place.
        let children = if place % 2 == 1 { place } else { place - 1 };
        self.find(|node| node.kind == Kind::Inner { children })
            .expect("every node but the root has a parent")
    }

    fn find(&self, is_wanted: impl Fn(&Node) -> bool) -> Option<usize> {
        self.nodes.iter().position(is_wanted)
    }
}
