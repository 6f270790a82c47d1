//! Whether a block is worth the search for its layout.
//!
//! The search takes longer the wider the records are, and hardly less for a short block. Programs
//! and databases have many short stretches that look like records, so the shorter a block is, the
//! better the evidence must be.

use super::search::{self, Found, Search};
use super::{RecordLayout, Workspace};
use crate::analysis::autocorrelation::{Evidence, Period};
use crate::analysis::sample::size_by_plane;
use crate::analysis::{Hint, PIECE, Segment};
use crate::codec::{Encoding, Entry, Forecast, Work};
use crate::simd::Simd;

const BYTES_PER_WORK: usize = 4;
/// A block that codes to less than this share is mostly its header and its layout. A higher share
/// would save a few more of those, and work outside the cache for it.
const NEXT_TO_NOTHING: f32 = 0.001;

/// A block of this size repays a search on any evidence.
const LONG: usize = 128 * 1024;
/// A shorter one with a high peak needs this many records.
const RECORDS_IF_SHORT: usize = 1024;

/// The share of the size of plain bytes that single bytes of the record must promise. Noise gains
/// from nothing else, so a little is enough there. Higher shares would spend more searches where
/// matches gain more.
const MUST_PROMISE_AMID_NOISE: f32 = 0.97;
const MUST_PROMISE: f32 = 0.88;

/// The widths to try where no period shows.
const COMMON_WIDTHS: [usize; 6] = [1, 2, 3, 4, 6, 8];

/// What it takes to make the planes.
pub fn work(segment: &Segment) -> Work {
    (segment.len() / BYTES_PER_WORK) as Work
}

pub fn enter(segment: &Segment, cx: &mut Encoding) -> Option<Entry> {
    let (layout, size, least_share) = match segment.hint {
        Hint::Numbers(width @ 2..) => {
            let size = size_by_plane(cx.simd(), segment.bytes, width);
            (RecordLayout::of_numbers(width), size, 1.0)
        }
        Hint::Any => {
            let found = cx.with(|cx, space| if_promising(cx.simd(), space, segment))?;
            (found.layout, found.size, segment.least_share())
        }
        _ => return None,
    };
    // Coding the planes takes as long again.
    let (least, work) = (least_share * size, 2.0 * work(segment));
    Some(Entry::measured(segment, Forecast { size, least, work }).with_notes(layout))
}

/// A piece fits the cache, so a longer block pays only where it comes to next to nothing.
pub fn joins(first: &Entry, next: &Entry) -> bool {
    let is_trivial = |it: &Entry| it.forecast.size < NEXT_TO_NOTHING * it.range.len() as f32;
    let is_one_piece = first.range.start / PIECE == next.range.start / PIECE;
    let layouts = first.notes::<RecordLayout>().zip(next.notes());
    (is_one_piece || is_trivial(first) && is_trivial(next))
        && layouts.is_some_and(|(layout, next)| layout.continues_as(next, first.range.len()))
}

fn if_promising(simd: Simd, space: &mut Workspace, segment: &Segment) -> Option<Found> {
    let (block, look) = (segment.bytes, segment.autocorrelation());
    let search = &mut Search { simd, space, block };
    let found = look.period.and_then(|period| at_period(search, period));
    // Loud sound and scattered decimals show no period, since no two of their bytes are alike.
    if found.is_some() || !look.has_noise || block.len() < LONG / 8 || segment.is_noise() {
        return found;
    }
    let (mut widths, mut to_beat) = (Vec::new(), MUST_PROMISE_AMID_NOISE);
    for &width in &COMMON_WIDTHS[1..] {
        let promise = search::promise(search, width);
        if promise < to_beat {
            widths.push(width);
            to_beat = MUST_PROMISE_AMID_NOISE * promise;
        }
    }
    search::best_layout(search, &widths)
}

fn at_period(search: &mut Search, period: Period) -> Option<Found> {
    let len = search.block.len();
    let mut widths = widths(period);
    let must_promise = match period.evidence {
        Evidence::AmidNoise => MUST_PROMISE_AMID_NOISE,
        Evidence::Weak if len < LONG => return None,
        _ => MUST_PROMISE,
    };
    if period.evidence == Evidence::Strong {
        widths.retain(|&width| len / width >= RECORDS_IF_SHORT);
    }
    widths.retain(|&width| search::promise(search, width) < must_promise);
    search::best_layout(search, &widths)
}

/// The best layout, however little it gains.
pub fn best_layout(simd: Simd, space: &mut Workspace, segment: &Segment) -> RecordLayout {
    let (block, period) = (segment.bytes, segment.autocorrelation().period);
    let widths = period.map_or(COMMON_WIDTHS.to_vec(), widths);
    let found = search::best_layout(&mut Search { simd, space, block }, &widths);
    found.map_or_else(|| RecordLayout::of_numbers(1), |found| found.layout)
}

/// Narrowest first.
fn widths(period: Period) -> Vec<usize> {
    let mut widths = vec![period.shortest, period.clearest];
    widths.dedup();
    widths
}
