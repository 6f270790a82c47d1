//! Finds where one array ends and something else begins, as in an archive or after a long header.
//!
//! An array has a *profile*: how alike each byte of a record is to the same byte of the next. A few
//! records at any position show whether they have that profile too, so an array can be followed in
//! long strides to its ends.

use std::ops::Range;

use super::MAX_WIDTH;
use super::autocorrelation::{Autocorrelation, EQUAL_SCORE, Evidence, likeness};
use crate::simd::{Simd, pass};

/// A shorter part would not repay its tables and the search for its layout.
const SHORTEST_PART: usize = 16 * 1024;
/// A block is cut only if it is mostly arrays, or around an array of this size. Programs and
/// databases are full of short tables, which would gain little for much time.
const LONG_ARRAY: usize = 128 * 1024;
/// The search for an array looks at this many bytes, this far apart.
const SLICE: usize = 8 * 1024;
const SLICE_STRIDE: usize = 64 * 1024;
/// An array is followed in strides of this size, and its end is then found to within a probe.
const STRIDE: usize = 8 * 1024;
/// A probe has about this many bytes, and at least this many records.
const PROBE: usize = 512;
const PROBE_RECORDS: usize = 16;
/// The profile to follow is the sum of this many probes.
const REFERENCE_PROBES: usize = 4;

// Stricter limits cut more often, which gains where arrays differ and costs tables and searches.

/// Profiles are of one array if they correlate this well. Floats of 4 and of 8 bytes reach 0.65.
const LEAST_CORRELATION: f32 = 0.75;
/// Their bytes may differ in likeness by this much, as the root of the mean square.
const MAX_DIFFERENCE: f32 = 0.4;
/// Silence and blank space are this alike in every byte, and fit any array.
const BLANK: f32 = 0.85;
/// Narrower records are profiled several at a time, or a wider one could pass for two of them.
const NARROWEST_PROFILE: usize = 4;

/// The positions at which `block` is best cut, in order.
pub fn positions(simd: Simd, block: &[u8]) -> Vec<usize> {
    if block.len() < LONG_ARRAY {
        return Vec::new();
    }
    let mut arrays = arrays(simd, block);
    if 2 * arrays.iter().map(Range::len).sum::<usize>() < block.len() {
        arrays.retain(|array| array.len() >= LONG_ARRAY);
    }
    let mut positions = Vec::new();
    for position in arrays.iter().flat_map(|array| [array.start, array.end]) {
        let before = position - positions.last().unwrap_or(&0);
        if before.min(block.len() - position) >= SHORTEST_PART {
            positions.push(position);
        }
    }
    positions
}

fn arrays(simd: Simd, block: &[u8]) -> Vec<Range<usize>> {
    let (mut arrays, mut done, mut position) = (Vec::new(), 0, 0);
    while position + SHORTEST_PART <= block.len() {
        // The very start of an array is often a header.
        let middle = position + SLICE;
        let period = Autocorrelation::at(simd, &block[middle - SLICE / 2..][..SLICE]).period;
        let evident = period.filter(|period| period.evidence != Evidence::Weak);
        let follow = |width| pass!(FollowArray, simd, || extent(block, done, middle, width));
        let array = evident.and_then(|period| follow(period.clearest));
        match array.filter(|array| array.len() >= SHORTEST_PART) {
            Some(array) => {
                (done, position) = (array.end, array.end);
                arrays.push(array);
            }
            None if position == done => position += SHORTEST_PART,
            None => position += SLICE_STRIDE,
        }
    }
    arrays
}

/// How far the array of this width that lies at `middle` reaches, at most back to `start`.
#[inline(always)]
fn extent(block: &[u8], start: usize, middle: usize, width: usize) -> Option<Range<usize>> {
    let prober = Prober::new(block, width);
    let reference = prober.profile(middle, REFERENCE_PROBES);
    if reference.mean >= BLANK {
        return None;
    }
    let last = block.len() - prober.reach();
    let mut edges = [start, last];
    for edge in &mut edges {
        let (mut inside, mut outside, mut position) = (middle, None, middle);
        // One odd probe may be only a rough patch.
        while position != *edge {
            position = (*edge).clamp(position.saturating_sub(STRIDE), position + STRIDE);
            if prober.fits(position, &reference) {
                (inside, outside) = (position, None);
            } else if outside.is_some() {
                break;
            } else {
                outside = Some(position);
            }
        }
        if let Some(mut outside) = outside {
            while inside.abs_diff(outside) > prober.len / 2 {
                let between = inside.midpoint(outside);
                *if prober.fits(between, &reference) {
                    &mut inside
                } else {
                    &mut outside
                } = between;
            }
        }
        *edge = inside;
    }
    let end = if edges[1] == last {
        block.len()
    } else {
        edges[1] + prober.len / 2
    };
    Some(edges[0]..end)
}

/// For each byte of a record, its likeness to the byte one record on, and then to the byte after
/// that. The second half tells records whose bytes are all alike, such as pixels, from text.
struct Profile {
    /// From 0 to 1, less the mean.
    values: [f32; 2 * MAX_WIDTH],
    mean: f32,
}

struct Prober<'a> {
    block: &'a [u8],
    width: usize,
    /// The bytes of the whole records that make up a profile, that fit a vector, and in a probe.
    columns: usize,
    row: usize,
    len: usize,
}

impl<'a> Prober<'a> {
    #[inline(always)]
    fn new(block: &'a [u8], width: usize) -> Self {
        let columns = NARROWEST_PROFILE.next_multiple_of(width);
        let row = MAX_WIDTH / columns * columns;
        let len = PROBE.max(PROBE_RECORDS * columns).next_multiple_of(row);
        Self {
            block,
            width,
            columns,
            row,
            len,
        }
    }

    /// The bytes that a probe reads.
    fn reach(&self) -> usize {
        self.len + 2 * MAX_WIDTH + 1
    }

    /// The profile of some probes in a row.
    #[inline(always)]
    fn profile(&self, position: usize, probes: usize) -> Profile {
        let (bytes, len) = (
            &self.block[position - position % self.columns..],
            probes * self.len,
        );
        let unit = self.columns as f32 / (len * usize::from(EQUAL_SCORE)) as f32;
        let mut values = [0.0; 2 * MAX_WIDTH];
        let used = &mut values[..2 * self.columns];
        for (extra, values) in used.chunks_exact_mut(self.columns).enumerate() {
            let mut lanes = [0u16; MAX_WIDTH];
            for start in (0..len).step_by(self.row) {
                let row = &bytes[start..][..MAX_WIDTH];
                let later = &bytes[start + self.width + extra..][..MAX_WIDTH];
                for lane in 0..MAX_WIDTH {
                    lanes[lane] += u16::from(likeness(row[lane], later[lane]));
                }
            }
            for (column, value) in values.iter_mut().enumerate() {
                let lanes = lanes[column..self.row].iter().step_by(self.columns);
                *value = unit * f32::from(lanes.sum::<u16>());
            }
        }
        let mean = used.iter().sum::<f32>() / used.len() as f32;
        used.iter_mut().for_each(|value| *value -= mean);
        Profile { values, mean }
    }

    #[inline(always)]
    fn fits(&self, position: usize, reference: &Profile) -> bool {
        let (profile, count) = (self.profile(position, 1), 2 * self.columns);
        let [mut product, mut square, mut reference_square] = [0.0; 3];
        for (value, other) in profile.values[..count].iter().zip(&reference.values) {
            product += value * other;
            square += value * value;
            reference_square += other * other;
        }
        let shift = profile.mean - reference.mean;
        let difference = (square + reference_square - 2.0 * product) / count as f32 + shift * shift;
        let correlates = product > LEAST_CORRELATION * (square * reference_square).sqrt();
        profile.mean >= BLANK || correlates && difference < MAX_DIFFERENCE * MAX_DIFFERENCE
    }
}
