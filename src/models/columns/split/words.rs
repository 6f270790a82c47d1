//! Text in which the words before a value say what it is. A slot is the text since the last value,
//! and is mostly one that came after the same slot before, so those are tried first.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};
use std::ops::Range;

use super::grammar::{Expects, Field, Grammar, Place};
use super::{Fields, MAX_SLOTS};
use crate::models::columns::dictionary::fingerprint;
use crate::models::columns::value::{LINE_END, Value};
use crate::simd::{GOLDEN_RATIO, Simd, pass};

/// A value that has been the same so many times, and never another, becomes part of the next slot.
const CONSTANT_AFTER: u32 = 8;
/// Such a slot may nearly match at every field of a run, so its length bounds the time for each.
const MAX_JOINED_LEN: usize = 1024;

const GUESSES: usize = 4;

const NONE: u16 = u16::MAX;

/// Keys hold a fingerprint already. A section has so few slots that even collisions take bounded time.
type Map<Key> = HashMap<Key, u16, BuildHasherDefault<Mixer>>;

#[derive(Default)]
struct Mixer(u64);

impl Hasher for Mixer {
    fn write(&mut self, bytes: &[u8]) {
        let word = bytes
            .iter()
            .fold(0, |word, &byte| word << 8 | u64::from(byte));
        self.0 = (self.0 ^ word).wrapping_mul(GOLDEN_RATIO).rotate_left(26);
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

#[derive(Clone, Copy)]
struct Known {
    field: Field,
    starts_line: bool,
    column: u16,
    /// The slots that came after it lately, which are tried first.
    next: [u16; GUESSES],
}

#[derive(Clone, Copy, Default)]
struct History {
    /// The last line that used the column.
    line: u32,
    has_varied: bool,
    /// Until it has: its value, and how often that has come.
    value: Value,
    count: u32,
}

impl History {
    /// Takes note of a value, and says whether the column seems constant.
    #[inline(always)]
    fn stays(&mut self, text: &[u8], value: Value) -> bool {
        self.has_varied = self.count > 0 && !value.equals(text, self.value);
        (self.value, self.count) = (value, self.count + 1);
        !self.has_varied && self.count >= CONSTANT_AFTER
    }
}

/// Constant fields in a row: the slot before them, and where they start.
type Constants = (u16, usize);

#[derive(Default)]
pub struct Words {
    /// By the number of the slot. Those of other splitters are never looked at.
    known: Vec<Known>,
    /// By column.
    histories: Vec<History>,
    line: u32,
    columns: Map<Place>,
    slots: Map<(u64, u16, Expects)>,
}

impl Words {
    pub fn clear(&mut self) {
        self.known.clear();
        self.histories.clear();
        self.columns.clear();
        self.slots.clear();
        self.line = 1;
    }

    pub fn split<G: Grammar>(
        &mut self,
        simd: Simd,
        text: &[u8],
        range: Range<usize>,
        fields: &mut Fields,
    ) {
        pass!(SplitWords, simd, || {
            let (mut position, mut last, mut constants) = (range.start, NONE, None);
            // The texts of the slots may not be longer than the section.
            let mut spare = 0;
            while position < range.end
                && fields.order.len() < fields.most
                && fields.slots.len() < MAX_SLOTS
            {
                let guessed = self.guess::<G>(text, position..range.end, last);
                let (slot, end) = guessed.unwrap_or_else(|| {
                    self.look_up::<G>(simd, text, position..range.end, last, fields)
                });
                let known = &self.known[usize::from(slot)];
                self.line += u32::from(known.starts_line);
                let history = &mut self.histories[usize::from(known.column)];
                history.line = self.line;
                let value = Value::new(position + known.field.text.len()..end);
                spare += if guessed.is_some() {
                    end - position
                } else {
                    value.len()
                };
                // What follows the end of a line varies too much to join anything to.
                if known.starts_line {
                    constants = None;
                } else if !history.has_varied
                    && fields.joins_constants
                    && history.stays(text, value)
                {
                    constants.get_or_insert((last, position));
                } else if let Some(constants) = constants.take() {
                    spare -= self.join(text, constants, slot, value.start(), spare, fields);
                }
                fields.order.push(slot);
                fields.ends.push(end as u32);
                (position, last) = (end, slot);
            }
        });
    }

    /// The first field in `range`, if its slot came after `last` lately.
    #[inline(always)]
    fn guess<G: Grammar>(
        &self,
        text: &[u8],
        range: Range<usize>,
        last: u16,
    ) -> Option<(u16, usize)> {
        for slot in self.known.get(usize::from(last))?.next {
            let known = self.known.get(usize::from(slot))?;
            // A slot of line feeds would match the margin too.
            let start = range.start + known.field.text.len();
            if start > range.end || !known.field.text.recurs_at(text, range.start) {
                continue;
            }
            if let Some(end) = G::value_end(text, start, known.field.expects) {
                return (end <= range.end).then_some((slot, end));
            }
        }
        None
    }

    fn look_up<G: Grammar>(
        &mut self,
        simd: Simd,
        text: &[u8],
        range: Range<usize>,
        last: u16,
        fields: &mut Fields,
    ) -> (u16, usize) {
        pass!(LookUpSlot, simd, || {
            fields.surprises += 1;
            let before = self.known.get(usize::from(last)).map(|it| it.field);
            let (own, expects, end) = G::next_field(text, range, before);
            // Before the first line end, all may be one line.
            let is_taken = |place| {
                let is_in_line =
                    |&column: &u16| self.histories[usize::from(column)].line == self.line;
                self.line == 1 || self.columns.get(&place).is_some_and(is_in_line)
            };
            let place = G::place(text, own, before, is_taken);
            let new_column = fields.slots.len() as u16;
            let known = Known {
                field: Field {
                    text: own,
                    expects,
                    place,
                },
                starts_line: own.of(text).contains(&LINE_END),
                column: *self.columns.entry(place).or_insert(new_column),
                next: [NONE; _],
            };
            (self.follow(text, last, known, fields), end)
        })
    }

    /// Makes one slot of `constants` and the `slot` after them, whose text ends at `end`, unless
    /// that is longer than `most`. Returns its length.
    #[inline(never)]
    fn join(
        &mut self,
        text: &[u8],
        (before, start): Constants,
        slot: u16,
        end: usize,
        most: usize,
        fields: &mut Fields,
    ) -> usize {
        if end - start > most.min(MAX_JOINED_LEN) || fields.slots.len() == MAX_SLOTS {
            return 0;
        }
        let mut known = self.known[usize::from(slot)];
        known.field.text = Value::new(start..end);
        self.follow(text, before, known, fields);
        end - start
    }

    /// The number of a slot, which may be new. From now on it is the first guess after `last`.
    fn follow(&mut self, text: &[u8], last: u16, known: Known, fields: &mut Fields) -> u16 {
        let field = known.field;
        let key = (fingerprint(text, field.text), known.column, field.expects);
        let slot = self.slots.entry(key).or_insert(NONE);
        let is_same = |other: &Known| other.field.text.of(text) == field.text.of(text);
        if !self.known.get(usize::from(*slot)).is_some_and(is_same) {
            *slot = fields.add_slot(field.text, Some(known.column));
            let count = fields.slots.len();
            self.known.resize(count, known);
            self.histories.resize(count, History::default());
        }
        if let Some(Known { next, .. }) = self.known.get_mut(usize::from(last)) {
            let position = next.iter().position(|other| other == slot);
            next[..=position.unwrap_or(GUESSES - 1)].rotate_right(1);
            next[0] = *slot;
        }
        *slot
    }
}
