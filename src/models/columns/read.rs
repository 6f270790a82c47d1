//! Reads a section, and joins its fields. Nothing here knows a syntax.

use std::ops::Range;

use super::join::{Rows, Slot, Source, slots_of};
use super::padding::read_side;
use super::read_column::{ColumnReader, Read, Target};
use super::split::MAX_SLOTS;
use super::value::{MARGIN, Value, sized};
use super::{Coding, Columns, MAX_SECTION_SIZE, integers};
use crate::codec::Decoding;
use crate::common::{Buffer, Cursor, Damage};
use crate::simd::pass;

/// Fields shorter than this on average are joined by short copies, which straddle fewer cache lines.
const SHORT_FIELD: usize = 20;

#[derive(Default)]
pub struct Reader {
    columns: ColumnReader,
    rows: Rows,
    /// These three go column by column.
    values: Vec<Value>,
    keys: Vec<u64>,
    /// For each value, the end of the parent's values before it.
    links: Vec<u32>,
    reference: Vec<u64>,
}

struct Column {
    range: Range<usize>,
    parent: Option<usize>,
}

fn read_list(
    input: &mut Cursor,
    len: usize,
    limit: usize,
    cx: &mut Decoding,
) -> Result<Vec<usize>, Damage> {
    let mut list = vec![0; len];
    integers::read(input, cx, &mut list)?;
    (list.into_iter().map(|it| Damage::check_size(it, limit))).collect()
}

impl Reader {
    /// Appends a section of at least a byte, and at most `most_size`.
    pub fn read(
        &mut self,
        input: &mut Cursor,
        layout: Columns,
        most_size: usize,
        most_fields: usize,
        cx: &mut Decoding,
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        let size = input.size(most_size.min(MAX_SECTION_SIZE))?;
        let most_fields = most_fields.min(size + 1);
        let slot_count = input.size(MAX_SLOTS.min(most_fields))?;
        let most_text = layout.most_text(size, most_fields);
        self.columns.text.start(most_text, 2 * size);
        let (slots, column_count) = self.read_slots(input, size, slot_count, cx)?;
        self.read_rows(input, most_fields, cx)?;
        let counts = self.count_values(&slots, column_count, most_fields);
        let counts = counts.ok_or(Damage::Columns)?;
        Damage::Columns.unless(size > 0 && !counts.contains(&0))?;

        let distances = read_list(input, column_count, column_count, cx)?;
        let (mut columns, mut end) = (Vec::new(), 0);
        for (count, distance) in counts.into_iter().zip(distances) {
            let parent = columns.len().checked_sub(distance).ok_or(Damage::Columns)?;
            end += count;
            columns.push(Column {
                range: end - count..end,
                parent: (distance > 0).then_some(parent),
            });
        }
        self.link(&slots, &columns, end);
        let sources = self.read_columns(input, layout, &columns, end, cx)?;
        self.columns.text.bytes.extend(&[0; MARGIN]);
        let (text, section) = (&self.columns.text.bytes[..], out.spare(size + MARGIN));
        let planned = self.rows.plan(text, &slots, &sources, size, end);
        planned.ok_or(Damage::Columns)?;
        let (rows, values) = (&self.rows, &self.values);
        pass!(JoinFields, cx.simd(), || match size < SHORT_FIELD * end {
            true => rows.join::<16>(text, values, &sources, section),
            false => rows.join::<32>(text, values, &sources, section),
        })
        .ok_or(Damage::Columns)?;
        out.advance(size);
        Ok(())
    }

    /// Also returns the number of columns.
    fn read_slots(
        &mut self,
        input: &mut Cursor,
        size: usize,
        count: usize,
        cx: &mut Decoding,
    ) -> Result<(Vec<Slot>, usize), Damage> {
        let lengths = read_list(input, count, size, cx)?;
        let total = Damage::check_size(lengths.iter().map(|&len| len as u64).sum(), size)?;
        self.columns.text.claim(total)?;
        cx.child(input, total, &mut self.columns.text.bytes)?;
        let names = read_list(input, count, count, cx)?;
        let (mut slots, mut end, mut seen) = (Vec::with_capacity(count), MARGIN, 0);
        for (len, name) in lengths.into_iter().zip(names) {
            let column = name.checked_sub(1).unwrap_or(seen);
            (end, seen) = (end + len, seen + usize::from(name == 0));
            Damage::Columns.unless(column < seen)?;
            let text = Value::new(end - len..end);
            slots.push(Slot { text, column });
        }
        Ok((slots, seen))
    }

    fn read_rows(
        &mut self,
        input: &mut Cursor,
        most: usize,
        cx: &mut Decoding,
    ) -> Result<(), Damage> {
        let count = input.size(most - 1)? + 1;
        let (values, keys) = (sized(&mut self.values, count), sized(&mut self.keys, count));
        let target = Target { values, keys };
        let read = self.columns.read(input, None, 0, cx, target)?;
        let (distinct, order) = (&mut self.rows.distinct, &mut self.rows.order);
        distinct.clear();
        order.clear();
        distinct.reserve_exact(count);
        order.reserve_exact(count);
        match read {
            Read::Constant(row) => {
                distinct.push((row, count as u32));
                order.resize(count, 0);
            }
            Read::Keys(Coding::Dictionary) => {
                order.extend(keys.iter().map(|&number| number as u32 - 1));
                let entries = order.iter().max().map_or(0, |&last| last as usize + 1);
                distinct.resize(entries, Default::default());
                for (&position, &row) in order.iter().zip(&*values) {
                    distinct[position as usize] = (row, distinct[position as usize].1 + 1);
                }
            }
            _ => {
                distinct.extend(values.iter().map(|&row| (row, 1)));
                order.extend(0..count as u32);
            }
        }
        Ok(())
    }

    /// How many each column has, if the rows are sound and have no more than `most` in all.
    fn count_values(&self, slots: &[Slot], columns: usize, most: usize) -> Option<Vec<usize>> {
        let rows = &self.rows.distinct;
        let bytes = |&(row, uses): &(Value, u32)| u64::from(row.len) * u64::from(uses);
        let is_sound = |&(row, uses): &(Value, u32)| uses == 0 || row.len > 0 && row.len % 2 == 0;
        if rows.iter().map(bytes).sum::<u64>() > 2 * most as u64 || !rows.iter().all(is_sound) {
            return None;
        }
        let mut counts = vec![0; columns];
        for &(row, uses) in rows {
            for slot in slots_of(row, &self.columns.text.bytes) {
                counts[slots.get(slot)?.column] += uses as usize;
            }
        }
        Some(counts)
    }

    /// For each value of a column whose parent has more or fewer, notes how far that has come.
    fn link(&mut self, slots: &[Slot], columns: &[Column], fields: usize) {
        let mut is_linked = vec![false; columns.len()];
        for (index, Column { range, parent }) in columns.iter().enumerate() {
            if let Some(parent) = parent.filter(|&it| columns[it].range.len() != range.len()) {
                (is_linked[index], is_linked[parent]) = (true, true);
            }
        }
        if !is_linked.contains(&true) {
            return;
        }
        let text = &self.columns.text.bytes;
        self.rows.plan_columns(text, slots, &is_linked, fields);
        let links = sized(&mut self.links, fields);
        let mut nexts: Vec<_> = (columns.iter())
            .map(|it| (it.range.start as u32, it.parent.unwrap_or(0) as u32))
            .collect();
        self.rows.for_each_column(|column| {
            let (next, parent) = nexts[column];
            links[next as usize] = nexts[parent as usize].0;
            nexts[column].0 += 1;
        });
    }

    fn read_columns(
        &mut self,
        input: &mut Cursor,
        layout: Columns,
        columns: &[Column],
        fields: usize,
        cx: &mut Decoding,
    ) -> Result<Vec<Source>, Damage> {
        let values = sized(&mut self.values, fields);
        let keys = sized(&mut self.keys, fields);
        let (mut reads, mut sources) = (Vec::new(), Vec::new());
        for Column { range, parent } in columns {
            let (earlier, keys) = keys.split_at_mut(range.start);
            let parent = parent.map(|parent| (columns[parent].range.clone(), reads[parent]));
            let reference = match parent {
                None => None,
                Some((_, Read::Constant(_) | Read::Values)) => return Err(Damage::Columns),
                Some((parent, _)) if parent.len() == range.len() => Some(&earlier[parent]),
                Some((parent, _)) => {
                    let reference = sized(&mut self.reference, range.len());
                    for (key, &end) in reference.iter_mut().zip(&self.links[range.clone()]) {
                        let has_begun = end as usize > parent.start;
                        *key = if has_begun {
                            earlier[end as usize - 1]
                        } else {
                            0
                        };
                    }
                    Some(&*reference)
                }
            };
            let (values, keys) = (&mut values[range.clone()], &mut keys[..range.len()]);
            let side = match layout {
                Columns::WithPadding => read_side(input),
                Columns::Plain => None,
            };
            let target = Target { values, keys };
            let mut read = self.columns.read(input, reference, 0, cx, target)?;
            if let Some(side) = side {
                read = self.columns.pad(input, side, read, cx, values)?;
            }
            reads.push(read);
            sources.push(match read {
                Read::Constant(value) => Source::Constant(value),
                _ => Source::From(range.start as u32),
            });
        }
        Ok(sources)
    }
}
