//! What matches are likely to make of a part. Where no other model sees anything, a search is the
//! quickest way to find out. Noise and numbers are scanned for repeats first.

use super::encode::encode;
use crate::buffer::Buffer;
use crate::model::level::Level;
use crate::model::sample::middle;
use crate::model::survey::repeats::Repeats;
use crate::model::{Basis, Bid, Encoding, Hint, Model, Part};

const TIME: f32 = 2.0;

/// Roughly what matches leave of the coded size of text and programs.
const USUAL_SHARE: f32 = 0.6;

/// A search finds up to this many times the short repeats that a scan sees.
const UNSEEN_REPEATS: f32 = 2.0;

/// Records wider than this can have a field that repeats by itself, as a name does.
const WIDEST_WITHOUT_TRIAL: usize = 4;
/// Matches are tried on this much of such records, and at most on one part in so many.
const TRIAL_SLICE: usize = 16 * 1024;
const TRIAL_SHARE: usize = 8;
/// Matches may do this much better on the whole than on a slice, since they reach further.
const GAIN_FROM_REACH: f32 = 1.25;

#[derive(Default)]
struct Trial(Buffer);

pub fn bid(part: &Part, rivals: &[Bid], cx: &mut Encoding) -> Option<Bid> {
    if !cx.level.has_matches || part.hint == Hint::Plane {
        return None;
    }
    let rival = rivals.iter().min_by(|a, b| a.size.total_cmp(&b.size));
    let plain = part.plain_size();
    let (mut size, mut least) = (USUAL_SHARE * rival.map_or(plain, |it| it.size), 0.0);
    match rival.map(|rival| (rival.basis, rival.size)) {
        Some((Basis::Records(width), rival_size)) => {
            if let Some(repeats) = part.repeats(width) {
                (size, least) = amid_records(part, repeats, width, rival_size, cx);
            }
            if cx.level.always_searches {
                least = 0.0;
            }
        }
        None if part.look().is_unpredictable()
            && part.repeats(1).is_some_and(Repeats::rule_out_matches) =>
        {
            (size, least) = (plain, plain);
        }
        _ => {}
    }
    let source = part.known_repeats().and_then(|repeats| {
        let saving = repeats.far_share() * size.max(USUAL_SHARE * plain);
        Some((repeats.first_source?, saving))
    });
    Some(Bid {
        least,
        source,
        ..Bid::new(Model::Lz, part, size, TIME)
    })
}

/// The likely size and the least.
fn amid_records(
    part: &Part,
    repeats: &Repeats,
    width: usize,
    rival_size: f32,
    cx: &mut Encoding,
) -> (f32, f32) {
    let share = repeats.share(rival_size);
    let size_less = |share: f32| part.plain_size() * (1.0 - share).max(0.0);
    let mut likely = size_less(share.unwrap_or(0.0));
    let mut least = share.map_or(0.0, |share| size_less(UNSEEN_REPEATS * share));
    // Where the scan cannot tell, as in a short period, only a trial can.
    if share.is_none() || width > WIDEST_WITHOUT_TRIAL {
        let slice = middle(part.bytes, TRIAL_SLICE.min(part.len() / TRIAL_SHARE));
        let tried = cx.with(|cx, Trial(out)| {
            out.clear();
            encode(slice, Level::QUICK, cx, out);
            out.len() as f32 / slice.len() as f32 * part.len() as f32
        });
        (likely, least) = (likely.min(tried), least.min(tried / GAIN_FROM_REACH));
    }
    (likely, least)
}
