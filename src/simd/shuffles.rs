//! Byte shuffles for the instruction sets that have no compress and expand: AVX2 and NEON.

/// Sixteen source positions. Both instruction sets give zero for a position of 128 or more.
#[derive(Clone, Copy)]
#[repr(align(16))]
pub struct Shuffle(pub [u8; 16]);

/// For an 8-bit mask: the places of its clear bits in the low half, of its set bits in the high.
pub static SPLIT: [Shuffle; 256] = {
    let mut table = [Shuffle([0; 16]); 256];
    let mut entry = 0;
    while entry < 256 * 8 {
        let (mask, place) = (entry / 8, entry % 8);
        let (is_high, index) = source(mask, place);
        table[mask].0[8 * is_high as usize + index as usize] = place as u8;
        entry += 1;
    }
    table
};

/// `MERGE[0][first] + MERGE[1][second]` merges 16 items under two mask bytes: apply the sum to the
/// low list and its complement to the high list.
///
/// A low item's entry is its index, and a high item's is the complement of its index. With `n`
/// bits set in the first mask, the second mask's low items lie `8 - n` further on and its high
/// items `n`; after the complement, both corrections subtract `n`.
#[cfg(target_arch = "aarch64")]
pub static MERGE: [[Shuffle; 256]; 2] = {
    let mut table = [[Shuffle([0; 16]); 256]; 2];
    let mut entry = 0;
    while entry < 256 * 8 {
        let (mask, place) = (entry / 8, entry % 8);
        let (is_high, index) = source(mask, place);
        table[0][mask].0[place] = if is_high { !index } else { index };
        table[0][mask].0[8 + place] = (mask.count_ones() as u8).wrapping_neg();
        table[1][mask].0[8 + place] = if is_high { !index } else { 8 + index };
        entry += 1;
    }
    table
};

/// By place in a 4-bit mask: the low items before it, plus 128 if its own item is high. Place 4
/// lies past the mask, so it has the number of all low items.
#[cfg(target_arch = "x86_64")]
pub static NIBBLE_MERGE: [Shuffle; 5] = {
    let mut table = [Shuffle([0; 16]); 5];
    let mut entry = 0;
    while entry < 5 * 16 {
        let (place, mask) = (entry / 16, entry % 16);
        table[place].0[mask] = match source(mask, place) {
            (true, highs) => 128 + place as u8 - highs,
            (false, lows) => lows,
        };
        entry += 1;
    }
    table
};

/// Which list the item at `place` belongs to, and its index among that list's items in `mask`.
const fn source(mask: usize, place: usize) -> (bool, u8) {
    let is_high = mask >> place & 1 == 1;
    let same = if is_high { mask } else { !mask };
    (is_high, (same & ((1 << place) - 1)).count_ones() as u8)
}

/// By field width: closes up two 64-bit lanes that each hold eight packed fields.
pub static CLOSE_UP: [Shuffle; 7] = {
    let mut table = [Shuffle([0; 16]); 7];
    let mut entry = 16;
    while entry < 7 * 16 {
        let (width, place) = (entry / 16, entry % 16);
        table[width].0[place] = ((place / width * 8 + place % width) % 16) as u8;
        entry += 1;
    }
    table
};

/// Moves eight packed fields into the high bytes of eight 16-bit lanes: shuffle, then multiply.
#[derive(Clone, Copy)]
pub struct Spread {
    pub shuffle: Shuffle,
    pub factors: [u16; 8],
}

/// By field width: the spread of the even and of the odd fields among sixteen.
pub static SPREAD: [[Spread; 2]; 7] = {
    let mut table = [[Spread {
        shuffle: Shuffle([0; 16]),
        factors: [0; 8],
    }; 2]; 7];
    let mut entry = 0;
    while entry < 7 * 16 {
        let (width, field) = (entry / 16, entry % 16);
        let (spread, lane, bit) = (&mut table[width][field % 2], field / 2, field * width);
        spread.shuffle.0[2 * lane] = (bit / 8) as u8;
        spread.shuffle.0[2 * lane + 1] = (bit / 8 + 1) as u8;
        spread.factors[lane] = 1 << (8 - bit % 8);
        entry += 1;
    }
    table
};
