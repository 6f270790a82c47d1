//! The primitives in safe Rust, eight symbols a step in a 64-bit word.

use super::{FieldTable, Upcoming};

const EACH_BYTE: u64 = 0x0101_0101_0101_0101;
const TOP_BITS: u64 = EACH_BYTE << 7;

/// How to close up the bytes of a word that an 8-bit mask selects, in three shifts. This is the
/// compress of Hacker's Delight, section 7-4, on bytes and with its masks worked out beforehand.
#[derive(Clone, Copy)]
struct Moves {
    selected: u64,
    /// The bytes that move down by one, by two and by four places.
    stages: [u64; 3],
}

static MOVES: [Moves; 256] = {
    let mut table = [Moves {
        selected: 0,
        stages: [0; 3],
    }; 256];
    let mut entry = 0;
    while entry < 256 * 8 {
        let (mask, mut place) = (entry / 8, entry % 8);
        if mask >> place & 1 == 1 {
            table[mask].selected |= 0xff << (8 * place);
            let distance = (!mask & ((1 << place) - 1)).count_ones() as usize;
            let mut stage = 0;
            while stage < 3 {
                if distance >> stage & 1 == 1 {
                    table[mask].stages[stage] |= 0xff << (8 * place);
                    place -= 1 << stage;
                }
                stage += 1;
            }
        }
        entry += 1;
    }
    table
};

/// For the clear and the set bits of a mask: where the moving bytes of each stage land. Side by
/// side, a compiler can close up both lists in one vector.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Landings([[u64; 2]; 3]);

static LANDINGS: [Landings; 256] = {
    let mut table = [Landings([[0; 2]; 3]); 256];
    let mut entry = 0;
    while entry < 256 * 3 {
        let (mask, stage) = (entry / 3, entry % 3);
        table[mask].0[stage] = [
            MOVES[255 - mask].stages[stage] >> (8 << stage),
            MOVES[mask].stages[stage] >> (8 << stage),
        ];
        entry += 1;
    }
    table
};

/// A look-up beats `count_ones` where the baseline CPU has no such instruction.
static ONES: [u8; 256] = {
    let mut table = [0; 256];
    let mut mask = 0;
    while mask < 256 {
        table[mask] = mask.count_ones() as u8;
        mask += 1;
    }
    table
};

/// The bytes of `word` under the clear and under the set bits, each closed up and followed by junk.
#[inline(always)]
fn compress(word: u64, mask: u8) -> [u64; 2] {
    let mut words = [word; 2];
    for (stage, landings) in LANDINGS[usize::from(mask)].0.iter().enumerate() {
        for (word, landing) in words.iter_mut().zip(landings) {
            *word ^= (*word ^ *word >> (8 << stage)) & landing;
        }
    }
    words
}

/// The first bytes of `word`, moved to the places of the set bits, with zeros between.
fn expand(word: u64, mask: u8) -> u64 {
    let moves = &MOVES[usize::from(mask)];
    let spread = (0..3).rev().fold(word, |word, stage| {
        word ^ ((word ^ word << (8 << stage)) & moves.stages[stage])
    });
    spread & moves.selected
}

fn ones(mask: u8) -> usize {
    ONES[usize::from(mask)].into()
}

fn load(bytes: &[u8], at: usize) -> u64 {
    u64::from_le_bytes(bytes[at..at + 8].as_chunks().0[0])
}

fn store(bytes: &mut [u8], at: usize, word: u64) {
    bytes[at..at + 8].copy_from_slice(&word.to_le_bytes());
}

/// One bit for each byte of `word`: is it at least `threshold`?
pub fn at_least(word: u64, threshold: u8) -> u8 {
    // Compare the low seven bits by a subtraction that cannot borrow, then let the top bit speak.
    let low_bits = (word | TOP_BITS) - u64::from(threshold & 0x7f) * EACH_BYTE;
    let verdicts = if threshold < 0x80 {
        word | low_bits
    } else {
        word & low_bits
    };
    ((verdicts & TOP_BITS).wrapping_mul(0x0002_0408_1020_4081) >> 56) as u8
}

#[inline(always)]
pub fn count(bytes: &[u8], counts: &mut [u32; 256]) {
    // Clearing and summing more tables takes more bytes to pay.
    let rest = match bytes.len() {
        ..512 => bytes,
        512..4096 => count_in_tables::<4>(bytes, counts),
        _ => count_in_tables::<8>(bytes, counts),
    };
    for &byte in rest {
        counts[usize::from(byte)] += 1;
    }
}

/// Each increment waits for the last one to the same counter, so neighbours get their own tables.
/// Returns the few bytes that are left.
#[inline(always)]
fn count_in_tables<'a, const N: usize>(bytes: &'a [u8], counts: &mut [u32; 256]) -> &'a [u8] {
    // The odd length keeps a symbol's counters out of each other's cache sets.
    let mut tables = [[0u32; 256 + 8]; N];
    let (groups, rest) = bytes.as_chunks::<16>();
    for group in groups {
        for (place, &byte) in group.iter().enumerate() {
            tables[place % N][usize::from(byte)] += 1;
        }
    }
    for (byte, count) in counts.iter_mut().enumerate() {
        *count += tables.iter().map(|table| table[byte]).sum::<u32>();
    }
    rest
}

pub fn translate(bytes: &[u8], table: &[u8; 256], out: &mut [u8]) {
    for (out, &byte) in out.iter_mut().zip(bytes) {
        *out = table[usize::from(byte)];
    }
}

pub fn split<const KEEP_LOW: bool>(
    list: &mut [u8],
    len: usize,
    threshold: u8,
    high: &mut [u8],
    bits: &mut [u8],
) -> usize {
    let bits = &mut bits[..=len / 8];
    for (mask, &word) in bits.iter_mut().zip(list.as_chunks().0) {
        *mask = at_least(u64::from_le_bytes(word), threshold);
    }
    bits[len / 8] &= (1 << (len % 8)) - 1;

    let mut highs = 0;
    for (step, &mask) in bits.iter().enumerate() {
        let [low_items, high_items] = compress(load(list, 8 * step), mask);
        if KEEP_LOW {
            store(list, 8 * step - highs, low_items);
            // The second word is junk, but storing both is what leads the compiler to a vector.
            let both = [high_items, low_items].map(u64::to_le_bytes);
            high[highs..highs + 16].copy_from_slice(both.as_flattened());
        } else {
            store(high, highs, high_items);
        }
        highs += ones(mask);
    }
    highs
}

pub fn pack(list: &[u8], len: usize, base: u8, width: u32, bits: &mut [u8]) {
    for step in 0..len.div_ceil(8) {
        // Only bytes past the list can borrow, and only from others past it.
        let mut word = load(list, 8 * step).wrapping_sub(u64::from(base) * EACH_BYTE);
        // Join neighbouring fields: 8 become 4, then 2, then 1.
        const LOW_HALVES: [u64; 3] = [0x00ff_00ff_00ff_00ff, 0x0000_ffff_0000_ffff, 0xffff_ffff];
        for (round, low) in LOW_HALVES.into_iter().enumerate() {
            word = word & low | (word & !low) >> ((8 - width) << round);
        }
        store(bits, step * width as usize, word);
    }
}

pub fn unpack(
    bits: &[u8],
    len: usize,
    width: u32,
    table: &FieldTable,
    out: &mut [u8],
    _: Upcoming,
) {
    let field = ((1 << width) - 1) % table.len();
    let (groups, _) = out.as_chunks_mut::<8>();
    for (step, group) in groups[..len.div_ceil(8)].iter_mut().enumerate() {
        let mut word = load(bits, step * width as usize);
        for out in group {
            *out = table[word as usize & field];
            word >>= width;
        }
    }
}

#[inline(always)]
pub fn count_ones(bits: &[u8], len: usize) -> usize {
    let (words, _) = bits[..len / 64 * 8].as_chunks();
    let ones = |word| u64::from_le_bytes(word).count_ones() as usize;
    let last = load(bits, len / 64 * 8) & ((1 << (len % 64)) - 1);
    words.iter().copied().map(ones).sum::<usize>() + last.count_ones() as usize
}

pub fn merge<const READ_LOW: bool>(
    bits: &[u8],
    len: usize,
    low: &[u8],
    list: &mut [u8],
    high_start: usize,
    _: Upcoming,
) {
    let (only_low, mut highs) = (u64::from(low[0]) * EACH_BYTE, 0);
    for (step, &mask) in bits[..len.div_ceil(8)].iter().enumerate() {
        let high = expand(load(list, high_start + highs), mask);
        let low = match READ_LOW {
            true => expand(load(low, 8 * step - highs), !mask),
            false => only_low & MOVES[usize::from(!mask)].selected,
        };
        store(list, 8 * step, low | high);
        highs += ones(mask);
    }
}
