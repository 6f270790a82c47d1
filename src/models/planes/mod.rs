//! Records of numbers, split into byte planes: all first bytes, all second bytes, and so on.
//!
//! A number's high byte is predictable and its low byte is noise. Mixed, the noise spoils the
//! code; apart, each plane gets the code that it deserves. Before that, each field of a record may
//! be replaced by its distance from a prediction, which leaves more of its bytes predictable.
//!
//! A [`RecordLayout`] describes the record, and [`search`] finds one. [`split`] turns a field into
//! planes, and [`join`] turns them back. Each plane is a child.

mod describe;
mod entry;
mod join;
pub mod layout;
mod scale;
mod search;
mod split;
mod word;

use std::ops::Range;

use super::Model;
use crate::analysis::{Hint, Segment};
use crate::codec::{Codec, Decoding, Encoding, Entry, Height};
use crate::common::buffer::ALIGNMENT;
use crate::common::{Buffer, Cursor, Damage};
use join::{Joiner, Target};
use layout::RecordLayout;
use split::{Records, Room, Splitter};

/// Records are transformed in batches of about this size, which stay in the first-level cache.
const BATCH_SIZE: usize = 8 * 1024;
/// Fewer records than this in a batch would leave the vector loops too short.
const MIN_IN_BATCH: usize = 256;

/// Memory that is kept between blocks.
#[derive(Default)]
pub struct Workspace {
    columns: word::Columns,
    planes: Buffer,
    sample: Buffer,
}

/// The models that a plane can have. It starts with its model's position in this list.
const PLANE_MODELS: [Model; 3] = [Model::Stored, Model::Bytes, Model::Runs];

#[derive(Clone, Copy, PartialEq)]
pub enum Planes {
    Described,
    /// The first layout, of one little-endian value, which is only read.
    Simple,
}

impl Codec for Planes {
    fn enter(&self, segment: &Segment, cx: &mut Encoding) -> Option<Entry> {
        entry::enter(segment, cx)
    }

    fn joins(&self, first: &Entry, next: &Entry) -> bool {
        entry::joins(first, next)
    }

    fn encode(
        &self,
        segment: &Segment,
        entry: Option<&Entry>,
        cx: &mut Encoding,
        out: &mut Buffer,
    ) {
        cx.with(|cx, space| {
            let planned = entry.and_then(Entry::notes).cloned();
            let layout = planned.unwrap_or_else(|| entry::best_layout(cx.simd(), space, segment));
            cx.work += entry::work(segment);
            encode(segment.bytes, &layout, cx, space, out);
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
        Some(self.read_layout(input, len).ok()?.0.to_string())
    }

    fn height(&self) -> Height {
        match self {
            Self::Described => Height::Two,
            Self::Simple => Height::NotNestable,
        }
    }

    /// Two bytes can have five planes: their own, the corrections and the exceptions'.
    fn memory(&self, len: usize) -> usize {
        5 * len / 2
    }
}

impl Planes {
    fn read_layout<'a>(
        self,
        input: &mut Cursor<'a>,
        len: usize,
    ) -> Result<(RecordLayout, &'a [u8]), Damage> {
        match self {
            Self::Described => RecordLayout::read(input, len),
            Self::Simple => RecordLayout::read_simple(input, len),
        }
    }
}

/// The payload for `block` in any layout, whether or not that suits it.
#[cfg(feature = "internals")]
pub fn encode_as(block: &[u8], layout: &RecordLayout, cx: &mut Encoding) -> Buffer {
    let mut payload = Buffer::default();
    cx.with(|cx, space| encode(block, layout, cx, space, &mut payload));
    payload
}

/// The ranges of records that make up the batches.
pub fn batches(records: usize, width: usize) -> impl Iterator<Item = Range<usize>> {
    let step = (BATCH_SIZE / width).next_multiple_of(MIN_IN_BATCH);
    (0..records)
        .step_by(step)
        .map(move |start| start..records.min(start + step))
}

fn encode(
    block: &[u8],
    layout: &RecordLayout,
    cx: &mut Encoding,
    space: &mut Workspace,
    out: &mut Buffer,
) {
    let (width, records) = (layout.width(), layout.records(block.len()));
    let (body, tail) = block[layout.head..].split_at(records * width);
    // An odd number of cache lines keeps the planes out of each other's cache sets.
    let stride = (records.div_ceil(ALIGNMENT) | 1) * ALIGNMENT;
    let plane_count: usize = layout.fields.iter().map(|field| field.planes()).sum();
    let planes = space.planes.scratch(plane_count * stride);
    let mut splitters: Vec<_> = layout.fields.iter().copied().map(Splitter::new).collect();
    for batch in batches(records, width) {
        let (mut from, mut to) = (batch.start * width, batch.start);
        for splitter in &mut splitters {
            let records = Records {
                bytes: &body[from..],
                width,
                count: batch.len(),
            };
            let bytes = &mut planes[to..];
            let room = Room { bytes, stride };
            splitter.split(cx.simd(), records, &mut space.columns, room);
            from += splitter.field.size;
            to += splitter.field.planes() * stride;
        }
    }

    layout.write(block, out);
    let mut planes = planes.chunks(stride).map(|plane| &plane[..records]);
    let mut write = |plane: &[u8], out: &mut Buffer| {
        let start = out.len();
        cx.child(plane, Hint::Plane, out);
        if let Some(number) = out.get_mut(start) {
            let position = PLANE_MODELS.iter().position(|&it| it as u8 == *number);
            *number = position.expect("no other model enters for a plane") as u8;
        }
    };
    for splitter in &splitters {
        let (field, exceptions) = (splitter.field, &splitter.exceptions);
        for plane in planes.by_ref().take(field.planes()) {
            write(plane, out);
        }
        if field.has_corrections() {
            out.push_varint((exceptions.len() / field.size) as u64);
            for position in 0..field.size {
                let values = exceptions.chunks_exact(field.size);
                write(&Vec::from_iter(values.map(|value| value[position])), out);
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
    version: Planes,
    input: &mut Cursor<'a>,
    len: usize,
    cx: &mut Decoding,
    space: &mut Workspace,
    out: &mut Buffer,
) -> Result<(), Damage> {
    let (layout, head) = version.read_layout(input, len)?;
    let (width, records) = (layout.width(), layout.records(len));
    let decoded = &mut space.planes;
    let most_planes =
        |it: &layout::Field| it.planes() + usize::from(it.has_corrections()) * it.size;
    decoded.scratch(layout.fields.iter().map(most_planes).sum::<usize>() * (records + ALIGNMENT));
    let mut read = |input: &mut Cursor<'a>, len| {
        let model = if version == Planes::Simple || len == 0 {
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
    for field in &layout.fields {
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
    let fields = layout.fields.iter().zip(ranges);
    let mut joiners: Vec<_> = fields
        .map(|(field, range)| Joiner::new(field, &planes[range]))
        .collect();

    out.spare(len);
    out.extend(head);
    let body = out.lengthen(records * width);
    for batch in batches(records, width) {
        let mut to = batch.start * width;
        for (field, joiner) in layout.fields.iter().zip(&mut joiners) {
            let target = Target {
                records: batch.clone(),
                width,
                bytes: &mut body[to..],
            };
            joiner.join(cx.simd(), &mut space.columns, target)?;
            to += field.size;
        }
    }
    joiners.iter().try_for_each(Joiner::finish)?;
    out.extend(input.take(len - head.len() - records * width)?);
    Ok(())
}
