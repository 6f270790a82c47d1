//! Finds the copies in each chunk of the input, a stretch at a time. It sees all chunks in order, so
//! its choices do not depend on the threads that encode them.

use std::ops::Range;

use super::base::BaseReader;
use super::base_values::{BaseValues, Stretch};
use super::history::History;
use super::index::{self, Anchor, ENTRY_SIZE, Index, SPACING, STEP};
use super::search::{CopyPolicy, LatestHits, Search};
use super::sources::Sources;
use crate::analysis::PIECE;
use crate::common::{Chunk, Error};
use crate::far::payload::{FarCopy, Origin, SHORTEST_COPY, kept_ranges};
use crate::simd::Simd;

/// So much is searched before its kept bytes join the window.
const STRETCH: usize = 64 * 1024;

/// Repeats from this near are left to a chunk's own matches, whose tables forget what is further.
const LEFT_TO_MATCHES: u64 = 2 << 20;

/// The bounds on the entries in the window's index.
const ENTRIES: (u64, u64) = (1 << 10, 1 << 21);
pub const INDEX_NEED: usize = ENTRIES.1 as usize * ENTRY_SIZE;

/// Kept bytes are coded as one, so records among them have to stay in step. Before so many in a
/// row, the copies come to a multiple of the usual widths.
const LONG_GAP: usize = 2048;
const COMMON_WIDTH: usize = 24;

/// What the finder makes of a chunk.
#[derive(Default)]
pub struct Found {
    pub copies: Vec<FarCopy>,
    /// The number of kept bytes before the chunk.
    pub kept_before: u64,
}

pub struct CopyFinder {
    window: u64,
    sources: Sources,
    index: Option<Index>,
    policy: CopyPolicy,
    base_values: BaseValues,
    /// Those of the stretch.
    anchors: Vec<Anchor>,
}

impl CopyFinder {
    pub fn new(simd: Simd, window: u64, base: Option<BaseReader>, has_matches: bool) -> Self {
        Self {
            window,
            sources: Sources {
                simd,
                history: History::default(),
                reach: 0..0,
                base,
            },
            index: None,
            policy: CopyPolicy::new(has_matches),
            base_values: BaseValues::default(),
            anchors: Vec::new(),
        }
    }

    /// Comes before the first chunk of an input.
    fn restart(&mut self, first: Chunk) -> Result<(), Error> {
        (self.index, self.base_values, self.sources.reach) = (None, BaseValues::default(), 0..0);
        self.policy = CopyPolicy::new(self.policy.has_matches);
        if self.window > 0 {
            self.sources.history.forget();
            self.sources.history.enter(0, self.window)?;
            let size = first.place.is_last.then_some(first.bytes.len() as u64);
            let anchors = self.window.min(size.unwrap_or(u64::MAX)) / SPACING;
            let entries = (2 * anchors).clamp(ENTRIES.0, ENTRIES.1);
            self.index = Some(Index::new(entries as usize, entries < anchors)?);
        }
        Ok(())
    }

    pub fn find(&mut self, chunk: Chunk, found: &mut Found) -> Result<(), Error> {
        let (bytes, offset) = (chunk.bytes, chunk.place.offset);
        if offset == 0 {
            self.restart(chunk)?;
        }
        let (copies, kept_before) = (&mut found.copies, self.sources.reach.end);
        copies.clear();
        found.kept_before = kept_before;
        self.sources.reach.start = kept_before.saturating_sub(self.window);
        // After a flush, matches reach back to the start of the piece.
        let piece_start = kept_before.saturating_sub(offset % PIECE as u64);
        let mut start = 0;
        while start < bytes.len() {
            let first = copies.len();
            let matched_from =
                piece_start.max(self.sources.reach.end.saturating_sub(LEFT_TO_MATCHES));
            let mut end = self.search(bytes, start, matched_from, copies)?;
            if let Some(base) = &mut self.sources.base {
                let stretch = &mut Stretch {
                    simd: self.sources.simd,
                    base,
                    bytes: &bytes[start..end],
                    offset: offset + start as u64,
                    start,
                    is_last: end == bytes.len(),
                };
                end = self.base_values.improve(stretch, copies, first)?;
            }
            // The copy before may have grown into this stretch, or may yet give some bytes back.
            let open = copies[..first].last().filter(|copy| copy.end() >= start);
            let first = first - usize::from(open.is_some());
            start = open.map_or(start, |copy| copy.start as usize);
            let copied = start as u64 + kept_before - self.sources.reach.end;
            keep_in_step(&bytes[..end], &mut copies[first..], copied);
            self.keep(bytes, start..end, &copies[first..])?;
            start = end;
        }
        Ok(())
    }

    /// Appends the copies of the stretch from `start` on, and returns where that ends.
    fn search(
        &mut self,
        bytes: &[u8],
        start: usize,
        matched_from: u64,
        copies: &mut Vec<FarCopy>,
    ) -> Result<usize, Error> {
        let end = match bytes.len() - start {
            rest if rest < STRETCH + STRETCH / 2 => bytes.len(),
            _ => start + STRETCH,
        };
        let (simd, anchors) = (self.sources.simd, &mut self.anchors);
        let digest = self.sources.base.as_ref().map(|base| base.digest.clone());
        let base_index = digest.as_ref().and_then(|it| it.index.as_ref());
        let indexes = [base_index, self.index.as_ref()];
        let mut search = Search {
            sources: &mut self.sources,
            policy: &mut self.policy,
            bytes,
            matched_from,
            copies,
            done: start,
            latest: LatestHits::default(),
        };
        let mut place = start;
        anchors.clear();
        while place < end {
            let (first, step) = (anchors.len(), place..bytes.len().min(place + STEP));
            index::list_anchors(simd, bytes, step.clone(), anchors);
            for index in indexes.into_iter().flatten() {
                anchors[first..].iter().for_each(|&it| index.prefetch(it));
            }
            for &anchor in &anchors[first..] {
                let hits = indexes.map(|index| index?.get(anchor));
                if hits != [None; 2] && anchor.place >= search.done {
                    search.try_place(anchor.place, hits)?;
                }
            }
            place = step.end.max(search.done);
        }
        // The next stretch will see how long a gap that has only just begun turns out to be.
        if search.done > start && place - search.done < LONG_GAP && place < bytes.len() {
            place = search.done;
        }
        search.finish(place);
        Ok(place)
    }

    /// Adds the kept bytes of a stretch to the window.
    fn keep(
        &mut self,
        bytes: &[u8],
        stretch: Range<usize>,
        copies: &[FarCopy],
    ) -> Result<(), Error> {
        let Sources { history, reach, .. } = &mut self.sources;
        let ranges = || kept_ranges(copies, stretch.clone());
        if self.index.is_some() {
            history.keep(reach.end, ranges().map(|range| &bytes[range]))?;
        }
        let mut anchors = self.anchors.iter().peekable();
        for range in ranges() {
            while let Some(&anchor) = anchors.next_if(|it| it.place < range.end) {
                if let (Some(index), Some(place)) =
                    (&mut self.index, anchor.place.checked_sub(range.start))
                {
                    index.insert(anchor, reach.end + place as u64);
                }
            }
            reach.end += range.len() as u64;
        }
        Ok(())
    }
}

/// Shortens the copies before long gaps. `copied` is the length of the chunk's earlier ones.
fn keep_in_step(bytes: &[u8], copies: &mut [FarCopy], mut copied: u64) {
    for index in 0..copies.len() {
        let next = copies.get(index + 1).map(|it| it.start as usize);
        let copy = &mut copies[index];
        let gap = &bytes[copy.end()..next.unwrap_or(bytes.len())];
        let excess = (copied + u64::from(copy.len)) % COMMON_WIDTH as u64;
        let may_shrink = !matches!(copy.origin, Origin::Numbers(_))
            && u64::from(copy.len) >= SHORTEST_COPY as u64 + excess;
        if gap.len() >= LONG_GAP && may_shrink && !gap[LONG_GAP / 2..][..64].is_ascii() {
            copy.len -= excess as u32;
        }
        copied += u64::from(copy.len);
    }
}
