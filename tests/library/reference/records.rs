//! Method 8, "planes". Numbers are kept in 64 bits, of which only a field's own bytes count.

use anyhow::{Context, Result, bail, ensure};

use super::children::read_payload;
use super::conventions::{Reader, unzigzag};

struct Field {
    size: u64,
    big_endian: bool,
    coding: u64,
    linked: bool,
    base: u64,
    factor: u64,
    divisor: u64,
}

pub fn read_records(reader: &mut Reader, size: u64) -> Result<Vec<u8>> {
    let mut fields = Vec::new();
    for _ in 0..=reader.byte()? {
        fields.push(read_description(reader, fields.last())?);
    }
    let width: u64 = fields.iter().map(|field| field.size).sum();
    ensure!(width <= 64, "a record has {width} bytes");
    let head_size = reader.varint_at_most(size)?;
    let head = reader.bytes(head_size)?;

    let count = (size - head_size) / width;
    let mut records = vec![Vec::new(); count as usize];
    let mut integers = Vec::new();
    for field in &fields {
        let stored = read_numbers(reader, field.size, count)?;
        let mut values = match field.coding {
            0 => stored,
            1 => stored.iter().map(|&it| field.rotate_right(it)).collect(),
            _ => {
                integers = field.integers(&stored, &integers);
                integers.iter().map(|&it| field.value(it)).collect()
            }
        };
        if field.factor != 1 || field.divisor != 0 {
            correct(reader, field, &mut values)?;
        }
        for (record, value) in records.iter_mut().zip(values) {
            let mut bytes = value.to_le_bytes()[..field.size as usize].to_vec();
            if field.big_endian {
                bytes.reverse();
            }
            record.extend(bytes);
        }
    }
    let tail = reader.bytes((size - head_size) % width)?;
    Ok([head, &records.concat(), tail].concat())
}

fn read_description(reader: &mut Reader, before: Option<&Field>) -> Result<Field> {
    let mut field = Field {
        size: reader.number(3)? + 1,
        big_endian: reader.bit()?,
        coding: reader.number(3)?,
        linked: reader.bit()?,
        base: 0,
        factor: 1,
        divisor: 0,
    };
    let size = field.size;
    ensure!([1, 2, 3, 4, 8].contains(&size), "a field of {size} bytes");
    match field.coding {
        0 => {}
        1 => ensure!([2, 4, 8].contains(&size), "a float of {size} bytes"),
        2..=4 => {
            field.base = reader.number(8 * size)?;
            field.factor = reader.varint()?;
            field.divisor = reader.varint_at_most(1 << 53)?;
            ensure!(
                field.factor == 1 || field.factor > 1 && size > 1,
                "a bad factor"
            );
            ensure!(
                field.divisor == 0 || size >= 4,
                "a divisor in a short field"
            );
        }
        coding => bail!("there is no coding {coding}"),
    }
    if field.linked {
        let before = before.context("the first field is linked")?;
        ensure!(
            before.size == size && before.coding >= 2 && field.coding >= 2,
            "a bad link"
        );
    }
    Ok(field)
}

fn read_plane(reader: &mut Reader, count: u64) -> Result<Vec<u8>> {
    if count == 0 {
        return Ok(Vec::new());
    }
    match reader.byte()? {
        kind @ (0 | 1) => read_payload(reader, kind, count),
        2 => read_payload(reader, 3, count),
        kind => bail!("there is no plane of kind {kind}"),
    }
}

fn read_numbers(reader: &mut Reader, size: u64, count: u64) -> Result<Vec<u64>> {
    let mut numbers = vec![0; count as usize];
    for place in 0..size {
        for (number, byte) in numbers.iter_mut().zip(read_plane(reader, count)?) {
            *number |= u64::from(byte) << (8 * place);
        }
    }
    Ok(numbers)
}

fn correct(reader: &mut Reader, field: &Field, values: &mut [u64]) -> Result<()> {
    let corrections = read_plane(reader, values.len() as u64)?;
    let count = reader.varint_at_most(values.len() as u64)?;
    let mut exceptions = read_numbers(reader, field.size, count)?.into_iter();
    for (value, correction) in values.iter_mut().zip(corrections) {
        *value = match correction {
            255 => exceptions.next().context("too few exceptions")?,
            _ => value.wrapping_add_signed(unzigzag(correction.into())),
        };
    }
    ensure!(exceptions.next().is_none(), "too many exceptions");
    Ok(())
}

impl Field {
    fn rotate_right(&self, number: u64) -> u64 {
        let bits = if self.size == 8 { 4 } else { 1 };
        number >> bits | number << (8 * self.size - bits)
    }

    fn integers(&self, stored: &[u64], of_field_before: &[u64]) -> Vec<u64> {
        let mut integers: Vec<_> = stored.iter().map(|&it| unzigzag(it) as u64).collect();
        for _ in 2..self.coding {
            for index in 1..integers.len() {
                integers[index] = integers[index].wrapping_add(integers[index - 1]);
            }
        }
        if self.linked {
            for (integer, before) in integers.iter_mut().zip(of_field_before) {
                *integer = integer.wrapping_add(*before);
            }
        }
        integers
    }

    fn value(&self, integer: u64) -> u64 {
        let value = self.base.wrapping_add(self.factor.wrapping_mul(integer));
        let divisor = self.divisor as f64;
        match (self.divisor, self.size) {
            (0, _) => value,
            (_, 4) => ((f64::from(value as i32) / divisor) as f32)
                .to_bits()
                .into(),
            _ => (value as i64 as f64 / divisor).to_bits(),
        }
    }
}
