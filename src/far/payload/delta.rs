//! Numbers as their differences from those of a base: in zigzag, and by plane.

use crate::analysis::{Hint, sample};
use crate::codec::{Decoding, Encoding};
use crate::common::{Buffer, Cursor, Damage};
use crate::simd::{Simd, pass};

pub const WIDTHS: [u8; 4] = [1, 2, 4, 8];

/// Numbers are split this many at a time, which stay in the first-level cache.
const GROUP: usize = 256;

#[derive(Default)]
struct Planes(Buffer);

/// Runs `$work` with `$number` as the unsigned type of `$width` bytes.
macro_rules! with_width {
    ($width:expr, $number:ident, $work:expr) => {
        with_width!($width, $number, $work, 1 => u8, 2 => u16, 4 => u32, _ => u64)
    };
    ($width:expr, $number:ident, $work:expr, $($pattern:pat => $type:ty),*) => {
        match $width {
            $($pattern => {
                type $number = $type;
                $work
            })*
        }
    };
}

/// Fills `planes` with byte 0 of each difference, then with byte 1 of each, and so on.
fn split(simd: Simd, width: u8, bytes: &[u8], base_values: &[u8], planes: &mut [u8]) {
    pass!(SplitDeltas, simd, || with_width!(width, Number, {
        let (numbers, base_values) = (bytes.as_chunks().0, base_values.as_chunks().0);
        let groups = numbers.chunks(GROUP).zip(base_values.chunks(GROUP));
        let mut zigzags: [Number; GROUP] = [0; GROUP];
        for (index, (group, base_values)) in groups.enumerate() {
            for ((zigzag, &number), &base_value) in zigzags.iter_mut().zip(group).zip(base_values) {
                let step =
                    Number::from_le_bytes(number).wrapping_sub(Number::from_le_bytes(base_value));
                *zigzag = step << 1 ^ (step >> (Number::BITS - 1)).wrapping_neg();
            }
            for place in 0..size_of::<Number>() {
                let plane = &mut planes[place * numbers.len() + index * GROUP..][..group.len()];
                for (byte, zigzag) in plane.iter_mut().zip(&zigzags) {
                    *byte = (zigzag >> (8 * place)).to_le_bytes()[0];
                }
            }
        }
    }));
}

/// `bytes` are whole numbers, and as many as `base_values`.
pub fn encode(width: u8, bytes: &[u8], base_values: &[u8], cx: &mut Encoding, out: &mut Buffer) {
    cx.with(|cx, Planes(planes)| {
        let planes = planes.scratch(bytes.len());
        split(cx.simd(), width, bytes, base_values, planes);
        for plane in planes.chunks(bytes.len() / usize::from(width)) {
            cx.child(plane, Hint::Plane, out);
        }
    });
}

/// The share of its size that a sample would keep as differences. `planes` is working space.
pub fn estimate(simd: Simd, width: u8, bytes: &[u8], base_values: &[u8], planes: &mut [u8]) -> f32 {
    /// A sample stands for so much more that its table hardly counts.
    const SCALE: f32 = 256.0;
    split(simd, width, bytes, base_values, planes);
    let size = |plane: &[u8]| {
        let neighbours = plane.iter().zip(&plane[1..]);
        let changes = neighbours.filter(|(a, b)| a != b).count();
        let as_runs = sample::bits_as_runs(changes as f32 / plane.len() as f32) / 8.0;
        (sample::coded_size(simd, plane, SCALE) / SCALE).min(as_runs * plane.len() as f32)
    };
    let planes = planes[..bytes.len()].chunks(bytes.len() / usize::from(width));
    planes.map(size).sum::<f32>() / bytes.len() as f32
}

/// Fills `out` with the differences themselves.
pub fn decode(
    input: &mut Cursor,
    width: u8,
    cx: &mut Decoding,
    out: &mut [u8],
) -> Result<(), Damage> {
    let count = out.len() / usize::from(width);
    Damage::WrongLength.unless(count * usize::from(width) == out.len())?;
    cx.with(|cx, Planes(planes)| {
        planes.scratch(out.len());
        (0..width).try_for_each(|_| cx.child(input, count, planes))?;
        pass!(JoinDeltas, cx.simd(), || with_width!(width, Number, {
            for (index, group) in out.as_chunks_mut().0.chunks_mut(GROUP).enumerate() {
                let mut zigzags: [Number; GROUP] = [0; GROUP];
                for place in 0..size_of::<Number>() {
                    let plane = &planes[place * count + index * GROUP..][..group.len()];
                    for (zigzag, &byte) in zigzags.iter_mut().zip(plane) {
                        *zigzag |= Number::from(byte) << (8 * place);
                    }
                }
                for (step, zigzag) in group.iter_mut().zip(&zigzags) {
                    *step = (zigzag >> 1 ^ (zigzag & 1).wrapping_neg()).to_le_bytes();
                }
            }
        }));
        Ok(())
    })
}

/// Turns differences into numbers.
pub fn add(simd: Simd, width: u8, base_values: &[u8], differences: &mut [u8]) {
    pass!(AddDeltas, simd, || with_width!(width, Number, {
        let (steps, base_values) = (differences.as_chunks_mut().0, base_values.as_chunks().0);
        for (step, &base_value) in steps.iter_mut().zip(base_values) {
            let number =
                Number::from_le_bytes(base_value).wrapping_add(Number::from_le_bytes(*step));
            *step = number.to_le_bytes();
        }
    }));
}
