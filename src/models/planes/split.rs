//! From one field of some records to its planes. [`join`](super::join) is the way back.

use super::layout::{Coding, Delta, Field, Prediction};
use super::scale::{self, EXCEPTION};
use super::word::{Column, Columns, Word, for_size};
use crate::common::room;
use crate::simd::{Simd, pass};

/// What a field carries from one piece of a block to the next.
pub struct Splitter {
    pub field: Field,
    /// The last integer, and the last two that were predicted.
    last_integer: u64,
    history: [u64; 2],
    /// The little-endian bytes of each value that has no integer.
    pub exceptions: Vec<u8>,
}

/// Some records, from the first byte of a field on.
#[derive(Clone, Copy)]
pub struct Records<'a> {
    pub bytes: &'a [u8],
    pub width: usize,
    pub count: usize,
}

/// Room for a field's planes, each `stride` after the one before.
pub struct Room<'a> {
    pub bytes: &'a mut [u8],
    pub stride: usize,
}

impl Splitter {
    pub fn new(field: Field) -> Self {
        Self {
            field,
            last_integer: 0,
            history: [0; _],
            exceptions: Vec::new(),
        }
    }

    /// Fills the field's planes. If it takes off its neighbour, that must have been split last.
    pub fn split(&mut self, simd: Simd, records: Records, columns: &mut Columns, planes: Room) {
        for_size!(self.field.size, split(simd, self, records, columns, planes));
    }
}

/// A double's exponent has 11 bits, of which the low 8 are the ones that vary.
pub const fn float_rotation(size: usize) -> usize {
    if size == 8 { 4 } else { 1 }
}

fn split<T: Word, const SIZE: usize>(
    simd: Simd,
    splitter: &mut Splitter,
    records: Records,
    columns: &mut Columns,
    planes: Room,
) {
    pass!(Split, simd, || {
        let (column, count) = (T::column(columns), records.count);
        let values = room(&mut column.values, count);
        load::<T, SIZE>(records, values);
        if splitter.field.big_endian {
            for value in values.iter_mut() {
                *value = value.reversed(SIZE);
            }
        }
        match splitter.field.coding {
            Coding::AsItIs => {}
            Coding::Float => {
                for value in values.iter_mut() {
                    *value = value.rotated_left(float_rotation(SIZE));
                }
            }
            Coding::Predicted(prediction) => {
                let corrections = planes.bytes.get_mut(SIZE * planes.stride..);
                let corrections = corrections.unwrap_or_default();
                predict::<T, SIZE>(splitter, prediction, column, count, corrections);
            }
        }
        for position in 0..SIZE {
            let plane = &mut planes.bytes[position * planes.stride..][..count];
            for (byte, &value) in plane.iter_mut().zip(&column.values) {
                *byte = (value >> (8 * position)).to_u64() as u8;
            }
        }
    });
}

#[inline(always)]
fn load<T: Word, const SIZE: usize>(records: Records, values: &mut [T]) {
    let Records { bytes, width, .. } = records;
    // The compiler vectorises a stride only if it knows it.
    match width {
        _ if width == SIZE => load_every::<T, SIZE>(SIZE, bytes, values),
        _ if width == 2 * SIZE => load_every::<T, SIZE>(2 * SIZE, bytes, values),
        _ if width == 3 * SIZE => load_every::<T, SIZE>(3 * SIZE, bytes, values),
        _ => load_every::<T, SIZE>(width, bytes, values),
    }
}

#[inline(always)]
fn load_every<T: Word, const SIZE: usize>(width: usize, bytes: &[u8], values: &mut [T]) {
    assert!(width >= SIZE);
    // The last record may end with this field.
    let Some((last, values)) = values.split_last_mut() else {
        return;
    };
    let (records, rest) = bytes.split_at(values.len() * width);
    for (value, record) in values.iter_mut().zip(records.chunks_exact(width)) {
        *value = T::from_bytes(&record[..SIZE]);
    }
    *last = T::from_bytes(&rest[..SIZE]);
}

/// Replaces the column's values by their residuals, and leaves their integers for the next field.
#[inline(always)]
fn predict<T: Word, const SIZE: usize>(
    splitter: &mut Splitter,
    prediction: Prediction,
    column: &mut Column<T>,
    count: usize,
    corrections: &mut [u8],
) {
    const HISTORY: usize = 2;
    std::mem::swap(&mut column.integers, &mut column.neighbours);
    let values = &mut column.values[..count];
    let integers = room(&mut column.integers, count);
    if prediction.scale.has_gaps() {
        let corrections = &mut corrections[..count];
        scale::to_integers::<T, SIZE>(prediction.scale, values, integers, corrections);
        for position in memchr::memchr_iter(EXCEPTION, corrections) {
            let bytes = values[position].to_u64().to_le_bytes();
            splitter.exceptions.extend(&bytes[..SIZE]);
            // Any integer will do, and the one before disturbs the differences least.
            let before = position.checked_sub(1).map(|before| integers[before]);
            integers[position] = before.unwrap_or(T::from_u64(splitter.last_integer));
        }
        splitter.last_integer = integers[count - 1].to_u64();
    } else {
        let base = T::from_u64(prediction.scale.base);
        for (integer, &value) in integers.iter_mut().zip(&*values) {
            *integer = value - base;
        }
    }

    // The neighbour's integers are needed only once, so their room takes what is to be predicted.
    let series = room(&mut column.neighbours, count);
    let series: &[T] = if prediction.less_neighbour {
        for (neighbour, &integer) in series.iter_mut().zip(&*integers) {
            *neighbour = integer - *neighbour;
        }
        series
    } else {
        integers
    };
    let mut start = [T::default(); 2 * HISTORY];
    start[..HISTORY].copy_from_slice(&splitter.history.map(T::from_u64));
    let first = count.min(HISTORY);
    start[HISTORY..][..first].copy_from_slice(&series[..first]);
    let (first_residuals, residuals) = values.split_at_mut(first);
    differences::<T, SIZE>(prediction.delta, &start, first_residuals);
    if count > HISTORY {
        differences::<T, SIZE>(prediction.delta, series, residuals);
    }
    let end = series
        .last_chunk()
        .or(start[..HISTORY + first].last_chunk());
    splitter.history = end.map_or([0; HISTORY], |end| end.map(T::to_u64));
}

/// Fills `residuals` for the numbers of `series` after the first two.
#[inline(always)]
fn differences<T: Word, const SIZE: usize>(order: Delta, series: &[T], residuals: &mut [T]) {
    let triples = series.iter().zip(&series[1..]).zip(&series[2..]);
    let positions = residuals.iter_mut().zip(triples);
    // The compiler vectorises a loop only if the choice is made outside it.
    match order {
        Delta::None => {
            for (residual, (_, &new)) in positions {
                *residual = new.zigzag(SIZE);
            }
        }
        Delta::First => {
            for (residual, ((_, &old), &new)) in positions {
                *residual = (new - old).zigzag(SIZE);
            }
        }
        Delta::Second => {
            for (residual, ((&older, &old), &new)) in positions {
                *residual = (new - old - (old - older)).zigzag(SIZE);
            }
        }
    }
}
