//! Records of numbers, split into byte planes: all first bytes, all second bytes, and so on.
//!
//! A number's high byte is predictable and its low byte is noise. Mixed, the noise spoils the
//! code; apart, each plane gets the code that it deserves. Before that, each field of a record may
//! be replaced by its distance from a prediction, which leaves more of its bytes predictable.
//!
//! A [`Shape`] describes the record, and [`search`] finds one. [`split`] turns a field into planes,
//! [`join`] turns them back, and [`storage`] codes each plane.

mod describe;
mod join;
mod noise;
mod scale;
pub mod search;
mod shape;
mod split;
mod storage;
#[cfg(test)]
mod tests;
mod word;

pub use shape::{MAX_WIDTH, Shape};

use super::{Model, Streams};
use crate::buffer::{ALIGNMENT, Buffer, Cursor};
use crate::error::Damage;
use crate::huffman::stream::StreamCoder;
use join::Joiner;
use split::{Planes, Records, Splitter};
use storage::Plane;

/// Records are transformed in pieces of about this size, which stay in the first-level cache.
const PIECE: usize = 8 * 1024;
/// Fewer records than this in a piece would leave the vector loops too short.
const FEWEST_IN_PIECE: usize = 256;

/// Memory that is kept between blocks.
#[derive(Default)]
pub struct Workspace {
    columns: word::Columns,
    planes: Buffer,
    sample: Buffer,
}

impl Workspace {
    /// Borrows the first stream's memory for the planes, or gives it back. Other models make that
    /// as large as a block, and two such buffers would raise the peak of a mixed input.
    fn trade_with(&mut self, streams: &mut Streams) {
        std::mem::swap(&mut self.planes, &mut streams[0]);
    }
}

/// The ranges of records that make up the pieces.
fn pieces(records: usize, width: usize) -> impl Iterator<Item = std::ops::Range<usize>> {
    let step = (PIECE / width).next_multiple_of(FEWEST_IN_PIECE);
    (0..records)
        .step_by(step)
        .map(move |start| start..records.min(start + step))
}

pub fn encode(
    block: &[u8],
    shape: &Shape,
    coder: &mut StreamCoder,
    streams: &mut Streams,
    space: &mut Workspace,
    out: &mut Buffer,
) {
    let (width, records) = (shape.width(), shape.records(block.len()));
    let (body, tail) = block[shape.head..].split_at(records * width);
    // An odd number of cache lines keeps the planes out of each other's cache sets.
    let stride = (records.div_ceil(ALIGNMENT) | 1) * ALIGNMENT;
    let plane_count: usize = shape.fields.iter().map(|field| field.planes()).sum();
    space.trade_with(streams);
    space.planes.clear();
    let planes = space.planes.spare(plane_count * stride);
    let mut splitters: Vec<_> = shape.fields.iter().map(|_| Splitter::default()).collect();
    for piece in pieces(records, width) {
        let (mut from, mut to) = (piece.start * width, piece.start);
        for (field, splitter) in shape.fields.iter().zip(&mut splitters) {
            let records = Records {
                bytes: &body[from..],
                width,
                count: piece.len(),
            };
            let bytes = &mut planes[to..];
            splitter.split(
                coder.simd,
                field,
                records,
                &mut space.columns,
                Planes { bytes, stride },
            );
            (from, to) = (from + field.size, to + field.planes() * stride);
        }
    }

    shape.write(block, out);
    let mut planes = planes.chunks(stride).map(|plane| &plane[..records]);
    let mut write = |plane: &[u8], out: &mut Buffer| {
        storage::write(plane, coder, streams, &mut space.sample, out);
    };
    for (field, Splitter { exceptions, .. }) in shape.fields.iter().zip(&splitters) {
        for plane in planes.by_ref().take(field.planes()) {
            write(plane, out);
        }
        if field.has_corrections() {
            out.push_varint((exceptions.len() / field.size) as u64);
            for place in 0..field.size {
                let values = exceptions.chunks_exact(field.size);
                write(&values.map(|value| value[place]).collect::<Vec<_>>(), out);
            }
        }
    }
    out.extend(tail);
    space.trade_with(streams);
}

fn read_shape<'a>(
    model: Model,
    input: &mut Cursor<'a>,
    len: usize,
) -> Result<(Shape, &'a [u8]), Damage> {
    match model {
        Model::SimplePlanes => Shape::read_simple(input, len),
        _ => Shape::read(input, len),
    }
}

impl Shape {
    /// The shape in the payload of a block of `len` bytes, if that is stored as planes and its
    /// description is sound. The payload must not be masked.
    pub fn of_payload(model: Model, payload: &[u8], len: usize) -> Option<Self> {
        let has_planes = matches!(model, Model::Planes | Model::SimplePlanes);
        let shape = has_planes.then(|| read_shape(model, &mut Cursor::new(payload), len));
        Some(shape?.ok()?.0)
    }
}

/// Decodes either method of planes.
pub fn decode(
    model: Model,
    input: &mut Cursor,
    len: usize,
    coder: &mut StreamCoder,
    streams: &mut Streams,
    space: &mut Workspace,
    out: &mut Buffer,
) -> Result<(), Damage> {
    let (shape, head) = read_shape(model, input, len)?;
    let (width, records) = (shape.width(), shape.records(len));
    let decoded = &mut space.planes;
    decoded.clear();
    decoded.spare(len);
    let mut read = |input: &mut _, len| {
        Plane::read(
            input,
            len,
            model == Model::SimplePlanes,
            coder,
            streams,
            decoded,
        )
    };
    let (mut planes, mut ranges) = (Vec::new(), Vec::new());
    for field in &shape.fields {
        let first = planes.len();
        for _ in 0..field.planes() {
            planes.push(read(input, records)?);
        }
        if field.has_corrections() {
            let exceptions = input.size(records)?;
            for _ in 0..field.size {
                planes.push(read(input, exceptions)?);
            }
        }
        ranges.push(first..planes.len());
    }
    let planes: Vec<_> = planes.iter().map(|plane| plane.bytes(decoded)).collect();
    let fields = shape.fields.iter().zip(ranges);
    let mut joiners: Vec<_> = fields
        .map(|(field, range)| Joiner::new(field, &planes[range]))
        .collect();

    out.spare(len);
    out.extend(head);
    let body = out.spare(records * width);
    for piece in pieces(records, width) {
        let mut to = piece.start * width;
        for (field, joiner) in shape.fields.iter().zip(&mut joiners) {
            joiner.join(
                coder.simd,
                piece.clone(),
                &mut space.columns,
                width,
                &mut body[to..],
            )?;
            to += field.size;
        }
    }
    joiners.iter().try_for_each(Joiner::finish)?;
    out.advance(records * width);
    out.extend(input.take(len - head.len() - records * width)?);
    Ok(())
}
