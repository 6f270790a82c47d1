//! Reversible changes to little-endian numbers that make their byte planes more predictable.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transform {
    None,
    /// Rotates a float so that its top byte holds exponent bits only, and the sign joins the noise.
    Float,
    /// Replaces each integer of `lane` bytes by its step from the same lane of the value before.
    /// A value has several lanes where channels are interleaved, as in stereo sound.
    Difference {
        lane: usize,
    },
}

/// Calls `$function::<SIZE, Integer>` for the integer of `$size` bytes.
macro_rules! for_size {
    ($size:expr, $function:ident($($argument:expr),*)) => {
        match $size {
            1 => $function::<1, u8>($($argument),*),
            2 => $function::<2, u16>($($argument),*),
            4 => $function::<4, u32>($($argument),*),
            _ => $function::<8, u64>($($argument),*),
        }
    };
}

impl Transform {
    /// Fills `out` with the transformed `values` after the first.
    #[inline(always)]
    pub(super) fn apply(self, width: usize, values: &[u8], out: &mut [u8]) {
        let source = &values[width..][..out.len()];
        match self {
            Self::None => out.copy_from_slice(source),
            Self::Float => for_size!(width, copy_rotated(source, out, float_rotation(width))),
            Self::Difference { lane } => for_size!(lane, subtract(source, values, out)),
        }
    }

    /// Restores the `values` after the first, which is restored already.
    #[inline(always)]
    pub(super) fn undo(self, width: usize, values: &mut [u8]) {
        match self {
            Self::None => {}
            Self::Float => {
                let rest_of_the_way = 8 * width as u32 - float_rotation(width);
                for_size!(width, rotate(&mut values[width..], rest_of_the_way));
            }
            Self::Difference { lane } => for_size!(lane, accumulate(values, width)),
        }
    }
}

/// A double's exponent has 11 bits, of which the low 8 are the ones that vary.
fn float_rotation(width: usize) -> u32 {
    if width == 8 { 4 } else { 1 }
}

#[inline(always)]
fn rotate<const SIZE: usize, T: Lane<SIZE>>(values: &mut [u8], bits: u32) {
    for value in values.as_chunks_mut().0 {
        *value = T::from_bytes(*value).rotated(bits).to_bytes();
    }
}

#[inline(always)]
fn copy_rotated<const SIZE: usize, T: Lane<SIZE>>(values: &[u8], out: &mut [u8], bits: u32) {
    for (out, &value) in out.as_chunks_mut().0.iter_mut().zip(values.as_chunks().0) {
        *out = T::from_bytes(value).rotated(bits).to_bytes();
    }
}

#[inline(always)]
fn subtract<const SIZE: usize, T: Lane<SIZE>>(values: &[u8], earlier: &[u8], out: &mut [u8]) {
    let pairs = values.as_chunks().0.iter().zip(earlier.as_chunks().0);
    for (out, (&value, &earlier)) in out.as_chunks_mut().0.iter_mut().zip(pairs) {
        *out = T::from_bytes(value)
            .step_from(T::from_bytes(earlier))
            .to_bytes();
    }
}

/// The first `width` bytes are a value, and the rest are steps.
#[inline(always)]
fn accumulate<const SIZE: usize, T: Lane<SIZE>>(values: &mut [u8], width: usize) {
    let (first, steps) = values.as_chunks_mut().0.split_at_mut(width / SIZE);
    // Decoding the steps vectorises, which leaves one addition each for the serial part.
    for step in steps.iter_mut() {
        *step = T::from_bytes(*step).difference().to_bytes();
    }
    match first.len() {
        1 => running_sums::<SIZE, T, 1>(first, steps),
        2 => running_sums::<SIZE, T, 2>(first, steps),
        4 => running_sums::<SIZE, T, 4>(first, steps),
        _ => running_sums::<SIZE, T, 8>(first, steps),
    }
}

#[inline(always)]
fn running_sums<const SIZE: usize, T: Lane<SIZE>, const LANES: usize>(
    first: &[[u8; SIZE]],
    differences: &mut [[u8; SIZE]],
) {
    let mut sums: [T; LANES] = std::array::from_fn(|lane| T::from_bytes(first[lane]));
    let mut add_up = |differences: &mut [[u8; SIZE]]| {
        for (place, lane) in differences.iter_mut().enumerate() {
            sums[place % LANES] = sums[place % LANES].plus(T::from_bytes(*lane));
            *lane = sums[place % LANES].to_bytes();
        }
    };
    // Groups of a fixed size are unrolled.
    let (groups, rest) = differences.as_chunks_mut::<16>();
    groups.iter_mut().for_each(|group| add_up(group));
    add_up(rest);
}

/// An unsigned integer of `SIZE` bytes. All its arithmetic wraps.
pub(super) trait Lane<const SIZE: usize>: Copy {
    fn from_bytes(bytes: [u8; SIZE]) -> Self;
    fn to_bytes(self) -> [u8; SIZE];
    fn byte(self, place: usize) -> u8;
    fn rotated(self, bits: u32) -> Self;
    fn plus(self, other: Self) -> Self;
    /// Numbers the differences 0, -1, 1, -2 as 0, 1, 2, 3, so that small ones have no high bits.
    fn step_from(self, earlier: Self) -> Self;
    /// The difference that a step stands for.
    fn difference(self) -> Self;
}

macro_rules! impl_lane {
    ($($integer:ty),*) => {$(
        impl Lane<{ size_of::<$integer>() }> for $integer {
            fn from_bytes(bytes: [u8; size_of::<Self>()]) -> Self {
                Self::from_le_bytes(bytes)
            }

            fn to_bytes(self) -> [u8; size_of::<Self>()] {
                self.to_le_bytes()
            }

            fn byte(self, place: usize) -> u8 {
                (self >> (8 * place)) as u8
            }

            fn rotated(self, bits: u32) -> Self {
                self.rotate_left(bits)
            }

            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }

            fn step_from(self, earlier: Self) -> Self {
                let difference = self.wrapping_sub(earlier);
                difference << 1 ^ (difference >> (Self::BITS - 1)).wrapping_neg()
            }

            fn difference(self) -> Self {
                self >> 1 ^ (self & 1).wrapping_neg()
            }
        }
    )*};
}

impl_lane!(u8, u16, u32, u64);
