//! Cuts the input where its content says, so that the cuts after a change fall as they did before.

use crate::simd::GOLDEN_RATIO;

/// A chunk costs a block's header and a fresh search, so none is shorter.
const SHORTEST_CHUNK: usize = 32 * 1024;
pub const LONGEST_CHUNK: usize = 256 * 1024;

/// One position in 64 KiB has a hash under this.
const RARE_HASH: u64 = 1 << (64 - 16);

/// A byte has been shifted out of the hash after this many more.
const HASHED_BYTES: usize = 64;

/// A fixed, random-looking number for each byte.
const SCRAMBLED: [u64; 256] = {
    let (mut table, mut state, mut byte) = ([0; 256], 1u64, 0);
    while byte < table.len() {
        state = (state ^ state >> 29).wrapping_mul(GOLDEN_RATIO);
        table[byte] = state;
        byte += 1;
    }
    table
};

/// The size of the chunk that `bytes` start with. They are [`LONGEST_CHUNK`] long, unless the input
/// ends with them.
pub fn chunk_size(bytes: &[u8]) -> usize {
    let roll = |hash: u64, &byte: &u8| (hash << 1).wrapping_add(SCRAMBLED[usize::from(byte)]);
    let Some((start, rest)) = bytes.split_at_checked(SHORTEST_CHUNK) else {
        return bytes.len();
    };
    let mut hash = start[SHORTEST_CHUNK - HASHED_BYTES..].iter().fold(0, roll);
    let (mut lowest, mut size) = (u64::MAX, bytes.len());
    for (position, byte) in rest.iter().enumerate() {
        hash = roll(hash, byte);
        // Data with no rare hash is cut at its lowest. In a run of one byte, that is the end.
        if hash <= lowest {
            (lowest, size) = (hash, SHORTEST_CHUNK + position + 1);
            if hash < RARE_HASH {
                return size;
            }
        }
    }
    match bytes.len() {
        LONGEST_CHUNK => size,
        all => all,
    }
}
