//! What counts as a value in a log, in JSON or in SQL: a quoted string that is no key, a word with a
//! digit in it, or any word after a key.

use std::ops::Range;

use crate::models::columns::value::{LINE_END, Value, at, positions};

/// What comes after a slot's text.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Expects {
    LineEnd,
    Value,
    /// The text ends in a key.
    AnyWord,
}

/// The text of the first field in `range`, what comes after it, and where that ends.
pub fn next_field(text: &[u8], range: Range<usize>) -> (Value, Expects, usize) {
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
        let is_keyed = before
            .strip_suffix(b" ")
            .unwrap_or(before)
            .ends_with(b"\":")
            || before.ends_with(b"=");
        match value_end(text, position, is_keyed) {
            Ok(end) => {
                let expects = if is_keyed {
                    Expects::AnyWord
                } else {
                    Expects::Value
                };
                return (
                    Value::new(range.start..position),
                    expects,
                    end.min(range.end),
                );
            }
            Err(end) => {
                (position, has_letters) = (
                    end,
                    has_letters || byte.is_ascii_alphabetic() || end > position + 1,
                )
            }
        }
    }
    let end = position.min(range.end);
    (Value::new(range.start..end), Expects::LineEnd, end)
}

/// Where the value at `start` ends, or if it is none, where the next one could start.
#[inline(always)]
pub fn value_end(text: &[u8], start: usize, is_keyed: bool) -> Result<usize, usize> {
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
