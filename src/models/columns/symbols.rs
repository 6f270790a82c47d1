//! What is stored for each integer of a column, given the guess for it, and how to undo that.

use std::hint::select_unpredictable;

use super::predict::{Memory, Predictor};
use crate::common::buffer::{fold, unfold};
use crate::common::{Buffer, Cursor, Damage};

/// The symbols of a dictionary. Any higher one names an entry.
const AS_GUESSED: u64 = 0;
const NEW_ENTRY: u64 = 1;
const FIRST_NAMED: u64 = 2;

/// How a dictionary names an entry that was not guessed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IndexOrder {
    FromFirst = 0,
    FromNewest = 1,
}

impl IndexOrder {
    pub fn read(input: &mut Cursor) -> Result<Self, Damage> {
        Ok([Self::FromFirst, Self::FromNewest][input.byte_up_to(1)?])
    }

    /// Turns the numbers of entries into symbols. `newest` is the highest before them.
    #[inline(always)]
    pub fn apply(
        self,
        predictor: Predictor,
        reference: &[u64],
        memory: &mut Memory,
        mut newest: u64,
        items: &mut [u64],
    ) {
        predictor.run(
            reference,
            memory,
            items,
            #[inline(always)]
            |item, guess| {
                let number = *item;
                let name = match self {
                    Self::FromFirst => number - 1,
                    Self::FromNewest => newest.wrapping_sub(number),
                };
                let named = name.wrapping_add(FIRST_NAMED);
                let known = select_unpredictable(number == guess, AS_GUESSED, named);
                *item = select_unpredictable(number > newest, NEW_ENTRY, known);
                newest = newest.max(number);
                number
            },
        );
    }

    /// The numbers that come out are arbitrary if the symbols are.
    #[inline(always)]
    pub fn undo(
        self,
        predictor: Predictor,
        reference: &[u64],
        memory: &mut Memory,
        items: &mut [u64],
    ) {
        let mut newest = 0u64;
        predictor.run(
            reference,
            memory,
            items,
            #[inline(always)]
            |item, guess| {
                let (symbol, name) = (*item, item.wrapping_sub(FIRST_NAMED));
                newest += u64::from(symbol == NEW_ENTRY);
                let named = match self {
                    Self::FromFirst => name.wrapping_add(1),
                    Self::FromNewest => newest.wrapping_sub(name),
                };
                let unguessed = select_unpredictable(symbol == NEW_ENTRY, newest, named);
                *item = select_unpredictable(symbol == AS_GUESSED, guess, unguessed);
                *item
            },
        );
    }
}

/// How the distance of a number from its guess is stored.
#[derive(Clone, Copy, Debug)]
pub struct Residuals {
    /// It divides every distance.
    factor: u64,
    /// Whether some distance is negative.
    is_folded: bool,
}

/// With a larger factor, its varint would overflow.
const MAX_FACTOR: u64 = 1 << 61;

impl Residuals {
    pub fn write(self, out: &mut Buffer) {
        out.push_varint(self.factor << 1 | u64::from(self.is_folded));
    }

    pub fn read(input: &mut Cursor) -> Result<Self, Damage> {
        let both = input.varint()?;
        Ok(Self {
            factor: both >> 1,
            is_folded: both & 1 == 1,
        })
    }

    /// Turns numbers into symbols, in the way that suits them.
    #[inline(always)]
    pub fn apply(
        predictor: Predictor,
        reference: &[u64],
        memory: &mut Memory,
        items: &mut [u64],
    ) -> Self {
        let mut all = 0;
        predictor.run(
            reference,
            memory,
            items,
            #[inline(always)]
            |item, guess| {
                let number = std::mem::replace(item, item.wrapping_sub(guess));
                all |= *item;
                number
            },
        );
        let residuals = Self {
            factor: common_factor(items),
            is_folded: (all as i64) < 0,
        };
        if residuals.factor > 1 {
            (items.iter_mut())
                .for_each(|item| *item = (*item as i64 / residuals.factor as i64) as u64);
        }
        if residuals.is_folded {
            items.iter_mut().for_each(|item| *item = fold(*item));
        }
        residuals
    }

    #[inline(always)]
    pub fn undo(
        self,
        predictor: Predictor,
        reference: &[u64],
        memory: &mut Memory,
        items: &mut [u64],
    ) {
        if self.is_folded {
            items.iter_mut().for_each(|item| *item = unfold(*item));
        }
        predictor.run(
            reference,
            memory,
            items,
            #[inline(always)]
            |item, guess| {
                *item = guess.wrapping_add(item.wrapping_mul(self.factor));
                *item
            },
        );
    }
}

/// Euclid's algorithm, which nearly always reaches 1 within a few distances.
#[inline(always)]
fn common_factor(distances: &[u64]) -> u64 {
    let mut factor = 0;
    for &distance in distances {
        let mut other = (distance as i64).unsigned_abs();
        if other != 0 {
            while factor != 0 && !other.is_multiple_of(factor) {
                (factor, other) = (other % factor, factor);
            }
            factor = if factor == 0 { other } else { factor };
            if factor == 1 {
                break;
            }
        }
    }
    if (1..=MAX_FACTOR).contains(&factor) {
        factor
    } else {
        1
    }
}
