//! Values that spaces fill up to a width, as in a table that is lined up. The widths hardly change, so
//! they cost next to nothing, and the values are modelled without the spaces.

use super::value::{Arena, MARGIN, Value, at, positions, sized};
use crate::analysis::sample::window_starts;
use crate::common::buffer::{fold, unfold};
use crate::common::{Cursor, Damage};
use crate::simd::{Simd, pass};

const MAX_SPACES: usize = 64;
/// So many pairs of neighbours show whether a column is padded.
const SAMPLED: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Left,
    Right,
}

#[derive(Default)]
pub struct Space {
    /// From each width to the next, as zigzags.
    pub steps: Vec<u64>,
    pub trimmed: Vec<Value>,
}

impl Side {
    /// The side on which spaces make up for the lengths of `values`, of which there are at least two.
    pub fn of(text: &[u8], values: &[Value]) -> Option<Self> {
        let pairs = window_starts(values.len(), 2, SAMPLED.min(values.len() / 2))
            .map(|it| [values[it], values[it + 1]]);
        if 4 * pairs.clone().filter(|[a, b]| a.len != b.len).count() > pairs.clone().count() {
            return None;
        }
        let changes = |side: Self| {
            let first = side.spaces(text, values[values.len() / 2]);
            let differs = |[value, _]: &[Value; 2]| side.spaces(text, *value) != first;
            pairs.clone().filter(differs).count()
        };
        match [Self::Left, Self::Right].map(changes) {
            [0, 0] => None,
            [left, right] if left >= right => Some(Self::Left),
            _ => Some(Self::Right),
        }
    }

    #[inline(always)]
    fn spaces(self, text: &[u8], value: Value) -> u32 {
        let from = |start| positions(at::<MAX_SPACES>(text, start), |byte| byte == b' ');
        value.len.min(match self {
            Self::Left => from(value.start()).trailing_ones(),
            Self::Right => from(value.end() - MAX_SPACES).leading_ones(),
        })
    }

    /// Fills the start of both lists in `space`.
    pub fn trim(self, simd: Simd, text: &[u8], values: &[Value], space: &mut Space) {
        let steps = sized(&mut space.steps, values.len());
        let trimmed = sized(&mut space.trimmed, values.len());
        let mut last = 0;
        pass!(TrimValues, simd, || for ((step, trimmed), &value) in
            steps.iter_mut().zip(trimmed).zip(values)
        {
            let (spaces, width) = (self.spaces(text, value), u64::from(value.len));
            trimmed.start = value.start + if self == Self::Left { spaces } else { 0 };
            trimmed.len = value.len - spaces;
            *step = fold(width.wrapping_sub(std::mem::replace(&mut last, width)));
        });
    }

    /// Pads `values` to the widths that `steps` give.
    pub fn pad(
        self,
        simd: Simd,
        steps: &[u64],
        text: &mut Arena,
        values: &mut [Value],
    ) -> Result<(), Damage> {
        let widths = || {
            steps.iter().scan(0u64, |width, &step| {
                *width = width.wrapping_add(unfold(step));
                Some(*width)
            })
        };
        let mut size = 0;
        for (width, value) in widths().zip(&*values) {
            Damage::check_size(width.wrapping_sub(value.len.into()), MAX_SPACES)?;
            size += width;
        }
        let size = Damage::check_size(size, super::MAX_SECTION_SIZE)?;
        let mut position = text.claim(size)?;
        let bytes = text.bytes.spare_after(position, size + 2 * MARGIN);
        pass!(PadValues, simd, || {
            for (width, value) in widths().zip(values) {
                let width = width as usize;
                let (start, spaces) = match self {
                    Self::Left => (position + width - value.len(), position),
                    Self::Right => (position, position + value.len()),
                };
                // Both write past their ends, so the left one goes first.
                let fill = |bytes: &mut [u8]| bytes[spaces..][..MAX_SPACES].fill(b' ');
                if self == Self::Left {
                    fill(bytes);
                }
                for done in (0..value.len()).step_by(32) {
                    let piece = *at::<32>(bytes, value.start() + done);
                    bytes[start + done..][..32].copy_from_slice(&piece);
                }
                if self == Self::Right {
                    fill(bytes);
                }
                *value = Value::new(position..position + width);
                position += width;
            }
        });
        text.bytes.advance(size);
        Ok(())
    }
}

/// The byte that starts such a column, after those of the codings.
pub const FIRST_CODING: u8 = 3;

/// Takes the start of a padded column off `input`, if it is one.
pub fn read_side(input: &mut Cursor) -> Option<Side> {
    let number = input.rest().first()?.checked_sub(FIRST_CODING)?;
    let side = *[Side::Left, Side::Right].get(usize::from(number))?;
    input.byte().ok().map(|_| side)
}
