//! Step 3: assign codewords from their lengths alone.
//!
//! Line the symbols up by length, and by symbol within a length. The first gets all zeros. Each
//! next one gets the previous codeword plus one, with zeros appended until it is long enough.

use std::fmt;

use bitvec::prelude::*;

/// The bits that stand for one symbol. It prints as `0` and `1`, and the default is empty.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Codeword {
    pub(crate) value: u128,
    pub(crate) length: u8,
}

impl Codeword {
    /// The most bits in a codeword. Counts that sum to less than 2<sup>88</sup> never need more.
    pub const MAX_LENGTH: u8 = 127;

    /// The bits as a binary number, in which the first bit is the most significant.
    pub fn value(self) -> u128 {
        self.value
    }

    /// The number of bits, which is 0 for an unused symbol.
    pub fn length(self) -> u8 {
        self.length
    }

    /// The bits in the order they are sent.
    pub fn bits(self) -> BitVec<u8, Msb0> {
        let bytes = self.value.to_be_bytes();
        let all = bytes.view_bits::<Msb0>();
        all[all.len() - usize::from(self.length)..].to_bitvec()
    }
}

impl fmt::Display for Codeword {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digit = |bit| if bit { '1' } else { '0' };
        formatter.pad(&self.bits().into_iter().map(digit).collect::<String>())
    }
}

/// The positions in `lengths`, shortest length first and in their own order within a length:
/// the leaves of the canonical tree from left to right. A length of 0 means no codeword.
pub fn order(lengths: &[u8]) -> Vec<u32> {
    let mut order = vec![0; lengths.iter().filter(|&&length| length > 0).count()];
    rank_each(lengths, |position, rank| order[rank] = position as u32);
    order
}

/// Hands `place` each position that has a codeword, and where it comes in that [`order`].
#[inline(always)]
pub fn rank_each(lengths: &[u8], mut place: impl FnMut(usize, usize)) {
    // A counting sort, since this runs for every code table.
    let longest = lengths.iter().fold(0, |most, &length| length.max(most));
    let mut next_rank = [0u32; 256];
    for &length in lengths {
        next_rank[usize::from(length)] += 1;
    }
    let mut placed = 0;
    for rank in &mut next_rank[1..=usize::from(longest)] {
        placed += std::mem::replace(rank, placed);
    }
    for (position, &length) in lengths.iter().enumerate() {
        if length > 0 {
            let rank = &mut next_rank[usize::from(length)];
            place(position, *rank as usize);
            *rank += 1;
        }
    }
}

/// The canonical codeword for each of `lengths`, none of which may pass [`Codeword::MAX_LENGTH`].
pub fn assign(lengths: &[u8]) -> Vec<Codeword> {
    let mut codewords = vec![Codeword::default(); lengths.len()];
    let mut next = Codeword::default();
    for position in order(lengths) {
        let length = lengths[position as usize];
        next.value <<= length - next.length;
        next.length = length;
        codewords[position as usize] = next;
        next.value += 1;
    }
    codewords
}
