//! Writes a section: its slots, their order, and their columns.

use super::guess::Parent;
use super::split::Fields;
use super::value::{MARGIN, Value, sized};
use super::write_column::Column;
use super::{Kind, integers, slot_bytes};
use crate::analysis::Hint;
use crate::codec::level::ColumnEffort;
use crate::codec::{Encoding, Work};
use crate::common::Buffer;
use crate::simd::{pass, prefetch};

/// Columns with fewer values than this become one, since each has some bytes to pay for itself.
const MIN_VALUES: usize = 12;
/// A parent has no more than this many values for each of its child's, nor the child for its.
const MAX_DISPARITY: usize = 16;

pub const WORK_PER_COLUMN: usize = 8000;

#[derive(Default)]
pub struct Writer {
    /// Column by column.
    values: Vec<Value>,
    keys: Vec<u64>,
    rows: Vec<Value>,
    bytes: Buffer,
}

/// The columns of a section, in the order in which they first occur.
struct Layout {
    of_slot: Vec<u16>,
    counts: Vec<usize>,
}

impl Layout {
    fn of(fields: &Fields) -> Self {
        let mut uses = vec![0usize; fields.slots.len()];
        for &slot in &fields.order {
            uses[usize::from(slot)] += 1;
        }
        let mut totals = vec![0; uses.len()];
        for (slot, &uses) in fields.slots.iter().zip(&uses) {
            totals[usize::from(slot.column)] += uses;
        }
        let (mut numbers, mut shared) = (vec![None; uses.len()], None);
        let (mut of_slot, mut counts) = (Vec::new(), Vec::new());
        for (slot, uses) in fields.slots.iter().zip(uses) {
            let column = usize::from(slot.column);
            let number = match totals[column] {
                ..MIN_VALUES => &mut shared,
                _ => &mut numbers[column],
            };
            let number = *number.get_or_insert(counts.len());
            counts.resize(counts.len().max(number + 1), 0);
            counts[number] += uses;
            of_slot.push(number as u16);
        }
        Self { of_slot, counts }
    }
}

impl Writer {
    /// The section starts at `start` of `text`. Returns the kind of each column and its size, unless
    /// the payload, which starts at `payload_start` of `out`, can no longer win.
    pub fn write(
        &mut self,
        text: &[u8],
        start: usize,
        fields: &Fields,
        payload_start: usize,
        cx: &mut Encoding,
        out: &mut Buffer,
    ) -> Option<Vec<(Kind, usize)>> {
        let effort = &cx.level.columns;
        let layout = Layout::of(fields);
        let count = fields.order.len();
        cx.work += (WORK_PER_COLUMN * layout.counts.len()) as Work;
        out.push_varint(u64::from(fields.ends[count - 1]) - start as u64);
        out.push_varint(fields.slots.len() as u64);
        self.write_slots(text, fields, &layout, cx, out);
        pass!(SortValues, cx.simd(), || self.sort(start, fields, &layout));
        self.write_rows(fields, effort, cx, out);
        let columns_start = out.len();
        let (mut values, mut keys) = (&self.values[..count], sized(&mut self.keys, count));
        let (mut earlier, mut parents) = (Vec::<Parent>::new(), Vec::new());
        let (mut distances, mut kinds) = (Vec::new(), Vec::new());
        for (index, &count) in layout.counts.iter().enumerate() {
            if cx.has_lost(|| (out.len() - payload_start) as f32) {
                return None;
            }
            let (own_values, own_keys);
            (own_values, values) = values.split_at(count);
            (own_keys, keys) = keys.split_at_mut(count);
            let is_comparable = |it: &&Parent| {
                it.values.len().max(count) <= MAX_DISPARITY * it.values.len().min(count)
            };
            let nearest = earlier.iter().rev().take(8 * effort.parents);
            parents.clear();
            parents.extend(nearest.filter(is_comparable).take(effort.parents));
            let column = Column::new(text, own_values, &parents, effort);
            let written = column.write(own_keys, cx, out);
            distances.push(written.parent.map_or(0, |parent| index - parent) as u64);
            kinds.push((written.kind, count));
            if written.can_be_reference {
                earlier.push(Parent {
                    index,
                    coding: written.coding,
                    values: own_values,
                    keys: own_keys,
                });
            }
        }
        self.bytes.clear();
        integers::write(&mut distances, cx, &mut self.bytes);
        out.splice(columns_start..columns_start, &self.bytes);
        Some(kinds)
    }

    fn write_slots(
        &mut self,
        text: &[u8],
        fields: &Fields,
        layout: &Layout,
        cx: &mut Encoding,
        out: &mut Buffer,
    ) {
        let texts = fields.slots.iter().map(|slot| slot.text);
        let mut lengths: Vec<_> = texts.clone().map(|it| it.len.into()).collect();
        integers::write(&mut lengths, cx, out);
        self.bytes.clear();
        texts.for_each(|it| self.bytes.extend(it.of(text)));
        cx.child(&self.bytes, Hint::Bytes, out);
        let mut seen = 0;
        let name = |&column: &u16| {
            let is_new = column == seen;
            seen += u16::from(is_new);
            if is_new { 0 } else { u64::from(column) + 1 }
        };
        let mut names: Vec<_> = layout.of_slot.iter().map(name).collect();
        integers::write(&mut names, cx, out);
    }

    /// Gathers each column's values, and cuts the order of the slots into *rows* of rising columns.
    #[inline(always)]
    fn sort(&mut self, mut position: usize, fields: &Fields, layout: &Layout) {
        let mut total = 0;
        let mut nexts = Vec::new();
        for &count in &layout.counts {
            nexts.push(total as u32);
            total += count;
        }
        let slots = fields.slots.iter().zip(&layout.of_slot);
        let slots: Vec<_> = slots
            .map(|(slot, &column)| (slot.text.len, column, slot.column))
            .collect();
        let values = sized(&mut self.values, fields.order.len());
        let (mut row_start, mut last) = (MARGIN, 0);
        self.rows.clear();
        let slots_and_ends = fields.order.iter().zip(&fields.ends);
        for ((&slot, &end), in_rows) in slots_and_ends.zip((MARGIN..).step_by(2)) {
            let (text_len, column, rank) = slots[usize::from(slot)];
            // A slot that goes on at the end of a wide table stays in its row.
            if rank < last && (rank + 1 < last || in_rows == row_start + 2) {
                self.rows.push(Value::new(row_start..in_rows));
                row_start = in_rows;
            }
            let next = &mut nexts[usize::from(column)];
            values[*next as usize] = Value::new(position + text_len as usize..end as usize);
            prefetch(values.as_ptr().wrapping_add(*next as usize + 16));
            (*next, position, last) = (*next + 1, end as usize, rank + 1);
        }
        self.rows
            .push(Value::new(row_start..MARGIN + 2 * fields.order.len()));
    }

    /// The rows are a column too.
    fn write_rows(
        &mut self,
        fields: &Fields,
        effort: &ColumnEffort,
        cx: &mut Encoding,
        out: &mut Buffer,
    ) {
        let order = &fields.order[..];
        let text = self.bytes.scratch(2 * order.len() + 2 * MARGIN);
        pass!(SpellRows, cx.simd(), || for (bytes, &slot) in
            text[MARGIN..].as_chunks_mut().0.iter_mut().zip(order)
        {
            *bytes = slot_bytes(slot);
        });
        out.push_varint(self.rows.len() as u64 - 1);
        // As text they might be a little smaller, but then the decoder plans each one anew.
        Column::new(text, &self.rows, &[], &effort.by_estimate()).write(&mut [], cx, out);
    }
}
