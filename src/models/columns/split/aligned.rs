//! Tables that are lined up: every line is cut at the same characters, and a value keeps its padding.

use std::collections::HashMap;
use std::ops::Range;

use super::table::Table;
use super::{Fields, MAX_SLOTS};
use crate::models::columns::value::{LINE_END, Value};

/// The cuts are checked again after so many bytes, on so many lines, as far as this position.
const LOOK_EVERY: usize = 32 * 1024;
const LINES_SEEN: usize = 96;
const WIDEST: usize = 512;

/// Where a field starts, and a position beside it that is blank in nearly every line.
#[derive(Clone, Copy)]
pub struct Cut {
    pub position: usize,
    blank: usize,
}

impl Cut {
    fn is_filled_in(self, line: &[u8]) -> bool {
        line.get(self.blank).is_some_and(|&it| it > b' ')
    }
}

/// A cut for each gutter that `lines` have, unless they are so ragged that they have none.
pub fn cuts_of(lines: &[&[u8]]) -> Vec<Cut> {
    let (mut filled, lines) = ([0u8; WIDEST], &lines[..lines.len().min(LINES_SEEN)]);
    for line in lines {
        let note = |(count, &byte): (&mut u8, &u8)| *count += u8::from(byte > b' ');
        let first_bytes = characters(line).map(|it| &line[it]);
        match line.is_ascii() {
            true => filled.iter_mut().zip(*line).for_each(note),
            false => filled.iter_mut().zip(first_bytes).for_each(note),
        }
    }
    // A title or a number that is too long may stand in a gutter.
    let is_gutter = |count: &u8| usize::from(*count) <= lines.len() / 24;
    let (mut cuts, mut start) = (Vec::new(), 0);
    for run in filled.chunk_by(|a, b| is_gutter(a) == is_gutter(b)) {
        let end = start + run.len();
        if is_gutter(&run[0]) && start > 0 && end < WIDEST {
            // The gutter goes to the side whose edge is more ragged, which may need the room.
            let (position, blank) = match filled[start - 1] < filled[end] {
                true => (end, end - 1),
                false => (start, start),
            };
            cuts.push(Cut { position, blank });
        }
        start = end;
    }
    cuts
}

/// Where the characters of UTF-8 start.
fn characters(line: &[u8]) -> impl Iterator<Item = usize> {
    (0..line.len()).filter(|&it| line[it] & 0xc0 != 0x80)
}

/// The same cuts, counted in the bytes of `line`. `space` may hold them.
#[inline(always)]
fn in_bytes<'a>(cuts: &'a [Cut], line: &[u8], space: &'a mut Vec<Cut>) -> &'a [Cut] {
    if line.is_ascii() {
        return cuts;
    }
    let starts: Vec<_> = characters(line).take(WIDEST).collect();
    let at = |character: usize| starts.get(character).copied().unwrap_or(line.len());
    space.clear();
    space.extend(cuts.iter().map(|it| Cut {
        position: at(it.position),
        blank: at(it.blank),
    }));
    space
}

/// Whether `line` reaches at least half of the cuts, and is blank at most of them.
fn fits(cuts: &[Cut], line: &[u8]) -> bool {
    let filled = cuts.iter().filter(|cut| cut.is_filled_in(line));
    let middle = cuts.get(cuts.len() / 2);
    middle.is_some_and(|it| it.position < line.len()) && 4 * filled.count() < cuts.len()
}

#[derive(Default)]
pub struct Aligned {
    cuts: Vec<Cut>,
    /// By the number of fields, so that columns go on where only their widths change. Lines that do
    /// not fit are at 0.
    tables: HashMap<usize, Table>,
}

impl Aligned {
    pub fn clear(&mut self) {
        self.tables.clear();
        self.cuts.clear();
    }

    pub fn split(&mut self, text: &[u8], range: Range<usize>, fields: &mut Fields) {
        let (mut start, mut shifted) = (range.start, Vec::new());
        while start < range.end {
            self.look(&text[start..range.end]);
            let [mut table, mut others] =
                [self.cuts.len() + 1, 0].map(|it| self.tables.remove(&it).unwrap_or_default());
            let (limit, mut is_full) = (range.end.min(start + LOOK_EVERY), false);
            while start < limit && !is_full {
                let (lead, line) = next_line(text, start..range.end);
                let cuts = in_bytes(&self.cuts, line.of(text), &mut shifted);
                let (table, cuts) = match fits(cuts, line.of(text)) {
                    true => (&mut table, cuts),
                    false => (&mut others, &[][..]),
                };
                // With nothing between them, fields are told apart only if they are not empty.
                let cuts = &cuts[..cuts.partition_point(|it| it.position < line.len())];
                let (first, count) = (fields.ends.len(), cuts.len() + 1);
                is_full = first + count > fields.most || fields.slots.len() + count > MAX_SLOTS;
                if !is_full {
                    let ends = cuts.iter().map(|it| line.start + it.position as u32);
                    fields.ends.extend(ends);
                    fields.ends.push(line.end() as u32);
                    table.add_line(text, lead, 0, first..first + count, fields);
                    start = line.end();
                }
            }
            self.tables
                .extend([(self.cuts.len() + 1, table), (0, others)]);
            if is_full {
                return;
            }
        }
    }

    /// Keeps the cuts if they still fit, since a few lines may share a blank by chance.
    fn look(&mut self, text: &[u8]) {
        let seen = &text[..text.len().min(LOOK_EVERY)];
        let step = lines_of(seen).count() / LINES_SEEN + 1;
        let lines: Vec<_> = lines_of(seen).step_by(step).collect();
        let (old, new) = (&self.cuts, cuts_of(&lines));
        let mut shifted = Vec::new();
        let is_exact = |line: &&&[u8]| {
            let cuts = in_bytes(old, line, &mut shifted);
            !cuts.iter().any(|cut| cut.is_filled_in(line))
        };
        if 4 * lines.iter().filter(is_exact).count() < 3 * lines.len()
            || new.len() > old.len() + old.len() / 3
        {
            self.cuts = new;
        }
    }
}

/// The whole lines of `text`, which may start and end within one.
pub fn lines_of(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut ends = memchr::memchr_iter(LINE_END, text);
    let mut last = ends.next().unwrap_or(0);
    ends.map(move |end| &text[std::mem::replace(&mut last, end) + 1..end])
}

/// The line end at the start of `range`, if any, and the line after it.
#[inline(always)]
fn next_line(text: &[u8], range: Range<usize>) -> (Value, Value) {
    let start = range.start + super::table::line_end_len(&text[range.clone()]);
    let end = match memchr::memchr(LINE_END, &text[start..range.end]) {
        Some(len) => start + len - usize::from(len > 0 && text[start + len - 1] == b'\r'),
        None => range.end,
    };
    (Value::new(range.start..start), Value::new(start..end))
}
