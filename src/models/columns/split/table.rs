//! Delimited tables: a value is a field, with any quotes, and its slot is its position in the line.

use std::collections::HashMap;
use std::ops::Range;

use super::{Fields, MAX_SLOTS};
use crate::models::columns::value::{LINE_END, Value, at};
use crate::simd::{Simd, pass, set_bits};

/// It takes so many lines of one width to start another table. Fewer are ragged lines of the last.
const STEADY_LINES: usize = 12;
/// The text before a line's first field is nothing, a line feed, a carriage return, or both.
const LINE_STARTS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Dialect {
    pub separator: u8,
    /// Whether a carriage return alone ends a line, as in files from old Macs.
    pub has_bare_returns: bool,
    /// Later fields of a line share the last of so many columns.
    pub columns: u16,
}

impl Dialect {
    /// Each line is one field.
    pub const LINES: Self = Self {
        separator: LINE_END,
        has_bare_returns: false,
        columns: 1,
    };
}

#[derive(Default)]
pub struct Table {
    first: [Option<u16>; LINE_STARTS],
    others: Vec<u16>,
}

#[derive(Default)]
pub struct Tables {
    /// By dialect and width.
    numbers: HashMap<(Dialect, usize), usize>,
    tables: Vec<Table>,
    /// How many fields there are up to the end of each line.
    lines: Vec<u32>,
}

/// Finds the separators that are not within quotes, 64 bytes at a time.
pub struct Scanner {
    dialect: Dialect,
    /// All ones within quotes.
    quoted: u64,
    /// 1 after a space or a line end.
    after_space: u64,
}

impl Scanner {
    pub fn new(dialect: Dialect) -> Self {
        Self {
            dialect,
            quoted: 0,
            after_space: 1,
        }
    }

    /// The ends of fields, and those of them that end lines.
    #[inline(always)]
    pub fn ends(&mut self, simd: Simd, bytes: &[u8; 64]) -> (u64, u64) {
        let mut line_ends = simd.equal(bytes, &[LINE_END; 64]);
        if self.dialect.has_bare_returns {
            line_ends |= simd.equal(bytes, &[b'\r'; 64]);
        }
        let mut quoted = simd.equal(bytes, &[b'"'; 64]);
        if quoted | self.quoted != 0 {
            // A byte is quoted if an odd number of quotes come before it in its line.
            for shift in [1, 2, 4, 8, 16, 32] {
                quoted ^= quoted << shift;
            }
            quoted ^= self.quoted;
            while quoted & line_ends != 0 {
                quoted ^= u64::MAX << (quoted & line_ends).trailing_zeros();
            }
            self.quoted = (quoted as i64 >> 63) as u64;
        }
        let mut separators = simd.equal(bytes, &[self.dialect.separator; 64]);
        if self.dialect.separator == b' ' {
            // More spaces are the next value's padding.
            let spaces = separators | line_ends;
            separators &= !(spaces << 1 | std::mem::replace(&mut self.after_space, spaces >> 63));
        }
        (separators & !quoted | line_ends, line_ends)
    }
}

impl Tables {
    pub fn clear(&mut self) {
        self.numbers.clear();
        self.tables.clear();
    }

    pub fn split(
        &mut self,
        simd: Simd,
        dialect: Dialect,
        text: &[u8],
        range: Range<usize>,
        fields: &mut Fields,
    ) {
        let first = fields.ends.len();
        let mut start = range.start;
        // A line end at the very start belongs to the first slot.
        let mut line_start = line_end_len(&text[range.clone()]);
        let rest = range.start + line_start..range.end;
        pass!(FindFields, simd, |simd| {
            self.find_ends(simd, dialect, text, rest, fields)
        });

        let lines = std::mem::take(&mut self.lines);
        let width = |line: usize| (lines[line + 1] - lines[line]) as usize;
        let (mut table, mut table_width) = (None, 0);
        let (mut done, count) = (first, lines.len() - 1);
        for line in 0..count {
            let own = width(line);
            if fields.slots.len() + own.min(dialect.columns.into()) > MAX_SLOTS {
                break;
            }
            let mut number = table;
            if own != table_width {
                let following = line..count.min(line + STEADY_LINES);
                if following.into_iter().all(|line| width(line) == own) {
                    (table, table_width) = (Some(self.number(dialect, own)), own);
                    number = table;
                } else if own == 1 || table.is_none() {
                    number = Some(self.number(dialect, 0));
                }
            }
            let lead = Value::new(start..start + line_start);
            let apart = done..done + own.min(dialect.columns.into());
            self.tables[number.unwrap_or_default()].add_line(text, lead, 1, apart, fields);
            done += own;
            let last_slot = fields.order[fields.order.len() - 1];
            fields.order.resize(done, last_slot);
            let end = fields.ends[done - 1] as usize;
            let has_return = end > lead.end() && end < range.end && *at(text, end - 1) == *b"\r\n";
            (start, line_start) = (end - usize::from(has_return), 1 + usize::from(has_return));
            fields.ends[done - 1] = start as u32;
        }
        fields.ends.truncate(done);
        self.lines = lines;
    }

    fn number(&mut self, dialect: Dialect, width: usize) -> usize {
        *self.numbers.entry((dialect, width)).or_insert_with(|| {
            self.tables.push(Table::default());
            self.tables.len() - 1
        })
    }

    #[inline(always)]
    fn find_ends(
        &mut self,
        simd: Simd,
        dialect: Dialect,
        text: &[u8],
        range: Range<usize>,
        fields: &mut Fields,
    ) {
        let (ends, mut count) = (&mut fields.ends, fields.order.len());
        self.lines.clear();
        self.lines.push(count as u32);
        let mut scanner = Scanner::new(dialect);
        for base in range.clone().step_by(64) {
            if count >= fields.most {
                break;
            }
            if ends.len() < count + 64 {
                ends.resize(count + 4096, 0);
            }
            let live = u64::MAX >> 64usize.saturating_sub(range.end - base);
            let (field_ends, line_ends) = scanner.ends(simd, at(text, base));
            simd.list_bits(
                field_ends & live,
                base as u32,
                &mut ends[count..].as_chunks_mut().0[0],
            );
            for position in set_bits(line_ends & live) {
                self.lines
                    .push(count as u32 + (field_ends << (63 - position)).count_ones());
            }
            count += (field_ends & live).count_ones() as usize;
        }
        ends.truncate(count);
        ends.push(range.end as u32);
        ends.truncate(fields.most);
        let count = ends.len() as u32;
        self.lines
            .truncate(1 + self.lines[1..].partition_point(|&end| end < count));
        self.lines.extend((self.lines[0] < count).then_some(count));
    }
}

/// The length of the line end that `text` starts with, or 0.
#[inline(always)]
pub fn line_end_len(text: &[u8]) -> usize {
    match text {
        [LINE_END, ..] => 1,
        [b'\r', LINE_END, ..] => 2,
        _ => 0,
    }
}

impl Table {
    /// Gives slots to the fields of a line, which starts with the text `lead`, and has `gap` bytes
    /// between its values.
    #[inline(always)]
    pub fn add_line(
        &mut self,
        text: &[u8],
        lead: Value,
        gap: usize,
        line: Range<usize>,
        fields: &mut Fields,
    ) {
        let is_bare_return = lead.of(text) == b"\r";
        let kind = if is_bare_return { 3 } else { lead.len() };
        let first = self.first[kind].unwrap_or_else(|| {
            let sibling = self.first.iter().flatten().next();
            let column = sibling.map(|&slot| fields.slots[usize::from(slot)].column);
            fields.add_slot(lead, column)
        });
        self.first[kind] = Some(first);
        let others = line.len() - 1;
        while self.others.len() < others {
            let start = fields.ends[line.start] as usize;
            let separator = Value::new(start..start + gap);
            self.others.push(fields.add_slot(separator, None));
        }
        fields.order.push(first);
        fields.order.extend_from_slice(&self.others[..others]);
    }
}
