//! Compares the input with the window or the base, wherever those are cut into pieces.

use std::ops::Range;

use super::base::BaseReader;
use super::history::History;
use crate::common::Error;
use crate::far::payload::Origin;
use crate::simd::{Simd, equal_bytes, pass};

/// A position in the window or in the base.
#[derive(Clone, Copy, PartialEq)]
pub struct Source(pub Origin, pub u64);

impl Source {
    pub fn plus(self, count: usize) -> Self {
        Self(self.0, self.1 + count as u64)
    }
}

pub struct Sources {
    pub simd: Simd,
    pub history: History,
    /// What may be copied of that.
    pub reach: Range<u64>,
    pub base: Option<BaseReader>,
}

impl Sources {
    /// Some bytes from `position` on, and no more than `most`. None means that there are no more.
    pub fn from(&mut self, Source(origin, position): Source, most: usize) -> Result<&[u8], Error> {
        match (origin, &mut self.base) {
            (Origin::Window, _) if self.reach.contains(&position) => {
                let end = self.reach.end.min(position + most as u64);
                Ok(self.history.pieces(position..end)[0])
            }
            (Origin::Base, Some(base)) if position < base.size() => {
                let (page, place) = base.page(position)?;
                Ok(&page[place..page.len().min(place + most)])
            }
            _ => Ok(&[]),
        }
    }

    /// The same for the bytes before `position`, which it has.
    fn before(&mut self, origin: Origin, position: u64, most: usize) -> Result<&[u8], Error> {
        match (origin, &mut self.base) {
            (Origin::Window, _) => {
                let start = self.reach.start.max(position.saturating_sub(most as u64));
                let [first, last] = self.history.pieces(start..position);
                Ok(if last.is_empty() { first } else { last })
            }
            (Origin::Base, Some(base)) if position > 0 => {
                let (page, place) = base.page(position - 1)?;
                Ok(&page[(place + 1).saturating_sub(most)..=place])
            }
            _ => Ok(&[]),
        }
    }

    /// How many of the first `bytes` are those from `source` on.
    pub fn equal_from(&mut self, source: Source, bytes: &[u8]) -> Result<usize, Error> {
        let (simd, mut done) = (self.simd, 0);
        loop {
            let rest = &bytes[done..];
            let piece = self.from(source.plus(done), rest.len())?;
            let equal = pass!(MeasureCopy, simd, |simd| common_prefix(simd, piece, rest));
            done += equal;
            if equal < piece.len() || equal == 0 {
                return Ok(done);
            }
        }
    }

    /// How many of the last `bytes` are those before `source`, which it has.
    pub fn equal_before(&mut self, source: Source, bytes: &[u8]) -> Result<usize, Error> {
        let mut done = 0;
        loop {
            let piece = self.before(source.0, source.1 - done as u64, bytes.len() - done)?;
            let equal = common_suffix(piece, &bytes[..bytes.len() - done]);
            done += equal;
            if equal < piece.len() || equal == 0 {
                return Ok(done);
            }
        }
    }

    /// Sets bit `i` where `bytes[i]` is the byte at `source + i`, as far as one piece goes.
    pub fn equal_bits(&mut self, source: Source, bytes: &[u8; 64]) -> Result<u64, Error> {
        let piece = self.from(source, bytes.len())?;
        Ok(piece.first_chunk().map_or(0, |it| equal_bytes(it, bytes)))
    }
}

#[inline(always)]
fn common_prefix(simd: Simd, piece: &[u8], bytes: &[u8]) -> usize {
    let mut done = 0;
    for (old, new) in piece.as_chunks().0.iter().zip(bytes.as_chunks().0) {
        let equal = simd.equal(old, new);
        if equal != u64::MAX {
            return done + equal.trailing_ones() as usize;
        }
        done += old.len();
    }
    let pairs = piece[done..].iter().zip(&bytes[done..]);
    done + pairs.take_while(|(old, new)| old == new).count()
}

fn common_suffix(piece: &[u8], bytes: &[u8]) -> usize {
    let mut done = 0;
    let (olds, news) = (piece.as_rchunks::<32>().1, bytes.as_rchunks().1);
    for (old, new) in olds.iter().rev().zip(news.iter().rev()) {
        let equal = equal_bytes(old, new) as u32;
        if equal != u32::MAX {
            return done + equal.leading_ones() as usize;
        }
        done += old.len();
    }
    let pairs = piece.iter().rev().zip(bytes.iter().rev()).skip(done);
    done + pairs.take_while(|(old, new)| old == new).count()
}
