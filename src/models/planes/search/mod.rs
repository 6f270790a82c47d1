//! Finds a block's [`RecordLayout`] by trying the candidates on a small sample of it.

mod candidate;
mod fields;
mod sampled;
mod scales;

use super::Workspace;
use super::layout::{Field, RecordLayout};
use crate::simd::Simd;
use candidate::{BYTE, ByteCost, Candidate, TIE_CHARGE};
use sampled::RecordSample;

/// A sample has a window for each so many records, within these limits. Wide records have many
/// fields to try, so their sample is also limited in bytes.
const RECORDS_PER_WINDOW: usize = 640;
const MIN_WINDOWS: usize = 8;
const MAX_WINDOWS: usize = 64;
const MAX_BYTES_PER_ROW: usize = 384;

/// This many bytes of a record are enough to tell.
const BYTES_TO_TELL: usize = 12;
/// Wider records must show without differences, as they do if each field keeps its position. Rows of
/// a database are alike too, but they start anew on each page, and matches suit them better.
const WIDEST_TO_DRIFT: usize = 8;

/// More planes mean more tables, and more room for a sample to flatter them. A wider record must
/// save this share over the root of the number of windows. Less would take wide ones by luck.
const WIDER_LUCK: f32 = 0.23;

/// Channels that are much alike, as in stereo or colour, look like one. These counts are tried.
const CHANNELS: [usize; 2] = [2, 3];

/// The best layout that a search found.
#[derive(Clone)]
pub struct Found {
    pub layout: RecordLayout,
    /// The estimated size of the payload.
    pub size: f32,
}

impl Found {
    fn new(fields: &[Candidate], block: &[u8]) -> Self {
        let layout = RecordLayout {
            head: fields[0].offset,
            fields: fields.iter().map(|candidate| candidate.field).collect(),
        };
        let size = fields::bits(fields) / 8.0 * layout.records(block.len()) as f32;
        Self { layout, size }
    }
}

impl RecordLayout {
    /// Numbers of `size` bytes as they are, which fits any block.
    pub(crate) fn of_numbers(size: usize) -> Self {
        Self {
            head: 0,
            fields: vec![Field::plain(size, false)],
        }
    }
}

/// A block whose layout is sought.
pub struct Search<'a> {
    pub simd: Simd,
    pub space: &'a mut Workspace,
    pub block: &'a [u8],
}

/// The best layout with one of the rising `widths`, or with several channels of such a width.
pub fn best_layout(search: &mut Search, widths: &[usize]) -> Option<Found> {
    let block = search.block;
    let mut best: Option<(Found, Vec<Candidate>)> = None;
    for &width in widths {
        let Some(mut sampled) = RecordSample::new(search, width, windows(block, width)) else {
            break;
        };
        let fields = fields::cheapest(&mut sampled);
        if best
            .as_ref()
            .is_none_or(|best| improves(&mut sampled, &fields, &best.0, block))
        {
            best = Some((Found::new(&fields, block), fields));
        }
    }
    let (mut best, fields) = best?;
    if let [field] = fields[..]
        && field.drifts()
    {
        let (size, one_channel) = (field.field.size, best.clone());
        for width in CHANNELS.map(|channels| channels * size) {
            let sampled = RecordSample::new(search, width, windows(block, width));
            if let Some(mut sampled) = sampled.filter(|_| !widths.contains(&width)) {
                let offsets = (field.offset..width).step_by(size);
                let fields: Vec<_> = offsets.map(|it| field.moved(&mut sampled, it)).collect();
                let fields = fields::link(&mut sampled, &fields);
                let found = Found::new(&fields, block);
                if found.size < best.size && improves(&mut sampled, &fields, &one_channel, block) {
                    best = found;
                }
            }
        }
    }
    Some(best)
}

fn windows(block: &[u8], width: usize) -> usize {
    let windows = (block.len() / RECORDS_PER_WINDOW).min(MAX_BYTES_PER_ROW) / width;
    windows.clamp(MIN_WINDOWS, MAX_WINDOWS)
}

/// Whether `fields` are clearly better than the best at a narrower width.
fn improves(sampled: &mut RecordSample, fields: &[Candidate], best: &Found, block: &[u8]) -> bool {
    let must_reach = 1.0 - WIDER_LUCK / (sampled.windows.max(MIN_WINDOWS) as f32).sqrt();
    if !sampled.width.is_multiple_of(best.layout.width()) {
        return Found::new(fields, block).size < must_reach * best.size;
    }
    // Two samples differ by more than the gain that matters, so both are costed on this one.
    let bits = fields::bits(fields) + TIE_CHARGE * sampled.width as f32;
    bits < must_reach * sampled.cost_of_narrower(&best.layout)
}

/// The share of the size of plain bytes that a few bytes of the record come to with codes of their
/// own. It is much quicker to find than a layout.
pub fn promise(search: &mut Search, width: usize) -> f32 {
    let windows = MIN_WINDOWS.max(windows(search.block, width) / 4);
    let Some(mut sampled) = RecordSample::new(search, width, windows) else {
        return 1.0;
    };
    let count = BYTES_TO_TELL.min(width);
    let cost = |index| match index * width / count {
        offset if width <= WIDEST_TO_DRIFT => ByteCost::at(&mut sampled, offset).least(),
        offset => sampled.cost(offset, &BYTE),
    };
    (0..count).map(cost).sum::<f32>() / (count as f32 * sampled.cost_as_bytes()).max(f32::EPSILON)
}
