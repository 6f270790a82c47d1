//! What [`words`](super::words) needs to know of a kind of text: where its values are, and which of
//! them belong together.

use std::ops::Range;

use crate::models::columns::value::{LINE_END, Value, at, positions};

/// What comes after a slot's text.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Expects {
    LineEnd,
    /// What the grammar takes for a value, which it has to check.
    Value,
    /// The text ends in a key.
    AnyWord,
    /// Anything up to this byte, or to the end of the line.
    Until(u8),
}

/// What tells a column from the others.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Place {
    /// The fingerprint of the last text that names something, such as a key or a tag.
    pub name: u64,
    /// Which of the values after that name it is.
    pub member: u64,
}

/// A slot, as far as the next field depends on it.
#[derive(Clone, Copy)]
pub struct Field {
    pub text: Value,
    pub expects: Expects,
    pub place: Place,
}

pub trait Grammar {
    /// The text of the first field in `range`, what comes after it, and where that ends.
    fn next_field(text: &[u8], range: Range<usize>, last: Option<Field>)
    -> (Value, Expects, usize);

    /// Where the value at `start` ends, if it is what a slot expects.
    fn value_end(text: &[u8], start: usize, expects: Expects) -> Option<usize>;

    /// The place of the values after `slot`. `is_taken` says whether this line has used one.
    fn place(
        text: &[u8],
        slot: Value,
        last: Option<Field>,
        is_taken: impl Fn(Place) -> bool,
    ) -> Place;
}

/// The first position from `start` on that holds `stop` or ends a line. The margin has such a one.
#[inline(always)]
pub fn until(text: &[u8], mut start: usize, stop: u8) -> usize {
    loop {
        let is_stop = |byte| (byte == stop) | (byte == LINE_END) | (byte == b'\r');
        match positions(at::<32>(text, start), is_stop) {
            0 => start += 32,
            stops => return start + stops.trailing_zeros() as usize,
        }
    }
}

/// The first position in `range` whose byte fails `test`, or its end.
#[inline(always)]
pub fn skip(text: &[u8], range: Range<usize>, test: impl Fn(u8) -> bool) -> usize {
    let mut position = range.start;
    while position < range.end {
        let passed = positions(at::<32>(text, position), &test).trailing_ones() as usize;
        position += passed;
        if passed < 32 {
            break;
        }
    }
    position.min(range.end)
}

#[inline(always)]
pub fn is_blank(byte: u8) -> bool {
    (byte == b' ') | (byte == b'\t')
}

#[inline(always)]
pub fn ends_line(byte: u8) -> bool {
    (byte == LINE_END) | (byte == b'\r')
}
