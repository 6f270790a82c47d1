//! Guesses each integer of a column from those before it, and from the *reference*: what an earlier
//! column, its parent, holds at the same positions.

use std::hint::select_unpredictable;

use crate::common::buffer::{fold, unfold};
use crate::common::{Buffer, Cursor, Damage};

use super::integers::{read_varint, write_varint};
use super::value::sized;

/// The most keys that are told apart.
const MAX_KEYS: usize = 1 << 16;
/// Marks a key that has not occurred yet.
const UNSEEN: u64 = 1 << 63;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prediction {
    /// Always the base.
    Base,
    Previous,
    /// What came after the previous one the last time.
    Successor,
    /// What came with the same value of the reference the last time.
    ByContext,
    /// The reference itself.
    Reference,
    /// The previous one, moved as far as the reference has.
    ReferenceDelta,
}

impl Prediction {
    const ALL: [Self; 6] = [
        Self::Base,
        Self::Previous,
        Self::Successor,
        Self::ByContext,
        Self::Reference,
        Self::ReferenceDelta,
    ];

    pub fn has_reference(self) -> bool {
        !matches!(self, Self::Base | Self::Previous | Self::Successor)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Predictor {
    pub rule: Prediction,
    /// Stands for the one before the first.
    pub base: u64,
}

/// What each key last came with.
#[derive(Default)]
pub struct Memory(Vec<u64>);

impl Predictor {
    pub fn write(self, out: &mut Buffer) {
        out.push(self.rule as u8);
        write_varint(fold(self.base), out);
    }

    pub fn read(input: &mut Cursor, has_reference: bool) -> Result<Self, Damage> {
        let number = usize::from(input.byte()?);
        let &rule = Prediction::ALL.get(number).ok_or(Damage::Columns)?;
        Damage::Columns.unless(has_reference || !rule.has_reference())?;
        let base = unfold(read_varint(input)?);
        Ok(Self { rule, base })
    }

    /// Hands each of `items` to `step` with the guess for it. `step` returns the true integer, and
    /// may change the item, so this serves both to take guesses off and to put them back.
    #[inline(always)]
    pub fn run(
        self,
        reference: &[u64],
        Memory(memory): &mut Memory,
        items: &mut [u64],
        mut step: impl FnMut(&mut u64, u64) -> u64,
    ) {
        let (mut previous, mut reference_before) =
            (self.base, reference.first().copied().unwrap_or(0));
        let keys = match self.rule {
            Prediction::Successor | Prediction::ByContext => {
                items.len().next_power_of_two().min(MAX_KEYS)
            }
            _ => 1,
        };
        // No key has a bit that none of the reference has, so the rest of the table can stay as it is.
        let highest = match self.rule {
            Prediction::ByContext => reference.iter().fold(0, |all, it| all | it) as usize,
            _ => usize::MAX,
        };
        let memory = sized(memory, keys);
        memory[..=highest & (keys - 1)].fill(UNSEEN);
        macro_rules! recall {
            ($item:expr, $key:expr) => {{
                let known = &mut memory[$key as usize & (keys - 1)];
                let guess = select_unpredictable(*known == UNSEEN, previous, *known);
                previous = step($item, guess);
                *known = previous;
            }};
        }
        match self.rule {
            Prediction::Base => {
                for item in items {
                    step(item, self.base);
                }
            }
            Prediction::Previous => {
                for item in items {
                    previous = step(item, previous);
                }
            }
            Prediction::Successor => {
                for item in items {
                    recall!(item, previous);
                }
            }
            Prediction::ByContext => {
                for (item, &reference) in items.iter_mut().zip(reference) {
                    recall!(item, reference);
                }
            }
            Prediction::Reference => {
                for (item, &reference) in items.iter_mut().zip(reference) {
                    step(item, reference);
                }
            }
            Prediction::ReferenceDelta => {
                for (item, &reference) in items.iter_mut().zip(reference) {
                    let moved = reference.wrapping_sub(reference_before);
                    previous = step(item, previous.wrapping_add(moved));
                    reference_before = reference;
                }
            }
        }
    }
}
