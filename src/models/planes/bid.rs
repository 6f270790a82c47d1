//! Whether a block is worth the search for its layout.
//!
//! The search takes longer the wider the records are, and hardly less for a short block. Programs
//! and databases have many short stretches that look like records, so the shorter a block is, the
//! better the evidence must be.

use super::search::{self, Found};
use super::{RecordLayout, Workspace};
use crate::analysis::autocorrelation::{Evidence, Period};
use crate::analysis::{Hint, PIECE, Segment, sample};
use crate::codec::{Basis, Bid, Encoding};
use crate::models::Model;
use crate::simd::Simd;

const TIME: f32 = 0.5;
/// A block that codes to less than this share is mostly its header and its layout.
const NEXT_TO_NOTHING: f32 = 0.001;

/// A block of this size repays a search on any evidence.
const LONG: usize = 128 * 1024;
/// A shorter one that is not amid noise needs this many records, or that many of up to one number.
const RECORDS_IF_SHORT: usize = 4096;
const NUMBERS_IF_SHORT: usize = 1024;
const ONE_NUMBER: usize = 8;

/// The share of the size of plain bytes that single bytes of the record must promise. Noise gains
/// from nothing else, so a little is enough there. Elsewhere, matches would gain more than that.
const MUST_PROMISE_AMID_NOISE: f32 = 0.98;
const MUST_PROMISE: f32 = 0.88;

/// The same where no period shows, and for each wider record over the one before.
const MUST_PROMISE_UNSEEN: f32 = 0.95;

/// The widths to try where no period shows.
const COMMON_WIDTHS: [usize; 6] = [1, 2, 3, 4, 6, 8];

pub fn bid(segment: &Segment, cx: &mut Encoding) -> Option<Bid> {
    if let Hint::Numbers(width @ 2..) = segment.hint {
        return Some(for_known_width(segment, width, cx));
    }
    let Found { layout, size } = cx.with(|cx, space| match segment.hint {
        Hint::Any => if_promising(cx.simd(), space, segment),
        _ => None,
    })?;
    (cx.cost(size, TIME) < segment.plain_size()).then(|| Bid {
        least: cx.level.least_share_of(segment) * size,
        basis: Basis::Records(layout.width()),
        plan: Some(Box::new(layout)),
        ..Bid::new(Model::Planes, segment, size, TIME)
    })
}

fn for_known_width(segment: &Segment, width: usize, cx: &mut Encoding) -> Bid {
    let layout = RecordLayout::of_numbers(width);
    let size = sample::size_by_plane(cx.simd(), segment.bytes, width);
    Bid {
        plan: Some(Box::new(layout)),
        ..Bid::new(Model::Planes, segment, size, 0.0)
    }
}

/// A piece fits the cache, so a longer block pays only where it comes to next to nothing.
pub fn joins(first: &Bid, next: &Bid) -> bool {
    let is_trivial = |bid: &Bid| bid.size < NEXT_TO_NOTHING * bid.range.len() as f32;
    let is_one_piece = first.range.start / PIECE == next.range.start / PIECE;
    let layouts = first.plan::<RecordLayout>().zip(next.plan());
    (is_one_piece || is_trivial(first) && is_trivial(next))
        && layouts.is_some_and(|(layout, next)| layout.continues_as(next, first.range.len()))
}

fn if_promising(simd: Simd, space: &mut Workspace, segment: &Segment) -> Option<Found> {
    let (block, look) = (segment.bytes, segment.autocorrelation());
    let found = (look.period).and_then(|period| at_period(simd, space, segment, period));
    // Loud sound and scattered decimals show no period, since no two of their bytes are alike.
    if found.is_some() || !look.has_noise || block.len() < LONG || segment.is_noise() {
        return found;
    }
    let (mut widths, mut to_beat) = (Vec::new(), MUST_PROMISE_UNSEEN);
    for &width in &COMMON_WIDTHS[1..] {
        let promise = search::promise(simd, space, block, width);
        if promise < to_beat {
            widths.push(width);
            to_beat = MUST_PROMISE_UNSEEN * promise;
        }
    }
    search::best_layout(simd, space, block, &widths)
}

fn at_period(
    simd: Simd,
    space: &mut Workspace,
    segment: &Segment,
    period: Period,
) -> Option<Found> {
    let (block, len) = (segment.bytes, segment.len());
    let mut widths = widths(period);
    let must_promise = match period.evidence {
        Evidence::AmidNoise => MUST_PROMISE_AMID_NOISE,
        _ if len >= LONG => MUST_PROMISE,
        Evidence::Weak => return None,
        // The end of a long input, or one array in it, takes only a small part of the time.
        Evidence::Strong if segment.is_in_long_input() => MUST_PROMISE,
        Evidence::Strong => {
            let is_one_number = period.clearest <= ONE_NUMBER;
            let fewest = if is_one_number {
                NUMBERS_IF_SHORT
            } else {
                RECORDS_IF_SHORT
            };
            // Single bytes take next to no search.
            widths.retain(|&width| width == 1 || len / period.clearest >= fewest);
            MUST_PROMISE
        }
    };
    widths.retain(|&width| search::promise(simd, space, block, width) < must_promise);
    search::best_layout(simd, space, block, &widths)
}

/// The best layout, however little it gains.
pub fn best_layout(simd: Simd, space: &mut Workspace, segment: &Segment) -> RecordLayout {
    let widths = segment
        .autocorrelation()
        .period
        .map_or(COMMON_WIDTHS.to_vec(), widths);
    let found = search::best_layout(simd, space, segment.bytes, &widths);
    found.map_or_else(|| RecordLayout::of_numbers(1), |found| found.layout)
}

/// Narrowest first.
fn widths(period: Period) -> Vec<usize> {
    let mut widths = vec![period.shortest, period.clearest];
    widths.dedup();
    widths
}
