//! XML and HTML: a value is that of an attribute, or a line of the text between tags.

use std::ops::Range;

use super::grammar::{Expects, Field, Grammar, Place, ends_line, is_blank, skip, until};
use crate::models::columns::dictionary::fingerprint;
use crate::models::columns::value::Value;

const TEXT: Expects = Expects::Until(b'<');

pub struct Markup;

impl Grammar for Markup {
    fn next_field(
        text: &[u8],
        range: Range<usize>,
        last: Option<Field>,
    ) -> (Value, Expects, usize) {
        let field = |start: usize, expects| {
            let end = Self::value_end(text, start, expects).unwrap_or(start);
            (Value::new(range.start..start), expects, end.min(range.end))
        };
        let past_space = |from| skip(text, from..range.end, |it| is_blank(it) | ends_line(it));
        let (mut position, mut is_in_tag) = (range.start, false);
        if let Some(Field { expects, .. }) = last.filter(|it| it.expects != TEXT) {
            if ends_line(text[position]) {
                return field(past_space(position), expects);
            }
            (position, is_in_tag) = (position + 1, true);
        }
        while position < range.end {
            if is_in_tag {
                let is_plain = |it| (it != b'>') & (it != b'"') & (it != b'\'');
                position = range.end.min(skip(text, position..range.end, is_plain) + 1);
                match text[position - 2..position] {
                    [b'=', quote @ (b'"' | b'\'')] => {
                        return field(position, Expects::Until(quote));
                    }
                    [_, end] => is_in_tag = end != b'>',
                    _ => {}
                }
            } else {
                position = past_space(position);
                if position == range.end || text[position] != b'<' {
                    break;
                }
                // What else starts so, such as a comment or a comparison in a script, is text.
                position += 1;
                is_in_tag = text[position].is_ascii_alphabetic() || text[position] == b'/';
            }
        }
        field(position, TEXT)
    }

    #[inline(always)]
    fn value_end(text: &[u8], start: usize, expects: Expects) -> Option<usize> {
        let Expects::Until(stop) = expects else {
            return None;
        };
        let first = text[start];
        let is_no_text = is_blank(first) | ends_line(first) | (first == b'<');
        (expects != TEXT || !is_no_text).then(|| until(text, start, stop))
    }

    /// The name is that of the tag, and the member that of the attribute, or 0 for text.
    fn place(text: &[u8], slot: Value, last: Option<Field>, _: impl Fn(Place) -> bool) -> Place {
        let (bytes, mut place) = (slot.of(text), last.map_or(Place::default(), |it| it.place));
        let print =
            |start, end| fingerprint(text, Value::new(slot.start() + start..slot.start() + end));
        if let Some(start) = memchr::memrchr(b'<', bytes) {
            let ends_name = |&byte: &u8| byte <= b' ' || byte == b'>';
            let len = bytes[start..].iter().position(ends_name);
            // Text that goes on after an element is one column, whatever that element was.
            place.name = match bytes.get(start + 1) {
                Some(b'/') => 0,
                _ => print(start, len.map_or(bytes.len(), |len| start + len)),
            };
        }
        if bytes.ends_with(b"=\"") || bytes.ends_with(b"='") {
            let start = bytes.iter().rposition(|&it| it <= b' ').unwrap_or(0);
            place.member = print((start + 1).min(bytes.len()), bytes.len());
        } else if bytes.iter().any(|&it| it == b'>' || it == b'<') {
            place.member = 0;
        }
        place
    }
}
