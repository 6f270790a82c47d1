//! Turns the index's hits into copies, follows them across small changes, and judges which pay.

use std::mem::replace;

use super::sources::{Source, Sources};
use crate::common::Error;
use crate::far::payload::{FarCopy, Origin, SHORTEST_COPY};

/// The least worth of a copy amid copies, and what is added to that amid kept bytes. There, matches
/// would find much of it anyway, and the hole that it leaves breaks up every later copy of the place.
const FOUND: (f32, f32) = (48.0, 1024.0);
const RESUMED: (f32, f32) = (16.0, 48.0);
const REALIGNED: (f32, f32) = (24.0, 48.0);
/// The same addition, as a share, if the kept bytes get no matches.
const SHARE_WITHOUT_MATCHES: f32 = 1.0 / 16.0;

/// About so many of the latest bytes tell whether a place is amid copies. Fewer would follow a
/// change sooner, and be misled by one gap.
const MEMORY: f32 = 32768.0;
/// Under this share of copies among them, only a long copy will do, and that has many hits. A
/// higher one would save more time, and miss short copies.
const POOR: f32 = 0.2;
/// Under this share, a copy and those that resume it must come to so many bytes, unless they are
/// noise. Cutting them out moves all that follows, which costs machine code more than they save.
const ALONE: f32 = 0.04;
const SHORTEST_ALONE: u32 = 2048;
const VARIETY_OF_NOISE: f32 = 2.6;

/// Bytes are judged so many at a time.
const SAMPLE: usize = 128;

/// After a copy ends, its source and those before it are tried again for so many vectors.
const TRAILS: usize = 3;
const VECTORS_IN_STEP: usize = 3;

/// Then so many needles are looked for in so much of its source, in case that has moved.
const NEEDLES: usize = 6;
const NEEDLE: usize = 12;
const HAYSTACK: usize = 1024;
const SHORTEST_TO_REALIGN: u32 = 32;

/// What makes a copy worth taking. It lasts from one search to the next.
pub struct CopyPolicy {
    pub has_matches: bool,
    /// The share of the latest bytes that were copies.
    density: f32,
}

impl CopyPolicy {
    pub fn new(has_matches: bool) -> Self {
        let density = 0.0;
        Self {
            has_matches,
            density,
        }
    }

    fn density_after(&self, kept: usize) -> f32 {
        self.density * MEMORY / (MEMORY + kept as f32)
    }

    fn note(&mut self, kept: usize, copied: usize) {
        let sparsity = 1.0 - self.density_after(kept);
        self.density = 1.0 - sparsity * MEMORY / (MEMORY + copied as f32);
    }

    /// Whether a copy of `bytes` pays, after so many kept ones.
    fn accepts(&self, kept: usize, bytes: &[u8], (least, more): (f32, f32)) -> bool {
        /// So many bytes of a run are worth one other.
        const RUN: usize = 32;
        if bytes.len() < SHORTEST_COPY {
            return false;
        }
        let sparsity = 1.0 - self.density_after(kept);
        let share = match self.has_matches {
            true => 1.0,
            false => SHARE_WITHOUT_MATCHES,
        };
        let needed = least + share * more * sparsity * sparsity * sparsity;
        let mut worth = (1 + bytes.len() / RUN) as f32;
        for (piece, nexts) in bytes.chunks(SAMPLE).zip(bytes[1..].chunks(SAMPLE)) {
            if worth >= needed {
                break;
            }
            let changes = piece.iter().zip(nexts).map(|(a, b)| u8::from(a != b));
            worth += f32::from(changes.sum::<u8>());
        }
        worth >= needed || {
            let variety = variety(bytes);
            worth * variety * variety >= needed
        }
    }
}

/// How many values the first of `bytes` have, as a multiple of what text has. It is 0 for too few.
fn variety(bytes: &[u8]) -> f32 {
    let mut seen = [0u8; 256];
    for &byte in bytes.get(..SAMPLE).unwrap_or_default() {
        seen[usize::from(byte)] = 1;
    }
    f32::from(seen.iter().sum::<u8>()) / (SAMPLE / 4) as f32
}

/// The search of one stretch of a chunk.
pub struct Search<'a> {
    pub sources: &'a mut Sources,
    pub policy: &'a mut CopyPolicy,
    pub bytes: &'a [u8],
    /// The first of the kept bytes that the chunk's own matches can reach.
    pub matched_from: u64,
    pub copies: &'a mut Vec<FarCopy>,
    /// No copy may start before this.
    pub done: usize,
    pub latest: LatestHits,
}

#[derive(Default)]
pub struct LatestHits {
    /// The last copy that did not pay, which each of its anchors would find again.
    refused: FarCopy,
    /// From the last hit in the base, and in the window, to its source.
    shifts: [u64; 2],
}

impl Search<'_> {
    pub fn finish(self, end: usize) {
        self.policy.note(end - self.done, 0);
    }

    /// `hits` are where the bytes at `place` may be in the base, and in the window.
    pub fn try_place(&mut self, place: usize, hits: [Option<u64>; 2]) -> Result<(), Error> {
        let mut best = FarCopy::default();
        let is_poor = self.policy.density_after(place - self.done) < POOR;
        let origins = [Origin::Base, Origin::Window].into_iter().enumerate();
        for ((number, origin), source) in origins.zip(hits) {
            let Some(source) = source else { continue };
            if origin == Origin::Window && self.policy.has_matches && source >= self.matched_from {
                continue;
            }
            // Measuring waits for memory, so it is spared where the result is known.
            let shift = source.wrapping_sub(place as u64);
            let is_lone = replace(&mut self.latest.shifts[number], shift) != shift;
            let (source, refused) = (Source(origin, source), &self.latest.refused);
            let is_refused = place < refused.end() && source == in_step(refused, place);
            if !(is_refused || is_poor && is_lone) {
                self.consider(source, place, FOUND, &mut best)?;
            }
        }
        if let (Some(last), false) = (self.copies.last(), is_poor) {
            self.consider(in_step(last, place), place, RESUMED, &mut best)?;
        }
        self.follow(best)
    }

    /// Takes a copy, unless it is empty, and those that resume it.
    fn follow(&mut self, first: FarCopy) -> Result<(), Error> {
        let (count, done, density) = (self.copies.len(), self.done, self.policy.density);
        let is_alone =
            first.len > 0 && self.policy.density_after(first.start as usize - done) < ALONE;
        let (mut copy, mut total) = (first, 0);
        while copy.len > 0 {
            let kept = copy.start as usize - self.done;
            self.policy.note(kept, copy.len as usize);
            self.copies.push(copy);
            (self.done, total) = (copy.end(), total + copy.len);
            copy = self.resume(copy)?;
        }
        let is_slight = is_alone && self.policy.has_matches && total < SHORTEST_ALONE;
        if is_slight && variety(&self.bytes[first.range()]) < VARIETY_OF_NOISE {
            self.copies.truncate(count);
            (self.done, self.policy.density, self.latest.refused) = (done, density, first);
        }
        Ok(())
    }

    /// Measures the copy in which `place` comes from `source`. It becomes the best if it pays.
    fn consider(
        &mut self,
        source: Source,
        place: usize,
        worth: (f32, f32),
        best: &mut FarCopy,
    ) -> Result<(), Error> {
        let (before, after) = self.bytes[self.done..].split_at(place - self.done);
        let ahead = self.sources.equal_from(source, after)?;
        if ahead == 0 {
            return Ok(());
        }
        let behind = self.sources.equal_before(source, before)?;
        let copy = FarCopy {
            origin: source.0,
            source: source.1 - behind as u64,
            start: (place - behind) as u32,
            len: (behind + ahead) as u32,
        };
        let (kept, copied) = (before.len() - behind, &self.bytes[copy.range()]);
        if copy.len >= best.len && self.policy.accepts(kept, copied, worth) {
            *best = copy;
        } else if worth == FOUND {
            self.latest.refused = copy;
        }
        Ok(())
    }

    /// The copy that follows `last` after a small change. It is empty if there is none.
    fn resume(&mut self, last: FarCopy) -> Result<FarCopy, Error> {
        let (mut best, bytes) = (FarCopy::default(), self.bytes);
        let places = (self.done..).step_by(64 - SHORTEST_COPY);
        for place in places.take(VECTORS_IN_STEP) {
            let Some(vector) = bytes.get(place..).and_then(|it| it.first_chunk()) else {
                break;
            };
            for trail in self.copies.len().saturating_sub(TRAILS)..self.copies.len() {
                let source = in_step(&self.copies[trail], place);
                let is_same = |later: &FarCopy| in_step(later, place) == source;
                if self.copies[trail + 1..].iter().any(is_same) {
                    continue;
                }
                let mut runs = self.sources.equal_bits(source, vector)?;
                for doubling in 0..SHORTEST_COPY.ilog2() {
                    runs &= runs >> (1 << doubling);
                }
                if runs != 0 {
                    let skipped = runs.trailing_zeros() as usize;
                    self.consider(source.plus(skipped), place + skipped, RESUMED, &mut best)?;
                }
            }
            if best.len > 0 {
                return Ok(best);
            }
        }
        let needles = usize::from(last.len >= SHORTEST_TO_REALIGN) * NEEDLES;
        for place in (self.done..).step_by(SHORTEST_COPY).take(needles) {
            let (Some(needle), 0) = (bytes.get(place..place + NEEDLE), best.len) else {
                break;
            };
            let start = in_step(&last, last.end());
            let haystack = self.sources.from(start, HAYSTACK)?;
            if let Some(skipped) = memchr::memmem::find(haystack, needle) {
                self.consider(start.plus(skipped), place, REALIGNED, &mut best)?;
            }
        }
        Ok(best)
    }
}

/// Where a later place would come from, if the copy went on.
fn in_step(copy: &FarCopy, place: usize) -> Source {
    let position = (copy.source + place as u64).wrapping_sub(copy.start.into());
    Source(copy.origin, position)
}
