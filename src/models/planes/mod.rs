//! Records of numbers, split into byte planes: all first bytes, all second bytes, and so on.
//!
//! A number's high byte is predictable and its low byte is noise. Mixed, the noise spoils the
//! code; apart, each plane gets the code that it deserves. Before that, each field of a record may
//! be replaced by its distance from a prediction, which leaves more of its bytes predictable.
//!
//! A [`Shape`] describes the record, and [`search`] finds one. [`split`] turns a field into planes,
//! and [`join`] turns them back. Each plane is a child.

mod bid;
mod describe;
mod join;
mod scale;
mod search;
pub mod shape;
mod split;
mod word;

use std::ops::Range;

use super::Model;
use crate::analysis::{Hint, Part};
use crate::codec::{Bid, Codec, Decoding, Encoding, Height};
use crate::common::buffer::{ALIGNMENT, Buffer, Cursor};
use crate::common::error::Damage;
use join::Joiner;
use shape::Shape;
use split::{Records, Room, Splitter};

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

/// The models that a plane can have. It starts with its model's place in this list.
const PLANE_MODELS: [Model; 3] = [Model::Stored, Model::Bytes, Model::Runs];

#[derive(Clone, Copy, PartialEq)]
pub enum Planes {
    Described,
    /// The first layout, of one little-endian value, which is only read.
    Simple,
}

impl Codec for Planes {
    fn bid(&self, part: &Part, _: &[Bid], cx: &mut Encoding) -> Option<Bid> {
        bid::bid(part, cx)
    }

    fn joins(&self, first: &Bid, next: &Bid) -> bool {
        bid::joins(first, next)
    }

    fn encode(&self, part: &Part, bid: Option<&Bid>, cx: &mut Encoding, out: &mut Buffer) {
        cx.with(|cx, space| {
            let planned = bid.and_then(Bid::plan).cloned();
            let shape = planned.unwrap_or_else(|| bid::best_shape(cx.simd(), space, part));
            encode(part.bytes, &shape, cx, space, out);
        });
    }

    fn decode(
        &self,
        input: &mut Cursor,
        len: usize,
        cx: &mut Decoding,
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        cx.with(|cx, space| decode(*self, input, len, cx, space, out))
    }

    fn describe(&self, input: &mut Cursor, len: usize, _: &mut Decoding) -> Option<String> {
        Some(self.read_shape(input, len).ok()?.0.to_string())
    }

    fn height(&self) -> Height {
        match self {
            Self::Described => Height::Branch,
            Self::Simple => Height::Apart,
        }
    }

    /// Two bytes can have five planes: their own, the corrections and the exceptions'.
    fn memory(&self, len: usize) -> usize {
        5 * len / 2
    }
}

impl Planes {
    fn read_shape<'a>(
        self,
        input: &mut Cursor<'a>,
        len: usize,
    ) -> Result<(Shape, &'a [u8]), Damage> {
        match self {
            Self::Described => Shape::read(input, len),
            Self::Simple => Shape::read_simple(input, len),
        }
    }
}

/// The payload for `block` in any shape, whether or not that suits it.
#[cfg(feature = "internals")]
pub fn encode_as(block: &[u8], shape: &Shape, cx: &mut Encoding) -> Buffer {
    let mut payload = Buffer::default();
    cx.with(|cx, space| encode(block, shape, cx, space, &mut payload));
    payload
}

/// The ranges of records that make up the pieces.
pub fn pieces(records: usize, width: usize) -> impl Iterator<Item = Range<usize>> {
    let step = (PIECE / width).next_multiple_of(FEWEST_IN_PIECE);
    (0..records)
        .step_by(step)
        .map(move |start| start..records.min(start + step))
}

fn encode(block: &[u8], shape: &Shape, cx: &mut Encoding, space: &mut Workspace, out: &mut Buffer) {
    let (width, records) = (shape.width(), shape.records(block.len()));
    let (body, tail) = block[shape.head..].split_at(records * width);
    // An odd number of cache lines keeps the planes out of each other's cache sets.
    let stride = (records.div_ceil(ALIGNMENT) | 1) * ALIGNMENT;
    let plane_count: usize = shape.fields.iter().map(|field| field.planes()).sum();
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
                cx.simd(),
                field,
                records,
                &mut space.columns,
                Room { bytes, stride },
            );
            (from, to) = (from + field.size, to + field.planes() * stride);
        }
    }

    shape.write(block, out);
    let mut planes = planes.chunks(stride).map(|plane| &plane[..records]);
    let mut write = |plane: &[u8], out: &mut Buffer| {
        let start = out.len();
        cx.child(plane, Hint::Plane, out);
        if let Some(number) = out.get_mut(start) {
            let place = PLANE_MODELS.iter().position(|&it| it as u8 == *number);
            *number = place.expect("no other model bids for a plane") as u8;
        }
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
}

/// Where a plane's bytes are.
enum Plane<'a> {
    InPayload(&'a [u8]),
    Decoded(Range<usize>),
}

fn decode<'a>(
    layout: Planes,
    input: &mut Cursor<'a>,
    len: usize,
    cx: &mut Decoding,
    space: &mut Workspace,
    out: &mut Buffer,
) -> Result<(), Damage> {
    let (shape, head) = layout.read_shape(input, len)?;
    let (width, records) = (shape.width(), shape.records(len));
    let decoded = &mut space.planes;
    decoded.clear();
    let most_planes = |it: &shape::Field| it.planes() + usize::from(it.has_corrections()) * it.size;
    decoded.spare(shape.fields.iter().map(most_planes).sum::<usize>() * (records + ALIGNMENT));
    let mut read = |input: &mut Cursor<'a>, len| {
        let model = if layout == Planes::Simple || len == 0 {
            Model::Bytes
        } else {
            let layout = input.byte()?;
            *(PLANE_MODELS.get(usize::from(layout))).ok_or(Damage::PlaneLayout { layout })?
        };
        if model == Model::Stored {
            return input.take(len).map(Plane::InPayload);
        }
        decoded.advance(decoded.len().wrapping_neg() % ALIGNMENT);
        let start = decoded.len();
        cx.payload(model.into(), input, len, decoded)?;
        Ok(Plane::Decoded(start..start + len))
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
    let planes: Vec<_> = (planes.into_iter())
        .map(|plane| match plane {
            Plane::InPayload(bytes) => bytes,
            Plane::Decoded(range) => &decoded[range],
        })
        .collect();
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
                cx.simd(),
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
