//! Run-length coding, for data so skewed that even one bit a byte is too much.

use super::lengths;
use crate::analysis::sample::{MAX_CHANGES, coded_size, take_windows};
use crate::analysis::{Hint, Segment};
use crate::codec::{Codec, Decoding, Encoding, Entry, Forecast, Height, Work};
use crate::common::{Buffer, Cursor, Damage};
use crate::simd::{equal_bytes, pass, set_bits};

/// Most runs are written as one store of this size; the next run overwrites the excess.
const STRIDE: usize = 64;

const WORK_PER_RUN: usize = 6;

/// A sample has a window for each so many bytes, within these limits.
const WINDOW: usize = 256;
const BYTES_PER_WINDOW: usize = 4096;
const WINDOWS: (usize, usize) = (2, 16);

/// Each run's byte, and its length less one.
#[derive(Default)]
struct Streams {
    values: Buffer,
    counts: Buffer,
    overflow: Buffer,
}

#[derive(Default)]
struct Space(Streams, Buffer);

pub struct Runs;

impl Codec for Runs {
    fn enter(&self, segment: &Segment, cx: &mut Encoding) -> Option<Entry> {
        let is_input = segment.hint == Hint::Any;
        if is_input && 1.0 - segment.autocorrelation().runs > MAX_CHANGES {
            return None;
        }
        let (size, changes) = cx.with(|cx, Space(streams, sample)| {
            let windows = (segment.len() / BYTES_PER_WINDOW).clamp(WINDOWS.0, WINDOWS.1);
            let scale = take_windows(segment.bytes, WINDOW, windows, sample);
            let neighbours = sample.iter().zip(&sample[1..]);
            let changes: u32 = neighbours.map(|(a, b)| u32::from(a != b)).sum();
            let changes = changes as f32 / sample.len() as f32;
            (changes <= MAX_CHANGES).then(|| {
                split(sample, streams);
                let coded = |stream: &[u8]| coded_size(cx.simd(), stream, scale);
                let size = coded(&streams.values) + coded(&streams.counts);
                (size + streams.overflow.len() as f32 * scale, changes)
            })
        })?;
        let least = size * if is_input { segment.least_share() } else { 1.0 };
        let work = (WORK_PER_RUN * segment.len()) as Work * changes;
        Some(Entry::measured(segment, Forecast { size, least, work }))
    }

    fn encode(&self, segment: &Segment, _: Option<&Entry>, cx: &mut Encoding, out: &mut Buffer) {
        cx.with(|cx, Space(streams, _)| {
            split(segment.bytes, streams);
            cx.work += (WORK_PER_RUN * streams.values.len()) as Work;
            out.push_varint(streams.values.len() as u64);
            cx.coder.encode(&streams.values, out);
            cx.coder.encode(&streams.counts, out);
            out.extend(&streams.overflow);
        });
    }

    fn decode(
        &self,
        input: &mut Cursor,
        len: usize,
        cx: &mut Decoding,
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        cx.with(|cx, Space(streams, _)| {
            let runs = input.size(len)?;
            let values = cx.coder.view(input, runs, &mut streams.values)?;
            let counts = cx.coder.view(input, runs, &mut streams.counts)?;
            pass!(JoinRuns, cx.coder.simd, || join(
                values, counts, input, len, out
            ))
        })
    }

    fn height(&self) -> Height {
        Height::One
    }

    fn memory(&self, len: usize) -> usize {
        2 * len
    }
}

fn split(block: &[u8], streams: &mut Streams) {
    let (values, counts) = (&mut streams.values, &mut streams.counts);
    let (value_slots, count_slots) = (values.scratch(block.len()), counts.scratch(block.len()));
    streams.overflow.clear();
    let (mut runs, mut start) = (0, 0);
    let mut end_run = |last: usize| {
        value_slots[runs] = block[last];
        count_slots[runs] = lengths::to_byte(last - start, &mut streams.overflow);
        (runs, start) = (runs + 1, last + 1);
    };
    // Finding the ends of 64 bytes at once leaves no branch that depends on a run's length.
    let (nexts, _) = block[1..].as_chunks::<64>();
    for (index, (bytes, nexts)) in block.as_chunks::<64>().0.iter().zip(nexts).enumerate() {
        for position in set_bits(!equal_bytes(bytes, nexts)) {
            end_run(64 * index + position);
        }
    }
    for position in 64 * nexts.len()..block.len() {
        if block.get(position + 1) != Some(&block[position]) {
            end_run(position);
        }
    }
    values.advance(runs);
    counts.advance(runs);
}

#[inline(always)]
fn join(
    values: &[u8],
    counts: &[u8],
    overflow: &mut Cursor,
    len: usize,
    out: &mut Buffer,
) -> Result<(), Damage> {
    let block = out.spare(len + STRIDE);
    let (mut start, mut rest) = (0, *overflow);
    for (&value, &count) in values.iter().zip(counts) {
        let end = start + 1 + lengths::from_byte(count, &mut rest, len)?;
        Damage::WrongLength.unless(end <= len)?;
        block[start..][..STRIDE].fill(value);
        if end - start > STRIDE {
            block[start..end].fill(value);
        }
        start = end;
    }
    Damage::WrongLength.unless(start == len)?;
    *overflow = rest;
    out.advance(len);
    Ok(())
}
