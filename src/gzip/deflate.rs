//! Writes DEFLATE blocks (RFC 1951).

use std::ops::Range;

use super::symbols::{
    Counts, END_OF_BLOCK, Item, Items, MATCHES_AT_ONCE, SYMBOL_BITS, extra_bits, symbol_of,
};
use super::tables::Codes;
use crate::huffman::bits::BitWriter;
use crate::huffman::spans::{self, Policy};
use crate::matcher::Matches;
use crate::simd::{Simd, pass};

/// For bytes with no match search.
const POLICY: Policy = Policy {
    piece: 16 * 1024,
    bits_for_time: 400.0,
    samples: false,
};

/// A block with matches is made of pieces of about this many symbols.
const SYMBOLS_PER_PIECE: usize = 16 * MATCHES_AT_ONCE;
/// A block ends at this many, so that they stay in cache.
const MAX_ITEMS: usize = 64 * 1024;
/// Roughly what a new block costs for each symbol in use: its header, less what chance alone lets a
/// code of its own save.
const BITS_PER_SYMBOL: f32 = 4.0;
/// And what it costs however few there are.
const BITS_PER_BLOCK: f32 = 100.0;

/// A block that the fixed codes get into this hardly ever pays for a header.
const SHORT_BLOCK_BITS: usize = 256;

/// A block's first three bits, for a block that is not the last.
const STORED: u64 = 0b000;
const FIXED: u64 = 0b010;
const DYNAMIC: u64 = 0b100;

/// The most that a stored block's header takes, with its padding.
const STORED_HEADER_BITS: usize = 3 + 7 + 32;

/// Writes `data` from some position on, as blocks of whichever of the three kinds is smallest.
pub struct Blocks<'a> {
    simd: Simd,
    data: &'a [u8],
    writer: BitWriter<'a>,
    /// Bytes that no code would shrink. They wait for more, since each stored block has a header.
    unwritten: Range<usize>,
    /// Whether the stream ends with `data`.
    is_last: bool,
    has_ended: bool,
}

impl<'a> Blocks<'a> {
    pub fn new(
        simd: Simd,
        data: &'a [u8],
        start: usize,
        is_last: bool,
        writer: BitWriter<'a>,
    ) -> Self {
        Self {
            simd,
            data,
            writer,
            unwritten: start..start,
            is_last,
            has_ended: false,
        }
    }

    /// Writes all the rest with no matches.
    pub fn write_literals(&mut self) {
        let simd = self.simd;
        spans::for_each(simd, &self.data[self.unwritten.end..], POLICY, |span| {
            let mut counts = Counts::NONE;
            counts.0[..256].copy_from_slice(&span.counts);
            self.write_block(span.bytes.len(), counts, |codes, writer| {
                pass!(WriteBytes, simd, || write_bytes(span.bytes, codes, writer));
            });
        });
    }

    /// Ends on a whole byte. If more is to follow, an empty block fills that byte.
    pub fn finish(mut self) {
        self.write_unwritten();
        if !self.is_last {
            self.write_stored(0);
        } else if !self.has_ended {
            self.start_block(FIXED, self.data.len());
            self.writer.write_bits(Codes::fixed().0[END_OF_BLOCK]);
        }
        self.writer.align();
    }

    /// Covers the next `size` bytes, whose symbols `write_symbols` writes if a code pays.
    fn write_block(
        &mut self,
        size: usize,
        mut counts: Counts,
        write_symbols: impl FnOnce(&Codes, &mut BitWriter),
    ) {
        counts.0[END_OF_BLOCK] = 1;
        let fixed = Codes::fixed();
        let fixed_bits = pass!(SumFixedBits, self.simd, || fixed.total_bits(&counts));
        // A code of its own takes longer to make than all the rest of a short block.
        let may_pay = fixed_bits > SHORT_BLOCK_BITS;
        let dynamic = may_pay.then(|| Codes::optimal(&counts)).map(|codes| {
            let header = codes.header();
            let header_bits: usize = header.iter().map(|bits| bits.count as usize).sum();
            (header_bits + codes.total_bits(&counts), header, codes)
        });
        let dynamic = dynamic.as_ref().filter(|(bits, ..)| *bits < fixed_bits);
        let least_bits = dynamic.map_or(fixed_bits, |(bits, ..)| *bits);
        // A coded block amid stored bytes costs the header of one more stored block, and one at the
        // very end may save that.
        let (mut coded_bits, mut stored_bits) = (3 + least_bits, 8 * size);
        if !self.unwritten.is_empty() {
            coded_bits += STORED_HEADER_BITS;
        } else if self.unwritten.end + size == self.data.len() {
            stored_bits += STORED_HEADER_BITS;
        }
        if coded_bits > stored_bits {
            self.unwritten.end += size;
            return;
        }
        self.write_unwritten();
        self.unwritten = self.unwritten.end + size..self.unwritten.end + size;
        let codes = if let Some((_, header, codes)) = dynamic {
            self.start_block(DYNAMIC, self.unwritten.end);
            header.iter().for_each(|&bits| self.writer.write_bits(bits));
            codes
        } else {
            self.start_block(FIXED, self.unwritten.end);
            fixed
        };
        write_symbols(codes, &mut self.writer);
        self.writer.write_bits(codes.0[END_OF_BLOCK]);
    }

    fn write_unwritten(&mut self) {
        while !self.unwritten.is_empty() {
            self.write_stored(self.unwritten.len().min(u16::MAX.into()));
        }
    }

    /// Takes `size` of the unwritten bytes.
    fn write_stored(&mut self, size: usize) {
        let bytes = &self.data[self.unwritten.start..][..size];
        self.unwritten.start += size;
        self.start_block(STORED, self.unwritten.start);
        let (out, size) = (self.writer.align(), size as u16);
        out.extend(&size.to_le_bytes());
        out.extend(&(!size).to_le_bytes());
        out.extend(bytes);
    }

    /// Starts a block that covers the data up to `end`.
    fn start_block(&mut self, kind: u64, end: usize) {
        self.has_ended = self.is_last && end == self.data.len();
        self.writer.write(kind | u64::from(self.has_ended), 3);
    }
}

/// Gathers matches into blocks: one code serves as long as the symbols keep their character.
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
                self.items.add_matches(
                    self.blocks.data,
                    covered,
                    end - covered,
                    matches.iter_from(first).take(count),
                )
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
            self.blocks
                .write_block(size, self.block.counts.clone(), |codes, writer| {
                    pass!(WriteItems, simd, || write_items(items, codes, writer));
                });
            self.items.remove_first(self.block.items);
        }
    }
}

#[inline(always)]
fn write_bytes(bytes: &[u8], codes: &Codes, writer: &mut BitWriter) {
    let literal = |&byte: &u8| codes.0[usize::from(byte)];
    // Four codewords nearly always fit in one store; three always do.
    if codes.0.iter().all(|codeword| codeword.count <= 14) {
        writer.write_each::<4, _>(bytes, literal);
    } else {
        writer.write_each::<3, _>(bytes, literal);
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
