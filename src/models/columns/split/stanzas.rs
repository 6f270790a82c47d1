//! Records of several lines. A value is the rest of a line: after its key, as in `Key: value`, after
//! its mark, as in FASTQ and FASTA, or after its indent.

use std::ops::Range;

use super::grammar::{Expects, Field, Grammar, Place, ends_line, is_blank, skip, until};
use crate::models::columns::dictionary::fingerprint;
use crate::models::columns::value::{LINE_END, Value, at, positions};

const REST: Expects = Expects::Until(LINE_END);

pub struct Stanzas;

impl Grammar for Stanzas {
    fn next_field(
        text: &[u8],
        range: Range<usize>,
        last: Option<Field>,
    ) -> (Value, Expects, usize) {
        let line = skip(text, range.clone(), ends_line);
        // Qualities may start like anything, and they follow a marked line.
        let (start, expects) = if line == range.end || mark_of(text, last).is_some() {
            (line, REST)
        } else if is_mark(text[line]) {
            (line + 1, REST)
        } else {
            let indented = skip(text, line..range.end, is_blank);
            key_end(text, indented)
                .map_or((indented, Expects::Value), |end| (end.min(range.end), REST))
        };
        let end = until(text, start, LINE_END).min(range.end);
        (Value::new(range.start..start), expects, end)
    }

    #[inline(always)]
    fn value_end(text: &[u8], start: usize, expects: Expects) -> Option<usize> {
        let first = text[start];
        let is_plain = || {
            !(is_blank(first) | ends_line(first) | is_mark(first)) && key_end(text, start).is_none()
        };
        (expects == REST || is_plain()).then(|| until(text, start, LINE_END))
    }

    fn place(text: &[u8], slot: Value, last: Option<Field>, _: impl Fn(Place) -> bool) -> Place {
        let start = skip(text, slot.start()..slot.end(), ends_line);
        let (name, member) = match text[start..slot.end()].trim_ascii() {
            // FASTQ may repeat a record's title after its second mark, so they share a column.
            [_] => (1, 0),
            [] => match mark_of(text, last) {
                Some(mark) => (mark.into(), 1),
                None => (last.map_or(0, |it| it.place.name), 1),
            },
            _ => (fingerprint(text, Value::new(start..slot.end())), 0),
        };
        Place { name, member }
    }
}

#[inline(always)]
pub fn is_mark(byte: u8) -> bool {
    matches!(byte, b'@' | b'+' | b'>')
}

fn mark_of(text: &[u8], field: Option<Field>) -> Option<u8> {
    let &last = field?.text.of(text).last()?;
    is_mark(last).then_some(last)
}

/// Just after the colon or the equals sign of a key at `start`, and a blank after that.
#[inline(always)]
pub fn key_end(text: &[u8], start: usize) -> Option<usize> {
    let bytes = at::<32>(text, start);
    let is_in_key =
        |byte: u8| byte.is_ascii_alphanumeric() | (byte == b'-') | (byte == b'_') | (byte == b'.');
    let len = positions(bytes, is_in_key).trailing_ones() as usize;
    match *bytes.get(len..)?.first_chunk()? {
        _ if !bytes[0].is_ascii_alphabetic() => None,
        [b':', next] if is_blank(next) => Some(start + len + 2),
        [b':', next] if ends_line(next) => Some(start + len + 1),
        [b'=', _] => Some(start + len + 1),
        _ => None,
    }
}
