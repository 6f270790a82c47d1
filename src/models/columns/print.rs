//! Integers to text. Each part of a [`Template`] is one short loop over a batch of integers, from
//! the last part to the first. A part is written as a whole word, and the next overwrites its excess.

use super::digits::{self, POWERS, ZEROS, put};
use super::template::{Affix, Fraction, Group, Template};
use super::value::{Arena, MARGIN, Value, word};
use crate::common::Damage;
use crate::simd::{Simd, pass};

const BATCH: usize = 128;

/// Gives each value a *cell* of one size, in which its digits end at the same position.
pub struct Printer<'a> {
    template: &'a Template,
    /// Those of the template, and then its fraction.
    groups: Vec<Group>,
    most_leading: usize,
    has_negatives: bool,
    cell: usize,
}

impl<'a> Printer<'a> {
    /// No integer is further from 0 than `largest`, which is under 2 to the 63.
    pub fn new(template: &'a Template, largest: u64, has_negatives: bool) -> Self {
        let mut groups = template.groups.clone();
        if let Some(Fraction { point, most, .. }) = template.fraction {
            groups.extend(Group::all(&[point], most, None).into_iter().flatten());
        }
        let leading = largest / template.unit().unwrap_or(i64::MAX) as u64;
        let digits = leading.checked_ilog10().map_or(1, |log| log as usize + 1);
        let most_leading = digits.max(template.least_leading);
        let fixed = template.prefix.len() + groups.iter().map(Group::len).sum::<usize>();
        Self {
            template,
            groups,
            most_leading,
            has_negatives,
            // Whole words reach up to 8 bytes past both ends.
            cell: 8 + usize::from(has_negatives) + most_leading + fixed + template.suffix.len(),
        }
    }

    /// Appends a cell to `text` for each integer.
    pub fn print(
        &self,
        simd: Simd,
        integers: &[u64],
        text: &mut Arena,
        values: &mut [Value],
    ) -> Result<(), Damage> {
        let size = self.cell * integers.len();
        let (origin, out) = (text.claim(size)?, text.bytes.spare(size + MARGIN));
        let batches = integers.chunks(BATCH).zip(values.chunks_mut(BATCH));
        pass!(PrintNumbers, simd, || for (start, (integers, values)) in
            (0..).step_by(BATCH * self.cell).zip(batches)
        {
            self.print_batch(integers, &mut out[start..], values);
            values
                .iter_mut()
                .for_each(|value| value.start += (origin + start) as u32);
        });
        text.bytes.advance(size);
        Ok(())
    }

    #[inline(always)]
    fn print_batch(&self, integers: &[u64], out: &mut [u8], values: &mut [Value]) {
        let (mut rests, mut lengths) = ([0; BATCH], [0; BATCH]);
        let (rests, lengths) = (&mut rests[..integers.len()], &mut lengths[..integers.len()]);
        for (rest, &integer) in rests.iter_mut().zip(integers) {
            *rest = (integer as i64).unsigned_abs();
        }
        let last = self.cell - self.template.suffix.len();
        let mut end = last;
        for group in self.groups.iter().rev() {
            match group.digits {
                ..=4 => self.print_group::<4>(group, rests, out, end),
                _ => self.print_group::<8>(group, rests, out, end),
            }
            end -= group.len();
        }
        match self.most_leading {
            ..=4 => self.print_leading::<4>(0, rests, lengths, out, end),
            5..=8 => self.print_leading::<8>(0, rests, lengths, out, end),
            most => {
                let mut owns = [0; BATCH];
                for done in (0..most).step_by(8) {
                    for (own, rest) in owns.iter_mut().zip(&mut *rests) {
                        (*rest, *own) = (*rest / POWERS[8], *rest % POWERS[8]);
                    }
                    self.print_leading::<8>(done, &owns, lengths, out, end);
                }
            }
        }
        let least = self.template.least_leading as u32;
        for ((value, length), cell) in values.iter_mut().zip(lengths).zip(0..) {
            let length = least.max(*length);
            value.start = cell * self.cell as u32 + end as u32 - length;
            value.len = (last - end) as u32 + length;
        }
        self.finish(integers, out, values);
    }

    #[inline(always)]
    fn print_group<const MOST: usize>(
        &self,
        group: &Group,
        rests: &mut [u64],
        out: &mut [u8],
        end: usize,
    ) {
        let (radix, pattern) = (group.radix, group.pattern);
        for (rest, cell) in rests.iter_mut().zip(out.chunks_exact_mut(self.cell)) {
            let own;
            (*rest, own) = radix.divide(*rest);
            put(pattern | digits::split::<MOST>(own as u32), cell, end);
        }
    }

    /// Writes a word of leading digits before the `done` that are there.
    #[inline(always)]
    fn print_leading<const MOST: usize>(
        &self,
        done: usize,
        owns: &[u64],
        lengths: &mut [u32],
        out: &mut [u8],
        end: usize,
    ) {
        let cells = out.chunks_exact_mut(self.cell);
        for ((&own, length), cell) in owns.iter().zip(lengths).zip(cells) {
            let digits = digits::split::<MOST>(own as u32);
            put(digits | ZEROS, cell, end - done);
            if done == 0 || own != 0 {
                *length = done as u32 + 8 - digits.trailing_zeros() / 8;
            }
        }
    }

    /// Adds the parts whose positions vary.
    #[inline(always)]
    fn finish(&self, integers: &[u64], out: &mut [u8], values: &mut [Value]) {
        if self.has_negatives {
            for (value, &integer) in values.iter_mut().zip(integers) {
                out[value.start() - 1] = b'-';
                let sign = (integer >> 63) as u32;
                (value.start, value.len) = (value.start - sign, value.len + sign);
            }
        }
        if let Some(Fraction { least, most, .. }) = self.template.fraction {
            for value in &mut *values {
                let zeros_before = |end| (word(out, end - 8) ^ ZEROS).leading_zeros() as usize / 8;
                let mut zeros = zeros_before(value.end());
                for whole in [8, 16] {
                    if most > whole && zeros == whole {
                        zeros += zeros_before(value.end() - whole);
                    }
                }
                let dropped = zeros.min(most - least);
                value.len -= (dropped + usize::from(dropped == most)) as u32;
            }
        }
        for (_, part) in Affix::all(&self.template.prefix).rev() {
            for value in &mut *values {
                put(part.before(0), out, value.start());
                *value = Value::new(value.start() - part.len..value.end());
            }
        }
        for (_, part) in Affix::all(&self.template.suffix) {
            for value in &mut *values {
                put(part.word, out, value.end() + 8);
                value.len += part.len as u32;
            }
        }
    }
}
