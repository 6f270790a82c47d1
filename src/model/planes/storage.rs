//! One plane in a payload: raw, as a stream, or as runs.

use std::ops::Range;

use super::noise;
use crate::buffer::{ALIGNMENT, Buffer, Cursor};
use crate::error::Damage;
use crate::huffman::stream::StreamCoder;
use crate::model::sample::{coded_size, take_windows};
use crate::model::{Streams, runs};

const RAW: u8 = 0;
const STREAM: u8 = 1;
const RUNS: u8 = 2;

/// Runs are slower than a code both ways, so they are tried only if at most this share of a
/// plane's bytes differ from the next, and must then come under this share of the code's size.
pub const MOST_CHANGES_FOR_RUNS: f32 = 0.25;
pub const RUNS_MUST_REACH: f32 = 0.85;

/// The sample of a plane that decides it.
const WINDOW: usize = 128;
const WINDOWS: usize = 32;

/// Appends `plane`. `sample` is working space.
pub fn write(
    plane: &[u8],
    coder: &mut StreamCoder,
    streams: &mut Streams,
    sample: &mut Buffer,
    out: &mut Buffer,
) {
    if plane.is_empty() {
        return;
    }
    let start = out.len();
    if noise::fills(coder.simd, plane) {
        out.push(RAW);
        return out.extend(plane);
    }
    if suits_runs(plane, coder, streams, sample) {
        out.push(RUNS);
        streams.iter_mut().for_each(Buffer::clear);
        runs::encode(plane, coder, streams, out);
    } else {
        out.push(STREAM);
        coder.encode(plane, out);
    }
    if out.len() - start > plane.len() {
        out.truncate(start);
        out.push(RAW);
        out.extend(plane);
    }
}

fn suits_runs(
    plane: &[u8],
    coder: &StreamCoder,
    streams: &mut Streams,
    sample: &mut Buffer,
) -> bool {
    let scale = take_windows(plane, WINDOW, WINDOWS, sample);
    let changes = count_changes(sample);
    if changes as f32 > MOST_CHANGES_FOR_RUNS * sample.len() as f32 {
        return false;
    }
    // A long plane with no changes in its sample is quicker to cut into runs than to count.
    if changes == 0 {
        return scale > 1.0;
    }
    let as_runs = runs::estimate(coder.simd, sample, scale, streams);
    // Even where the coder would store a few strays one by one, runs store them in fewer bits.
    as_runs < RUNS_MUST_REACH * coded_size(coder.simd, sample, scale).max(plane.len() as f32 / 8.0)
}

/// How many of `bytes` differ from the next.
#[inline(always)]
pub fn count_changes(bytes: &[u8]) -> u32 {
    let neighbours = bytes.iter().zip(&bytes[1..]);
    neighbours.map(|(byte, next)| u32::from(byte != next)).sum()
}

/// Where a plane's bytes are.
pub enum Plane<'a> {
    InPayload(&'a [u8]),
    Decoded(Range<usize>),
}

impl<'a> Plane<'a> {
    /// Reads a plane of `len` bytes, to the end of `decoded` unless it is raw. In method 2 every
    /// plane is a stream, and does not say so.
    pub fn read(
        input: &mut Cursor<'a>,
        len: usize,
        is_stream: bool,
        coder: &mut StreamCoder,
        streams: &mut Streams,
        decoded: &mut Buffer,
    ) -> Result<Self, Damage> {
        let kind = if is_stream || len == 0 {
            STREAM
        } else {
            input.byte()?
        };
        let padding = decoded.len().wrapping_neg() % ALIGNMENT;
        decoded.spare(padding);
        decoded.advance(padding);
        let start = decoded.len();
        match kind {
            RAW => return Ok(Self::InPayload(input.take(len)?)),
            STREAM => coder.decode(input, len, decoded)?,
            RUNS => runs::decode(input, len, coder, streams, decoded)?,
            layout => return Err(Damage::PlaneLayout { layout }),
        }
        Ok(Self::Decoded(start..start + len))
    }

    pub fn bytes(&self, decoded: &'a [u8]) -> &'a [u8] {
        match self {
            Self::InPayload(bytes) => bytes,
            Self::Decoded(range) => &decoded[range.clone()],
        }
    }
}
