//! Chooses the predictor for a column, by trying each on a window of it.

use std::ops::Range;

use super::Coding;
use super::exceptions::{EXCEPTION, keep_fitting};
use super::predict::{Memory, Prediction, Predictor};
use super::symbols::{IndexOrder, Residuals};
use super::value::Value;
use crate::codec::level::ColumnEffort;
use crate::huffman::frequency::log2;
use crate::simd::{Simd, pass};

/// A slower rule must leave less than this share of the bits. More would buy size with decoding time.
const MUST_LEAVE: f32 = 0.96;
/// With fewer bits than this in the whole column, trying on costs more than it gains.
const FEW_BITS: f32 = 256.0;
const SHORTEST_WINDOW: usize = 48;

/// An earlier column.
#[derive(Clone, Copy)]
pub struct Parent<'a> {
    /// Its position among the columns.
    pub index: usize,
    pub coding: Coding,
    pub values: &'a [Value],
    pub keys: &'a [u64],
}

#[derive(Clone, Copy)]
pub struct Guess<'a> {
    pub predictor: Predictor,
    pub parent: Option<Parent<'a>>,
    pub index_order: IndexOrder,
    /// What is left of each integer.
    pub bits: f32,
}

impl<'a> Guess<'a> {
    /// Its parent's keys for a `range` of `values`, without those at which `integers` has an
    /// exception. There are no `integers` if that range has none.
    pub fn reference(
        &self,
        values: &[Value],
        integers: Option<&[u64]>,
        range: Range<usize>,
        space: &'a mut Vec<u64>,
    ) -> &'a [u64] {
        let Some(parent) = self.parent else {
            return &[];
        };
        space.clear();
        if parent.values.len() == values.len() {
            if integers.is_none() {
                return &parent.keys[range];
            }
            space.extend_from_slice(&parent.keys[range.clone()]);
        } else {
            // No two fields have the same middle, even if their values are empty.
            let middle = |value: &Value| 2 * value.start + value.len;
            let first = middle(&values[range.start]);
            let mut passed = parent.values.partition_point(|it| middle(it) < first);
            space.extend(values[range.clone()].iter().map(|value| {
                let is_earlier = |other| middle(other) < middle(value);
                while parent.values.get(passed).is_some_and(is_earlier) {
                    passed += 1;
                }
                passed.checked_sub(1).map_or(0, |last| parent.keys[last])
            }));
        }
        if let Some(integers) = integers {
            let count = keep_fitting(space, &integers[range]);
            space.truncate(count);
        }
        space
    }
}

#[derive(Default)]
pub struct Guesser {
    pub memory: Memory,
    pub reference: Vec<u64>,
    window: Vec<u64>,
    symbols: Vec<u64>,
}

impl Guesser {
    /// `integers` stand for `values`, as numbers or as the numbers of entries.
    pub fn best<'a>(
        &mut self,
        simd: Simd,
        effort: &ColumnEffort,
        coding: Coding,
        (values, integers): (&[Value], &[u64]),
        parents: &[Parent<'a>],
    ) -> Guess<'a> {
        let is_numbers = coding == Coding::Numbers;
        let longest = effort.window / if is_numbers { 8 } else { 1 };
        let len = (values.len() / effort.window_share).clamp(SHORTEST_WINDOW, longest);
        let len = len.min(values.len());
        let range = (values.len() - len) / 2..(values.len() + len) / 2;
        let fits = |&integer: &u64| integer != EXCEPTION;
        self.window.clear();
        (self.window).extend(integers[range.clone()].iter().copied().filter(fits));
        let with_exceptions = (self.window.len() < len).then_some(integers);
        let first = integers.iter().copied().find(fits).unwrap_or(0);
        // The least number, or the newest entry before the window.
        let extreme = pass!(FindExtreme, simd, || {
            let fitting = integers.iter().map(|&it| it.wrapping_sub(1) as i64);
            // Less one, an exception is the largest.
            if is_numbers {
                (fitting.fold(i64::MAX, i64::min) as u64).wrapping_add(1)
            } else {
                let earlier = integers[..range.start].iter();
                earlier.fold(0, |most, &it| most.max(it as u32)).into()
            }
        });
        let base = match is_numbers {
            true => extreme,
            false => likeliest(&self.window),
        };

        let mut rate = |guess: &mut Guess| {
            let space = &mut self.reference;
            let reference = guess.reference(values, with_exceptions, range.clone(), space);
            let mut predictor = guess.predictor;
            if predictor.rule != Prediction::Base {
                predictor.base = self.window.first().copied().unwrap_or(0);
            }
            let (memory, symbols, order) = (&mut self.memory, &mut self.symbols, guess.index_order);
            symbols.clone_from(&self.window);
            guess.bits = pass!(RateGuess, simd, || {
                if is_numbers {
                    Residuals::apply(predictor, reference, memory, symbols);
                } else {
                    order.apply(predictor, reference, memory, extreme, symbols);
                }
                // A rule that remembers needs some time to learn.
                bits_each(&symbols[symbols.len() / 4..])
            });
        };
        let mut best = Guess {
            predictor: Predictor {
                rule: Prediction::Base,
                base,
            },
            parent: None,
            index_order: IndexOrder::FromFirst,
            bits: 0.0,
        };
        rate(&mut best);
        let own: &[Prediction] = match is_numbers {
            true => &[Prediction::Previous],
            false => &[Prediction::Previous, Prediction::Successor],
        };
        let referenced = parents.iter().flat_map(|&parent| {
            let rules: &[Prediction] = match (coding, parent.coding) {
                (Coding::Numbers, Coding::Numbers) => {
                    &[Prediction::Reference, Prediction::ReferenceDelta]
                }
                _ => &[Prediction::ByContext],
            };
            rules.iter().map(move |&rule| (rule, Some(parent)))
        });
        let mut try_out = |best: &mut Guess<'a>, mut other: Guess<'a>| {
            if best.bits * values.len() as f32 > FEW_BITS {
                rate(&mut other);
                if other.bits < MUST_LEAVE * best.bits {
                    *best = other;
                }
            }
        };
        for (rule, parent) in own.iter().map(|&rule| (rule, None)).chain(referenced) {
            let mut other = Guess { parent, ..best };
            other.predictor = Predictor { rule, base: first };
            try_out(&mut best, other);
        }
        if !is_numbers {
            let other = Guess {
                index_order: IndexOrder::FromNewest,
                ..best
            };
            try_out(&mut best, other);
        }
        best
    }
}

/// The one that most of `integers` are, if there is one: Boyer and Moore's vote.
fn likeliest(integers: &[u64]) -> u64 {
    let (mut leader, mut lead) = (0, 0);
    for &integer in integers.iter().step_by(integers.len() / 64 + 1) {
        leader = if lead == 0 { integer } else { leader };
        lead += if leader == integer { 1 } else { -1 };
    }
    leader
}

/// Roughly what each of `symbols` takes as a child. Of a large one, all but the first bits count as
/// noise.
#[inline(always)]
fn bits_each(symbols: &[u64]) -> f32 {
    const EXACT_BITS: u32 = 3;
    let (mut counts, mut noise) = ([0u32; 256], 0);
    for &symbol in symbols {
        let low_bits = (symbol | 1).ilog2().saturating_sub(EXACT_BITS - 1);
        counts[usize::from((4 * low_bits + (symbol >> low_bits) as u32) as u8)] += 1;
        noise += low_bits;
    }
    let total = symbols.len().max(1) as f32;
    // Fixed lanes fix the order of the additions, so every kernel rounds alike.
    let mut lanes = [0.0; 16];
    for row in counts.as_chunks::<16>().0 {
        for (lane, &count) in lanes.iter_mut().zip(row) {
            *lane += count as i32 as f32 * log2(count as i32 as f32);
        }
    }
    log2(total) + (noise as f32 - lanes.iter().sum::<f32>()) / total
}
