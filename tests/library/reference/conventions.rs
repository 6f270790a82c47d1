//! "Conventions": bits, numbers and the CRC.

use anyhow::{Context, Result, bail, ensure};
use bitvec::prelude::*;

pub const MIB: u64 = 1 << 20;

#[derive(Clone)]
pub struct Reader<'a> {
    bytes: &'a [u8],
    bits: &'a BitSlice<u8, Lsb0>,
    bits_read: usize,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self {
            bytes,
            bits: bytes.view_bits(),
            bits_read: 0,
        }
    }

    pub fn bit(&mut self) -> Result<bool> {
        ensure!(!self.is_at_end(), "the input ends too soon");
        let bit = self.bits[self.bits_read];
        self.bits_read += 1;
        Ok(bit)
    }

    /// Lowest bit first, so this also reads little-endian integers.
    pub fn number(&mut self, bit_count: u64) -> Result<u64> {
        let mut number = 0;
        for place in 0..bit_count {
            number |= u64::from(self.bit()?) << place;
        }
        Ok(number)
    }

    pub fn byte(&mut self) -> Result<u8> {
        Ok(self.number(8)? as u8)
    }

    /// The format has strings of bytes only where a byte starts.
    pub fn bytes(&mut self, count: u64) -> Result<&'a [u8]> {
        let bytes = self.bytes[self.position()..]
            .get(..usize::try_from(count)?)
            .context("the input ends too soon")?;
        self.bits_read += 8 * bytes.len();
        Ok(bytes)
    }

    pub fn varint(&mut self) -> Result<u64> {
        let mut number = 0;
        for place in 0..9 {
            number |= self.number(7)? << (7 * place);
            let more_follow = self.bit()?;
            if !more_follow {
                return Ok(number);
            }
        }
        bail!("a varint has over nine bytes")
    }

    pub fn varint_at_most(&mut self, limit: u64) -> Result<u64> {
        let number = self.varint()?;
        ensure!(number <= limit, "{number} is over its limit of {limit}");
        Ok(number)
    }

    pub fn unary(&mut self) -> Result<u64> {
        for zeros in 0..56 {
            if self.bit()? {
                return Ok(zeros);
            }
        }
        bail!("a unary number is 56 or more")
    }

    pub fn gamma(&mut self) -> Result<u64> {
        let width = self.unary()?;
        ensure!(width < 32, "a gamma number is {width} bits wide");
        Ok((1 << width) + self.number(width)?)
    }

    pub fn skip_padding(&mut self) {
        self.bits_read = self.bits_read.next_multiple_of(8);
    }

    /// In bytes.
    pub fn position(&self) -> usize {
        self.bits_read / 8
    }

    pub fn read_since(&self, position: usize) -> &'a [u8] {
        &self.bytes[position..self.position()]
    }

    pub fn is_at_end(&self) -> bool {
        self.bits_read == self.bits.len()
    }
}

/// The difference that has this zigzag number.
pub fn unzigzag(number: u64) -> i64 {
    let half = (number / 2) as i64;
    if number.is_multiple_of(2) {
        half
    } else {
        -half - 1
    }
}

pub fn crc(bytes: &[u8]) -> u32 {
    crc32fast::hash(bytes)
}
