//! What matches are likely to make of a segment: a quick look for repeats, and then real searches
//! of samples.

use super::counts::SymbolCounts;
use super::encode::work;
use super::header::Header;
use crate::analysis::sample::{LEAST_SHARE, Sample};
use crate::analysis::{Hint, Segment, repeats};
use crate::codec::{Encoding, Entry, Forecast};
use crate::matcher::{Effort, Searcher};

/// A match takes about so many bits, so only a repeat that holds more is a gain. Fewer would start
/// more searches of numbers that find little.
const MATCH_BITS: f32 = 30.0;
/// Below this, searching is as quick as finding out that there is nothing to find.
const SHORTEST_TO_SCAN: usize = 32 * 1024;

pub fn enter(segment: &Segment, cx: &mut Encoding) -> Option<Entry> {
    let is_worth_a_scan = match segment.hint {
        _ if !cx.level.has_matches => return None,
        Hint::Plane => return None,
        Hint::Numbers(_) => true,
        Hint::Bytes => false,
        Hint::Any => segment.len() >= SHORTEST_TO_SCAN && segment.autocorrelation().may_be_noise(),
    };
    let mut entry = Entry::open(segment);
    if is_worth_a_scan {
        let size = segment.plain_size();
        let bits = 8.0 * size / segment.len() as f32;
        let len = ((MATCH_BITS / bits) as usize + 1).clamp(5, 24);
        let gain = |_, _, equal: usize| (1.0 - MATCH_BITS / (bits * equal as f32)).max(0.0);
        // Only in the input is a search worth its time if it finds more than the scan has seen.
        let unseen = if segment.hint == Hint::Any { 2.0 } else { 1.0 };
        let share = unseen * repeats::share(segment.bytes, len, gain);
        entry.forecast = Forecast {
            size,
            least: size * (1.0 - share),
            work: work(segment.len(), 0),
        };
        // The scan's bound holds for the trials too.
        let least = entry.forecast.least;
        entry = entry.with_notes(least);
    }
    Some(entry)
}

pub fn run(
    segment: &Segment,
    entry: &Entry,
    sample: Sample,
    cx: &mut Encoding,
) -> Option<Forecast> {
    if !sample.is_worth_taking() {
        return None;
    }
    let (simd, effort) = (cx.simd(), Effort::new(cx.level.search));
    let new_counts = || SymbolCounts::new(Header::for_block(segment.len()), false);
    let mut counts = cx.with(|_, searcher: &mut Searcher| {
        searcher.sample(simd, segment.bytes, sample, effort, new_counts)
    });
    let seen = counts.coded_size(simd, sample.scale());
    // A thin index misses some matches, and usually the more, the more that there are.
    let most_missed = (1.0 - LEAST_SHARE) / (1 << sample.round()) as f32;
    let size = seen * (1.0 - most_missed / 3.0 * (1.0 - seen / segment.len() as f32));
    // The ends of each window cut a match.
    let cuts = Sample::MAX_WINDOWS as f32 * MATCH_BITS / 8.0 * sample.scale();
    // A level with the time for it also allows for what contexts may save.
    let with_contexts = match cx.level.contexts.is_thorough {
        true => LEAST_SHARE * LEAST_SHARE,
        false => 1.0,
    };
    let least = (seen - cuts) * (1.0 - most_missed) * with_contexts;
    let least = least.min(segment.repeated_lines().bound(seen, MATCH_BITS));
    Some(Forecast {
        size,
        least: least.max(entry.notes().copied().unwrap_or(0.0)).min(size),
        work: sample.scale() * work(sample.size(), counts.matches()),
    })
}
