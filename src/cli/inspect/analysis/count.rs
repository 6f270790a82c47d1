//! Count the bytes of a stream, or its blocks, in bounded memory.

use std::collections::HashMap;
use std::io::{self, Read, Seek};

use super::{AnalysisError, BlockLength, Distribution, MAX_ALPHABET, Symbol};

/// A multiple of every block length, so that no block straddles two chunks.
const CHUNK_SIZE: usize = 12 << 14;

/// Neighbouring bytes are counted in separate tables, so that a run does not wait on one counter.
const TABLES: usize = 8;

/// Counts non-overlapping blocks. A short last block is a symbol of its own.
pub fn count_blocks(input: impl Read, length: BlockLength) -> Result<Distribution, AnalysisError> {
    if length == BlockLength::SINGLE {
        return Ok(byte_distribution(&count_single_bytes(input)?));
    }
    let counts = count_packed_blocks(input, length.get())?.into_iter();
    let counts = counts.map(|(packed, count)| (unpack(packed), count.into()));
    Ok(Distribution::of_counts(counts.collect(), length))
}

pub(super) fn byte_distribution(counts: &[u64; 256]) -> Distribution {
    let symbols = (0..=u8::MAX).map(|byte| Symbol::of_bytes(&[byte]));
    let counts = symbols.zip(counts.map(u128::from));
    Distribution::of_counts(counts.collect(), BlockLength::SINGLE)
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

fn count_packed_blocks(
    input: impl Read,
    letters: usize,
) -> Result<HashMap<u64, u64>, AnalysisError> {
    let mut counts = HashMap::new();
    for_each_chunk(input, |chunk| {
        for block in chunk.chunks(letters) {
            *counts.entry(pack(block)).or_default() += 1;
        }
        let has_room = counts.len() <= MAX_ALPHABET;
        (has_room.then_some(())).ok_or(AnalysisError::AlphabetTooLarge { letters })
    })?;
    Ok(counts)
}

/// The block's bytes behind a leading 1, which tells a short block from one that starts with 0.
fn pack(block: &[u8]) -> u64 {
    (block.iter()).fold(1, |packed, &byte| packed << 8 | u64::from(byte))
}

fn unpack(packed: u64) -> Symbol {
    let start = packed.leading_zeros() as usize / 8 + 1;
    Symbol::of_bytes(&packed.to_be_bytes()[start..])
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_last_block_is_its_own_symbol() {
        let blocks = count_blocks(&[0u8; 5][..], BlockLength::PAIR).unwrap();
        let expected = [Symbol::of_bytes(&[0]), Symbol::of_bytes(&[0, 0])];
        assert_eq!(blocks.symbols(), expected);
        assert_eq!(blocks.weights(), [1, 2]);
        assert_eq!((blocks.letters(), blocks.blocks()), (Some(5), Some(3)));
    }

    #[test]
    fn blocks_stay_aligned_across_short_reads_and_chunks() {
        for length in (1..).map_while(BlockLength::new) {
            let bytes = b"abcd"[..length.get()].repeat(CHUNK_SIZE + 1);
            let blocks = count_blocks(bytes[..1].chain(&bytes[1..]), length).unwrap();
            assert_eq!(blocks.weights(), [CHUNK_SIZE as u128 + 1]);
        }
    }
}
