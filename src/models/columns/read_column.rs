//! Reads one column. Its values go into the section's text.

use super::exceptions::{EXCEPTION, fill_in_exceptions, keep_fitting};
use super::padding::Side;
use super::predict::{Memory, Predictor};
use super::print::Printer;
use super::symbols::{IndexOrder, Residuals};
use super::template::Template;
use super::value::{Arena, Value, sized};
use super::{Coding, DEEPEST, integers, lines};
use crate::codec::Decoding;
use crate::common::{Cursor, Damage};
use crate::simd::pass;

/// With so many values for each number in their range, it is quicker to print each of those once.
const USES_OF_EACH: usize = 4;
/// More would not stay in the cache.
const LONGEST_RANGE: usize = 8192;

#[derive(Default)]
pub struct ColumnReader {
    pub text: Arena,
    memory: Memory,
    others: Vec<Value>,
    flags: Vec<u64>,
    reference: Vec<u64>,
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
        reference: Option<&[u64]>,
        depth: usize,
        cx: &mut Decoding,
        target: Target,
    ) -> Result<Read, Damage> {
        let number = usize::from(input.byte()?);
        let &coding = Coding::ALL.get(number).ok_or(Damage::Columns)?;
        if coding == Coding::Text {
            return lines::read(input, &mut self.text, cx, target.values).map(|()| Read::Values);
        }
        Damage::Columns.unless(depth < DEEPEST)?;
        // The entries or the exceptions wait at the end of the column itself.
        let (len, rest) = (target.values.len(), input.size(target.values.len())?);
        if rest > 0 {
            let (values, keys) = (&mut target.values[len - rest..], &mut target.keys[..rest]);
            let read = self.read(input, None, depth + 1, cx, Target { values, keys })?;
            if let Read::Constant(value) = read {
                values.fill(value);
            }
        }
        match coding {
            Coding::Dictionary if rest == 1 => return Ok(Read::Constant(target.values[len - 1])),
            Coding::Dictionary => self.read_dictionary(input, reference, rest, cx, target)?,
            _ => self.read_numbers(input, reference, rest, cx, target)?,
        }
        Ok(Read::Keys(coding))
    }

    /// Reads the widths that follow a column, and pads its values to them.
    pub fn pad(
        &mut self,
        input: &mut Cursor,
        side: Side,
        mut read: Read,
        cx: &mut Decoding,
        values: &mut [Value],
    ) -> Result<Read, Damage> {
        if let Read::Constant(value) = read {
            values.fill(value);
            read = Read::Values;
        }
        let steps = sized(&mut self.flags, values.len());
        integers::read(input, cx, steps)?;
        side.pad(cx.simd(), steps, &mut self.text, values)?;
        Ok(read)
    }

    fn read_dictionary(
        &mut self,
        input: &mut Cursor,
        reference: Option<&[u64]>,
        count: usize,
        cx: &mut Decoding,
        Target { values, keys }: Target,
    ) -> Result<(), Damage> {
        let entries = sized(&mut self.others, count);
        entries.copy_from_slice(&values[values.len() - count..]);
        let predictor = Predictor::read(input, reference.is_some())?;
        let (index_order, reference) = (IndexOrder::read(input)?, reference.unwrap_or_default());
        integers::read(input, cx, keys)?;
        pass!(LookUpEntries, cx.simd(), || {
            index_order.undo(predictor, reference, &mut self.memory, keys);
            for (value, number) in values.iter_mut().zip(keys) {
                let index = usize::try_from(number.wrapping_sub(1)).ok();
                let entry = index.and_then(|index| entries.get(index));
                *value = *entry.ok_or(Damage::Columns)?;
            }
            Ok(())
        })
    }

    fn read_numbers(
        &mut self,
        input: &mut Cursor,
        reference: Option<&[u64]>,
        exceptions: usize,
        cx: &mut Decoding,
        Target { values, keys }: Target,
    ) -> Result<(), Damage> {
        let template = Template::read(input)?;
        let predictor = Predictor::read(input, reference.is_some())?;
        let (len, count) = (values.len(), values.len() - exceptions);
        let mut reference = reference.unwrap_or_default();
        if exceptions > 0 {
            let flags = sized(&mut self.flags, len);
            integers::read(input, cx, flags)?;
            let (sum, all) = flags.iter().fold((0u64, 0), |(sum, all), &it| {
                (sum.wrapping_add(it), all | it)
            });
            Damage::Columns.unless(sum == exceptions as u64 && all <= 1)?;
            flags.iter_mut().for_each(|flag| *flag *= EXCEPTION);
            if predictor.rule.has_reference() {
                sized(&mut self.reference, len).copy_from_slice(reference);
                keep_fitting(&mut self.reference, flags);
                reference = &self.reference;
            }
        }
        let (steps, numbers) = (Residuals::read(input)?, &mut keys[exceptions..]);
        integers::read(input, cx, numbers)?;
        let (least, most) = pass!(AddResiduals, cx.simd(), || {
            steps.undo(predictor, reference, &mut self.memory, numbers);
            let signed = numbers.iter().map(|&it| it as i64);
            signed.fold((i64::MAX, i64::MIN), |(least, most), it| {
                (least.min(it), most.max(it))
            })
        });
        let (least, most) = if count > 0 { (least, most) } else { (0, 0) };
        Damage::Columns.unless(least as u64 != EXCEPTION)?;
        let largest = least.unsigned_abs().max(most.unsigned_abs());
        let printer = Printer::new(&template, largest, least < 0);
        let printed = match exceptions {
            0 => &mut *values,
            _ => sized(&mut self.others, count),
        };
        if most.abs_diff(least) < (count / USES_OF_EACH).min(LONGEST_RANGE) as u64 {
            let all: Vec<_> = (least..=most).map(|it| it as u64).collect();
            let mut entries = vec![Value::default(); all.len()];
            printer.print(cx.simd(), &all, &mut self.text, &mut entries)?;
            for (value, number) in printed.iter_mut().zip(&*numbers) {
                *value = entries[number.wrapping_sub(least as u64) as usize];
            }
        } else {
            printer.print(cx.simd(), numbers, &mut self.text, printed)?;
        }
        if exceptions > 0 {
            let (mut fitting, last) = (0, len - 1);
            for (index, &flag) in self.flags[..len].iter().enumerate() {
                (values[index], keys[index]) = if flag == EXCEPTION {
                    (values[count + index - fitting], EXCEPTION)
                } else {
                    (self.others[fitting], keys[(exceptions + fitting).min(last)])
                };
                fitting += usize::from(flag != EXCEPTION);
            }
            fill_in_exceptions(keys);
        }
        Ok(())
    }
}
