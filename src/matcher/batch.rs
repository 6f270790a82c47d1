//! The part of the data that is being searched.

use std::ops::Range;

use super::compare::{AHEAD, BEHIND, match_end};
use super::lazy::LITERAL_BITS;
use super::offsets::{REPEATS, RepeatOffsets};
use super::repeat_offsets::Schedule;
use super::{Match, Matches};
use crate::huffman::frequency::Estimate;
use crate::simd::{Simd, pass};

/// A literal's cost is measured this far apart, on about this many literals, and on no fewer than
/// these.
const MEASURE_EVERY: u32 = 64 * 1024;
const LITERALS_MEASURED: usize = 512;
const MIN_MEASURED: usize = 64;

pub struct Batch<'a> {
    pub data: &'a [u8],
    /// The positions at which to look for repeats.
    pub positions: Range<u32>,
    /// Where the last match before the batch ended.
    pub covered: u32,
    pub repeats: RepeatOffsets,
    pub last_offset: u32,
    /// The bytes in the latest matches, and their number. Older ones count for less and less.
    matched: (u32, u32),
    /// What a literal has lately cost.
    pub literal_bits: f32,
    /// The position from which on that is worth measuring again.
    next_measure: u32,
    pub schedule: Schedule,
}

impl<'a> Batch<'a> {
    /// The empty batch that ends at `start`.
    pub fn before(data: &'a [u8], start: u32) -> Self {
        Self {
            data,
            positions: start..start,
            covered: start,
            repeats: RepeatOffsets::FIRST,
            last_offset: 1,
            matched: (0, 0),
            literal_bits: LITERAL_BITS as f32,
            next_measure: start,
            schedule: Schedule::default(),
        }
    }

    /// Moves on to the next `size` positions that no match covers, if there are any before `end`.
    pub fn advance(&mut self, size: u32, end: u32) -> bool {
        let start = self.positions.end.max(self.covered);
        self.positions = start..(start + size).min(end);
        !self.positions.is_empty()
    }

    /// The bytes that its matches may cover. Following candidates no further keeps the work in
    /// proportion to the length of the data.
    pub fn reach(&self) -> Range<u32> {
        let start = self.positions.start.saturating_sub(BEHIND);
        start.max(self.covered)..(self.positions.end + AHEAD).min(self.data.len() as u32)
    }

    /// Takes note of the offsets of its own matches, which are those from `first` on.
    pub fn note_offsets(&mut self, simd: Simd, chosen: &Matches, first: usize) {
        for found in chosen.iter_from(first.max(chosen.len.saturating_sub(REPEATS))) {
            self.repeats = self.repeats.with(simd, found.offset);
        }
    }

    /// Takes note of what the literals before its own matches cost. Among digits, which are cheap,
    /// a chance repeat has to be longer to be worth a match.
    pub fn note_literals(&mut self, simd: Simd, chosen: &Matches, first: usize) {
        let end = self.positions.end;
        if end < self.next_measure || end as usize == self.data.len() {
            return;
        }
        self.next_measure = end + MEASURE_EVERY;
        let (mut counts, mut measured, mut covered) = ([0; 256], 0, self.covered);
        for found in chosen.iter_from(first) {
            let literals = &self.data[covered as usize..found.start as usize];
            let literals = &literals[..literals.len().min(LITERALS_MEASURED)];
            literals.iter().for_each(|&it| counts[usize::from(it)] += 1);
            (measured, covered) = (measured + literals.len(), found.end);
            if measured >= LITERALS_MEASURED {
                break;
            }
        }
        if measured >= MIN_MEASURED {
            let estimate = Estimate::of(simd, &counts);
            let bits = (estimate.bits + estimate.overfit_bits()) / measured as f32;
            // No codeword is shorter than a bit.
            self.literal_bits = bits.max(1.0);
        }
    }

    /// Continues the last of its own matches, if any, to its true end, and takes note of that.
    pub fn note_end(&mut self, simd: Simd, chosen: &mut Matches, first: usize) {
        if let Some(last) = chosen.last_from(first) {
            let (data, limit) = (self.data, self.data.len() as u32);
            self.covered = pass!(FollowMatch, simd, |simd| {
                match_end(simd, data, last.end, last.offset, limit)
            });
            chosen.ends[chosen.len - 1] = self.covered;
            self.last_offset = last.offset;
        }
        let (bytes, count) = self.matched;
        let lengths = chosen.iter_from(first).map(Match::len);
        // A match at the same offset is little more than the rest of the one before.
        let offsets = &chosen.offsets[first..chosen.len];
        let pairs = offsets.iter().zip(offsets.get(1..).unwrap_or_default());
        let repeated: u32 = pairs.map(|(offset, next)| u32::from(offset == next)).sum();
        let new_count = lengths.len() as u32 - repeated / 2;
        let new_bytes = lengths.sum::<u32>().min(self.positions.len() as u32);
        self.matched = (bytes / 4 * 3 + new_bytes, count * 3 / 4 + new_count);
    }

    /// Whether matches have covered more than half of the latest batches, of which four count.
    pub fn is_mostly_matched(&self) -> bool {
        self.matched.0 as usize > 2 * self.positions.len()
    }

    /// That of the latest matches. It is 0 before the first.
    pub fn mean_length(&self) -> u32 {
        self.matched.0 / (self.matched.1 + 1)
    }
}
