//! The primitives of LZ77 in safe Rust.

use super::{Bytes, LANES, Lanes, Summand, positions_from};
use crate::simd::{equal_bytes, set_bits, word_at};

#[inline(always)]
pub fn equal(first: &Bytes, second: &Bytes) -> u64 {
    equal_bytes(first, second)
}

#[inline(always)]
pub fn at_most(first: &Bytes, second: &Bytes) -> u64 {
    let mut least = *first;
    for (least, &other) in least.iter_mut().zip(second) {
        *least = other.min(*least);
    }
    equal_bytes(first, &least)
}

#[inline(always)]
pub fn find_lanes(lanes: &Lanes, value: u32) -> u16 {
    let mut found = [0; LANES];
    for (found, &lane) in found.iter_mut().zip(lanes) {
        *found = u8::from(lane == value);
    }
    equal_bytes(&found, &[1; LANES]) as u16
}

#[inline(always)]
pub fn shift_in(lanes: &Lanes, value: u32) -> Lanes {
    let mut shifted = [value; LANES];
    shifted[1..].copy_from_slice(&lanes[..LANES - 1]);
    shifted
}

#[inline(always)]
pub fn list_bits(bits: u64, base: u32, list: &mut [u32; 64]) {
    for (entry, position) in list.iter_mut().zip(set_bits(bits)) {
        *entry = base + position as u32;
    }
}

#[inline(always)]
pub fn hash_words(data: &[u8], positions: &Lanes, factor: u64) -> Lanes {
    let mut hashes = [0; LANES];
    for (hash, &position) in hashes.iter_mut().zip(positions) {
        *hash = (word_at(data, position as usize).wrapping_mul(factor) >> 32) as u32;
    }
    hashes
}

#[inline(always)]
pub fn hash_row(data: &[u8], first: u32, factor: u64) -> Lanes {
    hash_words(data, &positions_from(first), factor)
}

#[inline(always)]
pub fn keep_nonzero<const N: usize>(columns: [&Lanes; N], mut kept: [&mut Lanes; N]) -> usize {
    let mut count = 0;
    for (lane, &key) in columns[0].iter().enumerate() {
        for (kept, column) in kept.iter_mut().zip(columns) {
            kept[count % LANES] = column[lane];
        }
        count += usize::from(key != 0);
    }
    count
}

#[inline(always)]
pub fn running_sums<T: Summand>(numbers: &mut [T], mut sum: T) -> T {
    for number in numbers {
        sum = sum.plus(*number);
        *number = sum;
    }
    sum
}

#[inline(always)]
pub fn read_fields(bits: &Bytes, first_bit: u32, widths: &Lanes) -> (Lanes, u32) {
    let (mut fields, mut position) = ([0; LANES], first_bit);
    let pairs = fields.as_chunks_mut().0.iter_mut();
    for (fields, widths) in pairs.zip(widths.as_chunks().0) {
        // Two fields fit in one word.
        let start = (position as usize / 8).min(bits.len() - 8);
        let word = word_at(bits, start) >> (position % 8);
        let [first, second]: [u32; 2] = *widths;
        let low_bits = |word: u64, count: u32| word as u32 & ((1 << (count % 32)) - 1);
        let after_first = word >> (first % 64);
        *fields = [low_bits(word, first), low_bits(after_first, second)];
        position += first + second;
    }
    (fields, position - first_bit)
}

#[inline(always)]
pub fn copy_back(values: &mut [Lanes; 2], steps: &Lanes) {
    let values = values.as_flattened_mut();
    for (position, &step) in (LANES..).zip(steps) {
        values[position] = values[position.wrapping_sub(step as usize) % (2 * LANES)];
    }
}
