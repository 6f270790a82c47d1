//! Writes DEFLATE blocks (RFC 1951).

use super::tables::{Codes, Counts, END_OF_BLOCK};
use crate::huffman::bits::{BitWriter, Bits, split_magnitude};
use crate::huffman::spans::{self, Policy};
use crate::model::lz::Match;
use crate::simd::Simd;

/// The furthest that a match can point.
pub const WINDOW: usize = 32 * 1024;
const MIN_LENGTH: u32 = 3;
const MAX_LENGTH: u32 = 258;

/// A block with matches ends after about this many literals and matches.
const SYMBOLS_PER_BLOCK: usize = 16 * 1024;

const POLICY: Policy = Policy {
    piece: 16 * 1024,
    bits_for_time: 400.0,
};

/// A block's first three bits, for a block that is not the last.
const STORED: u64 = 0b000;
const FIXED: u64 = 0b010;
const DYNAMIC: u64 = 0b100;
const IS_LAST: u64 = 0b001;

pub fn write_literals(simd: Simd, bytes: &[u8], writer: &mut BitWriter) {
    spans::for_each(simd, bytes, POLICY, |span| {
        let mut counts = Counts::default();
        counts.symbols[..256].copy_from_slice(&span.counts);
        write_block(simd, span.bytes, &[], &mut counts, writer);
    });
}

pub fn write_matches(simd: Simd, mut bytes: &[u8], matches: &[Match], writer: &mut BitWriter) {
    let mut counts = Counts::default();
    let (mut first, mut size, mut symbols) = (0, 0, 0);
    for (index, found) in matches.iter().enumerate() {
        for &byte in &bytes[size..][..found.literals as usize] {
            counts.symbols[usize::from(byte)] += 1;
        }
        for_each_piece(found, |(length, length_bits), (distance, distance_bits)| {
            counts.symbols[length] += 1;
            counts.distances[distance] += 1;
            counts.extra_bits += (length_bits.count + distance_bits.count) as usize;
        });
        size += (found.literals + found.length) as usize;
        symbols += found.literals as usize + 1;
        if symbols >= SYMBOLS_PER_BLOCK {
            write_block(
                simd,
                &bytes[..size],
                &matches[first..=index],
                &mut counts,
                writer,
            );
            (bytes, counts) = (&bytes[size..], Counts::default());
            (first, size, symbols) = (index + 1, 0, 0);
        }
    }
    if !bytes.is_empty() {
        for &byte in &bytes[size..] {
            counts.symbols[usize::from(byte)] += 1;
        }
        write_block(simd, bytes, &matches[first..], &mut counts, writer);
    }
}

/// Ends on a whole byte, with an empty block.
pub fn end_chunk(is_last: bool, writer: &mut BitWriter) {
    if is_last {
        // The fixed code's end of block is seven zeros.
        writer.write(FIXED | IS_LAST, 3 + 7);
        writer.align();
    } else {
        write_stored(&[], writer);
    }
}

/// Writes `bytes` in whichever of the three kinds of block is smallest.
fn write_block(
    simd: Simd,
    bytes: &[u8],
    matches: &[Match],
    counts: &mut Counts,
    writer: &mut BitWriter,
) {
    counts.symbols[END_OF_BLOCK] = 1;
    let (dynamic, fixed) = (Codes::optimal(counts), Codes::fixed());
    let header = dynamic.header();
    let dynamic_bits =
        header.iter().map(|bits| bits.count as usize).sum::<usize>() + dynamic.total_bits(counts);
    let fixed_bits = fixed.total_bits(counts);
    if 8 * (bytes.len() + 5) <= dynamic_bits.min(fixed_bits) {
        return bytes
            .chunks(u16::MAX.into())
            .for_each(|bytes| write_stored(bytes, writer));
    }
    let codes = if fixed_bits <= dynamic_bits {
        writer.write(FIXED, 3);
        fixed
    } else {
        writer.write(DYNAMIC, 3);
        header.into_iter().for_each(|bits| writer.write_bits(bits));
        &dynamic
    };
    simd.vectorized(
        #[inline(always)]
        || write_symbols(bytes, matches, codes, writer),
    );
}

#[inline(always)]
fn write_symbols(mut bytes: &[u8], matches: &[Match], codes: &Codes, writer: &mut BitWriter) {
    let literal = |&byte: &u8| codes.symbols[usize::from(byte)];
    for found in matches {
        for byte in &bytes[..found.literals as usize] {
            writer.write_bits(literal(byte));
        }
        for_each_piece(found, |(length, length_bits), (distance, distance_bits)| {
            let parts = [
                codes.symbols[length],
                length_bits,
                codes.distances[distance],
                distance_bits,
            ];
            writer.write_all(parts);
        });
        bytes = &bytes[(found.literals + found.length) as usize..];
    }
    // Four codewords nearly always fit in one store; three always do.
    if codes.symbols.iter().all(|codeword| codeword.count <= 14) {
        writer.write_each::<4, _>(bytes, literal);
    } else {
        writer.write_each::<3, _>(bytes, literal);
    }
    writer.write_bits(codes.symbols[END_OF_BLOCK]);
}

fn write_stored(bytes: &[u8], writer: &mut BitWriter) {
    writer.write(STORED, 3);
    let (out, len) = (writer.align(), bytes.len() as u16);
    out.extend(&len.to_le_bytes());
    out.extend(&(!len).to_le_bytes());
    out.extend(bytes);
}

/// A symbol and its extra bits.
type Coded = (usize, Bits);

/// Cuts a match into pieces of a length that DEFLATE allows, and codes length and distance.
#[inline(always)]
fn for_each_piece(found: &Match, mut visit: impl FnMut(Coded, Coded)) {
    // The tables of lengths and distances in RFC 1951 follow this formula.
    let distance = split_magnitude(found.offset - 1, 1);
    let mut left = found.length;
    while left > 0 {
        let length = if left <= MAX_LENGTH {
            left
        } else {
            MAX_LENGTH.min(left - MIN_LENGTH)
        };
        let (symbol, extra) = match length {
            MAX_LENGTH => (28, Bits::default()),
            _ => split_magnitude(length - MIN_LENGTH, 2),
        };
        visit((END_OF_BLOCK + 1 + symbol, extra), distance);
        left -= length;
    }
}
