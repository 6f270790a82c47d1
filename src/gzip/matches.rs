//! Gathers matches into blocks: one code serves as long as the symbols keep their character.

use super::deflate::Blocks;
use super::symbols::{Counts, Item, Items, MATCHES_AT_ONCE, SYMBOL_BITS, extra_bits, symbol_of};
use super::tables::Codes;
use crate::huffman::bits::BitWriter;
use crate::matcher::Matches;
use crate::simd::pass;

/// A block with matches is made of pieces of about this many symbols.
const SYMBOLS_PER_PIECE: usize = 16 * MATCHES_AT_ONCE;
/// A block ends at this many, so that they stay in cache.
const MAX_ITEMS: usize = 64 * 1024;
/// Roughly what a new block costs for each symbol in use: its header, less what chance alone lets a
/// code of its own save.
const BITS_PER_SYMBOL: f32 = 4.0;
/// And what it costs however few there are.
const BITS_PER_BLOCK: f32 = 100.0;

pub struct MatchWriter<'a, 'b> {
    blocks: &'b mut Blocks<'a>,
    items: &'b mut Items,
    /// How far in the data the items reach.
    covered: usize,
    block: OpenBlock,
}

/// The pieces that will share a code.
struct OpenBlock {
    items: usize,
    end: usize,
    counts: Counts,
    entropy: f32,
}

impl<'a, 'b> MatchWriter<'a, 'b> {
    pub fn new(blocks: &'b mut Blocks<'a>, items: &'b mut Items) -> Self {
        let start = blocks.unwritten.end;
        Self {
            blocks,
            items,
            covered: start,
            block: OpenBlock {
                items: 0,
                end: start,
                counts: Counts::NONE,
                entropy: 0.0,
            },
        }
    }

    /// Takes all of `matches`.
    pub fn write(&mut self, matches: &mut Matches) {
        for first in (0..matches.len).step_by(MATCHES_AT_ONCE) {
            let count = (matches.len - first).min(MATCHES_AT_ONCE);
            self.add_literals_up_to(matches.starts[first] as usize);
            let (covered, end) = (self.covered as u32, matches.ends[first + count - 1]);
            pass!(AddMatches, self.blocks.simd, || {
                let group = matches.iter_from(first).take(count);
                self.items
                    .add_matches(self.blocks.data, covered, end - covered, group)
            });
            self.covered = end as usize;
            self.end_piece_if_full();
        }
        matches.len = 0;
    }

    /// Adds the literals after the last match, and writes all that is left.
    pub fn finish(mut self) {
        self.add_literals_up_to(self.blocks.data.len());
        self.end_piece();
        self.end_block();
    }

    fn add_literals_up_to(&mut self, end: usize) {
        for literals in self.blocks.data[self.covered..end].chunks(SYMBOLS_PER_PIECE) {
            self.items.add_literals(literals);
            self.covered += literals.len();
            self.end_piece_if_full();
        }
    }

    fn end_piece_if_full(&mut self) {
        if self.items.as_slice().len() - self.block.items >= SYMBOLS_PER_PIECE {
            self.end_piece();
        }
    }

    fn end_piece(&mut self) {
        let (own, joined) = pass!(CountItems, self.blocks.simd, || {
            let own = Counts::of(&self.items.as_slice()[self.block.items..]);
            let joined = own.plus(&self.block.counts);
            ((own.entropy(), own), (joined.entropy(), joined))
        });
        let lost = joined.0 - self.block.entropy - own.0;
        let is_new = lost > BITS_PER_SYMBOL * own.1.distinct() as f32 + BITS_PER_BLOCK
            || self.block.items >= MAX_ITEMS;
        if is_new {
            self.end_block();
        }
        let (entropy, counts) = if is_new { own } else { joined };
        self.block = OpenBlock {
            items: self.items.as_slice().len(),
            end: self.covered,
            counts,
            entropy,
        };
    }

    fn end_block(&mut self) {
        let (simd, size) = (self.blocks.simd, self.block.end - self.blocks.unwritten.end);
        if size > 0 {
            let items = &self.items.as_slice()[..self.block.items];
            let counts = self.block.counts.clone();
            self.blocks.write_block(size, counts, |codes, writer| {
                pass!(WriteItems, simd, || write_items(items, codes, writer));
            });
            self.items.remove_first(self.block.items);
        }
    }
}

#[inline(always)]
fn write_items(items: &[Item], codes: &Codes, writer: &mut BitWriter) {
    // For each symbol: its codeword, that one's length, and its length with the extra bits.
    let mut table = [0; 1 << SYMBOL_BITS];
    for (symbol, (entry, codeword)) in table.iter_mut().zip(&codes.0).enumerate() {
        *entry =
            codeword.value | codeword.count << 16 | (codeword.count + extra_bits(symbol)) << 24;
    }
    for group in items.chunks(64) {
        let (mut values, mut counts) = ([0; 64], [0; 64]);
        for ((value, count), &item) in values.iter_mut().zip(&mut counts).zip(group) {
            let entry = table[symbol_of(item)];
            *value = entry & 0xffff | (item >> SYMBOL_BITS) << ((entry >> 16) % 32);
            *count = entry >> 24;
        }
        writer.write_fields(&values, &counts);
    }
}
