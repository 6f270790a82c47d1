//! The part of the data that is being searched.

use std::ops::Range;

use super::compare::match_end;
use super::prices::Recent;
use crate::model::lz::Matches;
use crate::model::lz::offsets::RECENT;
use crate::simd::Simd;

/// One comparison covers this many bytes before a place, and the rest of a vector from it on.
pub const BEHIND: u32 = 16;
pub const AHEAD: u32 = 64 - BEHIND;

pub struct Stretch<'a> {
    pub data: &'a [u8],
    /// The places at which to look for repeats.
    pub places: Range<u32>,
    /// Where the last match before the stretch ended.
    pub covered: u32,
    pub recent: Recent,
}

impl<'a> Stretch<'a> {
    /// The empty stretch that ends at `start`.
    pub fn before(data: &'a [u8], start: u32) -> Self {
        Self {
            data,
            places: start..start,
            covered: start,
            recent: Recent::FIRST,
        }
    }

    /// Moves on to the next `size` places that no match covers, if there are any.
    pub fn advance(&mut self, size: u32) -> bool {
        let start = self.places.end.max(self.covered);
        self.places = start..(start + size).min(self.data.len() as u32);
        !self.places.is_empty()
    }

    /// The bytes that its matches may cover. Following candidates no further keeps the work in
    /// proportion to the length of the data.
    pub fn reach(&self) -> Range<u32> {
        let start = self.covered.max(self.places.start.saturating_sub(BEHIND));
        start..(self.places.end + AHEAD).min(self.data.len() as u32)
    }

    /// Takes note of the offsets of its own matches, which are those from `first` on.
    pub fn note_offsets(&mut self, simd: Simd, chosen: &Matches, first: usize) {
        for found in chosen.iter_from(first.max(chosen.len.saturating_sub(RECENT))) {
            self.recent = self.recent.with(simd, found.offset);
        }
    }

    /// Continues the last of its own matches, if any, to its true end, and takes note of that.
    pub fn note_end(&mut self, simd: Simd, chosen: &mut Matches, first: usize) {
        let last = chosen.iter_from(first).next_back();
        if let Some(last) = last {
            self.covered = simd.specialized(
                #[inline(always)]
                |simd| {
                    match_end(
                        simd,
                        self.data,
                        last.end,
                        last.offset,
                        self.data.len() as u32,
                    )
                },
            );
            chosen.ends[chosen.len - 1] = self.covered;
        }
    }
}
