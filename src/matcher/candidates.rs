//! Lists the possible matches in a batch.
//!
//! The classic loop hashes a position, loads its candidate, compares, and branches on the result, so
//! it waits for memory and guesses wrong at every match. Here each of those steps is a pass over the
//! whole batch. No pass branches on the data, and the loads within a pass overlap.
//!
//! A table remembers only the latest position of each hash. The higher levels have several, for more
//! and more bytes, which gives the nearest match of each of those lengths.

use std::hint::select_unpredictable;
use std::mem::{replace, swap};
use std::ops::Range;

use super::MIN_MATCH;
use super::batch::Batch;
use super::compare::{AHEAD, BEHIND, equal_around, equal_from, match_end};
use super::effort::{Effort, POSITION_BITS, Parser, Probe};
use super::matches::{Matches, lanes, lanes_mut};
use super::sampling::Sampling;
use super::skip::{skip_ahead, swap_in};
use crate::simd::lz::LANES;
use crate::simd::{Simd, pass, prefetch};

/// The bytes of a candidate are fetched while so many before it are compared.
const FETCH_AHEAD: usize = 24;

/// A thinned probe is asked at one position in so many, and only while matches are so long on average.
/// Among shorter ones it would gain a hundredth for a fifth of the time.
const THINNING: u32 = 4;
const SHORTEST_MEAN_FOR_THINNED: u32 = 12;

/// Keeps its tables' memory between blocks.
#[derive(Default)]
pub struct MatchFinder {
    /// Each probe's table, one after another.
    tables: Vec<u32>,
    columns: Columns,
    /// Those of a thinned probe. Its `shorter_offsets` say where in the others each belongs.
    thinned: Columns,
    candidates: Matches,
}

/// What the passes hand to each other.
#[derive(Default)]
struct Columns {
    listed: usize,
    /// These three start after one vector, so that every value has one before it.
    positions: Vec<u32>,
    offsets: Vec<u32>,
    /// What the probe before found, which counts only if it was asked at the same positions.
    shorter_offsets: Vec<u32>,
    has_shorter: bool,
    indices: Vec<u32>,
    /// The low and the high bits of each candidate's comparison, apart so that they fill lanes.
    equal: [Vec<u32>; 2],
}

impl MatchFinder {
    /// Forgets the last block, and notes the positions of `data` before `start`.
    pub fn reset(&mut self, simd: Simd, data: &[u8], start: u32, effort: &Effort) {
        assert!(data.len() <= 1 << POSITION_BITS);
        self.tables.clear();
        let size = effort.probes().map(Probe::table_size).sum();
        self.tables.resize(size, 0);
        let positions = (2 * data.len()).min(effort.batch() as usize);
        self.columns.make_room(positions);
        self.thinned.make_room(positions);
        let mut history = Batch::before(data, 0);
        while history.advance(effort.batch(), start) {
            self.probe_each(simd, &history, effort, |_, _, _| {});
        }
    }

    /// Notes one position in each `step` of `range`.
    pub fn index_thinly(
        &mut self,
        simd: Simd,
        data: &[u8],
        range: Range<u32>,
        step: u32,
        effort: &Effort,
    ) {
        let (columns, mut positions) = (&mut self.columns, range.step_by(step as usize));
        while positions.len() > 0 {
            columns.listed = positions.len().min(effort.batch() as usize / 2);
            let list = &mut columns.positions[LANES..][..columns.listed];
            list.iter_mut()
                .zip(&mut positions)
                .for_each(|(entry, it)| *entry = it);
            let mut tables = &mut self.tables[..];
            for probe in effort.unthinned_probes() {
                let table;
                (table, tables) = tables.split_at_mut(probe.table_size());
                columns.hash_all(simd, data, probe, false);
                columns.look_up(table);
            }
        }
    }

    /// The candidates of each probe in turn. The lazy parser needs them all in the order of their
    /// positions, so it gets only one for each position, from the longest probe that has one.
    pub fn find(&mut self, simd: Simd, batch: &Batch, effort: &Effort) -> &mut Matches {
        self.candidates.clear();
        let wants_all = matches!(effort.parser, Parser::Optimal(_));
        let (mut probes_left, window) = (effort.unthinned_probes().count(), effort.window);
        self.probe_each(simd, batch, effort, |probe, columns, candidates| {
            probes_left -= 1;
            if !wants_all && columns.has_shorter {
                pass!(FallBack, simd, || columns.fall_back_on_shorter(window));
            }
            if wants_all || probes_left == 0 {
                let first = candidates.len;
                let limits = (probe.hashed, window);
                pass!(Sift, simd, |simd| match wants_all && columns.has_shorter {
                    true => columns.sift(simd, limits, true, candidates),
                    false => columns.sift(simd, limits, false, candidates),
                });
                pass!(Measure, simd, |simd| columns
                    .measure(simd, batch, first, candidates));
            }
        });
        &mut self.candidates
    }

    /// Appends the matches of the batch to `chosen` at once, by skipping ahead.
    pub fn skip_ahead(&mut self, simd: Simd, batch: &Batch, probe: Probe, chosen: &mut Matches) {
        let table = &mut self.tables[..];
        pass!(SkipAhead, simd, |simd| match probe.hashed {
            ..=8 => skip_ahead(simd, batch, swap_in((probe, 1), table), chosen),
            _ => skip_ahead(simd, batch, swap_in((probe, 2), table), chosen),
        });
    }

    /// Runs each probe on the batch, and hands its offsets to `then`.
    fn probe_each(
        &mut self,
        simd: Simd,
        batch: &Batch,
        effort: &Effort,
        mut then: impl FnMut(Probe, &mut Columns, &mut Matches),
    ) {
        let (data, columns, mut tables) = (batch.data, &mut self.columns, &mut self.tables[..]);
        let too_late = (data.len() as u32).saturating_sub(MIN_MATCH);
        let positions = batch.positions.start..batch.positions.end.min(too_late);
        let (mut sampling, padding) = (None, effort.statistics.padding);
        let mut probes = effort.probes().peekable();
        while let Some(probe) = probes.next() {
            let table;
            (table, tables) = tables.split_at_mut(probe.table_size());
            columns.has_shorter = sampling.replace(probe.sampling) == Some(probe.sampling);
            if columns.has_shorter {
                swap(&mut columns.offsets, &mut columns.shorter_offsets);
            } else {
                let list = &mut columns.positions[LANES..];
                columns.listed = pass!(ListPositions, simd, |simd| {
                    probe
                        .sampling
                        .list(simd, data, padding, positions.clone(), list)
                });
            }
            columns.hash_all(simd, data, probe, probe.sampling == Sampling::Everywhere);
            columns.look_up(table);
            if let Some(long) = probes.next_if(|it| it.sampling == Sampling::Thinned)
                && batch.mean_length() >= SHORTEST_MEAN_FOR_THINNED
                && batch.is_mostly_matched()
            {
                let thinned = &mut self.thinned;
                pass!(Thin, simd, |simd| thinned.pick_from(simd, columns));
                thinned.hash_all(simd, data, long, false);
                thinned.look_up(tables);
                thinned.override_in(columns, effort.window);
            }
            then(probe, columns, &mut self.candidates);
        }
    }
}

impl Columns {
    fn make_room(&mut self, positions: usize) {
        let room = (LANES + positions + 64).max(self.positions.len());
        let found = [&mut self.positions, &mut self.offsets, &mut self.indices];
        let others = self.equal.iter_mut().chain([&mut self.shorter_offsets]);
        others.chain(found).for_each(|it| it.resize(room, 0));
    }

    /// Lists some of the positions of `all`, by their hashes, so that both copies of a repeat have them.
    #[inline(always)]
    fn pick_from(&mut self, simd: Simd, all: &Self) {
        let indices = all.indices.as_chunks::<LANES>().0.iter();
        let vectors = indices.zip(all.positions[LANES..].as_chunks().0);
        let mut count = 0;
        for (first, (indices, positions)) in (0..all.listed as u32).step_by(LANES).zip(vectors) {
            let mut numbers = [0; LANES];
            for lane in 0..LANES {
                let number = first + lane as u32;
                let is_picked = (indices[lane] % THINNING == 0) & (number < all.listed as u32);
                numbers[lane] = if is_picked { LANES as u32 + number } else { 0 };
            }
            let kept = [
                lanes_mut(&mut self.shorter_offsets, count),
                lanes_mut(&mut self.positions, LANES + count),
            ];
            count += simd.keep_nonzero([&numbers, positions], kept);
        }
        self.listed = count;
    }

    /// Where this thinned probe has a hit, puts that in place of what the one before found.
    #[inline(never)]
    fn override_in(&self, all: &mut Self, window: u32) {
        let hits = self.offsets[LANES..].iter().zip(&self.positions[LANES..]);
        for (&number, (&offset, &position)) in self.shorter_offsets[..self.listed].iter().zip(hits)
        {
            let shorter = &mut all.offsets[number as usize];
            *shorter = select_unpredictable(offset <= position.min(window), offset, *shorter);
        }
    }

    fn hash_all(&mut self, simd: Simd, data: &[u8], probe: Probe, in_a_row: bool) {
        // Each case gets a loop of its own, with nothing left to decide inside it.
        let words = probe.hashed.div_ceil(8);
        pass!(Hash, simd, |simd| match (in_a_row, words) {
            (true, 1) => self.hash(simd, data, probe, true, 1),
            (true, _) => self.hash(simd, data, probe, true, words),
            (false, 1) => self.hash(simd, data, probe, false, 1),
            (false, _) => self.hash(simd, data, probe, false, words),
        });
    }

    /// Works out each position's index in the table, and leaves its entry in `offsets`.
    #[inline(always)]
    fn hash(&mut self, simd: Simd, data: &[u8], probe: Probe, in_a_row: bool, words: u32) {
        let factor = probe.factor();
        let last = self.positions[LANES + self.listed - 1];
        lanes_mut(&mut self.positions, LANES + self.listed).fill(last);
        let positions = &self.positions[LANES..][..self.listed.next_multiple_of(LANES)];
        let vectors = positions
            .as_chunks()
            .0
            .iter()
            .zip(self.indices.as_chunks_mut().0);
        let entries = self.offsets[LANES..].as_chunks_mut().0;
        for ((positions, indices), entries) in vectors.zip(entries) {
            let hashes = probe.hashes(
                words,
                #[inline(always)]
                |skipped| {
                    let later = data.get(skipped as usize..).unwrap_or_default();
                    if in_a_row {
                        simd.hash_row(later, positions[0], factor)
                    } else {
                        simd.hash_words(later, positions, factor)
                    }
                },
            );
            let (mut new_indices, mut new_entries) = (hashes, *positions);
            for lane in 0..LANES {
                (new_indices[lane], new_entries[lane]) = probe.entry(positions[lane], hashes[lane]);
            }
            (*indices, *entries) = (new_indices, new_entries);
        }
    }

    /// Swaps each entry into the table, and keeps its difference from the one that it displaces.
    /// That is their distance, unless their hashes differ: then it is too large to be one.
    #[inline(never)]
    fn look_up(&mut self, table: &mut [u32]) {
        // The size is a power of two, so the mask changes nothing. It spares a check.
        let mask = table.len() - 1;
        let table = &mut table[..=mask];
        let mut swap = |(&index, entry): (&u32, &mut u32)| {
            *entry = entry.wrapping_sub(replace(&mut table[index as usize & mask], *entry));
        };
        let (indices, last_indices) = self.indices[..self.listed].as_chunks::<8>();
        let (entries, last_entries) = self.offsets[LANES..][..self.listed].as_chunks_mut::<8>();
        for (indices, entries) in indices.iter().zip(entries) {
            indices.iter().zip(entries).for_each(&mut swap);
        }
        last_indices.iter().zip(last_entries).for_each(swap);
        lanes_mut(&mut self.offsets, LANES + self.listed).fill(0);
    }

    /// Where this probe missed, takes over what the one before found.
    #[inline(always)]
    fn fall_back_on_shorter(&mut self, window: u32) {
        let offsets = self.offsets.as_chunks_mut::<LANES>().0;
        let shorter = self.shorter_offsets.as_chunks::<LANES>().0;
        let positions = &self.positions.as_chunks::<LANES>().0[..1 + self.listed.div_ceil(LANES)];
        for ((offsets, shorter), positions) in offsets.iter_mut().zip(shorter).zip(positions) {
            // Changing only some lanes in place would take masked stores, which AVX2 does slowly.
            let (own, mut merged) = (*offsets, *shorter);
            for lane in 0..LANES {
                let is_hit = own[lane] <= positions[lane].min(window);
                merged[lane] = select_unpredictable(is_hit, own[lane], merged[lane]);
            }
            *offsets = merged;
        }
    }

    /// Drops the misses, and the hits that only find a match again. Each other hit becomes a
    /// candidate, for now with its position as its end.
    #[inline(always)]
    fn sift<'a>(
        &'a self,
        simd: Simd,
        (hashed, window): (u32, u32),
        knows_shorter: bool,
        candidates: &mut Matches,
    ) {
        candidates.reserve(self.listed);
        let (kept_positions, kept_offsets) =
            (&mut candidates.ends[..], &mut candidates.offsets[..]);
        let steps = self.listed.div_ceil(LANES);
        let from =
            |column: &'a [u32], first: usize| &column[first..].as_chunks::<LANES>().0[..steps];
        let [positions, offsets, shorter] = [&self.positions, &self.offsets, &self.shorter_offsets]
            .map(|column| from(column, LANES));
        let [positions_before, offsets_before] =
            [&self.positions, &self.offsets].map(|column| from(column, LANES - 1));
        let mut count = candidates.len;
        for step in 0..steps {
            let (positions_before, positions) = (&positions_before[step], &positions[step]);
            let (offsets_before, offsets) = (&offsets_before[step], &offsets[step]);
            let shorter = &shorter[step];
            let mut hits = [0; LANES];
            for lane in 0..LANES {
                let (position, offset) = (positions[lane], offsets[lane]);
                let overlaps = position.wrapping_sub(positions_before[lane]) <= hashed;
                let is_known = (offset == offsets_before[lane]) & overlaps
                    | knows_shorter & (offset == shorter[lane]);
                let is_new = (offset <= position.min(window)) & !is_known;
                hits[lane] = if is_new { offset } else { 0 };
            }
            let kept = [
                lanes_mut(kept_offsets, count),
                lanes_mut(kept_positions, count),
            ];
            count += simd.keep_nonzero([&hits, positions], kept);
        }
        candidates.len = count;
    }

    /// Finds where the candidates from `first` on start and end. A hash can mislead, so one may
    /// turn out to be empty.
    #[inline(always)]
    fn measure(&mut self, simd: Simd, batch: &Batch, first: usize, candidates: &mut Matches) {
        let count = candidates.len - first;
        let starts = &mut candidates.starts[first..][..count];
        let ends = &mut candidates.ends[first..][..count + FETCH_AHEAD];
        let offsets = &candidates.offsets[first..][..count + FETCH_AHEAD];
        let data = batch.data;
        let fetch = |(&position, &offset): (&u32, &u32)| {
            let source = position.wrapping_sub(offset) as usize;
            let earlier = data.as_ptr().wrapping_add(source);
            prefetch(earlier.wrapping_sub(BEHIND as usize));
            prefetch(earlier.wrapping_add(AHEAD as usize - 1));
        };
        let from = |first: usize| ends[first..].iter().zip(&offsets[first..]);
        from(0).take(FETCH_AHEAD).for_each(fetch);
        let [lows, highs] = self.equal.each_mut().map(|half| &mut half[..count]);
        let halves = lows.iter_mut().zip(&mut *highs);
        for (((low, high), (&position, &offset)), upcoming) in
            halves.zip(from(0)).zip(from(FETCH_AHEAD))
        {
            fetch(upcoming);
            let position = i64::from(position) - i64::from(BEHIND);
            let equal = equal_from(simd, data, position, offset);
            (*low, *high) = (equal as u32, (equal >> 32) as u32);
        }

        // The numbers, from 1, of the candidates that go on past that comparison.
        let (long_ones, mut long_count) = (&mut self.indices[..count + LANES], 0);
        for index in 0..count {
            let (behind, ahead) = equal_around(lows[index], highs[index]);
            (starts[index], ends[index]) = (ends[index] - behind, ends[index] + ahead);
            long_ones[index] = if ahead == AHEAD { index as u32 + 1 } else { 0 };
        }
        lanes_mut(long_ones, count).fill(0);
        for first in (0..count).step_by(LANES) {
            let numbers = *lanes(long_ones, first);
            long_count += simd.keep_nonzero([&numbers], [lanes_mut(long_ones, long_count)]);
        }

        let limit = batch.reach().end;
        for &number in &long_ones[..long_count] {
            let (end, offset) = (&mut ends[number as usize - 1], offsets[number as usize - 1]);
            *end = match_end(simd, data, *end, offset, limit);
        }
    }
}
