//! Text to integers: the opposite of [`print`](super::print), and likewise part by part for a batch
//! of values. Only fetching bytes is done one by one. The rest is arithmetic that fills vectors.
//!
//! A value that turns out not to fit is only marked, and goes through the other steps all the same.

use super::digits::{self, POWERS, ZEROS};
use super::exceptions::EXCEPTION;
use super::template::{Affix, Fraction, Group, MAX_LEADING, Template};
use super::value::{Value, at, word};
use crate::simd::prefetch;

const BATCH: usize = 32;
type Lanes = [u32; BATCH];

/// What is left to read of some values, and what has been read.
struct Batch<'a> {
    text: &'a [u8],
    starts: Lanes,
    ends: Lanes,
    /// Not zero for a value that does not fit.
    faults: Lanes,
}

/// Sets each integer to what prints as its value, or to [`EXCEPTION`].
#[inline(always)]
pub fn parse(template: &Template, text: &[u8], values: &[Value], integers: &mut [u64]) {
    let limit = template.unit().map_or(0, |unit| i64::MAX / unit) as u64;
    let (whole, rest) = values.as_chunks::<BATCH>();
    let last = rest.first().map(|&first| {
        let mut filled = [first; BATCH];
        filled[..rest.len()].copy_from_slice(rest);
        filled
    });
    let batches = whole.iter().chain(&last).zip(integers.chunks_mut(BATCH));
    for (index, (own, integers)) in batches.enumerate() {
        for value in whole.get(index + 2).into_iter().flatten() {
            prefetch(text.as_ptr().wrapping_add(value.end()));
        }
        let mut batch = Batch::within_affixes(template, text, own);
        let (mut sums, mut unit) = ([0; BATCH], 1u64);
        if let Some(fraction) = template.fraction {
            (sums, unit) = (batch.read_fraction(fraction), POWERS[fraction.most]);
        }
        for group in template.groups.iter().rev() {
            add(&mut sums, &batch.read_group(group), unit);
            unit = unit.wrapping_mul(group.radix.value);
        }
        batch.read_leading(template.least_leading as u32, limit, unit, &mut sums);
        match integers.first_chunk_mut() {
            Some(integers) => *integers = sums,
            None => integers.copy_from_slice(&sums[..integers.len()]),
        }
    }
}

#[inline(always)]
fn add(sums: &mut [u64; BATCH], numbers: &Lanes, unit: u64) {
    for lane in 0..BATCH {
        sums[lane] = sums[lane].wrapping_add(u64::from(numbers[lane]).wrapping_mul(unit));
    }
}

impl<'a> Batch<'a> {
    #[inline(always)]
    fn within_affixes(
        Template { prefix, suffix, .. }: &Template,
        text: &'a [u8],
        values: &[Value; BATCH],
    ) -> Self {
        let [mut starts, mut ends, mut faults] = [[0; BATCH]; 3];
        for lane in 0..BATCH {
            starts[lane] = values[lane].start + prefix.len() as u32;
            ends[lane] = values[lane].start + values[lane].len - suffix.len() as u32;
        }
        for (position, part) in Affix::all(prefix) {
            for lane in 0..BATCH {
                faults[lane] |= u32::from(!part.stands_at(text, values[lane].start() + position));
            }
        }
        for (position, part) in Affix::all(suffix) {
            for lane in 0..BATCH {
                faults[lane] |= u32::from(!part.stands_at(text, ends[lane] as usize + position));
            }
        }
        Self {
            text,
            starts,
            ends,
            faults,
        }
    }

    /// The word before each end, less `pattern`, as its two halves.
    #[inline(always)]
    fn last_words(&self, pattern: u64) -> [Lanes; 2] {
        let (mut words, mut halves) = ([0; BATCH], [[0; BATCH]; 2]);
        for (own, end) in words.iter_mut().zip(&self.ends) {
            *own = word(self.text, end.wrapping_sub(8) as usize);
        }
        for lane in 0..BATCH {
            let word = words[lane] ^ pattern;
            (halves[0][lane], halves[1][lane]) = (word as u32, (word >> 32) as u32);
        }
        halves
    }

    /// No end passes its start, so no step strays from its value.
    #[inline(always)]
    fn step_back(&mut self, lane: usize, count: u32) {
        self.ends[lane] = self.starts[lane].max(self.ends[lane].wrapping_sub(count));
    }

    #[inline(always)]
    fn read_group(&mut self, group: &Group) -> Lanes {
        let ([firsts, lasts], mut numbers) = (self.last_words(group.pattern), [0; BATCH]);
        let halves = |mask: u64| (mask as u32, (mask >> 32) as u32);
        let (separator, own) = (halves(group.separator_mask), halves(group.digit_mask));
        for lane in 0..BATCH {
            let (number, marks) = digits::join(firsts[lane] & own.0, lasts[lane] & own.1);
            let is_over = u32::from(number >= group.radix.value as u32);
            self.faults[lane] |=
                firsts[lane] & separator.0 | lasts[lane] & separator.1 | marks | is_over;
            numbers[lane] = number;
            self.step_back(lane, group.len() as u32);
        }
        numbers
    }

    /// Takes so many digits off each end, up to [`MAX_LEADING`].
    #[inline(always)]
    fn read_digits(&mut self, mut counts: Lanes) -> [u64; BATCH] {
        let mut sums = [0; BATCH];
        for done in (0..MAX_LEADING).step_by(8) {
            let ([firsts, lasts], mut numbers, mut left) = (self.last_words(ZEROS), [0; BATCH], 0);
            for lane in 0..BATCH {
                let count = counts[lane].min(8);
                let last_bytes = |count: u32| !(u32::MAX >> (4 * count) >> (4 * count));
                let masks = (last_bytes(count.max(4) - 4), last_bytes(count.min(4)));
                let (number, marks) = digits::join(firsts[lane] & masks.0, lasts[lane] & masks.1);
                (numbers[lane], counts[lane]) = (number, counts[lane] - count);
                self.faults[lane] |= marks;
                self.step_back(lane, count);
                left |= counts[lane];
            }
            add(&mut sums, &numbers, POWERS[done]);
            if left == 0 {
                break;
            }
        }
        sums
    }

    #[inline(always)]
    fn read_fraction(&mut self, Fraction { point, least, most }: Fraction) -> [u64; BATCH] {
        let ([mut counts, mut marks, mut lasts], mut points) = ([[0; BATCH]; 3], [0; BATCH]);
        for lane in 0..BATCH {
            let before = at::<32>(self.text, self.ends[lane].wrapping_sub(32) as usize);
            let count =
                (super::value::positions(before, |byte| byte == point) as u32 | 1).leading_zeros();
            (counts[lane], lasts[lane]) = (count, before[31].into());
        }
        for lane in 0..BATCH {
            let has_point = self.ends[lane] > self.starts[lane] + counts[lane];
            let count = if has_point { counts[lane] } else { 0 };
            let is_trimmed = (count == least as u32) | (lasts[lane] != b'0'.into());
            let fits = (count >= least as u32)
                & (count <= most as u32)
                & (!has_point | is_trimmed & (count > 0));
            marks[lane] = u32::from(!fits);
            (counts[lane], points[lane]) = (count.min(most as u32), u32::from(has_point));
        }
        let mut sums = self.read_digits(counts);
        for lane in 0..BATCH {
            self.faults[lane] |= marks[lane];
            self.step_back(lane, points[lane]);
        }
        for lane in 0..BATCH {
            sums[lane] = sums[lane].wrapping_mul(POWERS[most - counts[lane] as usize]);
        }
        sums
    }

    /// They are under `limit`, and each stands for `unit`. With them, the sums become the integers.
    #[inline(always)]
    fn read_leading(&mut self, least: u32, limit: u64, unit: u64, sums: &mut [u64; BATCH]) {
        let [mut firsts, mut signs, mut counts] = [[0; BATCH]; 3];
        for (first, &start) in firsts.iter_mut().zip(&self.starts) {
            *first = u32::from_le_bytes(*at(self.text, start as usize));
        }
        for lane in 0..BATCH {
            let sign = u32::from(firsts[lane] & 0xff == b'-'.into());
            let count = self.ends[lane].wrapping_sub(self.starts[lane] + sign);
            let is_padded = (count != least) & (firsts[lane] >> (8 * sign) & 0xff == b'0'.into());
            let fits = (count >= least) & (count <= MAX_LEADING as u32) & !is_padded;
            self.faults[lane] |= u32::from(!fits);
            (signs[lane], counts[lane]) = (sign, if fits { count } else { 0 });
        }
        let leading = self.read_digits(counts);
        for lane in 0..BATCH {
            let size = leading[lane].wrapping_mul(unit).wrapping_add(sums[lane]);
            let sign = u64::from(signs[lane]);
            let fits = (self.faults[lane] == 0) & (leading[lane] < limit) & (size >= sign);
            sums[lane] = if fits {
                (size ^ sign.wrapping_neg()).wrapping_add(sign)
            } else {
                EXCEPTION
            };
        }
    }
}
