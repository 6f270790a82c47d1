//! Joins the fields of a section. Most rows recur, so each distinct one is worked out once, as a
//! *plan*: some text, a value of some column, more text, and so on.

use std::ops::Range;

use super::slot_number;
use super::value::{MARGIN, Value, at};
use crate::common::Buffer;
use crate::simd::prefetch;

#[derive(Clone, Copy)]
pub struct Slot {
    pub text: Value,
    pub column: usize,
}

/// Where a column's values are.
#[derive(Clone, Copy)]
pub enum Source {
    /// In the list of all values, from here on.
    From(u32),
    Constant(Value),
}

#[derive(Clone, Copy)]
struct Step {
    text: Value,
    column: u32,
}

struct RowPlan {
    steps: Range<u32>,
    tail: Value,
}

/// The rows of a section.
#[derive(Default)]
pub struct Rows {
    /// The distinct ones, and how often each is used.
    pub distinct: Vec<(Value, u32)>,
    /// Positions in that list.
    pub order: Vec<u32>,
    plans: Vec<RowPlan>,
    steps: Vec<Step>,
    texts: Buffer,
}

/// The slots of a row, whose numbers are not checked.
pub fn slots_of(row: Value, text: &[u8]) -> impl Iterator<Item = usize> {
    let (pairs, _) = row.of(text).as_chunks();
    pairs.iter().map(|&bytes| slot_number(bytes))
}

impl Rows {
    fn clear_plans(&mut self, fields: usize) {
        self.plans.clear();
        self.steps.clear();
        self.texts.clear();
        self.plans.reserve_exact(self.distinct.len());
        self.steps.reserve_exact(fields);
    }

    /// Plans that have no text, and steps only for the columns that are wanted.
    pub fn plan_columns(&mut self, text: &[u8], slots: &[Slot], is_wanted: &[bool], fields: usize) {
        self.clear_plans(fields);
        for &(row, _) in &self.distinct {
            let (first, none) = (self.steps.len() as u32, Value::default());
            for Slot { column, .. } in slots_of(row, text).map(|slot| slots[slot]) {
                if is_wanted[column] {
                    let column = column as u32;
                    self.steps.push(Step { text: none, column });
                }
            }
            let steps = first..self.steps.len() as u32;
            self.plans.push(RowPlan { steps, tail: none });
        }
    }

    /// Visits the column of each step, in the order of the text.
    pub fn for_each_column(&self, mut visit: impl FnMut(usize)) {
        for &row in &self.order {
            let Range { start, end } = self.plans[row as usize].steps;
            (self.steps[start as usize..end as usize].iter())
                .for_each(|it| visit(it.column as usize));
        }
    }

    /// The rows name only slots that exist. Their text may not pass `size`, nor their slots
    /// `fields`.
    pub fn plan(
        &mut self,
        text: &[u8],
        slots: &[Slot],
        sources: &[Source],
        size: usize,
        fields: usize,
    ) -> Option<()> {
        self.clear_plans(fields);
        self.texts.spare(size + MARGIN);
        let append = |texts: &mut Buffer, value: Value| {
            (texts.len() + value.len() <= size).then(|| texts.extend(value.of(text)))
        };
        for &(row, _) in &self.distinct {
            let (first, mut start) = (self.steps.len() as u32, self.texts.len());
            for slot in slots_of(row, text).map(|slot| slots[slot]) {
                append(&mut self.texts, slot.text)?;
                if let Source::Constant(value) = sources[slot.column] {
                    append(&mut self.texts, value)?;
                } else {
                    let text = Value::new(start..self.texts.len());
                    let column = slot.column as u32;
                    self.steps.push(Step { text, column });
                    start = self.texts.len();
                }
            }
            let steps = first..self.steps.len() as u32;
            let tail = Value::new(start..self.texts.len());
            self.plans.push(RowPlan { steps, tail });
        }
        self.texts.extend(&[0; MARGIN]);
        Some(())
    }

    /// Fills `out` exactly, up to its margin. Each column has as many values as the rows use.
    #[inline(always)]
    pub fn join<const STRIDE: usize>(
        &self,
        text: &[u8],
        values: &[Value],
        sources: &[Source],
        out: &mut [u8],
    ) -> Option<()> {
        let start = |source: &Source| match *source {
            Source::From(start) => start,
            Source::Constant(_) => 0,
        };
        let mut nexts: Vec<_> = sources.iter().map(start).collect();
        let (texts, mut position) = (&self.texts[..], 0);
        for &row in &self.order {
            let RowPlan { steps, tail } = &self.plans[row as usize];
            for step in &self.steps[steps.start as usize..steps.end as usize] {
                let next = &mut nexts[step.column as usize];
                let value = &values[*next as usize];
                *next += 1;
                // Too many columns are read at once for the CPU to foresee.
                prefetch(std::ptr::from_ref(value).wrapping_add(16));
                prefetch(text.as_ptr().wrapping_add(value.start() + 192));
                if ((step.text.len | value.len) as usize) < STRIDE {
                    let both = out.get_mut(position as usize..position as usize + 2 * STRIDE)?;
                    both[..STRIDE].copy_from_slice(at::<STRIDE>(texts, step.text.start()));
                    let rest = &mut both[step.text.len() % STRIDE..];
                    rest[..STRIDE].copy_from_slice(at::<STRIDE>(text, value.start()));
                    position += step.text.len + value.len;
                } else {
                    position = step.text.copy(texts, out, position)?;
                    position = value.copy(text, out, position)?;
                }
            }
            if tail.len > 0 {
                position = tail.copy(texts, out, position)?;
            }
        }
        (position as usize + MARGIN == out.len()).then_some(())
    }
}
