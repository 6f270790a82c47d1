//! The part of the data that is being searched, and how its bytes compare with earlier ones.

use std::ops::Range;

use super::prices::Recent;
use crate::model::lz::Matches;
use crate::model::lz::offsets::RECENT;
use crate::simd::{Simd, equal_bytes};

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
    pub fn note_offsets(&mut self, chosen: &Matches, first: usize) {
        for found in chosen.iter_from(first.max(chosen.len.saturating_sub(RECENT))) {
            self.recent = self.recent.with(found.offset);
        }
    }

    /// Continues the last of its own matches, if any, to its true end, and takes note of that.
    pub fn note_end(&mut self, simd: Simd, chosen: &mut Matches, first: usize) {
        let last = chosen.iter_from(first).next_back();
        if let Some(last) = last {
            self.covered = simd.specialized(
                #[inline(always)]
                |simd| self.match_end(simd, last.end, last.offset, self.data.len() as u32),
            );
            chosen.ends[chosen.len - 1] = self.covered;
        }
    }

    /// Sets bit `i` where the byte at `place + i` equals the one `offset` before it. A byte outside
    /// the data equals nothing.
    #[inline(always)]
    pub fn equal_from(&self, simd: Simd, place: i64, offset: u32) -> u64 {
        match simd.equal_back(self.data, place as usize, offset as usize) {
            Some(equal) => equal,
            None => equal_near_an_end(self.data, place, offset as usize),
        }
    }

    /// The first place from `place` on whose byte is not the one `offset` before it, or else `limit`.
    #[inline(always)]
    pub fn match_end(&self, simd: Simd, mut place: u32, offset: u32, limit: u32) -> u32 {
        loop {
            let equal = self.equal_from(simd, place.into(), offset).trailing_ones();
            if equal < 64 || place + 64 >= limit {
                return (place + equal).min(limit);
            }
            place += 64;
        }
    }
}

#[cold]
#[inline(never)]
fn equal_near_an_end(data: &[u8], place: i64, offset: usize) -> u64 {
    let start = place.max(offset as i64) as usize;
    let end = ((place + 64).max(0) as usize).min(data.len());
    if start >= end {
        return 0;
    }
    let (mut old, mut new) = ([0; 64], [1; 64]);
    old[..end - start].copy_from_slice(&data[start - offset..end - offset]);
    new[..end - start].copy_from_slice(&data[start..end]);
    equal_bytes(&old, &new) << (start as i64 - place)
}
