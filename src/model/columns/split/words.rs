//! Logs, JSON and SQL. A value is a quoted string that is no key, a word with a digit in it, or any
//! word after a key. Its slot is the text since the last value.
//!
//! Text with letters names the column, as `,"port":` does. Mere punctuation does not, so there the
//! column is the number of fields since the last name.

use std::collections::HashMap;
use std::ops::Range;

use super::{Fields, MOST_SLOTS};
use crate::model::columns::dictionary::fingerprint;
use crate::model::columns::value::{LINE_END, Value, at, places};
use crate::simd::{Simd, pass};

/// So many fields after a name, and so many uses of a name in one line, get columns of their own.
const MOST_PLACES: u16 = 64;

const NONE: u16 = u16::MAX;

/// What comes after a slot's text.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Expects {
    LineEnd,
    Value,
    /// The text ends in a key.
    AnyWord,
}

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
    place: u16,
    /// The slots that came after it lately, which are tried first.
    next: [u16; 4],
}

#[derive(Default)]
pub struct Words {
    /// By the number of the slot. Those of other splitters are never looked at.
    known: Vec<Known>,
    /// By column: the last line that used it.
    used: Vec<u32>,
    line: u32,
    columns: HashMap<Key, u16>,
    slots: HashMap<(u64, u16, Expects), u16>,
}

impl Words {
    pub fn clear(&mut self) {
        self.known.clear();
        self.used.clear();
        self.columns.clear();
        self.slots.clear();
        self.line = 1;
    }

    pub fn split(&mut self, simd: Simd, text: &[u8], range: Range<usize>, fields: &mut Fields) {
        pass!(SplitWords, simd, || {
            let (mut place, mut last) = (range.start, NONE);
            while place < range.end
                && fields.order.len() < fields.most
                && fields.slots.len() < MOST_SLOTS
            {
                let guessed = self.guess(text, place, last).filter(|it| it.1 <= range.end);
                let (slot, end) =
                    guessed.unwrap_or_else(|| self.look_up(text, place..range.end, last, fields));
                let known = &self.known[usize::from(slot)];
                self.line += u32::from(known.starts_line);
                self.used[usize::from(known.column)] = self.line;
                fields.order.push(slot);
                fields.ends.push(end as u32);
                (place, last) = (end, slot);
            }
        });
    }

    /// The field at `place`, if its slot came after `last` lately.
    #[inline(always)]
    fn guess(&self, text: &[u8], place: usize, last: u16) -> Option<(u16, usize)> {
        for slot in self.known.get(usize::from(last))?.next {
            let known = self.known.get(usize::from(slot))?;
            if !known.text.recurs_at(text, place) {
                continue;
            }
            let start = place + known.text.len();
            let end = match known.expects {
                Expects::LineEnd => matches!(text[start], LINE_END | b'\r').then_some(start),
                expects => value_end(text, start, expects == Expects::AnyWord).ok(),
            };
            if let Some(end) = end {
                return Some((slot, end));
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
        let (own, expects, end) = next_field(text, range);
        let bytes = own.of(text);
        let line_start = bytes.iter().rposition(|&byte| byte == LINE_END);
        let letter = bytes.iter().position(u8::is_ascii_alphabetic);
        let (name, place) = self
            .known
            .get(usize::from(last))
            .map_or((NONE, 0), |it| (it.name, it.place));
        let key = match letter.or(line_start) {
            Some(start) => {
                let name = fingerprint(text, Value::new(own.start() + start..own.end()));
                let key = |uses| Key::Name(name, line_start.is_some(), uses);
                let is_taken = |key: &Key| {
                    let column = self.columns.get(key).filter(|_| line_start.is_none());
                    column.is_some_and(|&column| self.used[usize::from(column)] == self.line)
                };
                let (mut uses, mut step) = (0, if is_taken(&key(0)) { MOST_PLACES } else { 0 });
                while step > 0 {
                    uses += if is_taken(&key(uses + step - 1)) {
                        step
                    } else {
                        0
                    };
                    step = if uses == MOST_PLACES { 0 } else { step / 2 };
                }
                // Before the first line end, all may be one line.
                key(if self.line == 1 && line_start.is_none() {
                    MOST_PLACES
                } else {
                    uses
                })
            }
            None if starts_tuple(bytes) => Key::After(name, 0),
            None => Key::After(name, (place + 1).min(MOST_PLACES)),
        };
        let new = fields.slots.len() as u16;
        let column = *self.columns.entry(key).or_insert(new);
        let slot = self
            .slots
            .entry((fingerprint(text, own), column, expects))
            .or_insert(new);
        let is_same = |known: &Known| known.text.of(text) == bytes;
        if !self.known.get(usize::from(*slot)).is_some_and(is_same) {
            *slot = fields.add_slot(own, Some(column));
            let (name, place) = match key {
                Key::Name(..) => (column, 0),
                Key::After(name, place) => (name, place),
            };
            let known = Known {
                text: own,
                expects,
                starts_line: line_start.is_some(),
                column,
                name,
                place,
                next: [NONE; _],
            };
            self.known.resize(fields.slots.len(), known);
            self.used.resize(fields.slots.len(), 0);
        }
        if let Some(last) = self.known.get_mut(usize::from(last)) {
            last.next.rotate_right(1);
            last.next[0] = *slot;
        }
        (*slot, end)
    }
}

/// Whether punctuation goes from one list to the next, as `),(` does in SQL.
fn starts_tuple(punctuation: &[u8]) -> bool {
    let marks = || punctuation.iter().filter(|&&byte| byte != b' ');
    marks().any(|&byte| byte == b',')
        && marks().next_back().is_some_and(|byte| b"([".contains(byte))
}

/// The text of the first field in `range`, what comes after it, and where that ends.
fn next_field(text: &[u8], range: Range<usize>) -> (Value, Expects, usize) {
    let (mut place, mut has_letters) = (range.start, false);
    while place < range.end {
        let byte = text[place];
        if has_letters && matches!(byte, LINE_END | b'\r') {
            break;
        }
        if !starts_word(byte) && !is_quote(byte) {
            place += 1;
            continue;
        }
        let before = &text[range.start..place];
        let is_keyed = before
            .strip_suffix(b" ")
            .unwrap_or(before)
            .ends_with(b"\":")
            || before.ends_with(b"=");
        match value_end(text, place, is_keyed) {
            Ok(end) => {
                let expects = if is_keyed {
                    Expects::AnyWord
                } else {
                    Expects::Value
                };
                return (Value::new(range.start..place), expects, end.min(range.end));
            }
            Err(end) => {
                (place, has_letters) = (
                    end,
                    has_letters || byte.is_ascii_alphabetic() || end > place + 1,
                )
            }
        }
    }
    let end = place.min(range.end);
    (Value::new(range.start..end), Expects::LineEnd, end)
}

/// Where the value at `start` ends, or if it is none, where the next one could start.
#[inline(always)]
fn value_end(text: &[u8], start: usize, is_keyed: bool) -> Result<usize, usize> {
    let first = text[start];
    if is_quote(first) {
        let opens = matches!(
            text[start - 1],
            b' ' | b'\t' | LINE_END | b':' | b'=' | b',' | b'(' | b'[' | b'{'
        );
        let end = opens
            .then(|| string_end(text, start))
            .flatten()
            .ok_or(start + 1)?;
        let is_key = text[end] == b':' && !text[start + 1].is_ascii_digit();
        return if is_key { Err(end) } else { Ok(end) };
    }
    if !starts_word(first) {
        return Err(start + 1);
    }
    let (mut end, mut has_digit) = (start, false);
    loop {
        let bytes = at::<32>(text, end);
        let len = places(bytes, is_in_word).trailing_ones();
        has_digit |= places(bytes, |byte| byte.is_ascii_digit()).trailing_zeros() < len;
        end += len as usize;
        // Java writes the milliseconds of a time after a comma.
        let is_time = || len >= 8 && text[end - 3] == b':' && text[end + 1].is_ascii_digit();
        if len < 32 && text[end] == b',' && is_time() {
            end += 1;
        } else if len < 32 {
            break;
        }
    }
    let is_constant = || matches!(&text[start..end], b"null" | b"NULL" | b"true" | b"false");
    if has_digit || is_keyed || is_constant() {
        Ok(end - usize::from(matches!(text[end - 1], b'.' | b':')))
    } else {
        Err(end)
    }
}

/// Just after the quote that closes the one at `start`, if its line has one.
#[inline(always)]
fn string_end(text: &[u8], start: usize) -> Option<usize> {
    let (quote, mut place) = (text[start], start + 1);
    loop {
        let stops = places(at::<32>(text, place), |byte| {
            (byte == quote) | (byte == b'\\') | (byte == LINE_END)
        });
        if stops == 0 {
            place += 32;
            continue;
        }
        place += stops.trailing_zeros() as usize;
        match *at(text, place) {
            [LINE_END, _] | [b'\\', LINE_END] => return None,
            [first, second] if first == b'\\' || second == quote => place += 2,
            _ => return Some(place + 1),
        }
    }
}

#[inline(always)]
fn is_quote(byte: u8) -> bool {
    byte == b'"' || byte == b'\''
}

#[inline(always)]
fn is_in_word(byte: u8) -> bool {
    let is_letter = ((byte | 0x20).wrapping_sub(b'a') < 26) | !byte.is_ascii();
    is_letter | (b'-'..=b':').contains(&byte) | (byte == b'_') | (byte == b'+')
}

#[inline(always)]
fn starts_word(byte: u8) -> bool {
    is_in_word(byte) && byte != b':' && byte != b'.'
}
