//! The description of a record, and how a payload stores it.

use std::num::Wrapping;

use super::word::Word;
use crate::analysis::MAX_WIDTH;
use crate::common::{Buffer, Cursor, Damage};

/// The sizes that a field can have, in bytes.
pub const FIELD_SIZES: [usize; 5] = [1, 2, 3, 4, 8];
/// Every integer up to this is exact as a double.
const MAX_DIVISOR: u64 = 1 << 53;

/// The parts of the byte that starts a field's description.
const SIZE_MASK: u8 = 7;
const BIG_ENDIAN: u8 = 1 << 3;
const CODING_SHIFT: u8 = 4;
const LESS_NEIGHBOUR: u8 = 1 << 7;

/// How a block is read as records of numbers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RecordLayout {
    /// The bytes before the first record.
    pub head: usize,
    pub fields: Vec<Field>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    pub size: usize,
    pub big_endian: bool,
    pub coding: Coding,
}

/// What is stored for a field's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coding {
    AsItIs,
    /// Rotated so that a float's top byte holds exponent bits only, and the sign joins the noise.
    Float,
    /// The value becomes an integer, and what is stored is how far that is from a prediction.
    Predicted(Prediction),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Prediction {
    pub scale: Scale,
    /// Whether the integer of the field before is taken off first, as suits channels.
    pub less_neighbour: bool,
    pub delta: Delta,
}

/// How often each record's integer is replaced by its step from that of the record before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delta {
    None = 0,
    First = 1,
    Second = 2,
}

/// An integer stands for `base + factor * integer`, or for that over `divisor` as a float.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scale {
    pub base: u64,
    pub factor: u64,
    pub divisor: Option<u64>,
}

impl Scale {
    pub fn from_base(base: u64) -> Self {
        Self {
            base,
            factor: 1,
            divisor: None,
        }
    }

    /// Whether some values have no integer, so that the field needs a plane of corrections.
    pub fn has_gaps(self) -> bool {
        self.factor != 1 || self.divisor.is_some()
    }
}

impl Field {
    pub const fn plain(size: usize, big_endian: bool) -> Self {
        Self {
            size,
            big_endian,
            coding: Coding::AsItIs,
        }
    }

    pub fn coded(self, coding: Coding) -> Self {
        Self { coding, ..self }
    }

    pub fn predicted(self, scale: Scale, delta: Delta) -> Self {
        self.coded(Coding::Predicted(Prediction {
            scale,
            less_neighbour: false,
            delta,
        }))
    }

    pub fn prediction(&self) -> Option<Prediction> {
        match self.coding {
            Coding::Predicted(prediction) => Some(prediction),
            _ => None,
        }
    }

    pub fn has_corrections(&self) -> bool {
        self.prediction().is_some_and(|it| it.scale.has_gaps())
    }

    /// One for each byte, and one for any corrections.
    pub fn planes(&self) -> usize {
        self.size + usize::from(self.has_corrections())
    }

    /// Whether this field's integers can be taken off those of `next`.
    pub fn can_lead(&self, next: &Self) -> bool {
        self.size == next.size && self.prediction().is_some()
    }

    fn write(&self, out: &mut Buffer) {
        let coding = match self.coding {
            Coding::AsItIs => 0,
            Coding::Float => 1,
            Coding::Predicted(prediction) => 2 + prediction.delta as u8,
        };
        let less_neighbour = self.prediction().is_some_and(|it| it.less_neighbour);
        let flags =
            (u8::from(self.big_endian) * BIG_ENDIAN) | (u8::from(less_neighbour) * LESS_NEIGHBOUR);
        out.push((self.size as u8 - 1) | coding << CODING_SHIFT | flags);
        if let Some(Prediction { scale, .. }) = self.prediction() {
            out.extend(&scale.base.to_le_bytes()[..self.size]);
            out.push_varint(scale.factor);
            out.push_varint(scale.divisor.unwrap_or(0));
        }
    }

    fn read(input: &mut Cursor, before: Option<&Self>) -> Result<Self, Damage> {
        let layout = input.byte()?;
        let unknown = Damage::PlaneLayout { layout };
        let size = usize::from(layout & SIZE_MASK) + 1;
        let less_neighbour = layout & LESS_NEIGHBOUR != 0;
        unknown.unless(FIELD_SIZES.contains(&size))?;
        let mut predicted = |delta| {
            let scale = Scale {
                base: Wrapping::<u64>::from_bytes(input.take(size)?).0,
                factor: input.varint()?,
                divisor: Some(input.varint()?).filter(|&divisor| divisor != 0),
            };
            let can_divide = |divisor| size >= 4 && divisor <= MAX_DIVISOR;
            let can_scale = size > 1 && scale.factor > 0 && scale.divisor.is_none_or(can_divide);
            unknown.unless(can_scale || !scale.has_gaps())?;
            Ok(Coding::Predicted(Prediction {
                scale,
                less_neighbour,
                delta,
            }))
        };
        let coding = match (layout & !LESS_NEIGHBOUR) >> CODING_SHIFT {
            0 => Coding::AsItIs,
            1 if matches!(size, 2 | 4 | 8) => Coding::Float,
            2 => predicted(Delta::None)?,
            3 => predicted(Delta::First)?,
            4 => predicted(Delta::Second)?,
            _ => return Err(unknown),
        };
        let field = Self::plain(size, layout & BIG_ENDIAN != 0).coded(coding);
        let can_follow =
            field.prediction().is_some() && before.is_some_and(|it| it.can_lead(&field));
        unknown.unless(can_follow || !less_neighbour)?;
        Ok(field)
    }
}

impl RecordLayout {
    /// The bytes in a record.
    pub fn width(&self) -> usize {
        self.fields.iter().map(|field| field.size).sum()
    }

    /// How many whole records a block of `len` bytes has.
    pub(super) fn records(&self, len: usize) -> usize {
        (len - self.head) / self.width()
    }

    /// Whether `next`, which describes the bytes from `distance` further on, reads them alike.
    pub(crate) fn continues_as(&self, next: &Self, distance: usize) -> bool {
        let without_base = |field: &Field| {
            let mut field = *field;
            if let Coding::Predicted(prediction) = &mut field.coding {
                prediction.scale.base %= prediction.scale.factor;
            }
            field
        };
        let [fields, next_fields] =
            [self, next].map(|layout| layout.fields.iter().map(without_base));
        fields.eq(next_fields) && (distance + next.head) % self.width() == self.head % self.width()
    }

    /// Appends the description, and the head of `block`.
    pub(super) fn write(&self, block: &[u8], out: &mut Buffer) {
        out.push(self.fields.len() as u8 - 1);
        self.fields.iter().for_each(|field| field.write(out));
        out.push_varint(self.head as u64);
        out.extend(&block[..self.head]);
    }

    /// Reads the description and the head of a block of `len` bytes.
    pub fn read<'a>(input: &mut Cursor<'a>, len: usize) -> Result<(Self, &'a [u8]), Damage> {
        let count = Damage::check_size(u64::from(input.byte()?) + 1, MAX_WIDTH)?;
        let mut fields = Vec::with_capacity(count);
        for _ in 0..count {
            fields.push(Field::read(input, fields.last())?);
        }
        let head = input.size(len)?;
        let layout = Self { head, fields };
        Damage::check_size(layout.width() as u64, MAX_WIDTH)?;
        Ok((layout, input.take(head)?))
    }

    /// The same for method 2, whose one byte describes little-endian values of 2, 4 or 8 bytes.
    /// Its head ends in the value that the differences start from.
    pub(super) fn read_simple<'a>(
        input: &mut Cursor<'a>,
        len: usize,
    ) -> Result<(Self, &'a [u8]), Damage> {
        let layout = input.byte()?;
        let (skip, width) = (usize::from(layout & 7), 1 << (layout >> 3 & 3));
        let transform = layout >> 5;
        let size = transform.checked_sub(4).map_or(width, |lane| 1 << lane);
        if width == 1 || skip >= width || size > width || matches!(transform, 2 | 3) {
            return Err(Damage::PlaneLayout { layout });
        }
        let head = input.take((skip + width).min(len))?;
        let field = |index: usize| {
            let field = Field::plain(size, false);
            let start = skip + index * size;
            let first = Wrapping::<u64>::from_bytes(head.get(start..start + size).unwrap_or(&[]));
            match transform {
                0 => field,
                1 => field.coded(Coding::Float),
                _ => field.predicted(Scale::from_base(first.0), Delta::First),
            }
        };
        let layout = Self {
            head: head.len(),
            fields: (0..width / size).map(field).collect(),
        };
        Ok((layout, head))
    }
}
