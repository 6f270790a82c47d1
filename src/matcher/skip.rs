//! Where matches are long, nearly all that the passes do is spent inside them. This takes one match
//! at a time instead, and skips to its end. It uses the same table, so they can take turns.
//!
//! Such data is mostly records that differ in a few bytes, so the last offset often goes on to match.

use std::hint::select_unpredictable;
use std::mem::replace;

use super::batch::Batch;
use super::compare::{BEHIND, equal_from, match_end};
use super::effort::Probe;
use super::{Match, Matches};
use crate::simd::{Simd, prefetch};

/// So many positions in a row are looked up, and the one that reaches furthest wins.
const TRIED: u32 = 3;
type Offsets = [u32; TRIED as usize];
/// The fewest bytes of a match with a new offset.
const SHORTEST: u32 = 6;
/// The last offset is cheap, so its match may start this much later and end this much sooner.
const LATER: u32 = 4;
const SOONER: u32 = 2;
/// Once it has won so often in a row, nothing is looked up as long as it goes on after so few bytes.
const TRUSTED_STREAK: u32 = 2;
const TRUSTED_GAP: u32 = 4;
/// After a miss some positions are skipped, and one more for each so many literals in a row.
const MIN_SKIPPED: u32 = 2;
const MAX_SKIPPED: u32 = 18;
const LITERALS_PER_SKIP: u32 = 4;
/// How far ahead the data is fetched.
const FETCH_AHEAD: usize = 1024;

/// A batch to skip through must end this far before the data does.
pub const MARGIN: u32 = 256;
/// The most bytes that its probe may hash.
pub const MAX_HASHED: u32 = 16;
type Hashed = [u8; MAX_HASHED as usize];

/// Appends the matches of `batch` to `chosen`. `look_up` gives the offset of a candidate for a position
/// and its bytes, or one that is too large.
#[inline(always)]
pub fn skip_ahead(
    simd: Simd,
    batch: &Batch,
    mut look_up: impl FnMut(u32, &Hashed) -> u32,
    chosen: &mut Matches,
) {
    let (data, mut covered, mut last) = (batch.data, batch.covered, batch.last_offset);
    let (mut position, mut streak) = (batch.positions.start, 0);
    while position < batch.positions.end {
        let (again, again_limit) = (next_match(simd, data, position, last), position + 64);
        prefetch(data.as_ptr().wrapping_add(position as usize + FETCH_AHEAD));
        if (streak >= TRUSTED_STREAK) & (again.start <= position + TRUSTED_GAP) {
            covered = take(simd, data, again, again_limit, chosen);
            position = covered;
            continue;
        }
        let mut offsets = Offsets::default();
        let next = loop {
            let bytes = &data[position as usize..][..(TRIED + MAX_HASHED) as usize];
            for (step, offset) in (0..).zip(&mut offsets) {
                *offset = look_up(position + step, &bytes[step as usize..].as_chunks().0[0]);
            }
            let skipped = MIN_SKIPPED + (position - covered) / LITERALS_PER_SKIP;
            let next = position + TRIED + skipped.min(MAX_SKIPPED);
            if (offsets.into_iter().fold(u32::MAX, u32::min) <= position) | (next > again.start) {
                break next;
            }
            position = next;
        };

        let new = furthest(simd, data, position, offsets, last);
        let is_again = rivals(again, new);
        let (mut found, limit) =
            select_unpredictable(is_again, (again, again_limit), (new, new.start + 64));
        if !is_again & (new.len() < SHORTEST) {
            position = next.min(again.start.max(position + TRIED));
            continue;
        }
        let before = i64::from(found.start) - i64::from(BEHIND);
        let behind = equal_from(simd, data, before, found.offset) as u16;
        found.start = covered.max(found.start - behind.leading_ones());
        covered = take(simd, data, found, limit, chosen);
        (position, last) = (covered, found.offset);
        streak = select_unpredictable(is_again, streak + 1, 0);
    }
}

/// Appends a match that has been measured as far as `limit`, and returns its true end.
#[inline(always)]
fn take(simd: Simd, data: &[u8], mut found: Match, limit: u32, chosen: &mut Matches) -> u32 {
    if found.end == limit {
        found.end = match_end(simd, data, found.end, found.offset, data.len() as u32);
    }
    chosen.push(found);
    found.end
}

/// Swaps a position into the table, and gives its distance from the one that was there. `words` is
/// that of the probe, as a constant.
#[inline(always)]
pub fn swap_in((probe, words): (Probe, u32), table: &mut [u32]) -> impl FnMut(u32, &Hashed) -> u32 {
    #[inline(always)]
    move |position, bytes| {
        let (index, entry) = probe.entry(position, probe.hash(words, bytes));
        entry.wrapping_sub(replace(&mut table[index as usize], entry))
    }
}

/// The match that reaches furthest, as far as one comparison shows. `last` stands in for a miss.
#[inline(always)]
fn furthest(simd: Simd, data: &[u8], first: u32, mut offsets: Offsets, last: u32) -> Match {
    // An end, and below it two bits that favour an early start.
    let mut best = 0;
    for (step, offset) in (0..).zip(&mut offsets) {
        *offset = select_unpredictable(offset.wrapping_sub(1) < first, *offset, last);
        let len = equal_from(simd, data, (first + step).into(), *offset).trailing_ones();
        best = best.max(4 * (step + len) + 3 - step);
    }
    let step = (!best % 4).min(TRIED - 1);
    Match {
        start: first + step,
        end: first + best / 4,
        offset: offsets[step as usize],
    }
}

/// Whether a match at the last offset is as good as one at a new offset.
#[inline(always)]
fn rivals(again: Match, new: Match) -> bool {
    (again.len() > 0) & (again.start <= new.start + LATER) & (again.end + SOONER >= new.end)
}

/// The first match of four bytes or more at this offset, as far as one comparison shows. If there is
/// none, it is empty.
#[inline(always)]
fn next_match(simd: Simd, data: &[u8], position: u32, offset: u32) -> Match {
    let equal = equal_from(simd, data, position.into(), offset);
    let twos = equal & equal >> 1;
    let fours = twos & twos >> 2;
    let gap = (fours | 1 << 61).trailing_zeros();
    let len = select_unpredictable(fours == 0, 0, (equal >> gap).trailing_ones());
    let (start, end) = (position + gap, position + gap + len);
    Match { start, end, offset }
}
