//! What counts as a value in a log, in JSON or in SQL: a quoted string that is no key, a word with a
//! digit in it, or any word after a key.
//!
//! Text with letters names the column, as `,"port":` does. Mere punctuation does not, so there the
//! column is the number of fields since the last name.

use std::ops::Range;

use super::grammar::{Expects, Field, Grammar, Place, ends_line};
use crate::models::columns::dictionary::fingerprint;
use crate::models::columns::value::{LINE_END, Value, at, positions};

/// So many fields after a name, and so many uses of a name in one line, get columns of their own.
const MAX_POSITIONS: u64 = 64;

pub struct Tokens;

impl Grammar for Tokens {
    #[inline(always)]
    fn next_field(text: &[u8], range: Range<usize>, _: Option<Field>) -> (Value, Expects, usize) {
        let (mut position, mut has_letters) = (range.start, false);
        while position < range.end {
            let byte = text[position];
            if has_letters && matches!(byte, LINE_END | b'\r') {
                break;
            }
            if !starts_word(byte) && !is_quote(byte) {
                position += 1;
                continue;
            }
            let before = &text[range.start..position];
            let unspaced = before.strip_suffix(b" ").unwrap_or(before);
            let is_keyed = unspaced.ends_with(b"\":") || before.ends_with(b"=");
            match value_end(text, position, is_keyed) {
                Ok(end) => {
                    let expects = match is_keyed {
                        true => Expects::AnyWord,
                        false => Expects::Value,
                    };
                    let slot = Value::new(range.start..position);
                    return (slot, expects, end.min(range.end));
                }
                Err(end) => {
                    has_letters = has_letters || byte.is_ascii_alphabetic() || end > position + 1;
                    position = end;
                }
            }
        }
        let end = position.min(range.end);
        (Value::new(range.start..end), Expects::LineEnd, end)
    }

    #[inline(always)]
    fn value_end(text: &[u8], start: usize, expects: Expects) -> Option<usize> {
        match expects {
            Expects::LineEnd => ends_line(text[start]).then_some(start),
            _ => value_end(text, start, expects == Expects::AnyWord).ok(),
        }
    }

    fn place(
        text: &[u8],
        slot: Value,
        last: Option<Field>,
        is_taken: impl Fn(Place) -> bool,
    ) -> Place {
        let bytes = slot.of(text);
        let line_start = bytes.iter().rposition(|&byte| byte == LINE_END);
        let first_letter = bytes.iter().position(u8::is_ascii_alphabetic);
        let Some(start) = first_letter.or(line_start) else {
            let Place { name, member } = last.map_or(Place::default(), |it| it.place);
            let member = match starts_tuple(bytes) {
                true => 1,
                false => member.clamp(1, MAX_POSITIONS) + 1,
            };
            return Place { name, member };
        };
        let name = fingerprint(text, Value::new(slot.start() + start..slot.end()));
        let place = |uses: u64| Place {
            name: name + uses,
            member: 0,
        };
        if line_start.is_some() {
            return place(MAX_POSITIONS + 1);
        }
        // A binary search for the first use of the name that this line has left free.
        let (mut uses, mut step) = (0, if is_taken(place(0)) { MAX_POSITIONS } else { 0 });
        while step > 0 && uses < MAX_POSITIONS {
            if is_taken(place(uses + step - 1)) {
                uses += step;
            }
            step /= 2;
        }
        place(uses)
    }
}

/// Whether punctuation goes from one list to the next, as `),(` does in SQL.
fn starts_tuple(punctuation: &[u8]) -> bool {
    let marks = || punctuation.iter().filter(|&&byte| byte != b' ');
    marks().any(|&byte| byte == b',')
        && marks().next_back().is_some_and(|byte| b"([".contains(byte))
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
        let end = if opens { string_end(text, start) } else { None };
        let end = end.ok_or(start + 1)?;
        let is_key = text[end] == b':' && !text[start + 1].is_ascii_digit();
        return if is_key { Err(end) } else { Ok(end) };
    }
    if !starts_word(first) {
        return Err(start + 1);
    }
    let (mut end, mut has_digit) = (start, false);
    loop {
        let bytes = at::<32>(text, end);
        let len = positions(bytes, is_in_word).trailing_ones();
        has_digit |= positions(bytes, |byte| byte.is_ascii_digit()).trailing_zeros() < len;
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
    let (quote, mut position) = (text[start], start + 1);
    loop {
        let stops = positions(at::<32>(text, position), |byte| {
            (byte == quote) | (byte == b'\\') | (byte == LINE_END)
        });
        if stops == 0 {
            position += 32;
            continue;
        }
        position += stops.trailing_zeros() as usize;
        match *at(text, position) {
            [LINE_END, _] | [b'\\', LINE_END] => return None,
            [first, second] if first == b'\\' || second == quote => position += 2,
            _ => return Some(position + 1),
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
