//! What columns are likely to make of a segment: a quick look at its syntax, and then real runs on
//! samples of its lines.

use std::cell::{Cell, OnceCell};
use std::ops::Range;

use super::split::{self, Syntax};
use super::value::LINE_END;
use super::write::WORK_PER_COLUMN;
use super::{Syntaxes, encode};
use crate::analysis::sample::{LEAST_SHARE, Sample, middle};
use crate::analysis::{Hint, Segment};
use crate::codec::{Encoding, Entry, Forecast, Work};
use crate::common::Buffer;
use crate::huffman::frequency::log2;

/// A shorter segment does not repay the descriptions of its columns.
const SHORTEST: usize = 16 * 1024;

const SHORTEST_WINDOW: usize = 4096;

/// So many bytes of a sample's payload, or what so many of its rows take, may be descriptions that do
/// not grow with the text. More would spend more trials on text that is only irregular.
const DESCRIPTIONS: usize = 2500;
const ROWS_TO_LEARN: usize = 30;
const MAX_DESCRIBED: f32 = 0.92;
/// No payload grows by a lower power of its length. A lower one would spend more attempts that lose.
const MIN_POWER: f32 = 0.4;

/// A line that has come before is one entry of a dictionary, from which its other columns follow.
const BITS_PER_ENTRY: u8 = 12;

pub struct Notes {
    pub syntaxes: Syntaxes,
    /// The same in each round, so that a sample holds the one before.
    windows: OnceCell<usize>,
    /// Its length, and that of its payload.
    last_sample: Cell<Option<(f32, f32)>>,
}

#[derive(Default)]
struct Space {
    lines: Buffer,
    payload: Buffer,
}

pub fn enter(segment: &Segment, cx: &mut Encoding) -> Option<Entry> {
    if segment.hint != Hint::Any || segment.len() < SHORTEST {
        return None;
    }
    let syntaxes = split::survey(cx.simd(), segment.bytes);
    let structured = syntaxes.iter().filter(|it| it.1 != Syntax::Lines);
    let has_structure = 4 * structured.map(|it| it.0.len()).sum::<usize>() >= segment.len();
    has_structure.then(|| {
        Entry::open(segment).with_notes(Notes {
            syntaxes,
            windows: OnceCell::new(),
            last_sample: Cell::new(None),
        })
    })
}

pub fn run(
    segment: &Segment,
    entry: &Entry,
    sample: Sample,
    cx: &mut Encoding,
) -> Option<Forecast> {
    let is_telling = sample.is_worth_taking() && sample.size() >= Sample::USUAL_LEAST;
    let (notes, work_before) = (entry.notes::<Notes>().filter(|_| is_telling)?, cx.work);
    let rows = memchr::memchr_iter(LINE_END, middle(segment.bytes, sample.size())).count() + 1;
    let (len, size, counts) = cx.with(|cx, Space { lines, payload }| {
        // Each window brings values of its own to learn, so it needs many rows, unless the text is
        // a mixture anyway.
        let windows = *notes.windows.get_or_init(|| {
            let mixture = (2 * notes.syntaxes.len()).min(sample.size() / SHORTEST_WINDOW);
            (rows / ROWS_TO_LEARN).max(mixture).min(Sample::MAX_WINDOWS)
        });
        let windows = sample.windows(windows);
        let syntaxes = take_lines(segment.bytes, &notes.syntaxes, windows, lines);
        payload.clear();
        let counts = encode(lines, &syntaxes, cx, payload);
        (lines.len() as f32, payload.len() as f32, counts)
    });
    let (scale, work) = (segment.len() as f32 / len, cx.work - work_before);
    let Some(counts) = counts else {
        // It had too many columns to finish, so only their work is news.
        let work = entry.forecast.work.max(scale.sqrt() * work);
        return Some(Forecast {
            least: entry.forecast.size,
            work,
            ..entry.forecast
        });
    };
    // Text whose slots stay a surprise after its first rows has nothing to learn.
    let (rows, surprising) = (rows as f32, counts.surprises as f32 / counts.fields as f32);
    let irregularity = (2.0 * (surprising - 4.0 / rows)).clamp(0.0, 1.0);
    let described = (DESCRIPTIONS as f32 / size).max(ROWS_TO_LEARN as f32 / rows);
    let described =
        described.min(MAX_DESCRIBED) * (1.0 - irregularity * irregularity * irregularity);
    // Tags are few, however surprising their order, and all samples are too short to learn that.
    let is_mostly_markup = |(range, syntax): &(Range<usize>, Syntax)| {
        *syntax == Syntax::Markup && 2 * range.len() > segment.len()
    };
    let described = match notes.syntaxes.iter().any(is_mostly_markup) {
        true => described.max(2.0 / (3 + 2 * sample.round()) as f32),
        false => described,
    };
    // Longer text has more columns, but not in proportion.
    let set_up = (WORK_PER_COLUMN * counts.columns) as Work;
    let work = (scale * (work - set_up) + scale.sqrt() * set_up) * (1.0 - described / 2.0);
    let with_repeats = |least| {
        segment
            .repeated_lines()
            .bound(least, BITS_PER_ENTRY.into())
            .min(least)
    };
    let Some((last_len, last_size)) = notes.last_sample.replace(Some((len, size))) else {
        let size = scale * size;
        let least = with_repeats(size * (1.0 - described) * LEAST_SHARE);
        return Some(Forecast { size, least, work });
    };
    // Columns learn slowly, so their size grows by a power of the length, which two samples show.
    // A lower power than learning explains only says that their text differs.
    let power = log2(size / last_size) / log2(len / last_len).max(0.5);
    let power = power.clamp((1.0 - described).max(MIN_POWER), 1.0);
    let grown = |power: f32| size * exp2(power * log2(scale));
    Some(Forecast {
        // The power rises towards 1 as they learn.
        size: grown(power + (1.0 - power) / (1 << sample.round()) as f32),
        least: with_repeats(grown(power) * (1.0 - described / 2.0)),
        work,
    })
}

/// Fills `lines` with the sample's windows, each from one line end to another if there is one nearby.
fn take_lines(
    text: &[u8],
    syntaxes: &Syntaxes,
    windows: impl Iterator<Item = Range<usize>>,
    lines: &mut Buffer,
) -> Syntaxes {
    let mut own: Syntaxes = Vec::new();
    lines.clear();
    for window in windows {
        let line_end_from = |start: usize| {
            let nearby = &text[start..text.len().min(start + window.len())];
            start + memchr::memchr(LINE_END, nearby).unwrap_or(0)
        };
        let start = line_end_from(window.start);
        let (from, end) = (lines.len(), line_end_from(window.end));
        lines.extend(&text[start..end]);
        let syntax = syntaxes[syntaxes.partition_point(|it| it.0.end <= start)].1;
        match own.last_mut() {
            Some((range, last)) if *last == syntax => range.end = lines.len(),
            _ => own.push((from..lines.len(), syntax)),
        }
    }
    own
}

/// Within a few tenths of a per cent for `power` from 0 to 30, and alike on every platform.
fn exp2(power: f32) -> f32 {
    let fraction = power.fract();
    (1u32 << power as u32) as f32 * (1.0 + fraction * (0.656 + 0.344 * fraction))
}
