//! The window: the latest kept bytes of a frame, by their place among all of those.

use std::collections::VecDeque;
use std::ops::Range;

use memmap2::MmapMut;

use super::map;
use crate::common::error::Error;
use crate::common::limits::window_need;

/// Only damage or seeking leaves gaps. Past this many, the oldest stretch is forgotten.
const MAX_STRETCHES: usize = 1 << 16;

#[derive(Default)]
pub struct History {
    ring: Option<MmapMut>,
    /// Where the frame starts in the original, and its window.
    frame: Option<(u64, u64)>,
    /// How much of the ring is in use: a window, and the block that follows it.
    capacity: u64,
    /// What the ring holds, in order, and never touching.
    held: VecDeque<Range<u64>>,
}

impl History {
    pub fn forget(&mut self) {
        self.frame = None;
    }

    /// Starts afresh with room for `window`, unless it is in this frame already.
    pub fn enter(&mut self, frame_start: u64, window: u64) -> Result<(), Error> {
        if self.frame == Some((frame_start, window)) {
            return Ok(());
        }
        self.forget();
        self.held.clear();
        let capacity = window_need(window);
        // Windows sets memory aside for all of a map at once, so there the ring grows as it fills.
        if !cfg!(windows) && self.ring().len() < capacity {
            self.ring = None;
            self.ring = Some(map(capacity)?);
        }
        (self.frame, self.capacity) = (Some((frame_start, window)), capacity as u64);
        Ok(())
    }

    /// Takes at most a block's bytes, which belong at `start`.
    pub fn keep<'a>(
        &mut self,
        start: u64,
        pieces: impl IntoIterator<Item = &'a [u8]>,
    ) -> Result<(), Error> {
        let mut end = start;
        for piece in pieces {
            let place = (end % self.capacity) as usize;
            let (first, rest) = piece.split_at(piece.len().min(self.capacity as usize - place));
            let ring = self.ring_of_at_least(place + first.len())?;
            ring[place..][..first.len()].copy_from_slice(first);
            ring[..rest.len()].copy_from_slice(rest);
            end += piece.len() as u64;
        }
        if start < end {
            self.hold(start..end);
        }
        Ok(())
    }

    fn ring(&self) -> &[u8] {
        self.ring.as_deref().unwrap_or_default()
    }

    fn ring_of_at_least(&mut self, len: usize) -> Result<&mut [u8], Error> {
        let old = self.ring();
        if old.len() < len {
            let mut grown = map(len.saturating_mul(2).min(self.capacity as usize))?;
            grown[..old.len()].copy_from_slice(old);
            self.ring = Some(grown);
        }
        Ok(self.ring.as_deref_mut().unwrap_or_default())
    }

    fn hold(&mut self, new: Range<u64>) {
        let held = &mut self.held;
        let touched = held.partition_point(|it| it.end < new.start)
            ..held.partition_point(|it| it.start <= new.end);
        let place = touched.start;
        let join = |all: Range<u64>, it: Range<u64>| all.start.min(it.start)..all.end.max(it.end);
        let joined = held.drain(touched).fold(new.clone(), join);
        held.insert(place, joined);
        // Whatever is further away may have shared its place in the ring.
        let safe = new.end.saturating_sub(self.capacity)..new.start + self.capacity;
        while held[0].end <= safe.start || held.len() > MAX_STRETCHES {
            held.pop_front();
        }
        held.truncate(held.partition_point(|it| it.start < safe.end));
        if let Some(first) = held.front_mut() {
            first.start = first.start.max(safe.start);
        }
        if let Some(last) = held.back_mut() {
            last.end = last.end.min(safe.end);
        }
    }

    pub fn holds(&self, range: &Range<u64>) -> bool {
        let index = self.held.partition_point(|it| it.end < range.end);
        (self.held.get(index)).is_some_and(|it| it.start <= range.start)
    }

    /// The bytes of `range`, which it holds, before and after the end of the ring.
    pub fn pieces(&self, range: Range<u64>) -> [&[u8]; 2] {
        let ring = &self.ring()[..self.ring().len().min(self.capacity as usize)];
        let (before, from) = ring.split_at((range.start % self.capacity) as usize);
        let len = (range.end - range.start) as usize;
        let first = &from[..len.min(from.len())];
        [first, &before[..len - first.len()]]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[cfg(windows)]
    fn the_ring_is_mapped_as_it_fills() {
        let mut history = History::default();
        history.enter(0, 1 << 31).unwrap();
        for start in (0..100_000).step_by(1000) {
            history
                .keep(start, [&[(start / 1000) as u8; 1000][..]])
                .unwrap();
        }
        assert!(history.ring().len() <= 200_000);
        assert_eq!(history.pieces(1999..2001).concat(), [1, 2]);
    }

    #[test]
    fn what_it_claims_to_hold_was_not_overwritten() {
        const UNIT: u64 = 1 << 20;
        let (mut history, mut rng) = (History::default(), fastrand::Rng::with_seed(20));
        history.enter(0, 3 * UNIT + 5).unwrap();
        for _ in 0..100 {
            let newest = rng.u64(..30);
            history
                .keep(newest * UNIT, [&vec![newest as u8; UNIT as usize][..]])
                .unwrap();
            for unit in 0..30 {
                let range = unit * UNIT..(unit + 1) * UNIT;
                assert!(history.holds(&range) || unit != newest);
                if history.holds(&range) {
                    let pieces = history.pieces(range);
                    let mut ends = pieces
                        .iter()
                        .flat_map(|it| [it.first(), it.last()])
                        .flatten();
                    assert!(ends.all(|&byte| u64::from(byte) == unit));
                }
            }
        }
    }
}
