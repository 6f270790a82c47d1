//! The thorough match finder: it weighs many candidates, and looks ahead before it takes a match.
//!
//! Each hash has a row of its latest places, with a one-byte tag for each. One vector compare of
//! the tags finds the candidates, and their loads overlap, where a hash chain waits for each link.

use super::offsets::FIRST_REPEAT;
use super::parse::{END_MARGIN, Effort, Match, cleared, hash, match_length, record, word_at};
use crate::simd::{equal_bytes, prefetch};

const ROW: usize = 64;
/// A match this long is taken at once, which bounds the work at each position.
const LONG_ENOUGH: usize = 256;
/// The step grows by one for each 2 to this power bytes without a match.
const PATIENCE_BITS: u32 = 8;
const PREFETCH_DISTANCE: usize = 8;

pub struct Finder<'a> {
    data: &'a [u8],
    effort: Effort,
    candidates: u32,
    positions: &'a mut [[u32; ROW]],
    tags: &'a mut [[u8; ROW]],
    /// Where each row's newest entry is. Older ones follow it, round the row.
    newest: &'a mut [u8],
    /// The first position that the rows lack.
    inserted: usize,
}

#[derive(Clone, Copy, Default)]
struct Candidate {
    length: usize,
    offset: usize,
    /// Roughly the bits that it saves.
    gain: isize,
}

impl<'a> Finder<'a> {
    pub fn new(
        data: &'a [u8],
        effort: Effort,
        candidates: u32,
        positions: &'a mut Vec<u32>,
        tags: &'a mut Vec<u8>,
    ) -> Self {
        let size = 1 << effort.table_bits;
        let (tags, newest) = cleared(tags, size + size / ROW).split_at_mut(size);
        Self {
            data,
            effort,
            candidates,
            positions: cleared(positions, size).as_chunks_mut().0,
            tags: tags.as_chunks_mut().0,
            newest,
            inserted: 0,
        }
    }

    #[inline(always)]
    fn row_and_tag(&self, position: usize) -> (usize, u8) {
        let row_bits = self.effort.table_bits - ROW.ilog2();
        let hash = hash(
            word_at(self.data, position),
            self.effort.hashed_bytes,
            row_bits + 8,
        );
        (hash >> 8, hash as u8)
    }

    #[inline(always)]
    fn insert_up_to(&mut self, end: usize) {
        for position in self.inserted..end {
            if position + PREFETCH_DISTANCE + 8 <= self.data.len() {
                let (row, _) = self.row_and_tag(position + PREFETCH_DISTANCE);
                prefetch(&self.tags[row]);
                prefetch(&self.positions[row][usize::from(self.newest[row]) % ROW]);
            }
            let (row, tag) = self.row_and_tag(position);
            let slot = usize::from(self.newest[row].wrapping_sub(1)) % ROW;
            self.newest[row] = slot as u8;
            self.tags[row][slot] = tag;
            self.positions[row][slot] = position as u32;
        }
        self.inserted = self.inserted.max(end);
    }

    /// The best match at `position`, which must be further on than in any call before.
    #[inline(always)]
    fn best_at(&mut self, position: usize, last_offset: usize) -> Candidate {
        self.insert_up_to(position);
        let data = self.data;
        let mut best = Candidate::default();
        if self.effort.has_repeats
            && (word_at(data, position - last_offset) ^ word_at(data, position)) << 40 == 0
        {
            let length = match_length(data, position - last_offset, position);
            best = Candidate {
                length,
                offset: last_offset,
                gain: 4 * length as isize - 1,
            };
        }

        let (row, tag) = self.row_and_tag(position);
        let newest = usize::from(self.newest[row]);
        let mut tagged = equal_bytes(&self.tags[row], &[tag; ROW]).rotate_right(newest as u32);
        for _ in 0..self.candidates.min(tagged.count_ones()) {
            let earlier =
                self.positions[row][(newest + tagged.trailing_zeros() as usize) % ROW] as usize;
            tagged &= tagged - 1;
            let offset = position - earlier;
            // Candidates only get further away, so one can win only by being longer.
            let must_reach = best.length.max(3) + 1;
            if offset > self.effort.window
                || best.length >= LONG_ENOUGH
                || position + must_reach > data.len()
            {
                break;
            }
            if data[earlier + must_reach - 4..][..4] == data[position + must_reach - 4..][..4] {
                let length = match_length(data, earlier, position);
                let gain = 4 * length as isize - (offset + 3).ilog2() as isize;
                if length >= 4 && gain > best.gain {
                    best = Candidate {
                        length,
                        offset,
                        gain,
                    };
                }
            }
        }
        best
    }
}

#[inline(always)]
pub fn parse(mut finder: Finder, start: usize, look_ahead: usize, matches: &mut Vec<Match>) {
    let data = finder.data;
    let end = data.len().saturating_sub(END_MARGIN);
    let (mut anchor, mut position) = (start, start.max(1));
    let mut last_offset = FIRST_REPEAT as usize;
    while position < end {
        let mut best = finder.best_at(position, last_offset);
        if best.gain <= 0 {
            position += 1 + ((position - anchor) >> PATIENCE_BITS);
            continue;
        }
        let mut ahead = 1;
        while ahead <= look_ahead && best.length < LONG_ENOUGH && position + ahead < end {
            let later = finder.best_at(position + ahead, last_offset);
            // Waiting costs a literal for each byte.
            if later.gain > best.gain + 1 + 3 * ahead as isize {
                (best, position, ahead) = (later, position + ahead, 0);
            }
            ahead += 1;
        }
        let match_end = position + best.length;
        record(data, anchor, position, match_end, best.offset, matches);
        (anchor, position, last_offset) = (match_end, match_end, best.offset);
        // The middle of a very long match is in the rows already, from its source.
        if best.length > 2 * LONG_ENOUGH {
            finder.inserted = match_end - LONG_ENOUGH;
        }
    }
}
