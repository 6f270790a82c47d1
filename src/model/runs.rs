//! Run-length coding, for data so skewed that even one bit a byte is too much.

use super::sample::coded_size;
use super::{Streams, lengths};
use crate::buffer::{Buffer, Cursor};
use crate::error::Damage;
use crate::huffman::stream::StreamCoder;
use crate::simd::{Simd, equal_bytes, set_bits};

/// Most runs are written as one store of this size; the next run overwrites the excess.
const STRIDE: usize = 32;

/// Appends each run's byte to `values`, and its length less one to `counts`.
fn split(block: &[u8], values: &mut Buffer, counts: &mut Buffer, overflow: &mut Buffer) {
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
        for place in set_bits(!equal_bytes(bytes, nexts)) {
            end_run(64 * index + place);
        }
    }
    for place in 64 * nexts.len()..block.len() {
        if block.get(place + 1) != Some(&block[place]) {
            end_run(place);
        }
    }
    values.advance(runs);
    counts.advance(runs);
}

/// The coded size of a block that is `scale` times `sample`.
pub fn estimate(simd: Simd, sample: &[u8], scale: f32, streams: &mut Streams) -> f32 {
    let [values, counts, overflow, ..] = streams;
    for stream in [&mut *values, counts, overflow] {
        stream.clear();
    }
    split(sample, values, counts, overflow);
    coded_size(simd, values, scale)
        + coded_size(simd, counts, scale)
        + overflow.len() as f32 * scale
}

pub fn encode(block: &[u8], coder: &mut StreamCoder, streams: &mut Streams, out: &mut Buffer) {
    let [values, counts, overflow, ..] = streams;
    split(block, values, counts, overflow);
    out.push_varint(values.len() as u64);
    coder.encode(values, out);
    coder.encode(counts, out);
    out.extend(overflow);
}

pub fn decode(
    input: &mut Cursor,
    len: usize,
    coder: &mut StreamCoder,
    streams: &mut Streams,
    out: &mut Buffer,
) -> Result<(), Damage> {
    let [values, counts, ..] = streams;
    let runs = input.size(len)?;
    let values = coder.view(input, runs, values)?;
    let counts = coder.view(input, runs, counts)?;
    let block = out.spare(len + STRIDE);
    let mut start = 0;
    for (&value, &count) in values.iter().zip(counts) {
        let end = start + 1 + lengths::from_byte(count, input, len)?;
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
    out.advance(len);
    Ok(())
}
