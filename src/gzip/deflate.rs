//! Writes DEFLATE blocks (RFC 1951).

use std::ops::Range;

use super::symbols::{Counts, END_OF_BLOCK};
use super::tables::Codes;
use crate::common::Buffer;
use crate::huffman::bits::BitWriter;
use crate::huffman::spans::{self, Policy};
use crate::simd::{Simd, pass};

/// For bytes with no match search.
const POLICY: Policy = Policy {
    piece: 16 * 1024,
    bits_for_time: 400.0,
    samples: false,
};

/// A block that the fixed codes get into this hardly ever pays for a header.
const SHORT_BLOCK_BITS: usize = 256;

/// A block's first three bits, for a block that is not the last.
const STORED: u64 = 0b000;
const FIXED: u64 = 0b010;
const DYNAMIC: u64 = 0b100;

/// The most that a stored block's header takes, with its padding.
const STORED_HEADER_BITS: usize = 3 + 7 + 32;

/// Writes `data` from some position on, as blocks of whichever of the three kinds is smallest.
pub struct Blocks<'a> {
    pub simd: Simd,
    pub data: &'a [u8],
    writer: BitWriter<'a>,
    /// Bytes that no code would shrink. They wait for more, since each stored block has a header.
    pub unwritten: Range<usize>,
    /// Whether the stream ends with `data`.
    is_last: bool,
    has_ended: bool,
}

impl<'a> Blocks<'a> {
    pub fn new(
        simd: Simd,
        data: &'a [u8],
        start: usize,
        is_last: bool,
        out: &'a mut Buffer,
    ) -> Self {
        Self {
            simd,
            data,
            writer: BitWriter::new(out),
            unwritten: start..start,
            is_last,
            has_ended: false,
        }
    }

    /// Writes all the rest with no matches.
    pub fn write_literals(&mut self) {
        let simd = self.simd;
        spans::for_each(simd, &self.data[self.unwritten.end..], POLICY, |span| {
            let mut counts = Counts::NONE;
            counts.0[..256].copy_from_slice(&span.counts);
            self.write_block(span.bytes.len(), counts, |codes, writer| {
                pass!(WriteBytes, simd, || write_bytes(span.bytes, codes, writer));
            });
        });
    }

    /// Ends on a whole byte. If more is to follow, an empty block fills that byte.
    pub fn finish(mut self) {
        self.write_unwritten();
        if !self.is_last {
            self.write_stored(0);
        } else if !self.has_ended {
            self.start_block(FIXED, self.data.len());
            self.writer.write_bits(Codes::fixed().0[END_OF_BLOCK]);
        }
        self.writer.align();
    }

    /// Covers the next `size` bytes, whose symbols `write_symbols` writes if a code pays.
    pub fn write_block(
        &mut self,
        size: usize,
        mut counts: Counts,
        write_symbols: impl FnOnce(&Codes, &mut BitWriter),
    ) {
        counts.0[END_OF_BLOCK] = 1;
        let fixed = Codes::fixed();
        let fixed_bits = pass!(SumFixedBits, self.simd, || fixed.total_bits(&counts));
        // A code of its own takes longer to make than all the rest of a short block.
        let may_pay = fixed_bits > SHORT_BLOCK_BITS;
        let dynamic = may_pay.then(|| Codes::optimal(&counts)).map(|codes| {
            let header = codes.header();
            let header_bits: usize = header.iter().map(|bits| bits.count as usize).sum();
            (header_bits + codes.total_bits(&counts), header, codes)
        });
        let dynamic = dynamic.as_ref().filter(|(bits, ..)| *bits < fixed_bits);
        let least_bits = dynamic.map_or(fixed_bits, |(bits, ..)| *bits);
        // A coded block amid stored bytes costs the header of one more stored block, and one at the
        // very end may save that.
        let (mut coded_bits, mut stored_bits) = (3 + least_bits, 8 * size);
        if !self.unwritten.is_empty() {
            coded_bits += STORED_HEADER_BITS;
        } else if self.unwritten.end + size == self.data.len() {
            stored_bits += STORED_HEADER_BITS;
        }
        if coded_bits > stored_bits {
            self.unwritten.end += size;
            return;
        }
        self.write_unwritten();
        self.unwritten = self.unwritten.end + size..self.unwritten.end + size;
        let codes = if let Some((_, header, codes)) = dynamic {
            self.start_block(DYNAMIC, self.unwritten.end);
            header.iter().for_each(|&bits| self.writer.write_bits(bits));
            codes
        } else {
            self.start_block(FIXED, self.unwritten.end);
            fixed
        };
        write_symbols(codes, &mut self.writer);
        self.writer.write_bits(codes.0[END_OF_BLOCK]);
    }

    fn write_unwritten(&mut self) {
        while !self.unwritten.is_empty() {
            self.write_stored(self.unwritten.len().min(u16::MAX.into()));
        }
    }

    /// Takes `size` of the unwritten bytes.
    fn write_stored(&mut self, size: usize) {
        let bytes = &self.data[self.unwritten.start..][..size];
        self.unwritten.start += size;
        self.start_block(STORED, self.unwritten.start);
        let (out, size) = (self.writer.align(), size as u16);
        out.extend(&size.to_le_bytes());
        out.extend(&(!size).to_le_bytes());
        out.extend(bytes);
    }

    /// Starts a block that covers the data up to `end`.
    fn start_block(&mut self, kind: u64, end: usize) {
        self.has_ended = self.is_last && end == self.data.len();
        self.writer.write(kind | u64::from(self.has_ended), 3);
    }
}

#[inline(always)]
fn write_bytes(bytes: &[u8], codes: &Codes, writer: &mut BitWriter) {
    let literal = |&byte: &u8| codes.0[usize::from(byte)];
    // Four codewords nearly always fit in one store; three always do.
    if codes.0.iter().all(|codeword| codeword.count <= 14) {
        writer.write_each::<4, _>(bytes, literal);
    } else {
        writer.write_each::<3, _>(bytes, literal);
    }
}
