//! A list of matches, in columns so that vectors can work on it.

use std::mem::replace;

use crate::simd::lz::{LANES, Lanes};

/// The bytes from `start` to `end` repeat those `offset` bytes earlier.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Match {
    pub start: u32,
    pub end: u32,
    pub offset: u32,
}

impl Match {
    #[inline(always)]
    pub fn len(self) -> u32 {
        self.end - self.start
    }
}

/// Each column goes on past the list with arbitrary values, so a pass may round its work up.
#[derive(Default)]
pub struct Matches {
    pub starts: Vec<u32>,
    pub ends: Vec<u32>,
    pub offsets: Vec<u32>,
    pub len: usize,
}

/// What [`Matches::reserve`] adds to the room that it is asked for.
const SLACK: usize = 4 * LANES;

impl Matches {
    pub fn clear(&mut self) {
        self.len = 0;
        self.reserve(0);
    }

    /// Makes room for `count` more.
    #[inline(always)]
    pub fn reserve(&mut self, count: usize) {
        let room = self.len + count + SLACK;
        if self.offsets.len() < room {
            self.grow(room);
        }
    }

    #[cold]
    fn grow(&mut self, room: usize) {
        for column in self.columns() {
            column.resize(room + SLACK, 0);
        }
    }

    fn columns(&mut self) -> [&mut Vec<u32>; 3] {
        [&mut self.starts, &mut self.ends, &mut self.offsets]
    }

    #[inline(always)]
    pub fn push(&mut self, found: Match) {
        self.push_if(true, found);
    }

    /// Does not branch on `is_wanted`.
    #[inline(always)]
    pub fn push_if(&mut self, is_wanted: bool, found: Match) {
        self.reserve(1);
        self.starts[self.len] = found.start;
        self.ends[self.len] = found.end;
        self.offsets[self.len] = found.offset;
        self.len += usize::from(is_wanted);
    }

    /// Appends the matches of `other` from `first` on, and removes them there.
    pub fn take_from(&mut self, other: &mut Self, first: usize) {
        let (start, taken) = (self.len, first..replace(&mut other.len, first));
        self.reserve(taken.len());
        self.len += taken.len();
        for (column, other) in self.columns().into_iter().zip(other.columns()) {
            column[start..][..taken.len()].copy_from_slice(&other[taken.clone()]);
        }
    }

    /// The matches from the one at `first` on.
    #[inline(always)]
    pub fn iter_from(&self, first: usize) -> impl ExactSizeIterator<Item = Match> + Clone {
        let (starts, ends) = (&self.starts[first..self.len], &self.ends[first..self.len]);
        let all = starts.iter().zip(ends).zip(&self.offsets[first..self.len]);
        all.map(|((&start, &end), &offset)| Match { start, end, offset })
    }

    pub fn last_from(&self, first: usize) -> Option<Match> {
        self.iter_from(self.len.saturating_sub(1).max(first)).next()
    }

    pub fn reverse_from(&mut self, first: usize) {
        let reversed = first..self.len;
        for column in self.columns() {
            column[reversed.clone()].reverse();
        }
    }
}

/// One vector of a column.
#[inline(always)]
pub fn lanes(column: &[u32], start: usize) -> &Lanes {
    &column[start..start + LANES].as_chunks().0[0]
}

#[inline(always)]
pub fn lanes_mut(column: &mut [u32], start: usize) -> &mut Lanes {
    &mut column[start..start + LANES].as_chunks_mut().0[0]
}
