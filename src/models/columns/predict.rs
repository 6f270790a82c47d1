//! Guesses each integer of a column from those before it, and from the *guide*: what an earlier
//! column, its parent, holds at the same places.

use std::hint::select_unpredictable;

use crate::common::buffer::{Buffer, Cursor, fold, unfold};
use crate::common::error::Damage;

use super::integers::{read_varint, write_varint};

/// The most keys that are told apart.
const MOST_KEYS: usize = 1 << 16;
/// Marks a key that has not occurred yet.
const UNSEEN: u64 = 1 << 63;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// Always the base.
    Base,
    Previous,
    /// What came after the previous one the last time.
    Successor,
    /// What came with the same value of the guide the last time.
    Companion,
    /// The guide itself.
    Guide,
    /// The previous one, moved as far as the guide has.
    InStep,
}

impl Rule {
    const ALL: [Self; 6] = [
        Self::Base,
        Self::Previous,
        Self::Successor,
        Self::Companion,
        Self::Guide,
        Self::InStep,
    ];

    pub fn has_guide(self) -> bool {
        matches!(self, Self::Companion | Self::Guide | Self::InStep)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Predictor {
    pub rule: Rule,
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

    pub fn read(input: &mut Cursor, has_guide: bool) -> Result<Self, Damage> {
        let rule = Rule::ALL.get(usize::from(input.byte()?));
        let &rule = (rule.filter(|rule| has_guide || !rule.has_guide())).ok_or(Damage::Columns)?;
        let base = unfold(read_varint(input)?);
        Ok(Self { rule, base })
    }

    /// Hands each of `items` to `step` with the guess for it. `step` returns the true integer, and
    /// may change the item, so this serves both to take guesses off and to put them back.
    #[inline(always)]
    pub fn run(
        self,
        guide: &[u64],
        Memory(memory): &mut Memory,
        items: &mut [u64],
        mut step: impl FnMut(&mut u64, u64) -> u64,
    ) {
        let (mut previous, mut guide_before) = (self.base, guide.first().copied().unwrap_or(0));
        let mut keys = 1;
        if matches!(self.rule, Rule::Successor | Rule::Companion) {
            keys = items.len().next_power_of_two().min(MOST_KEYS);
        }
        memory.clear();
        memory.resize(keys, UNSEEN);
        let memory = &mut memory[..keys];
        macro_rules! recall {
            ($item:expr, $key:expr) => {{
                let known = &mut memory[$key as usize & (keys - 1)];
                previous = step(
                    $item,
                    select_unpredictable(*known == UNSEEN, previous, *known),
                );
                *known = previous;
            }};
        }
        match self.rule {
            Rule::Base => {
                for item in items {
                    step(item, self.base);
                }
            }
            Rule::Previous => {
                for item in items {
                    previous = step(item, previous);
                }
            }
            Rule::Successor => {
                for item in items {
                    recall!(item, previous);
                }
            }
            Rule::Companion => {
                for (item, &guide) in items.iter_mut().zip(guide) {
                    recall!(item, guide);
                }
            }
            Rule::Guide => {
                for (item, &guide) in items.iter_mut().zip(guide) {
                    step(item, guide);
                }
            }
            Rule::InStep => {
                for (item, &guide) in items.iter_mut().zip(guide) {
                    previous = step(
                        item,
                        previous.wrapping_add(guide.wrapping_sub(guide_before)),
                    );
                    guide_before = guide;
                }
            }
        }
    }
}
