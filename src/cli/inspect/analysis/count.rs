//! Count the letters of a stream, or its blocks, in bounded memory.

use std::collections::HashMap;
use std::io::{self, Read, Seek};

use super::{AnalysisError, BlockLength, Distribution, MAX_ALPHABET, Memory, Symbol, Unit};

const CHUNK_SIZE: usize = 12 << 14;

/// Neighbouring bytes are counted in separate tables, so that a run does not wait on one counter.
const TABLES: usize = 8;

/// Enough for any code point.
const LETTER_BITS: usize = 24;
const BYTE_ORDER_MARK: &str = "\u{feff}";

/// Counts non-overlapping blocks. A short last block is a symbol of its own.
pub fn count_blocks(
    input: impl Read,
    unit: Unit,
    length: BlockLength,
    memory: &Memory,
) -> Result<Distribution, AnalysisError> {
    let letters = length.get();
    if (unit, length) == (Unit::Byte, BlockLength::SINGLE) {
        let symbols = (0..=u8::MAX).map(|byte| Symbol::of_bytes(&[byte]));
        let counts = symbols.zip(count_single_bytes(input)?.map(u128::from));
        return Ok(Distribution::of_counts(counts.collect(), length));
    }
    let possible = match (unit, length) {
        (Unit::Byte, BlockLength::PAIR) => (1 << 16) + 1,
        _ => MAX_ALPHABET,
    };
    let affordable = memory.symbols_that_fit(length);
    let mut counts = HashMap::<_, u64>::new();
    for_each_block(input, unit, length, |packed| {
        *counts.entry(packed).or_default() += 1;
        match counts.len() {
            distinct if distinct > MAX_ALPHABET => Err(AnalysisError::AlphabetTooLarge { letters }),
            // It fails, with what any such input can do with.
            distinct if distinct > affordable => memory.claim_symbols(possible, length),
            _ => Ok(()),
        }
    })?;
    memory.claim_symbols(counts.len(), length)?;
    let entry = |(packed, count): (_, u64)| (unpack(packed, unit), count.into());
    let counts = counts.into_iter().map(entry).collect();
    Ok(Distribution::of_counts(counts, length))
}

/// The blocks of a short message, each with its offset in bytes.
pub fn split_blocks(
    message: &[u8],
    unit: Unit,
    length: BlockLength,
) -> Result<Vec<(Symbol, usize)>, AnalysisError> {
    let mut blocks = Vec::new();
    for_each_block(message, unit, length, |packed| {
        blocks.push((unpack(packed, unit), 0));
        Ok(())
    })?;
    let mut end = message.len();
    for (symbol, offset) in blocks.iter_mut().rev() {
        end -= symbol.size();
        *offset = end;
    }
    Ok(blocks)
}

pub(super) fn count_single_bytes(input: impl Read) -> io::Result<[u64; 256]> {
    let mut tables = [[0; 256]; TABLES];
    let mut count = |bytes: &[u8]| {
        for (table, &byte) in tables.iter_mut().zip(bytes) {
            table[usize::from(byte)] += 1;
        }
    };
    for_each_chunk(input, |chunk| {
        let (rows, rest) = chunk.as_chunks::<TABLES>();
        rows.iter().for_each(|row| count(row));
        count(rest);
        io::Result::Ok(())
    })?;
    let total = |byte| tables.iter().map(|table| table[byte]).sum();
    Ok(std::array::from_fn(total))
}

/// Hands on each block as its letters behind a leading 1, which tells a short block from one that
/// starts with 0.
fn for_each_block(
    input: impl Read,
    unit: Unit,
    length: BlockLength,
    mut work: impl FnMut(u128) -> Result<(), AnalysisError>,
) -> Result<(), AnalysisError> {
    let mut packed = 1;
    let mut push = |letter: u32| {
        packed = packed << LETTER_BITS | u128::from(letter);
        match packed >> (LETTER_BITS * length.get()) {
            0 => Ok(()),
            _ => work(std::mem::replace(&mut packed, 1)),
        }
    };
    match unit {
        Unit::Byte => for_each_chunk(input, |it| it.iter().try_for_each(|&it| push(it.into()))),
        Unit::Character => for_each_text(input, |it| it.chars().try_for_each(|it| push(it.into()))),
    }?;
    if packed == 1 { Ok(()) } else { work(packed) }
}

fn unpack(packed: u128, unit: Unit) -> Symbol {
    let shifts = (0..packed.ilog2()).step_by(LETTER_BITS).rev();
    let letter = |shift| unit.letter((packed >> shift) as u32 % (1 << LETTER_BITS));
    shifts.map(letter).collect()
}

/// Hands on UTF-8 text in pieces of whole characters, without a byte-order mark at its start.
fn for_each_text(
    input: impl Read,
    mut work: impl FnMut(&str) -> Result<(), AnalysisError>,
) -> Result<(), AnalysisError> {
    let (mut pending, mut offset) = (Vec::new(), 0);
    for_each_chunk(input, |chunk| {
        pending.extend_from_slice(chunk);
        let text = pending.utf8_chunks().next().map_or("", |it| it.valid());
        let unmarked = text.strip_prefix(BYTE_ORDER_MARK).filter(|_| offset == 0);
        work(unmarked.unwrap_or(text))?;
        offset += text.len() as u64;
        pending.drain(..text.len());
        // Only the start of one character may be left, and only if more is to come.
        match pending.len() {
            0 => Ok(()),
            1..4 if chunk.len() == CHUNK_SIZE => Ok(()),
            _ => Err(AnalysisError::NotUtf8 { offset }),
        }
    })
}

pub(super) fn rewound<R: Seek>(input: &mut R) -> io::Result<&mut R> {
    input.rewind()?;
    Ok(input)
}

/// Hands on a stream in pieces of [`CHUNK_SIZE`], however its reads fall.
pub(super) fn for_each_chunk<E: From<io::Error>>(
    mut input: impl Read,
    mut work: impl FnMut(&[u8]) -> Result<(), E>,
) -> Result<(), E> {
    let mut chunk = Vec::with_capacity(CHUNK_SIZE);
    loop {
        chunk.clear();
        (input.by_ref().take(CHUNK_SIZE as u64)).read_to_end(&mut chunk)?;
        work(&chunk)?;
        // A terminal reports its end only once, and would wait again.
        if chunk.len() < CHUNK_SIZE {
            return Ok(());
        }
    }
}
