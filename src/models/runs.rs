//! Run-length coding, for data so skewed that even one bit a byte is too much.

use super::lengths;
use crate::analysis::sample::{MAX_CHANGES, coded_size, take_windows};
use crate::analysis::{Hint, Segment};
use crate::codec::{Codec, Decoding, Encoding, Entry, Forecast, Height, Work};
use crate::common::buffer::{Buffer, Cursor};
use crate::common::error::Damage;
use crate::simd::{equal_bytes, pass, set_bits};

/// Most runs are written as one store of this size; the next run overwrites the excess.
const STRIDE: usize = 64;

const WORK_PER_RUN: usize = 6;

/// A sample has a window for each so many bytes, within these limits.
const WINDOW: usize = 256;
const BYTES_PER_WINDOW: usize = 4096;
const WINDOWS: (usize, usize) = (2, 16);

#[derive(Default)]
struct Space {
    values: Buffer,
    counts: Buffer,
    overflow: Buffer,
    sample: Buffer,
}

pub struct Runs;

impl Codec for Runs {
    fn enter(&self, segment: &Segment, cx: &mut Encoding) -> Option<Entry> {
        let is_input = segment.hint == Hint::Any;
        if is_input && 1.0 - segment.autocorrelation().runs > MAX_CHANGES {
            return None;
        }
        let (size, changes) = cx.with(|cx, space: &mut Space| {
            let Space {
                values,
                counts,
                overflow,
                sample,
            } = space;
            let windows = (segment.len() / BYTES_PER_WINDOW).clamp(WINDOWS.0, WINDOWS.1);
            let scale = take_windows(segment.bytes, WINDOW, windows, sample);
            let changes = sample
                .iter()
                .zip(&sample[1..])
                .map(|(a, b)| u32::from(a != b));
            let changes = changes.sum::<u32>() as f32 / sample.len() as f32;
            (changes <= MAX_CHANGES).then(|| {
                split(sample, values, counts, overflow);
                let streams = [values, counts].map(|it| coded_size(cx.simd(), it, scale));
                (
                    streams[0] + streams[1] + overflow.len() as f32 * scale,
                    changes,
                )
            })
        })?;
        let least = if is_input {
            segment.least_share() * size
        } else {
            size
        };
        let work = (WORK_PER_RUN * segment.len()) as Work * changes;
        Some(Entry::measured(segment, Forecast { size, least, work }))
    }

    fn encode(&self, segment: &Segment, _: Option<&Entry>, cx: &mut Encoding, out: &mut Buffer) {
        cx.with(|cx, space: &mut Space| {
            split(
                segment.bytes,
                &mut space.values,
                &mut space.counts,
                &mut space.overflow,
            );
            cx.work += (WORK_PER_RUN * space.values.len()) as Work;
            out.push_varint(space.values.len() as u64);
            cx.coder.encode(&space.values, out);
            cx.coder.encode(&space.counts, out);
            out.extend(&space.overflow);
        });
    }

    fn decode(
        &self,
        input: &mut Cursor,
        len: usize,
        cx: &mut Decoding,
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        cx.with(|cx, space: &mut Space| {
            let runs = input.size(len)?;
            let values = cx.coder.view(input, runs, &mut space.values)?;
            let counts = cx.coder.view(input, runs, &mut space.counts)?;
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

/// Fills `values` with each run's byte, and `counts` with its length less one.
fn split(block: &[u8], values: &mut Buffer, counts: &mut Buffer, overflow: &mut Buffer) {
    for stream in [&mut *values, counts, overflow] {
        stream.clear();
    }
    let (value_slots, count_slots) = (values.spare(block.len()), counts.spare(block.len()));
    let (mut runs, mut start) = (0, 0);
    let mut end_run = |last: usize| {
        value_slots[runs] = block[last];
        count_slots[runs] = lengths::to_byte(last - start, overflow);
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
        if end > len {
            return Err(Damage::WrongLength);
        }
        block[start..][..STRIDE].fill(value);
        if end - start > STRIDE {
            block[start..end].fill(value);
        }
        start = end;
    }
    if start != len {
        return Err(Damage::WrongLength);
    }
    *overflow = rest;
    out.advance(len);
    Ok(())
}
