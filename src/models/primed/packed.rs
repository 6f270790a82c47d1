//! Matches in fixed codes, for a message so short that tables would outweigh it.
//!
//! What a message does not share with its samples is mostly numbers. So a run of digits and their
//! punctuation takes four bits a byte, and only the other literals go into a stream.

use std::hint::select_unpredictable;
use std::ops::Range;

use crate::common::{Buffer, Cursor, Damage};
use crate::far::dictionary::{Dictionary, PADDING};
use crate::huffman::bits::{BitReader, BitWriter};
use crate::huffman::stream::StreamCoder;
use crate::matcher::Match;
use crate::simd::pass;

const MIN_LENGTH: u32 = 4;
/// The low bits that follow the gamma code of a literal count, and of a match's length.
const COUNT_BITS: u32 = 2;
const LENGTH_BITS: u32 = 4;
/// An offset plus this has from 5 to 20 bits after its leading one, and four bits say how many.
const OFFSET_BIAS: u32 = 31;
const MIN_OFFSET_BITS: u32 = 5;
const CLASS_BITS: u32 = 4;
/// Fewer literals are stored as they are.
const MIN_CODED: usize = 64;

const EACH_BYTE: u64 = u64::MAX / 255;
/// The first of the sixteen numeric bytes, from `,` to `;`.
const FIRST_NUMERIC: u64 = b',' as u64 * EACH_BYTE;
/// Short copies move this many bytes, whatever their length.
const WIDE: usize = PADDING;

#[derive(Default)]
pub struct Writer {
    literals: Buffer,
    bits: Buffer,
}

impl Writer {
    /// The block is the first `len` of `bytes`, which has at least [`WIDE`] more.
    pub fn write(
        &mut self,
        bytes: &[u8],
        len: usize,
        matches: impl Iterator<Item = Match>,
        coder: &mut StreamCoder,
        out: &mut Buffer,
    ) {
        self.literals.clear();
        self.bits.clear();
        let (bits, literals) = (&mut BitWriter::new(&mut self.bits), &mut self.literals);
        let (mut covered, mut last) = (0, 1);
        for found in matches.filter(|found| found.len() >= MIN_LENGTH) {
            let count = found.start as usize - covered;
            write_run(&bytes[covered..], count, bits, literals);
            let (length, used) = number(found.len() - MIN_LENGTH, LENGTH_BITS);
            let biased = found.offset + OFFSET_BIAS;
            let width = biased.ilog2();
            let new = (biased - (1 << width)) << CLASS_BITS | (width - MIN_OFFSET_BITS);
            let (offset, more) = match found.offset == last {
                true => (1, 1),
                false => (new << 1, 1 + CLASS_BITS + width),
            };
            bits.write(length | u64::from(offset) << used, used + more);
            (covered, last) = (found.end as usize, found.offset);
        }
        if covered < len {
            write_run(&bytes[covered..], len - covered, bits, literals);
        }
        out.push_varint(2 * literals.len() as u64 + 1);
        match literals.len() {
            ..MIN_CODED => out.extend(literals),
            _ => coder.encode(literals, out),
        }
        out.extend(bits.align());
    }
}

/// A number's code, and how many bits that has.
#[inline(always)]
fn number(value: u32, low_bits: u32) -> (u64, u32) {
    let (high, low) = ((value >> low_bits) + 1, value % (1 << low_bits));
    let width = high.ilog2();
    let rest = u64::from(low << width | (high - (1 << width)));
    ((rest << 1 | 1) << width, 2 * width + 1 + low_bits)
}

/// Reads a number. The bits after it come too, since one look at the input takes longer than all this.
#[inline(always)]
fn read_number(bits: &mut BitReader, low_bits: u32, most: usize) -> Result<(usize, u32), Damage> {
    let word = bits.peek();
    // Any wider number is over the size of a block too.
    let width = (word | 1 << 23).trailing_zeros();
    let (rest, used) = (word >> (width + 1), 2 * width + 1 + low_bits);
    let high = (1 << width | rest & ((1 << width) - 1)) - 1;
    let value = (high << low_bits) + (rest >> width) % (1 << low_bits);
    bits.skip(used);
    Ok((Damage::check_size(value, most)?, (word >> used) as u32))
}

/// The run is the first `count` of `bytes`.
#[inline(always)]
fn write_run(bytes: &[u8], count: usize, bits: &mut BitWriter, literals: &mut Buffer) {
    // A byte that borrows is not numeric itself, so what it does to the next does not matter.
    let nibbles = |start: usize| {
        let word = u64::from_le_bytes(bytes[start..][..8].as_chunks().0[0]);
        word.wrapping_sub(FIRST_NUMERIC) & u64::MAX >> (8 * (8 - (count - start).min(8)))
    };
    let words = (0..count).step_by(8);
    let is_numeric = words
        .clone()
        .all(|start| nibbles(start) & (0xf0 * EACH_BYTE) == 0);
    let (code, used) = number(count as u32, COUNT_BITS);
    let (has_flag, flag) = (count > 0, u64::from(is_numeric & (count > 0)));
    bits.write(code | flag << used, used + u32::from(has_flag));
    if !is_numeric {
        copy(bytes, literals.spare(count + WIDE), count);
        return literals.advance(count);
    }
    for start in words {
        let mut word = nibbles(start);
        word = (word | word >> 4) & 0x00ff_00ff_00ff_00ff;
        word = (word | word >> 8) & 0x0000_ffff_0000_ffff;
        word = (word | word >> 16) & 0xffff_ffff;
        bits.write(word, 4 * (count - start).min(8) as u32);
    }
}

/// Copies `count` bytes, or [`WIDE`], which spares a call.
#[inline(always)]
fn copy(from: &[u8], to: &mut [u8], count: usize) {
    match count {
        ..=WIDE => to[..WIDE].copy_from_slice(&from[..WIDE]),
        _ => to[..count].copy_from_slice(&from[..count]),
    }
}

/// Appends a block of `len` bytes, whose payload is ahead from its `literal_count` literals on.
pub fn read(
    input: &mut Cursor,
    literal_count: usize,
    dictionary: &Dictionary,
    len: usize,
    coder: &mut StreamCoder,
    space: &mut Buffer,
    out: &mut Buffer,
) -> Result<(), Damage> {
    // With room after them, neither the literals nor the bits need care near their end.
    if literal_count < MIN_CODED {
        space.extend(input.rest());
        input.take(literal_count)?;
    } else {
        coder.decode(input, literal_count, space)?;
        space.extend(input.rest());
    }
    space.extend(&[0; WIDE]);
    let literals = &space[..literal_count + WIDE];
    let bits = BitReader::new(&space[literal_count..]);
    let block = out.spare(len + WIDE);
    let bits = pass!(ReadPacked, coder.simd, || read_steps(
        bits, literals, dictionary, block
    ))?;
    out.advance(len);
    bits.finish(input)
}

/// `literals` and `block` go on for [`WIDE`] bytes. Runs and matches come in no pattern, so the
/// usual ones take no branch.
#[inline(always)]
fn read_steps<'a>(
    mut bits: BitReader<'a>,
    mut literals: &[u8],
    dictionary: &Dictionary,
    block: &mut [u8],
) -> Result<BitReader<'a>, Damage> {
    let (len, mut done, mut offset) = (block.len() - WIDE, 0, 1);
    while done < len {
        let (count, next) = read_number(&mut bits, COUNT_BITS, len - done)?;
        let is_numeric = (count > 0) & (next % 2 == 1);
        bits.skip(u32::from(count > 0));
        let (digits, taken) = select_unpredictable(is_numeric, (count, 0), (0, count));
        Damage::check_size(taken as u64, literals.len() - WIDE)?;
        copy(literals, &mut block[done..], taken);
        let first = u64::from_le_bytes(literals.as_chunks().0[0]);
        let first = select_unpredictable(is_numeric, read_digits(&mut bits, digits), first);
        block[done..][..8].copy_from_slice(&first.to_le_bytes());
        for start in (8..digits).step_by(8) {
            let word = read_digits(&mut bits, digits - start);
            block[done + start..][..8].copy_from_slice(&word.to_le_bytes());
        }
        (literals, done) = (&literals[taken..], done + count);
        if done == len {
            break;
        }
        let (length, word) = read_number(&mut bits, LENGTH_BITS, len)?;
        let length = Damage::check_size(length as u64 + u64::from(MIN_LENGTH), len - done)?;
        let width = (word >> 1) % (1 << CLASS_BITS) + MIN_OFFSET_BITS;
        let extra = bits.peek() as u32 >> (1 + CLASS_BITS) & ((1 << width) - 1);
        let new = (1 << width | extra) - OFFSET_BIAS;
        let (used, new) = (1 + CLASS_BITS + width, new as usize);
        offset = select_unpredictable(word % 2 == 1, offset, new);
        bits.skip(select_unpredictable(word % 2 == 1, 1, used));
        copy_match(dictionary, block, done..done + length, offset)?;
        done += length;
    }
    Damage::WrongLength.unless(literals.len() == WIDE)?;
    Ok(bits)
}

/// The next `count` numeric bytes, up to eight.
#[inline(always)]
fn read_digits(bits: &mut BitReader, count: usize) -> u64 {
    let mut word = u64::from(bits.read(4 * count.min(8) as u32));
    word = (word | word << 16) & 0x0000_ffff_0000_ffff;
    word = (word | word << 8) & 0x00ff_00ff_00ff_00ff;
    ((word | word << 4) & (0x0f * EACH_BYTE)) + FIRST_NUMERIC
}

#[inline(always)]
fn copy_match(
    dictionary: &Dictionary,
    block: &mut [u8],
    Range { mut start, end }: Range<usize>,
    mut offset: usize,
) -> Result<(), Damage> {
    let size = dictionary.bytes().len();
    Damage::MatchOutsideBlock.unless(offset <= size + start)?;
    let source = size + start - offset;
    let (bytes, source, known) = select_unpredictable(
        source < size,
        (&dictionary.padded[..], source, size),
        (&*block, source.wrapping_sub(size), start),
    );
    if end - start <= WIDE.min(known - source) {
        let wide: [u8; WIDE] = bytes[source..].as_chunks().0[0];
        block[start..][..WIDE].copy_from_slice(&wide);
        return Ok(());
    }
    if offset > start {
        let count = (end - start).min(size - source);
        block[start..][..count].copy_from_slice(&dictionary.padded[source..][..count]);
        start += count;
    }
    while start < end {
        let count = offset.min(end - start);
        block.copy_within(start - offset..start - offset + count, start);
        (start, offset) = (start + count, 2 * offset);
    }
    Ok(())
}
