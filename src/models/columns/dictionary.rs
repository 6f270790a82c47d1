//! Numbers the distinct values of a column, from 1, in the order in which they first occur.

use super::value::{Value, at, low_bytes, word};
use crate::simd::{GOLDEN_RATIO, prefetch};

/// After so many taken positions a value counts as new, which bounds the time for any input.
const MAX_PROBES: usize = 8;
/// The table starts small, and grows while more than one position in so many is taken.
const POSITIONS_PER_ENTRY: usize = 8;
const POSITIONS: (usize, usize) = (256, 1 << 18);

/// Most long values recur soon. They are found among so many recent ones, by a few of their bytes.
const MAX_RECENT: usize = 1024;

/// A value's text is fetched while so many before it are looked up.
const AHEAD: usize = 24;

/// Values of up to this length fit a word together with their lengths.
const SHORT: usize = 7;
/// Longer ones are rare if they are one in so many, as a title is.
const RARE: usize = 32;

#[derive(Default)]
pub struct Numbering {
    recent: Vec<(Value, u32)>,
    all: Table,
}

#[derive(Default)]
struct Table {
    numbers: Vec<u32>,
    /// By number. The first belongs to the empty positions, and matches no value.
    entries: Vec<(u64, Value)>,
}

impl Numbering {
    /// Sets `numbers`, and lists each distinct value in `distinct`.
    #[inline(always)]
    pub fn run(
        &mut self,
        text: &[u8],
        values: &[Value],
        numbers: &mut [u64],
        distinct: &mut Vec<Value>,
    ) {
        let Self { recent, all } = self;
        all.numbers.clear();
        all.entries.clear();
        all.entries.push((u64::MAX, Value::default()));
        all.grow();
        let mut later = values.get(AHEAD..).unwrap_or_default().iter();
        let mut fetch = || {
            later
                .next()
                .map(|value| prefetch(text.as_ptr().wrapping_add(value.start())))
        };
        // A branch on each value's length pays only where it nearly always goes one way.
        let long: u32 = values.iter().map(|it| u32::from(it.len() > SHORT)).sum();
        if long as usize <= values.len() / RARE {
            for (number, &value) in numbers.iter_mut().zip(values) {
                fetch();
                *number = if value.len() <= SHORT {
                    let key = word(text, value.start()) & low_bytes(value.len());
                    all.number(key | (value.len() as u64) << 56, value, |_| true)
                } else {
                    all.number_of_long(text, value)
                };
            }
        } else {
            let bits = values.len().clamp(2, MAX_RECENT).ilog2();
            recent.resize(MAX_RECENT, Default::default());
            let recent: &mut [_; MAX_RECENT] = &mut recent.as_chunks_mut().0[0];
            recent[..1 << bits].fill((
                Value {
                    start: 0,
                    len: u32::MAX,
                },
                0,
            ));
            for (number, &value) in numbers.iter_mut().zip(values) {
                fetch();
                let kept = low_bytes(value.len().min(8));
                let ends = [
                    word(text, value.start()) & kept,
                    word(text, value.start() + value.len().saturating_sub(8)) & kept,
                ];
                let hash = (ends[0].rotate_left(29) ^ ends[1]).wrapping_add(value.len() as u64);
                let known = &mut recent
                    [(hash.wrapping_mul(GOLDEN_RATIO) >> (64 - bits)) as usize % MAX_RECENT];
                if !known.0.equals(text, value) {
                    *known = (value, all.number_of_long(text, value) as u32);
                }
                *number = known.1.into();
            }
        }
        distinct.clear();
        distinct.extend(all.entries[1..].iter().map(|entry| entry.1));
    }
}

impl Table {
    /// Its key has the top bit set, which that of a short value never has.
    #[inline(never)]
    fn number_of_long(&mut self, text: &[u8], value: Value) -> u64 {
        let key = fingerprint(text, value) >> 1 | 1 << 63;
        self.number(key, value, |other| other.equals(text, value))
    }

    #[inline(always)]
    fn number(&mut self, own: u64, value: Value, is_same: impl Fn(Value) -> bool) -> u64 {
        let (mut position, mut probes) = (self.first_position(own), 1);
        loop {
            let known = self.numbers[position];
            let (fingerprint, entry) = self.entries[known as usize];
            if fingerprint == own && is_same(entry) {
                return known.into();
            }
            if known == 0 || probes == MAX_PROBES {
                let number = self.entries.len();
                self.numbers[position] = number as u32;
                self.entries.push((own, value));
                if POSITIONS_PER_ENTRY * number > self.numbers.len()
                    && self.numbers.len() < POSITIONS.1
                {
                    self.grow();
                }
                return number as u64;
            }
            (position, probes) = ((position + 1) & (self.numbers.len() - 1), probes + 1);
        }
    }

    #[cold]
    fn grow(&mut self) {
        let positions = (8 * self.numbers.len()).clamp(POSITIONS.0, POSITIONS.1);
        self.numbers.clear();
        self.numbers.resize(positions, 0);
        for (number, entry) in (0..).zip(&self.entries).skip(1) {
            let first = self.first_position(entry.0);
            let mut probed = (first..first + MAX_PROBES).map(|it| it & (positions - 1));
            if let Some(position) = probed.find(|&it| self.numbers[it] == 0) {
                self.numbers[position] = number;
            }
        }
    }

    #[inline(always)]
    fn first_position(&self, fingerprint: u64) -> usize {
        (fingerprint.wrapping_mul(GOLDEN_RATIO) >> (64 - self.numbers.len().trailing_zeros()))
            as usize
    }
}

/// A hash that is never all ones.
#[inline(always)]
pub fn fingerprint(text: &[u8], value: Value) -> u64 {
    const STEP: usize = 32;
    const KEPT: [u8; 2 * STEP] = {
        let mut bytes = [0; _];
        let mut position = 0;
        while position < STEP {
            bytes[position] = u8::MAX;
            position += 1;
        }
        bytes
    };
    let mix = |first: u64, second: u64| {
        let product =
            u128::from(first ^ GOLDEN_RATIO) * u128::from(second ^ GOLDEN_RATIO.swap_bytes());
        product as u64 ^ (product >> 64) as u64
    };
    let (mut hash, mut position, mut left) = (value.len() as u64, value.start(), value.len());
    loop {
        let bytes = at::<STEP>(text, position);
        let kept = at::<STEP>(&KEPT, STEP - left.min(STEP));
        let own = |position| word(bytes, position) & word(kept, position);
        hash = mix(own(0) ^ hash, own(8)).wrapping_add(mix(own(24), own(16)).rotate_left(32));
        if left <= STEP {
            return hash >> 1;
        }
        (position, left) = (position + STEP, left - STEP);
    }
}
