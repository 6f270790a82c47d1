//! From a field's planes back to its position in some records.

use std::ops::Range;

use super::layout::{Coding, Delta, Field, Prediction};
use super::scale::{self, EXCEPTION};
use super::split::float_rotation;
use super::word::{Column, Columns, Word, for_size};
use crate::common::{Damage, room};
use crate::simd::{Simd, pass};

/// Restores one field, a piece of the block at a time.
pub struct Joiner<'a> {
    field: &'a Field,
    /// A plane for each byte. Then, if the field has them, its corrections and a plane for each
    /// byte of its exceptions.
    planes: &'a [&'a [u8]],
    exceptions_used: usize,
    /// The running sums that undo differences.
    step: u64,
    sum: u64,
}

/// Some records of the block. `bytes` start with a field's first byte in the first of them.
pub struct Target<'a> {
    pub records: Range<usize>,
    pub width: usize,
    pub bytes: &'a mut [u8],
}

impl<'a> Joiner<'a> {
    pub fn new(field: &'a Field, planes: &'a [&'a [u8]]) -> Self {
        Self {
            field,
            planes,
            exceptions_used: 0,
            step: 0,
            sum: 0,
        }
    }

    /// If the field had its neighbour taken off, that must have been joined last.
    pub fn join(&mut self, simd: Simd, columns: &mut Columns, out: Target) -> Result<(), Damage> {
        for_size!(self.field.size, join(simd, self, columns, out))
    }

    /// Checks that every exception has found its position.
    pub fn finish(&self) -> Result<(), Damage> {
        let exceptions = self.planes.get(self.field.size + 1);
        Damage::PayloadTooLong.unless(self.exceptions_used >= exceptions.map_or(0, |it| it.len()))
    }
}

fn join<T: Word, const SIZE: usize>(
    simd: Simd,
    joiner: &mut Joiner,
    columns: &mut Columns,
    out: Target,
) -> Result<(), Damage> {
    let (records, width, out) = (out.records, out.width, out.bytes);
    pass!(Join, simd, |simd| {
        let column = T::column(columns);
        let mut planes = [&[][..]; SIZE];
        for (segment, plane) in planes.iter_mut().zip(joiner.planes) {
            *segment = &plane[records.clone()];
        }
        let values = room(&mut column.values, records.len());
        match joiner.field.coding {
            Coding::AsItIs => gather(planes, values, |value| value),
            Coding::Float => gather(planes, values, |value| {
                value.rotated_left(T::BITS - float_rotation(SIZE))
            }),
            Coding::Predicted(prediction) => {
                restore::<T, SIZE>(simd, joiner, prediction, planes, column);
                if prediction.scale.has_gaps() {
                    correct::<T, SIZE>(joiner, records.clone(), &mut column.values)?;
                }
            }
        }
        let values = &mut column.values[..records.len()];
        if joiner.field.big_endian {
            for value in values.iter_mut() {
                *value = value.reversed(SIZE);
            }
        }
        // The compiler vectorises a stride only if it knows it.
        if width == SIZE {
            store_every::<T, SIZE>(SIZE, values, out);
        } else {
            store_in_groups::<T, SIZE>(width, values, out);
        }
        Ok(())
    })
}

#[inline(always)]
fn gather<T: Word, const SIZE: usize>(
    mut planes: [&[u8]; SIZE],
    values: &mut [T],
    finish: impl Fn(T) -> T,
) {
    for plane in &mut planes {
        *plane = &plane[..values.len()];
    }
    for (index, value) in values.iter_mut().enumerate() {
        let mut word = T::default();
        for (position, plane) in planes.iter().enumerate() {
            word = word | T::from_u64(plane[index].into()) << (8 * position);
        }
        *value = finish(word);
    }
}

/// Fills the column's values, and leaves their integers for the next field.
#[inline(always)]
fn restore<T: Word, const SIZE: usize>(
    simd: Simd,
    joiner: &mut Joiner,
    prediction: Prediction,
    planes: [&[u8]; SIZE],
    column: &mut Column<T>,
) {
    let count = planes[0].len();
    std::mem::swap(&mut column.integers, &mut column.neighbours);
    let integers = room(&mut column.integers, count);
    gather(planes, integers, T::unzigzag);
    if prediction.delta == Delta::Second {
        add_up(simd, integers, &mut joiner.step);
    }
    if prediction.delta != Delta::None {
        add_up(simd, integers, &mut joiner.sum);
    }
    if prediction.less_neighbour {
        for (integer, &neighbour) in integers.iter_mut().zip(&column.neighbours) {
            *integer = *integer + neighbour;
        }
    }
    scale::to_values::<T, SIZE>(prediction.scale, integers, &mut column.values);
}

/// Replaces each word with the sum of `sum` and all words up to it, and leaves the last in `sum`.
#[inline(always)]
fn add_up<T: Word>(simd: Simd, words: &mut [T], sum: &mut u64) {
    *sum = simd.running_sums(words, T::from_u64(*sum)).to_u64();
}

#[inline(always)]
fn correct<T: Word, const SIZE: usize>(
    joiner: &mut Joiner,
    records: Range<usize>,
    values: &mut [T],
) -> Result<(), Damage> {
    let corrections = &joiner.planes[SIZE][records];
    if corrections.iter().fold(0, |any, &it| any | it) == 0 {
        return Ok(());
    }
    for (value, &correction) in values.iter_mut().zip(corrections) {
        *value = *value + T::from_u64(correction.into()).unzigzag();
    }
    for position in memchr::memchr_iter(EXCEPTION, corrections) {
        let mut bytes = [0; SIZE];
        for (byte, plane) in bytes.iter_mut().zip(&joiner.planes[SIZE + 1..]) {
            let stored = plane.get(joiner.exceptions_used);
            *byte = *stored.ok_or(Damage::PayloadTooShort)?;
        }
        values[position] = T::from_bytes(&bytes);
        joiner.exceptions_used += 1;
    }
    Ok(())
}

/// A loop of one store spends most of its time on looping.
#[inline(always)]
fn store_in_groups<T: Word, const SIZE: usize>(width: usize, values: &[T], out: &mut [u8]) {
    const GROUP: usize = 8;
    let (groups, _) = values[..values.len() - 1].as_chunks::<GROUP>();
    for (values, records) in groups.iter().zip(out.chunks_exact_mut(GROUP * width)) {
        for (index, value) in values.iter().enumerate() {
            store::<T, SIZE>(value, &mut records[index * width..]);
        }
    }
    let done = GROUP * groups.len();
    store_every::<T, SIZE>(width, &values[done..], &mut out[done * width..]);
}

#[inline(always)]
fn store_every<T: Word, const SIZE: usize>(width: usize, values: &[T], out: &mut [u8]) {
    assert!(width >= SIZE);
    // The last record may end with this field.
    let Some((last, values)) = values.split_last() else {
        return;
    };
    let (records, rest) = out.split_at_mut(values.len() * width);
    for (value, record) in values.iter().zip(records.chunks_exact_mut(width)) {
        store::<T, SIZE>(value, record);
    }
    store::<T, SIZE>(last, rest);
}

#[inline(always)]
fn store<T: Word, const SIZE: usize>(value: &T, record: &mut [u8]) {
    record[..SIZE].copy_from_slice(&value.to_u64().to_le_bytes()[..SIZE]);
}
