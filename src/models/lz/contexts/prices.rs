//! Counts symbols by context, so that the optimal parser prices them nearly as they will be coded.
//! These contexts are fixed and few, since the real ones are chosen only after the parse.

use crate::huffman::frequency::{ByteCounts, log2, whole};
use crate::matcher::Match;
use crate::matcher::prices::{
    self, BIT, LENGTH_CLASSES, LITERAL_CLASSES, LiteralPrices, Price, length_class, literal_class,
};

/// A context has few counts, so it keeps them for longer than others do.
const BATCHES_PER_AGEING: u32 = 16;
/// A context starts with so many symbols' worth of the counts of all.
const PRIOR: u32 = 1000;

pub struct ContextCounts {
    literals: [ByteCounts; LITERAL_CLASSES],
    codes: [ByteCounts; LENGTH_CLASSES],
    batches: u32,
}

impl ContextCounts {
    pub fn new() -> Box<Self> {
        Box::new(Self {
            literals: [[0; _]; _],
            codes: [[0; _]; _],
            batches: 0,
        })
    }

    /// Counts the literals from `covered` on, and the code of the match after them.
    #[inline(always)]
    pub fn add(&mut self, data: &[u8], covered: u32, found: Match, code: usize) {
        for pair in data[covered.saturating_sub(1) as usize..found.start as usize].windows(2) {
            self.literals[literal_class(pair[0])][usize::from(pair[1])] += 1;
        }
        self.codes[length_class(found.len())][code] += 1;
    }

    #[inline(always)]
    pub fn age(&mut self) {
        self.batches += 1;
        if self.batches.is_multiple_of(BATCHES_PER_AGEING) {
            prices::age(self.literals.as_flattened_mut());
            prices::age(self.codes.as_flattened_mut());
        }
    }

    /// `plain` are the prices of literals without a context.
    #[inline(always)]
    pub fn set_literals(&self, plain: &[Price; 256], prices: &mut LiteralPrices) {
        for (prices, counts) in prices.iter_mut().zip(&self.literals) {
            *prices = with_prior(counts, plain);
        }
    }

    /// The prices of offset codes after a length of this class.
    #[inline(always)]
    pub fn codes(&self, class: usize, plain: &[Price; 256]) -> [Price; 256] {
        with_prior(&self.codes[class], plain)
    }
}

#[inline(always)]
fn with_prior(counts: &ByteCounts, plain: &[Price; 256]) -> [Price; 256] {
    let (total, mut prices) = (log2((counts.iter().sum::<u32>() + PRIOR) as f32), *plain);
    for (price, &count) in prices.iter_mut().zip(counts) {
        // Roughly the probability that it is the price of.
        let share = f32::from_bits(1f32.to_bits() - *price * ((1 << 23) / BIT));
        let bits = total - log2(count as i32 as f32 + PRIOR as f32 * share);
        // No codeword is shorter than a bit, unless the plain one is all but certain.
        *price = whole(bits.max(0.0) * BIT as f32).max(BIT.min(*price));
    }
    prices
}
