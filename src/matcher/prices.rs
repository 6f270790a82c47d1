//! What literals and matches cost in the format that they are found for.

use std::hint::select_unpredictable;

use super::offsets::{OffsetCodes, REPEATS};
use super::{MIN_MATCH, Match};
use crate::huffman::frequency::{highest, log2, whole};
use crate::simd::Simd;

/// A cost, in fractions of a bit.
pub type Price = u32;
pub const BIT: Price = 16;

/// A longer match is priced as one of this length.
const LONGEST_PRICED: usize = 287;
/// More literals than this make no difference to the code of the match after them.
const MAX_LITERALS: usize = 7;

/// Each batch takes one part in 2 to this power off the older counts.
const AGEING_BITS: u32 = 3;

pub const LITERAL_CLASSES: usize = 32;
pub const LENGTH_CLASSES: usize = 4;

/// That of a literal after this byte.
#[inline(always)]
pub fn literal_class(before: u8) -> usize {
    usize::from(before) / (256 / LITERAL_CLASSES)
}

#[inline(always)]
pub fn length_class(length: u32) -> usize {
    usize::from(length > 3) + usize::from(length > 5) + usize::from(length > 11)
}

#[derive(Clone, Copy)]
pub struct OffsetPrices {
    /// By age.
    pub repeats: [Price; REPEATS],
    /// With their extra bits. The index is the offset less `least_offset`, as a code with so many
    /// low bits.
    pub new: [Price; 256],
}

/// By the class of the byte before.
pub type LiteralPrices = [[Price; 256]; LITERAL_CLASSES];

pub struct Prices {
    pub literals: [Price; 256],
    /// What so many literals in a row cost beyond their own prices and the next match's.
    pub literal_runs: [Price; 256],
    /// By the number of literals before the match, then by its length.
    pub lengths: [[Price; LONGEST_PRICED + 1]; MAX_LITERALS + 1],
    /// If the format has contexts, these take the place of `literals`.
    pub by_context: Option<Box<LiteralPrices>>,
    /// How many of the latest offsets have a code of their own, and the shortest match with one.
    pub repeat_count: usize,
    pub shortest_repeat: u32,
    /// By the class of the match's length.
    pub offsets: [OffsetPrices; LENGTH_CLASSES],
    pub least_offset: u32,
    pub low_bits: u32,
}

impl Default for Prices {
    fn default() -> Self {
        Self {
            literals: [0; _],
            literal_runs: [0; _],
            lengths: [[0; _]; _],
            repeat_count: 0,
            by_context: None,
            shortest_repeat: MIN_MATCH,
            offsets: [OffsetPrices {
                repeats: [0; _],
                new: [0; _],
            }; _],
            least_offset: 0,
            low_bits: 0,
        }
    }
}

impl Prices {
    /// What a match costs beyond its offset and the literals themselves.
    #[inline(always)]
    pub fn token(&self, literals: u32, length: u32) -> Price {
        let (literals, length) = (literals as usize, length as usize);
        self.lengths[literals.min(MAX_LITERALS)][length.min(LONGEST_PRICED)]
            + self.literal_runs[literals.min(255)]
    }

    #[inline(always)]
    pub fn new_offset(&self, class: usize, offset: u32) -> Price {
        let codes = OffsetCodes {
            repeats: 1,
            low_bits: self.low_bits,
        };
        self.offsets[class].new[usize::from(codes.split(offset - self.least_offset).0)]
    }

    /// The price of an offset that was last used at `age`, and would otherwise cost `as_new`.
    #[inline(always)]
    pub fn offset(&self, class: usize, age: usize, as_new: Price) -> Price {
        let as_repeat = self.offsets[class].repeats[age % REPEATS];
        select_unpredictable(age < self.repeat_count, as_repeat, as_new)
    }
}

/// Learns from the matches so far what the next ones will cost.
pub trait Pricer {
    /// Counts `matches`, and the literals before each, from `covered` on.
    fn add(&mut self, simd: Simd, data: &[u8], covered: u32, matches: impl Iterator<Item = Match>);
    /// Counts literals that no match follows, if it tells sizes as well as prices.
    fn add_literals(&mut self, _literals: &[u8]) {}
    /// Makes what has been counted weigh less than what follows.
    fn age(&mut self);
    fn set_prices(&self, prices: &mut Prices);
}

#[inline(always)]
pub fn age(counts: &mut [u32]) {
    counts
        .iter_mut()
        .for_each(|count| *count -= *count >> AGEING_BITS);
}

/// The bits that a Huffman code for `counts` spends on each symbol. The ideal length stands in for
/// the whole number that it is rounded to, which would jump from one batch to the next. But no
/// codeword is under one bit, so the other symbols always have half of the code to themselves.
#[inline(always)]
pub fn of_symbols(counts: &[u32], prices: &mut [Price]) {
    /// The count of a symbol that has not occurred yet, and may still do so.
    const UNSEEN: f32 = 0.5;
    /// With fewer strays than one in this many, a stream is close to being stored as runs. Then
    /// each stray is as dear as it is rare.
    const NEARLY_CONSTANT: u32 = 32;
    /// The nearer a stream comes to that, the less its usual symbol costs, and the more a stray does,
    /// by up to this much. Else a parse that takes each small gain never gets there.
    const STRAY_BITS: f32 = 4.0;
    let seen: u32 = counts.iter().sum();
    let strays = seen - highest(counts);
    let shared_by = match strays < seen / NEARLY_CONSTANT {
        true => seen,
        false => seen.min(2 * strays),
    };
    let total = log2(shared_by as f32 + UNSEEN * counts.len() as f32);
    let lead = seen.saturating_sub(2 * strays) as f32 / seen.max(1) as f32;
    for (price, &count) in prices.iter_mut().zip(counts) {
        let bits = (total - log2(count as i32 as f32 + UNSEEN)).max(1.0);
        let is_usual = 2 * count > seen;
        let surcharge = if is_usual { -lead } else { lead * STRAY_BITS };
        *price = whole((bits + surcharge) * BIT as f32);
    }
}
