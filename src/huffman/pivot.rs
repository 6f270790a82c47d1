//! The fast layout: the same bits as [`serial`](super::serial), grouped by tree node.
//!
//! The method is Marcin Żukowski's "PivCo-Huffman" (arXiv:2606.05765). Instead of walking the
//! tree once for each symbol, it sends a whole list of symbols down the tree. A node stores the
//! branch that each symbol of its list takes, and splits the list between its children. The
//! decoder merges the lists on the way back up. Both handle a vector of symbols at a time.

use super::canonical;
use super::lengths::CodeLengths;
use crate::common::buffer::ALIGNMENT;
use crate::common::{Buffer, Cursor, Damage};
use crate::simd::{FieldTable, MAX_FIELD_BITS, SLACK, Simd, Upcoming};

/// The symbols that go down the tree together: enough to spread each node's fixed cost, few
/// enough to stay in cache.
const SEGMENT: usize = 64 * 1024;

/// A leaf's number, counting from the left. A subtree's leaves are then a range of ranks.
type Rank = u8;

#[derive(Clone, Copy)]
enum Node {
    /// Stores nothing.
    Leaf { rank: Rank },
    /// A subtree whose `2^depth` leaves are all equally deep. It stores `depth` bits a symbol.
    Flat { first: Rank, depth: u8 },
    /// Stores one bit a symbol: set for the ranks from `threshold` on, which go to the node at
    /// index `right`. The left child is the next node.
    Branch { threshold: Rank, right: u16 },
}

/// The tree of a canonical code for bytes.
struct Shape {
    /// Each node before its children.
    nodes: Vec<Node>,
    /// The byte of each rank, padded so that any rank can start a [`FieldTable`].
    bytes: [u8; 256 + size_of::<FieldTable>()],
    leaves: usize,
    /// The most branches on a path.
    levels: u8,
}

impl Default for Shape {
    fn default() -> Self {
        Self {
            nodes: Vec::new(),
            bytes: [0; _],
            leaves: 0,
            levels: 0,
        }
    }
}

impl Shape {
    /// Becomes the tree of `code`, and returns the rank of each byte.
    #[inline(always)]
    fn follow(&mut self, code: &CodeLengths) -> [Rank; 256] {
        let (mut lengths, mut ranks) = ([0; 256], [0; 256]);
        let symbols = &code.symbols[..code.lengths.len()];
        canonical::rank_each(&code.lengths, |position, rank| {
            let (byte, rank) = (symbols[position] as u8, rank as Rank);
            self.bytes[usize::from(rank)] = byte;
            lengths[usize::from(rank)] = code.lengths[position];
            ranks[usize::from(byte)] = rank;
        });
        self.nodes.clear();
        (self.leaves, self.levels) = (0, 0);
        self.add_subtree(&lengths, 0);
        ranks
    }

    /// Adds the subtree at `depth` that starts with the next leaf. `lengths` is by rank.
    fn add_subtree(&mut self, lengths: &[u8], depth: u8) {
        let first = self.leaves;
        let below = u32::from(lengths[first] - depth);
        // The lengths ascend, so if the last leaf is as deep as the first, they all are.
        if below <= MAX_FIELD_BITS && lengths.get(first + (1 << below) - 1) == Some(&lengths[first])
        {
            self.leaves += 1 << below;
            self.levels = self.levels.max(depth);
            self.nodes.push(match (first as Rank, below as u8) {
                (rank, 0) => Node::Leaf { rank },
                (first, depth) => Node::Flat { first, depth },
            });
            return;
        }
        let index = self.nodes.len();
        self.nodes.push(Node::Leaf { rank: 0 });
        self.add_subtree(lengths, depth + 1);
        self.nodes[index] = Node::Branch {
            threshold: self.leaves as Rank,
            right: self.nodes.len() as u16,
        };
        self.add_subtree(lengths, depth + 1);
    }

    /// The room for a list of `len` symbols to be worked on. Each level of branches may add
    /// padding, and a merge asks for `len` more than it uses, so that it is safe under any bitmap.
    fn room_for(&self, len: usize) -> usize {
        2 * len + (usize::from(self.levels) + 1) * (SLACK + ALIGNMENT)
    }
}

/// Working space that is kept between calls.
#[derive(Default)]
pub struct Scratch(Shape, [Buffer; 2]);

pub fn encode(
    simd: Simd,
    code: &CodeLengths,
    bytes: &[u8],
    scratch: &mut Scratch,
    out: &mut Buffer,
) {
    let Scratch(shape, lists) = scratch;
    let ranks = shape.follow(code);
    let mut encoder = Encoder { simd, shape, out };
    for segment in bytes.chunks(SEGMENT) {
        let room = shape.room_for(segment.len());
        let [list, spare] = lists.each_mut().map(|buffer| buffer.spare(room));
        simd.translate(segment, &ranks, list);
        encoder.descend(0, segment.len(), list, spare);
    }
}

struct Encoder<'a> {
    simd: Simd,
    shape: &'a Shape,
    out: &'a mut Buffer,
}

impl Encoder<'_> {
    /// Writes the subtree at `node` for the `len` ranks in `list`, and uses up both slices.
    fn descend(&mut self, node: usize, len: usize, list: &mut [u8], spare: &mut [u8]) {
        match self.shape.nodes[node] {
            _ if len == 0 => {}
            Node::Leaf { .. } => {}
            Node::Flat { first, depth } => {
                let size = (len * depth as usize).div_ceil(8);
                let bits = self.out.spare(size + SLACK);
                self.simd.pack(list, len, first, depth.into(), bits);
                self.out.advance(size);
            }
            Node::Branch { threshold, right } => {
                let size = len.div_ceil(8);
                let bits = self.out.spare(size + SLACK);
                let rights = match self.shape.nodes[node + 1] {
                    Node::Leaf { .. } => {
                        self.simd.split::<false>(list, len, threshold, spare, bits)
                    }
                    _ => self.simd.split::<true>(list, len, threshold, spare, bits),
                };
                self.out.advance(size);
                let unused = &mut spare[rights.next_multiple_of(ALIGNMENT)..];
                self.descend(node + 1, len - rights, list, unused);
                self.descend(right.into(), rights, spare, list);
            }
        }
    }
}

/// Appends `len` bytes to `out`.
pub fn decode(
    simd: Simd,
    code: &CodeLengths,
    input: &mut Cursor,
    len: usize,
    scratch: &mut Scratch,
    out: &mut Buffer,
) -> Result<(), Damage> {
    let Scratch(shape, [spare, padded]) = scratch;
    shape.follow(code);
    for start in (0..len).step_by(SEGMENT) {
        let len = SEGMENT.min(len - start);
        let list = out.spare(shape.room_for(len));
        let upcoming = Upcoming::after(&list[..len]);
        let mut decoder = Decoder {
            simd,
            shape,
            input,
            padded,
            upcoming,
        };
        decoder.ascend(0, len, list, spare.spare(shape.room_for(len)))?;
        out.advance(len);
    }
    Ok(())
}

struct Decoder<'a, 'input> {
    simd: Simd,
    shape: &'a Shape,
    input: &'a mut Cursor<'input>,
    padded: &'a mut Buffer,
    upcoming: Upcoming,
}

impl<'input> Decoder<'_, 'input> {
    /// Puts the `len` bytes that went through `node` at the start of `list`.
    fn ascend(
        &mut self,
        node: usize,
        len: usize,
        list: &mut [u8],
        spare: &mut [u8],
    ) -> Result<(), Damage> {
        let (simd, shape) = (self.simd, self.shape);
        match shape.nodes[node] {
            _ if len == 0 => {}
            Node::Leaf { rank } => list[..len].fill(shape.bytes[usize::from(rank)]),
            Node::Flat { first, depth } => {
                let bits = self.take_bits(len * depth as usize)?;
                let table = &shape.bytes[usize::from(first)..].as_chunks().0[0];
                let next = self.upcoming.share_for(len);
                simd.unpack(self.with_slack(bits), len, depth.into(), table, list, next);
            }
            Node::Branch { right, .. } => {
                let bits = self.take_bits(len)?;
                let rights = simd.count_ones(self.with_slack(bits), len);
                let lefts = len - rights;
                // The right list waits at the far end of `list`, so the merge works in place.
                let gap = lefts.next_multiple_of(ALIGNMENT);
                if let Node::Leaf { rank } = shape.nodes[node + 1] {
                    self.ascend(right.into(), rights, &mut list[gap..], spare)?;
                    let byte = &shape.bytes[usize::from(rank)..];
                    let next = self.upcoming.share_for(len);
                    simd.merge::<false>(self.with_slack(bits), len, byte, list, gap, next);
                } else {
                    self.ascend(node + 1, lefts, spare, list)?;
                    self.ascend(right.into(), rights, &mut list[gap..], &mut spare[gap..])?;
                    let next = self.upcoming.share_for(len);
                    simd.merge::<true>(self.with_slack(bits), len, spare, list, gap, next);
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn take_bits(&mut self, count: usize) -> Result<NodeBits<'input>, Damage> {
        let onwards = self.input.rest();
        let size = self.input.take(count.div_ceil(8))?.len();
        Ok(NodeBits { onwards, size })
    }

    /// The input after a node serves as its slack. Only the last few nodes need a padded copy.
    #[inline]
    fn with_slack<'a>(&'a mut self, bits: NodeBits<'a>) -> &'a [u8] {
        bits.onwards.get(..bits.size + SLACK).unwrap_or_else(|| {
            let padded = self.padded.spare(bits.size + SLACK);
            padded[..bits.size].copy_from_slice(&bits.onwards[..bits.size]);
            padded
        })
    }
}

/// A node's `size` bytes, and all the input after them.
#[derive(Clone, Copy)]
struct NodeBits<'a> {
    onwards: &'a [u8],
    size: usize,
}
