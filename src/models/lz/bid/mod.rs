//! What matches are likely to make of a part. Where no other model sees anything, a search is the
//! quickest way to find out. Noise and numbers are scanned for repeats first.

mod lines;
mod strides;

use super::encode::encode;
use crate::analysis::repeats::Repeats;
use crate::analysis::sample::middle;
use crate::analysis::{Hint, Segment};
use crate::codec::level::Level;
use crate::codec::{Basis, Bid, Encoding};
use crate::common::buffer::Buffer;
use crate::models::Model;

const TIME: f32 = 2.0;

/// Roughly what matches leave of the coded size of text and programs.
const USUAL_SHARE: f32 = 0.6;

/// With a smaller share than this, the repeats among numbers are not worth a search.
const FEW_REPEATS: f32 = 0.15;

/// A search finds up to this many times the short repeats that a scan sees.
const UNSEEN_REPEATS: f32 = 2.0;

/// Records wider than this can have a field that repeats by itself, as a name does.
const WIDEST_WITHOUT_TRIAL: usize = 4;
/// Matches are tried on this much of such records, and at most on one part in so many.
const TRIAL_SLICE: usize = 16 * 1024;
const TRIAL_SHARE: usize = 8;
/// Matches may do this much better on the whole than on a slice, since they reach further.
const GAIN_FROM_REACH: f32 = 1.25;
/// In lines that are nearly all matches, they may come to this share.
const LEAST_WITH_REACH: f32 = 0.45;
/// No slice can tell whether the whole comes to this share of its length, or to less.
const NEXT_TO_NOTHING: f32 = 0.005;

#[derive(Default)]
struct Trial(Buffer);

pub fn bid(segment: &Segment, rivals: &[Bid], cx: &mut Encoding) -> Option<Bid> {
    if !cx.level.has_matches || segment.hint == Hint::Plane {
        return None;
    }
    let rival = rivals.iter().min_by(|a, b| a.size.total_cmp(&b.size));
    let plain = segment.plain_size();
    let (mut size, mut least) = (
        USUAL_SHARE * rival.map_or(plain, |it| it.size.min(plain)),
        0.0,
    );
    match rival.map(|rival| (rival.basis, rival.size)) {
        _ if matches!(segment.hint, Hint::Numbers(_)) && !cx.level.always_searches => {
            let share = strides::repeated_share(segment.bytes, 8.0 * plain / segment.len() as f32);
            if share < FEW_REPEATS {
                return None;
            }
            size = plain * (1.0 - (1.0 - USUAL_SHARE) * share);
        }
        Some((Basis::Records(width), rival_size)) => {
            if let Some(repeats) = segment.repeats(width) {
                (size, least) = amid_records(segment, repeats, width, rival_size, cx);
            }
            if cx.level.always_searches {
                least = 0.0;
            }
        }
        Some((Basis::Lines, _)) => {
            size = USUAL_SHARE * plain;
            if !cx.level.always_searches
                && cx.cost(size, TIME) > rival.map_or(0.0, |it| cx.cost(it.size, it.time))
            {
                least = least_amid_lines(segment, cx);
            }
        }
        _ if segment.hint != Hint::Any => {}
        None if segment.autocorrelation().is_unpredictable()
            && segment.repeats(1).is_some_and(Repeats::rule_out_matches) =>
        {
            size = if segment.is_noise() {
                segment.len() as f32
            } else {
                plain
            };
            least = size;
        }
        _ => {}
    }
    let source = segment.known_repeats().and_then(|repeats| {
        let saving = repeats.far_share() * size.max(USUAL_SHARE * plain);
        Some((repeats.first_source?, saving))
    });
    Some(Bid {
        least,
        source,
        ..Bid::new(Model::Lz, segment, size, TIME)
    })
}

/// The likely size and the least.
fn amid_records(
    segment: &Segment,
    repeats: &Repeats,
    width: usize,
    rival_size: f32,
    cx: &mut Encoding,
) -> (f32, f32) {
    let share = repeats.share(rival_size);
    let size_less = |share: f32| segment.plain_size() * (1.0 - share).max(0.0);
    let mut likely = size_less(share.unwrap_or(0.0));
    let mut least = share.map_or(0.0, |share| size_less(UNSEEN_REPEATS * share));
    // Where the scan cannot tell, as in a short period, only a trial can.
    if share.is_none() || width > WIDEST_WITHOUT_TRIAL {
        let tried = on_trial(segment, segment.bytes, cx);
        (likely, least) = (likely.min(tried), least.min(tried / GAIN_FROM_REACH));
        if share.is_none() && cx.level.least_share_of(segment) >= 1.0 {
            least = least_with_reach(segment, tried, 1.0 - repeats.long_share());
        }
    }
    (likely, least)
}

fn least_amid_lines(segment: &Segment, cx: &mut Encoding) -> f32 {
    let thirds = segment.bytes.chunks(segment.len().div_ceil(3));
    let tried = thirds
        .map(|third| on_trial(segment, third, cx))
        .fold(f32::INFINITY, f32::min);
    // Lines that repeat may do so in a row, and share one match.
    let novelty = lines::novelty(cx.simd(), segment.bytes, TRIAL_SLICE);
    least_with_reach(segment, tried, novelty * novelty)
}

/// The least that the whole could come to, by what a slice did and the share that is new.
fn least_with_reach(segment: &Segment, tried: f32, novelty: f32) -> f32 {
    // The less is left of a slice, the more of that is only the first use of something.
    let share_with_reach =
        (LEAST_WITH_REACH + tried / segment.len() as f32).min(1.0 / GAIN_FROM_REACH);
    tried * share_with_reach * novelty - NEXT_TO_NOTHING * segment.len() as f32
}

/// The size of `segment`, if it all did as well as a slice from the middle of `bytes`.
fn on_trial(segment: &Segment, bytes: &[u8], cx: &mut Encoding) -> f32 {
    let slice = middle(bytes, TRIAL_SLICE.min(segment.len() / TRIAL_SHARE));
    cx.with(|cx, Trial(out)| {
        out.clear();
        encode(slice, Level::TRIAL, cx, out);
        out.len() as f32 / slice.len() as f32 * segment.len() as f32
    })
}
