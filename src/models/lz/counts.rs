//! Counts the symbols that matches make in huff's own streams, to tell the search their prices.

use super::contexts::prices::ContextCounts;
use super::header::Header;
use super::tokens::{self, FULL, LONG_MATCH, MANY_LITERALS};
use crate::analysis::sample::size_of_counts;
use crate::huffman::frequency::ByteCounts;
use crate::matcher::offsets::{OffsetCodes, REPEATS, RepeatOffsets};
use crate::matcher::prices::{self, BIT, Price, Pricer, Prices};
use crate::matcher::{MIN_MATCH, Match};
use crate::simd::Simd;

pub struct SymbolCounts {
    offset_codes: OffsetCodes,
    shortening: u32,
    by_context: Option<Box<ContextCounts>>,
    repeats: RepeatOffsets,
    literals: ByteCounts,
    tokens: ByteCounts,
    codes: ByteCounts,
    long: [ByteCounts; 2],
}

impl SymbolCounts {
    pub fn new(header: Header, has_contexts: bool) -> Self {
        Self {
            offset_codes: header.offset_codes,
            shortening: header.shortening,
            by_context: has_contexts.then(ContextCounts::new),
            repeats: RepeatOffsets::FIRST,
            literals: [0; _],
            tokens: [0; _],
            codes: [0; _],
            long: [[0; _]; 2],
        }
    }

    pub fn matches(&self) -> usize {
        self.tokens.iter().sum::<u32>() as usize
    }

    fn streams(&mut self) -> [&mut ByteCounts; 5] {
        let [long_literals, long_matches] = &mut self.long;
        [
            &mut self.literals,
            &mut self.tokens,
            &mut self.codes,
            long_literals,
            long_matches,
        ]
    }

    /// The size of a payload with `scale` times these symbols.
    pub fn coded_size(&mut self, simd: Simd, scale: f32) -> f32 {
        let coded = self.streams().map(|counts| {
            size_of_counts(simd, counts, scale).min(scale * counts.iter().sum::<u32>() as f32)
        });
        let bits = |(code, count): (u8, u32)| count * self.offset_codes.range(code).1;
        let extra_bits: u32 = (0..=u8::MAX).zip(self.codes).map(bits).sum();
        coded.iter().sum::<f32>() + scale * extra_bits as f32 / 8.0
    }
}

impl Pricer for SymbolCounts {
    #[inline(always)]
    fn add(
        &mut self,
        simd: Simd,
        data: &[u8],
        mut covered: u32,
        matches: impl Iterator<Item = Match>,
    ) {
        for found in matches {
            self.add_literals(&data[covered as usize..found.start as usize]);
            let amounts = [found.start - covered, found.len() + self.shortening];
            self.tokens[usize::from(tokens::join(amounts[0], amounts[1]))] += 1;
            for field in 0..2 {
                let rest = amounts[field].wrapping_sub(FULL[field]).min(255);
                self.long[field][rest as usize] += u32::from(amounts[field] >= FULL[field]);
            }
            let new_code = self.offset_codes.split(found.offset).0.into();
            let code = self.repeats.age_of(simd, found.offset);
            let is_repeat = code < self.offset_codes.repeats as usize;
            let code = if is_repeat { code } else { new_code };
            self.codes[code] += 1;
            if let Some(counts) = &mut self.by_context {
                counts.add(data, covered, found, code);
            }
            self.repeats = self.repeats.with(simd, found.offset);
            covered = found.end;
        }
    }

    #[inline(always)]
    fn add_literals(&mut self, literals: &[u8]) {
        for &byte in literals {
            self.literals[usize::from(byte)] += 1;
        }
    }

    #[inline(always)]
    fn age(&mut self) {
        if let Some(counts) = &mut self.by_context {
            counts.age();
        }
        for counts in self.streams() {
            prices::age(counts);
        }
    }

    #[inline(always)]
    fn set_prices(&self, prices: &mut Prices) {
        prices.literals = prices_of(&self.literals);
        let tokens = prices_of(&self.tokens);
        let (long_literals, long_matches) = (prices_of(&self.long[0]), prices_of(&self.long[1]));
        let rest = |prices: &[Price; 256], amount: usize, full: u32| {
            let rest = amount.checked_sub(full as usize);
            rest.map_or(0, |rest| prices[rest.min(255)])
        };
        for (literals, price) in prices.literal_runs.iter_mut().enumerate() {
            *price = rest(&long_literals, literals, MANY_LITERALS);
        }
        let mut rests = prices.lengths[0];
        for (length, price) in rests.iter_mut().enumerate() {
            *price = rest(&long_matches, length, LONG_MATCH);
        }
        for (literals, row) in (0..).zip(&mut prices.lengths) {
            let token = |length| tokens[usize::from(tokens::join(literals, length))];
            let long_token = token(LONG_MATCH);
            row.iter_mut()
                .zip(rests)
                .for_each(|(price, rest)| *price = long_token + rest);
            (MIN_MATCH..LONG_MATCH).for_each(|length| row[length as usize] = token(length));
            row.copy_within(self.shortening as usize.., 0);
        }
        let codes = prices_of(&self.codes);
        let OffsetCodes { repeats, low_bits } = self.offset_codes;
        (prices.low_bits, prices.repeat_count) = (low_bits, repeats as usize);
        prices.shortest_repeat = MIN_MATCH - self.shortening;
        for (class, own) in prices.offsets.iter_mut().enumerate() {
            let codes = (self.by_context.as_ref()).map_or(codes, |it| it.codes(class, &codes));
            own.repeats.copy_from_slice(&codes[..REPEATS]);
            for (code, price) in (repeats as u8 - 1..=u8::MAX).zip(&mut own.new) {
                *price = codes[usize::from(code)] + BIT * self.offset_codes.range(code).1;
            }
        }
        if let Some(counts) = &self.by_context {
            let by_context = prices
                .by_context
                .get_or_insert_with(|| Box::new([[0; _]; _]));
            counts.set_literals(&prices.literals, by_context);
        }
    }
}

#[inline(always)]
fn prices_of(counts: &ByteCounts) -> [Price; 256] {
    let mut prices = [0; _];
    prices::of_symbols(counts, &mut prices);
    prices
}
