//! Logs, JSON and SQL, cut at their [`tokens`](super::tokens). A slot is the text since the last value.
//!
//! Text with letters names the column, as `,"port":` does. Mere punctuation does not, so there the
//! column is the number of fields since the last name.

use std::collections::HashMap;
use std::ops::Range;

use super::tokens::{Expects, next_field, value_end};
use super::{Fields, MAX_SLOTS};
use crate::models::columns::dictionary::fingerprint;
use crate::models::columns::value::{LINE_END, Value};
use crate::simd::{Simd, pass};

/// So many fields after a name, and so many uses of a name in one line, get columns of their own.
const MAX_POSITIONS: u16 = 64;

/// A value that has been the same so many times, and never another, becomes part of the next slot.
const CONSTANT_AFTER: u32 = 8;
/// Such a slot may nearly match at every field of a run, so its length bounds the time for each.
const MAX_JOINED_LEN: usize = 1024;

const GUESSES: usize = 4;

const NONE: u16 = u16::MAX;

/// What tells a column from the others.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    /// A name's fingerprint, whether it starts a line, and how often it has come in this line.
    Name(u64, bool, u16),
    /// The column of the last name, and how many fields later.
    After(u16, u16),
}

#[derive(Clone, Copy)]
struct Known {
    text: Value,
    expects: Expects,
    starts_line: bool,
    column: u16,
    /// Where the field after it would stand, if that has no name.
    name: u16,
    position: u16,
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
    columns: HashMap<Key, u16>,
    slots: HashMap<(u64, u16, Expects), u16>,
}

impl Words {
    pub fn clear(&mut self) {
        self.known.clear();
        self.histories.clear();
        self.columns.clear();
        self.slots.clear();
        self.line = 1;
    }

    pub fn split(&mut self, simd: Simd, text: &[u8], range: Range<usize>, fields: &mut Fields) {
        pass!(SplitWords, simd, || {
            let (mut position, mut last, mut constants) = (range.start, NONE, None);
            // The texts of the slots may not be longer than the section.
            let mut spare = 0;
            while position < range.end
                && fields.order.len() < fields.most
                && fields.slots.len() < MAX_SLOTS
            {
                let guessed = self.guess(text, position..range.end, last);
                let (slot, end) = guessed
                    .unwrap_or_else(|| self.look_up(text, position..range.end, last, fields));
                let known = &self.known[usize::from(slot)];
                self.line += u32::from(known.starts_line);
                let history = &mut self.histories[usize::from(known.column)];
                history.line = self.line;
                let value = Value::new(position + known.text.len()..end);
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
    fn guess(&self, text: &[u8], range: Range<usize>, last: u16) -> Option<(u16, usize)> {
        for slot in self.known.get(usize::from(last))?.next {
            let known = self.known.get(usize::from(slot))?;
            // A slot of line feeds would match the margin too.
            let start = range.start + known.text.len();
            if start > range.end || !known.text.recurs_at(text, range.start) {
                continue;
            }
            let end = match known.expects {
                Expects::LineEnd => matches!(text[start], LINE_END | b'\r').then_some(start),
                expects => value_end(text, start, expects == Expects::AnyWord).ok(),
            };
            if let Some(end) = end {
                return (end <= range.end).then_some((slot, end));
            }
        }
        None
    }

    #[inline(never)]
    fn look_up(
        &mut self,
        text: &[u8],
        range: Range<usize>,
        last: u16,
        fields: &mut Fields,
    ) -> (u16, usize) {
        fields.surprises += 1;
        let (own, expects, end) = next_field(text, range);
        let bytes = own.of(text);
        let line_start = bytes.iter().rposition(|&byte| byte == LINE_END);
        let letter = bytes.iter().position(u8::is_ascii_alphabetic);
        let (name, position) = self
            .known
            .get(usize::from(last))
            .map_or((NONE, 0), |it| (it.name, it.position));
        let key = match letter.or(line_start) {
            Some(start) => {
                let name = fingerprint(text, Value::new(own.start() + start..own.end()));
                let key = |uses| Key::Name(name, line_start.is_some(), uses);
                let is_taken = |key: &Key| {
                    let column = self.columns.get(key).filter(|_| line_start.is_none());
                    column.is_some_and(|&column| {
                        self.histories[usize::from(column)].line == self.line
                    })
                };
                let (mut uses, mut step) = (0, if is_taken(&key(0)) { MAX_POSITIONS } else { 0 });
                while step > 0 {
                    uses += if is_taken(&key(uses + step - 1)) {
                        step
                    } else {
                        0
                    };
                    step = if uses == MAX_POSITIONS { 0 } else { step / 2 };
                }
                // Before the first line end, all may be one line.
                key(if self.line == 1 && line_start.is_none() {
                    MAX_POSITIONS
                } else {
                    uses
                })
            }
            None if starts_tuple(bytes) => Key::After(name, 0),
            None => Key::After(name, (position + 1).min(MAX_POSITIONS)),
        };
        let column = *self.columns.entry(key).or_insert(fields.slots.len() as u16);
        let (name, position) = match key {
            Key::Name(..) => (column, 0),
            Key::After(name, position) => (name, position),
        };
        let known = Known {
            text: own,
            expects,
            starts_line: line_start.is_some(),
            column,
            name,
            position,
            next: [NONE; _],
        };
        (self.follow(text, last, known, fields), end)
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
        let known = Known {
            text: Value::new(start..end),
            ..self.known[usize::from(slot)]
        };
        self.follow(text, before, known, fields);
        end - start
    }

    /// The number of a slot, which may be new. From now on it is the first guess after `last`.
    fn follow(&mut self, text: &[u8], last: u16, known: Known, fields: &mut Fields) -> u16 {
        let key = (fingerprint(text, known.text), known.column, known.expects);
        let slot = self.slots.entry(key).or_insert(NONE);
        let is_same = |other: &Known| other.text.of(text) == known.text.of(text);
        if !self.known.get(usize::from(*slot)).is_some_and(is_same) {
            *slot = fields.add_slot(known.text, Some(known.column));
            self.known.resize(fields.slots.len(), known);
            self.histories
                .resize(fields.slots.len(), History::default());
        }
        if let Some(Known { next, .. }) = self.known.get_mut(usize::from(last)) {
            let position = next.iter().position(|other| other == slot);
            next[..=position.unwrap_or(GUESSES - 1)].rotate_right(1);
            next[0] = *slot;
        }
        *slot
    }
}

/// Whether punctuation goes from one list to the next, as `),(` does in SQL.
fn starts_tuple(punctuation: &[u8]) -> bool {
    let marks = || punctuation.iter().filter(|&&byte| byte != b' ');
    marks().any(|&byte| byte == b',')
        && marks().next_back().is_some_and(|byte| b"([".contains(byte))
}
