//! Reads one column. Its values go into the section's text.

use super::misfits::{MISFIT, fill_in_misfits, keep_fitting};
use super::predict::{Memory, Predictor};
use super::print::Printer;
use super::symbols::{Naming, Steps};
use super::template::Template;
use super::value::{Arena, MARGIN, Value, sized};
use super::{Coding, DEEPEST, integers, lines};
use crate::codec::Decoding;
use crate::common::buffer::Cursor;
use crate::common::error::Damage;
use crate::simd::pass;

#[derive(Default)]
pub struct ColumnReader {
    pub text: Arena,
    memory: Memory,
    others: Vec<Value>,
    flags: Vec<u64>,
    guide: Vec<u64>,
}

/// Where a column goes. Both are as long as it is.
pub struct Target<'a> {
    pub values: &'a mut [Value],
    pub keys: &'a mut [u64],
}

/// What has been set of a [`Target`].
#[derive(Clone, Copy, PartialEq)]
pub enum Read {
    /// Nothing, since all values are this one.
    Constant(Value),
    Values,
    /// The values, and the keys that this coding gives.
    Keys(Coding),
}

impl ColumnReader {
    pub fn read(
        &mut self,
        input: &mut Cursor,
        guide: Option<&[u64]>,
        depth: usize,
        cx: &mut Decoding,
        target: Target,
    ) -> Result<Read, Damage> {
        let coding =
            Coding::from_number(input.byte()?).filter(|&it| it == Coding::Text || depth < DEEPEST);
        let coding = coding.ok_or(Damage::Columns)?;
        if coding == Coding::Text {
            return lines::read(input, &mut self.text, cx, target.values).map(|()| Read::Values);
        }
        // The entries or the misfits wait at the end of the column itself.
        let (len, rest) = (target.values.len(), input.size(target.values.len())?);
        if rest > 0 {
            let (values, keys) = (&mut target.values[len - rest..], &mut target.keys[..rest]);
            if let Read::Constant(value) =
                self.read(input, None, depth + 1, cx, Target { values, keys })?
            {
                values.fill(value);
            }
        }
        match coding {
            Coding::Dictionary if rest == 1 => return Ok(Read::Constant(target.values[len - 1])),
            Coding::Dictionary => self.read_dictionary(input, guide, rest, cx, target)?,
            _ => self.read_numbers(input, guide, rest, cx, target)?,
        }
        Ok(Read::Keys(coding))
    }

    fn read_dictionary(
        &mut self,
        input: &mut Cursor,
        guide: Option<&[u64]>,
        count: usize,
        cx: &mut Decoding,
        Target { values, keys }: Target,
    ) -> Result<(), Damage> {
        let entries = sized(&mut self.others, count);
        entries.copy_from_slice(&values[values.len() - count..]);
        let (predictor, naming) = (
            Predictor::read(input, guide.is_some())?,
            Naming::read(input)?,
        );
        integers::read(input, cx, keys)?;
        pass!(LookUpEntries, cx.simd(), || {
            naming.undo(predictor, guide.unwrap_or_default(), &mut self.memory, keys);
            for (value, number) in values.iter_mut().zip(keys) {
                let index = usize::try_from(number.wrapping_sub(1)).ok();
                *value = *index
                    .and_then(|index| entries.get(index))
                    .ok_or(Damage::Columns)?;
            }
            Ok(())
        })
    }

    fn read_numbers(
        &mut self,
        input: &mut Cursor,
        guide: Option<&[u64]>,
        misfits: usize,
        cx: &mut Decoding,
        Target { values, keys }: Target,
    ) -> Result<(), Damage> {
        let (template, predictor) = (
            Template::read(input)?,
            Predictor::read(input, guide.is_some())?,
        );
        let (len, count, mut guide) = (
            values.len(),
            values.len() - misfits,
            guide.unwrap_or_default(),
        );
        let mut own_guide = std::mem::take(&mut self.guide);
        if misfits > 0 {
            let flags = sized(&mut self.flags, len);
            integers::read(input, cx, flags)?;
            let (sum, all) = flags.iter().fold((0u64, 0), |(sum, all), &it| {
                (sum.wrapping_add(it), all | it)
            });
            if sum != misfits as u64 || all > 1 {
                return Err(Damage::Columns);
            }
            flags.iter_mut().for_each(|flag| *flag *= MISFIT);
            if predictor.rule.has_guide() {
                sized(&mut own_guide, len).copy_from_slice(guide);
                keep_fitting(&mut own_guide, flags);
                guide = &own_guide;
            }
        }
        let (steps, numbers) = (Steps::read(input)?, &mut keys[misfits..]);
        integers::read(input, cx, numbers)?;
        let (largest, all) = pass!(AddSteps, cx.simd(), || {
            steps.undo(predictor, guide, &mut self.memory, numbers);
            numbers.iter().fold((0, 0), |(largest, all), &it| {
                (largest | (it as i64).unsigned_abs(), all | it)
            })
        });
        self.guide = own_guide;
        if largest >= MISFIT {
            return Err(Damage::Columns);
        }
        let printer = Printer::new(&template, largest, (all as i64) < 0);
        let room = printer.cell;
        let origin = self.text.claim(room * count)?;
        let out = self.text.bytes.spare(room * count + MARGIN);
        let printed = if misfits > 0 {
            sized(&mut self.others, count)
        } else {
            &mut *values
        };
        pass!(PrintNumbers, cx.simd(), || printer
            .print(numbers, out, origin, printed));
        self.text.bytes.advance(room * count);
        if misfits > 0 {
            let (mut fitting, last) = (0, len - 1);
            for (index, &flag) in self.flags[..len].iter().enumerate() {
                (values[index], keys[index]) = if flag == MISFIT {
                    (values[count + index - fitting], MISFIT)
                } else {
                    (self.others[fitting], keys[(misfits + fitting).min(last)])
                };
                fitting += usize::from(flag != MISFIT);
            }
            fill_in_misfits(keys);
        }
        Ok(())
    }
}
