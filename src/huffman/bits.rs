//! The bit writer and reader. Bits fill each byte from its lowest bit up, as in DEFLATE.

use std::mem::take;

use super::canonical::Codeword;
use crate::common::{Buffer, Cursor, Damage};
use crate::simd::word_at;

/// The most bits that one call can write or look at: a word, less a partly filled byte.
pub const MAX_BITS: u32 = 56;

/// Up to 32 bits in the order they are sent: the first is the lowest.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bits {
    pub value: u32,
    pub count: u32,
}

impl From<Codeword> for Bits {
    fn from(codeword: Codeword) -> Self {
        let count = u32::from(codeword.length);
        let reversed = u64::from((codeword.value as u32).reverse_bits());
        Self {
            value: (reversed >> (32 - count)) as u32,
            count,
        }
    }
}

/// The place of the leading one of a number from 1 to 2^24. It is read off a float's exponent,
/// which is a logarithm that every instruction set has in vectors.
#[inline(always)]
pub fn leading_place(number: u32) -> u32 {
    ((number as i32 as f32).to_bits() >> 23).wrapping_sub(127)
}

/// Splits a number under 2^24 into a symbol for its magnitude, which is its leading one and the
/// `kept` bits after that, and the bits below, which are too even for a code to shorten.
#[inline(always)]
pub fn split_magnitude(number: u32, kept: u32) -> (u32, Bits) {
    let count = leading_place(number | 1 << kept).wrapping_sub(kept) % 32;
    let symbol = (count << kept) + (number >> count);
    let value = number & ((1 << count) - 1);
    (symbol, Bits { value, count })
}

/// Appends bits to a buffer.
pub struct BitWriter<'a> {
    out: &'a mut Buffer,
    pending: Pending,
}

/// Bits that do not fill a byte yet.
#[derive(Clone, Copy, Default)]
struct Pending {
    bits: u64,
    count: u32,
}

impl Pending {
    #[inline(always)]
    fn joined(parts: impl IntoIterator<Item = Bits>) -> Self {
        let mut joined = Self::default();
        for bits in parts {
            joined.add(bits.value.into(), bits.count);
        }
        joined
    }

    #[inline(always)]
    fn add(&mut self, value: u64, count: u32) {
        self.bits |= value << self.count;
        self.count += count;
    }

    /// Stores a whole word, which needs no branch, and returns how many of its bytes are final.
    #[inline(always)]
    fn flush(&mut self, out: &mut [u8]) -> usize {
        out[..8].copy_from_slice(&self.bits.to_le_bytes());
        let whole_bytes = self.count / 8;
        self.bits >>= 8 * whole_bytes;
        self.count %= 8;
        whole_bytes as usize
    }
}

impl<'a> BitWriter<'a> {
    pub fn new(out: &'a mut Buffer) -> Self {
        Self {
            out,
            pending: Pending::default(),
        }
    }

    /// Writes `value`, which fits in `count` bits, lowest bit first.
    #[inline(always)]
    pub fn write(&mut self, value: u64, count: u32) {
        debug_assert!(count <= MAX_BITS && value >> count == 0);
        self.pending.add(value, count);
        let written = self.pending.flush(self.out.spare(8));
        self.out.advance(written);
    }

    #[inline(always)]
    pub fn write_bits(&mut self, bits: Bits) {
        self.write(bits.value.into(), bits.count);
    }

    /// Writes what `encode` makes of each item, `N` to a store. Any `N` must fit in [`MAX_BITS`].
    #[inline(always)]
    pub fn write_each<const N: usize, T>(
        &mut self,
        items: &[T],
        mut encode: impl FnMut(&T) -> Bits,
    ) {
        let (groups, rest) = items.as_chunks::<N>();
        let out = self.out.spare(7 * groups.len() + 8);
        let (mut pending, mut written) = (self.pending, 0);
        for group in groups {
            let joined = Pending::joined(group.iter().map(&mut encode));
            pending.add(joined.bits, joined.count);
            written += pending.flush(&mut out[written..]);
        }
        self.pending = pending;
        self.out.advance(written);
        for item in rest {
            self.write_bits(encode(item));
        }
    }

    /// Writes 64 values in the given numbers of bits. Any two must fit in [`MAX_BITS`].
    #[inline(always)]
    pub fn write_fields(&mut self, values: &[u32; 64], counts: &[u32; 64]) {
        // Joining pairs first is work for vectors, and halves the steps that wait for each other.
        let (mut joined, mut joined_counts) = ([0; 32], [0; 32]);
        for pair in 0..32 {
            let (first, second) = (2 * pair, 2 * pair + 1);
            joined[pair] =
                u64::from(values[first]) | u64::from(values[second]) << (counts[first] % 64);
            joined_counts[pair] = counts[first] + counts[second];
        }
        let out = self.out.spare(256 + 8);
        let (mut pending, mut written) = (self.pending, 0u8);
        for (bits, count) in joined.into_iter().zip(joined_counts) {
            pending.add(bits, count);
            written += pending.flush(&mut out[written.into()..]) as u8;
        }
        self.pending = pending;
        self.out.advance(written.into());
    }

    /// Elias's gamma code for a number from 1 to 2^27: how many bits follow its leading one, as so
    /// many zeros and a one, and then those bits.
    #[inline(always)]
    pub fn write_gamma(&mut self, value: u32) {
        let width = value.ilog2();
        let rest = u64::from(value - (1 << width));
        self.write((rest << 1 | 1) << width, 2 * width + 1);
    }

    /// The size of the buffer, counting a partly filled byte.
    pub fn size(&self) -> usize {
        self.out.len() + usize::from(self.pending.count > 0)
    }

    /// Fills the last byte with zeros, and lends the buffer for whole bytes.
    pub fn align(&mut self) -> &mut Buffer {
        self.write(0, self.pending.count.wrapping_neg() % 8);
        self.out
    }
}

/// Reads bits from untrusted bytes. Past the end it gives zeros, so that hot loops need no check;
/// [`finish`](Self::finish) then reports the overrun.
#[derive(Clone, Copy)]
pub struct BitReader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> BitReader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    /// The next [`MAX_BITS`] bits or more, first bit lowest.
    #[inline(always)]
    pub fn peek(&self) -> u64 {
        word_at(self.bytes, self.position / 8) >> (self.position % 8)
    }

    #[inline(always)]
    pub fn skip(&mut self, count: u32) {
        self.position += count as usize;
    }

    /// Reads a number of up to 32 bits.
    #[inline(always)]
    pub fn read(&mut self, count: u32) -> u32 {
        let value = self.peek() & ((1 << count) - 1);
        self.skip(count);
        value as u32
    }

    /// Counts the zeros before the next one.
    #[inline(always)]
    fn read_unary(&mut self) -> Result<u32, Damage> {
        let count = self.peek().trailing_zeros();
        Damage::NumberTooLong.unless(count < MAX_BITS)?;
        self.skip(count + 1);
        Ok(count)
    }

    /// Fills `items` with what `make` makes of as many numbers in Rice's code: the high bits in unary,
    /// and then up to three low bits. A number over 100 may come out as another.
    #[inline(always)]
    pub fn read_rices<T>(
        &mut self,
        low_bits: u32,
        items: &mut [T],
        mut make: impl FnMut(u32) -> T,
    ) -> Result<(), Damage> {
        // One look at the input nearly always serves a whole group.
        for group in items.chunks_mut(8) {
            let (mut word, mut taken) = (self.peek(), 0);
            for item in group {
                let mut high = word.trailing_zeros();
                if taken + high + low_bits >= MAX_BITS {
                    self.skip(take(&mut taken));
                    (word, high) = (self.peek(), self.clone().read_unary()?);
                }
                word = word >> 1 >> high;
                *item = make(high << low_bits | word as u32 & ((1 << low_bits) - 1));
                (word, taken) = (word >> low_bits, taken + high + 1 + low_bits);
            }
            self.skip(taken);
        }
        Ok(())
    }

    #[inline(always)]
    pub fn read_gamma(&mut self) -> Result<u32, Damage> {
        let word = self.peek();
        match self.read_unary()? {
            width @ ..28 => {
                self.skip(width);
                Ok(1 << width | (word >> 1 >> width) as u32 & ((1 << width) - 1))
            }
            width @ ..32 => Ok(1 << width | self.read(width)),
            _ => Err(Damage::NumberTooLong),
        }
    }

    /// Refuses to start on more codewords than there are bits left, which would be work in vain.
    pub fn expect_codewords(&self, count: usize) -> Result<(), Damage> {
        Damage::PayloadTooShort.unless(self.position + count <= 8 * self.bytes.len())
    }

    /// The bytes read so far, counting a partly read one.
    pub fn size(&self) -> usize {
        self.position.div_ceil(8)
    }

    /// Moves `input`, whose rest this reader began with, past the bytes that were read.
    pub fn finish(self, input: &mut Cursor) -> Result<(), Damage> {
        input.take(self.size()).map(drop)
    }
}
