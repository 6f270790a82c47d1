//! Improves a lazy parse with matches at repeat offsets. They are cheap, so they pay even where
//! they are too short for any probe, and where a new offset would reach a little further.

use std::hint::select_unpredictable;

use super::batch::Batch;
use super::compare::{equal_from, match_end};
use super::{MIN_MATCH, Match, Matches};
use crate::simd::{GOLDEN_RATIO, Simd, pass, word_at};

/// A repeat offset replaces a new one even if its match starts so much later and ends so much sooner.
const LATER: u32 = 2;
const SOONER: u32 = 1;
/// What a match at a repeat offset takes.
const MATCH_BITS: u32 = 12;
/// The rest of a batch's search takes as long as so many of its matches, beyond their own time.
const MATCHES_PER_BATCH: usize = 230;
/// After a batch that did not repay it, this rests, for twice as many batches each time.
const SHORTEST_REST: u32 = 4;
const LONGEST_REST: u32 = 32;
/// The stride is measured again after so many batches.
const STRIDE_LASTS: u32 = 8;

#[derive(Default)]
pub struct Schedule {
    /// The batches left to rest, and the length of the last rest.
    rests: u32,
    last_rest: u32,
    /// The batches since then.
    streak: u32,
    /// The commonest distance between short repeats, as of a record's fields.
    stride: Option<u32>,
}

/// Improves the matches of `chosen` from `first` on. `parsed` is working space.
pub fn improve(
    simd: Simd,
    batch: &mut Batch,
    patience: usize,
    first: usize,
    chosen: &mut Matches,
    parsed: &mut Matches,
) {
    if batch.schedule.rests > 0 {
        batch.schedule.rests -= 1;
        return;
    }
    if batch.schedule.streak.is_multiple_of(STRIDE_LASTS) {
        batch.schedule.stride = commonest_distance(batch);
    }
    parsed.clear();
    parsed.take_from(chosen, first);
    let gains = pass!(TryRepeatOffsets, simd, |simd| merge(
        simd, batch, parsed, chosen
    ));
    let schedule = &mut batch.schedule;
    // The share of the matches that it has improved, against its share of the time.
    if patience * (gains + 1) * (parsed.len + MATCHES_PER_BATCH) >= parsed.len * parsed.len {
        (schedule.streak, schedule.last_rest) = (schedule.streak + 1, 0);
    } else {
        schedule.last_rest = (2 * schedule.last_rest).clamp(SHORTEST_REST, LONGEST_REST);
        (schedule.streak, schedule.rests) = (0, schedule.last_rest);
    }
}

/// Tries the latest offsets and the stride all through each gap. Returns how often that served.
#[inline(always)]
fn merge(simd: Simd, batch: &Batch, parsed: &Matches, chosen: &mut Matches) -> usize {
    let (data, mut covered, mut served) = (batch.data, batch.covered, 0);
    let mut lasts = [batch.last_offset; 2];
    let needed =
        ((MATCH_BITS as f32 / batch.literal_bits) as u32 + 1).clamp(MIN_MATCH, 2 * MIN_MATCH);
    // One with no offset stands for the end of the batch, so that the last gap is searched too.
    let end = batch.positions.end;
    let last_gap = Match {
        start: end,
        end,
        offset: 0,
    };
    for mut found in parsed.iter_from(0).chain([last_gap]) {
        let is_real = found.offset > 0;
        found.start = found.start.max(covered);
        if is_real && found.start + MIN_MATCH > found.end {
            continue;
        }
        let mut position = covered.max(batch.positions.start.min(found.start));
        loop {
            let mut again = next_match(simd, data, position, lasts[0], needed);
            for offset in lasts[1..].iter().copied().chain(batch.schedule.stride) {
                let other = next_match(simd, data, position, offset, needed);
                // A few more bytes make up for a later start.
                let lead = (other.len() as i32 - again.len() as i32).clamp(-2, 2);
                let is_better =
                    (other.start as i32 - lead < again.start as i32) & (other.len() > 0);
                again = select_unpredictable(is_better, other, again);
            }
            if (again.end == position + 64) & (again.len() > 0) {
                let limit = batch.reach().end.max(again.end);
                again.end = match_end(simd, data, again.end, again.offset, limit);
            }
            let is_as_good =
                (again.start <= found.start + LATER) & (again.end + SOONER >= found.end);
            let is_other = again.offset != found.offset;
            let replaces = is_real
                & (again.len() > 0)
                & is_as_good
                & (is_other | (again.start <= found.start));
            let end = again.end.min(found.start);
            let fits = !replaces & (end >= again.start + needed);
            served += usize::from(fits | replaces & is_other);
            found = select_unpredictable(replaces, again, found);
            chosen.push_if(fits, Match { end, ..again });
            position = select_unpredictable(fits, end, position + 64 - needed);
            if replaces | (position + needed > found.start) {
                break;
            }
        }
        chosen.push_if(is_real, found);
        covered = found.end;
        lasts = select_unpredictable(found.offset == lasts[0], lasts, [found.offset, lasts[0]]);
    }
    served
}

/// The first match of `needed` bytes at this offset, as far as one comparison shows, or an empty one.
#[inline(always)]
fn next_match(simd: Simd, data: &[u8], position: u32, offset: u32, needed: u32) -> Match {
    let equal = equal_from(simd, data, position.into(), offset);
    let threes = equal & equal >> 1 & equal >> 2;
    let gap = (threes & threes >> (needed - MIN_MATCH)).trailing_zeros();
    let start = position + gap;
    let end = start + equal.unbounded_shr(gap).trailing_ones();
    Match { start, end, offset }
}

/// The distance at which four bytes most often recur at the start of the batch, if that is often.
fn commonest_distance(batch: &Batch) -> Option<u32> {
    const MIN_VOTES: u8 = 12;
    let (mut latest, mut votes) = ([(0, 0); 256], [0u8; 256]);
    for (step, position) in (0..u8::MAX).zip(batch.positions.clone()) {
        let word = word_at(batch.data, position as usize) as u32;
        let slot = &mut latest[(u64::from(word).wrapping_mul(GOLDEN_RATIO) >> 56) as usize];
        let (earlier, earlier_step) = std::mem::replace(slot, (word, step));
        votes[usize::from(step - earlier_step)] += u8::from(earlier == word);
    }
    // A run is a match already.
    let most = votes[2..].iter().fold(MIN_VOTES, |most, &it| most.max(it));
    (2..256).find(|&distance| votes[distance as usize] == most)
}
