//! Numbers split into byte planes: all first bytes, all second bytes, and so on.
//!
//! A number's high byte is predictable and its low byte is noise. Mixed, the noise spoils the
//! code; apart, each plane gets the code that it deserves.

mod noise;
mod search;
mod transform;

pub use search::search;
pub use transform::Transform;

use super::Streams;
use crate::buffer::{Buffer, Cursor};
use crate::error::Damage;
use crate::huffman::stream::StreamCoder;
use crate::simd::Simd;

/// The most bytes in a record.
pub const MAX_WIDTH: usize = 64;

/// The widths of a value, in bytes.
pub const WIDTHS: [usize; 3] = [2, 4, 8];

/// Values are transformed and moved in pieces of this size, which stay in the first-level cache.
const PIECE: usize = 4096;

/// How a block is read as numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    pub width: usize,
    /// The bytes before the first whole value.
    pub skip: usize,
    pub transform: Transform,
}

impl Layout {
    fn to_byte(self) -> u8 {
        let transform = match self.transform {
            Transform::None => 0,
            Transform::Float => 1,
            Transform::Difference { lane } => 4 + lane.ilog2() as u8,
        };
        self.skip as u8 | (self.width.ilog2() as u8) << 3 | transform << 5
    }

    fn from_byte(layout: u8) -> Result<Self, Damage> {
        let (skip, width) = (usize::from(layout & 7), 1 << (layout >> 3 & 3));
        let transform = match layout >> 5 {
            0 => Some(Transform::None),
            1 => Some(Transform::Float),
            code @ 4.. if 1 << (code - 4) <= width => Some(Transform::Difference {
                lane: 1 << (code - 4),
            }),
            _ => None,
        };
        let transform = transform.filter(|_| WIDTHS.contains(&width) && skip < width);
        let transform = transform.ok_or(Damage::PlaneLayout { layout })?;
        Ok(Self {
            width,
            skip,
            transform,
        })
    }

    /// The sizes of the bytes before, in and after the planes. The first whole value stays out of
    /// them: it has no difference, and one stray byte would spoil a plane that is all zeros.
    fn cut(self, len: usize) -> [usize; 3] {
        let head = (self.skip + self.width).min(len);
        let tail = (len - head) % self.width;
        [head, len - head - tail, tail]
    }
}

/// Appends the planes of `block` to the first `layout.width` of `planes`.
pub fn split(simd: Simd, block: &[u8], layout: Layout, planes: &mut Streams) {
    let [head, size, _] = layout.cut(block.len());

    let mut transformed = [0; PIECE];
    for plane in &mut planes[..layout.width] {
        plane.spare(size / layout.width);
    }
    simd.vectorized(
        #[inline(always)]
        || {
            for start in (0..size).step_by(PIECE) {
                let piece = &mut transformed[..PIECE.min(size - start)];
                layout
                    .transform
                    .apply(layout.width, &block[head + start - layout.width..], piece);
                match layout.width {
                    2 => scatter::<2, u16>(piece, planes),
                    4 => scatter::<4, u32>(piece, planes),
                    _ => scatter::<8, u64>(piece, planes),
                }
            }
        },
    );
}

#[inline(always)]
fn scatter<const WIDTH: usize, T: transform::Lane<WIDTH>>(piece: &[u8], planes: &mut Streams) {
    let (values, _) = piece.as_chunks::<WIDTH>();
    for (place, plane) in planes[..WIDTH].iter_mut().enumerate() {
        for (byte, &value) in plane.spare(values.len()).iter_mut().zip(values) {
            *byte = T::from_bytes(value).byte(place);
        }
        plane.advance(values.len());
    }
}

#[inline(always)]
fn gather<const WIDTH: usize>(planes: &[&[u8]], start: usize, piece: &mut [u8]) {
    let (values, _) = piece.as_chunks_mut::<WIDTH>();
    let mut parts = [&[][..]; WIDTH];
    for (part, plane) in parts.iter_mut().zip(planes) {
        *part = &plane[start / WIDTH..][..values.len()];
    }
    for (index, value) in values.iter_mut().enumerate() {
        for (byte, part) in value.iter_mut().zip(parts) {
            *byte = part[index];
        }
    }
}

pub fn encode(
    block: &[u8],
    layout: Layout,
    coder: &mut StreamCoder,
    planes: &mut Streams,
    out: &mut Buffer,
) {
    let [head, size, _] = layout.cut(block.len());
    split(coder.simd, block, layout, planes);
    out.push(layout.to_byte());
    out.extend(&block[..head]);
    for plane in &planes[..layout.width] {
        if noise::fills(coder.simd, plane) {
            StreamCoder::encode_raw(plane, out);
        } else {
            coder.encode(plane, out);
        }
    }
    out.extend(&block[head + size..]);
}

pub fn decode(
    input: &mut Cursor,
    len: usize,
    coder: &mut StreamCoder,
    streams: &mut Streams,
    out: &mut Buffer,
) -> Result<(), Damage> {
    let layout = Layout::from_byte(input.byte()?)?;
    let [head, size, tail] = layout.cut(len);
    out.extend(input.take(head)?);
    let mut planes = [&[][..]; 8];
    for (plane, space) in planes[..layout.width].iter_mut().zip(streams) {
        *plane = coder.view(input, size / layout.width, space)?;
    }
    // Differences build on the value before them, so each piece comes with that value.
    let first = out.len() - head.min(layout.width);
    out.spare(size);
    out.advance(size);
    let values = &mut out[first..];
    coder.simd.vectorized(
        #[inline(always)]
        || {
            for start in (0..size).step_by(PIECE) {
                let values = &mut values[start..layout.width + size.min(start + PIECE)];
                let piece = &mut values[layout.width..];
                match layout.width {
                    2 => gather::<2>(&planes, start, piece),
                    4 => gather::<4>(&planes, start, piece),
                    _ => gather::<8>(&planes, start, piece),
                }
                layout.transform.undo(layout.width, values);
            }
        },
    );
    out.extend(input.take(tail)?);
    Ok(())
}
