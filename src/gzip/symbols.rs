//! Literals and matches as DEFLATE's symbols (RFC 1951, section 3.2.5), and what they cost.

use std::array::from_fn;

use crate::common::room;
use crate::huffman::bits::split_magnitude;
use crate::huffman::frequency::{log2, whole};
use crate::matcher::prices::{self, BIT, Pricer, Prices};
use crate::matcher::{MIN_MATCH, Match};
use crate::simd::Simd;

pub const END_OF_BLOCK: usize = 256;
const FIRST_LENGTH: usize = END_OF_BLOCK + 1;
pub const MAX_LENGTH: u32 = 258;
const LONGEST_SYMBOL: usize = 285;

/// DEFLATE has one code for literals, the end of block and lengths, and another for distances. Here
/// the second alphabet is numbered on from the first, whose last two symbols are never used.
pub const FIRST_DISTANCE: usize = 288;
pub const SYMBOLS: usize = FIRST_DISTANCE + 30;

/// A symbol, and above it the value of its extra bits.
pub type Item = u32;
pub const SYMBOL_BITS: u32 = 9;

/// Matches are added so many at a time.
pub const MATCHES_AT_ONCE: usize = 256;

/// Literals are listed this many at a time; what follows overwrites the excess.
const STRIDE: usize = 16;

/// How many extra bits follow a symbol.
#[inline(always)]
pub fn extra_bits(symbol: usize) -> u32 {
    let count = match symbol {
        FIRST_LENGTH..LONGEST_SYMBOL => (symbol - FIRST_LENGTH) / 4,
        FIRST_DISTANCE.. => (symbol - FIRST_DISTANCE) / 2,
        _ => 0,
    };
    count.saturating_sub(1) as u32
}

// The tables of lengths and distances in the RFC follow these formulas.
#[inline(always)]
fn length_item(length: u32) -> Item {
    let (symbol, extra) = split_magnitude(length - MIN_MATCH, 2);
    match length {
        MAX_LENGTH => LONGEST_SYMBOL as Item,
        _ => (FIRST_LENGTH as Item + symbol) | extra.value << SYMBOL_BITS,
    }
}

#[inline(always)]
fn distance_item(offset: u32) -> Item {
    let (symbol, extra) = split_magnitude(offset - 1, 1);
    (FIRST_DISTANCE as Item + symbol) | extra.value << SYMBOL_BITS
}

#[inline(always)]
pub fn symbol_of(item: Item) -> usize {
    item as usize % (1 << SYMBOL_BITS)
}

/// A list of items. Once it is flat, counting and writing it take no branch.
#[derive(Clone, Default)]
pub struct Items {
    slots: Vec<Item>,
    len: usize,
}

impl Items {
    pub fn as_slice(&self) -> &[Item] {
        &self.slots[..self.len]
    }

    pub fn remove_first(&mut self, count: usize) {
        self.slots.copy_within(count..self.len, 0);
        self.len -= count;
    }

    #[inline(always)]
    fn spare(&mut self, count: usize) -> &mut [Item] {
        &mut room(&mut self.slots, self.len + count)[self.len..]
    }

    #[inline(always)]
    pub fn add_literals(&mut self, literals: &[u8]) {
        widen(literals, self.spare(literals.len()));
        self.len += literals.len();
    }

    /// Adds up to [`MATCHES_AT_ONCE`] matches, and the literals before each, from `covered` on.
    #[inline(always)]
    pub fn add_matches(
        &mut self,
        data: &[u8],
        mut covered: u32,
        reach: u32,
        matches: impl Iterator<Item = Match> + Clone,
    ) {
        // In a pass of its own, this is work for vectors.
        let mut pairs = [[0; 2]; MATCHES_AT_ONCE];
        for (pair, found) in pairs.iter_mut().zip(matches.clone()) {
            *pair = [length_item(found.len()), distance_item(found.offset)];
        }
        let (slots, mut len) = (self.spare(reach as usize + STRIDE), 0);
        for (found, &pair) in matches.zip(&pairs) {
            let (literals, count) = (&data[covered as usize..], (found.start - covered) as usize);
            match literals.first_chunk::<STRIDE>() {
                Some(stride) if count <= STRIDE => widen(stride, &mut slots[len..len + STRIDE]),
                _ => widen(&literals[..count], &mut slots[len..]),
            }
            len += count;
            if found.len() <= MAX_LENGTH {
                slots[len..len + 2].copy_from_slice(&pair);
                len += 2;
            } else {
                len += split_long_match(found, &mut slots[len..]);
            }
            covered = found.end;
        }
        self.len += len;
    }
}

/// Lists a match that is too long for DEFLATE as several, and returns the number of items.
#[cold]
fn split_long_match(found: Match, slots: &mut [Item]) -> usize {
    let (mut left, mut len) = (found.len(), 0);
    while left > 0 {
        let length = match left {
            ..=MAX_LENGTH => left,
            _ => MAX_LENGTH.min(left - MIN_MATCH),
        };
        slots[len..len + 2].copy_from_slice(&[length_item(length), distance_item(found.offset)]);
        (left, len) = (left - length, len + 2);
    }
    len
}

#[inline(always)]
fn widen(literals: &[u8], items: &mut [Item]) {
    for (item, &literal) in items.iter_mut().zip(literals) {
        *item = literal.into();
    }
}

/// How often each symbol occurs.
#[derive(Clone)]
pub struct Counts(pub [u32; SYMBOLS]);

impl Counts {
    pub const NONE: Self = Self([0; _]);

    #[inline(always)]
    pub fn of(items: &[Item]) -> Self {
        // Each increment waits for the last one to the same counter, so neighbours get their own.
        let mut tables = [[0; 1 << SYMBOL_BITS]; 2];
        let (groups, rest) = items.as_chunks::<4>();
        for group in groups {
            for (position, &item) in group.iter().enumerate() {
                tables[position % 2][symbol_of(item)] += 1;
            }
        }
        for &item in rest {
            tables[0][symbol_of(item)] += 1;
        }
        Self(from_fn(|symbol| tables[0][symbol] + tables[1][symbol]))
    }

    #[inline(always)]
    pub fn plus(&self, other: &Self) -> Self {
        Self(from_fn(|symbol| self.0[symbol] + other.0[symbol]))
    }

    /// The least that the codewords can take, in bits.
    #[inline(always)]
    pub fn entropy(&self) -> f32 {
        let mut bits = 0;
        for counts in [&self.0[..FIRST_DISTANCE], &self.0[FIRST_DISTANCE..]] {
            let log_total = log2(counts.iter().sum::<u32>() as f32);
            // Whole numbers add up alike in any order, and so on every kernel.
            let information = |count: f32| whole(count * (log_total - log2(count)).max(0.0));
            for &count in counts {
                bits += information(count as i32 as f32);
            }
        }
        bits as f32
    }

    pub fn distinct(&self) -> usize {
        self.0.iter().filter(|&&count| count > 0).count()
    }
}

impl Pricer for Counts {
    #[inline(always)]
    fn add(
        &mut self,
        _: Simd,
        data: &[u8],
        mut covered: u32,
        matches: impl Iterator<Item = Match>,
    ) {
        for found in matches {
            for &byte in &data[covered as usize..found.start as usize] {
                self.0[usize::from(byte)] += 1;
            }
            self.0[symbol_of(length_item(found.len().min(MAX_LENGTH)))] += 1;
            self.0[symbol_of(distance_item(found.offset))] += 1;
            covered = found.end;
        }
    }

    #[inline(always)]
    fn age(&mut self) {
        prices::age(&mut self.0);
    }

    #[inline(always)]
    fn set_prices(&self, prices: &mut Prices) {
        let mut all = [0; SYMBOLS];
        for alphabet in [0..FIRST_DISTANCE, FIRST_DISTANCE..SYMBOLS] {
            prices::of_symbols(&self.0[alphabet.clone()], &mut all[alphabet]);
        }
        let price = |symbol: usize| all[symbol] + BIT * extra_bits(symbol);
        prices.literals.copy_from_slice(&all[..256]);
        let item = |length: usize| length_item((length as u32).clamp(MIN_MATCH, MAX_LENGTH));
        prices.lengths = [from_fn(|length| price(symbol_of(item(length)))); _];
        prices.least_offset = 1;
        for (symbol, entry) in (FIRST_DISTANCE..SYMBOLS).zip(&mut prices.offsets[0].new) {
            *entry = price(symbol);
        }
        prices.offsets = [prices.offsets[0]; _];
    }
}
