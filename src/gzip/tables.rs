//! The codes of a DEFLATE block, and the header that describes them (RFC 1951, section 3.2.7).

use std::array::from_fn;
use std::sync::LazyLock;

use super::symbols::{Counts, FIRST_DISTANCE, SYMBOLS, extra_bits};
use crate::huffman::bits::Bits;
use crate::huffman::{canonical, limited};

const DISTANCES: usize = SYMBOLS - FIRST_DISTANCE;
pub const MAX_CODE_LENGTH: u8 = 15;

/// The header is itself Huffman-coded: the lengths 0 to 15, and three symbols for runs.
const REPEAT_PREVIOUS: usize = 16;
const FEW_ZEROS: usize = 17;
const MANY_ZEROS: usize = 18;
/// The order in which a header gives the lengths of its own code.
pub const HEADER_ORDER: [usize; 19] = [
    16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15,
];
const MAX_HEADER_CODE_LENGTH: u8 = 7;

/// In the fixed code, for a literal or a length. Every distance has 5 bits.
pub fn fixed_length(symbol: usize) -> u8 {
    match symbol {
        144..256 => 9,
        256..280 => 7,
        _ => 8,
    }
}

/// The codeword of each symbol of both alphabets.
pub struct Codes(pub [Bits; SYMBOLS]);

impl Codes {
    pub fn optimal(counts: &Counts) -> Self {
        let first = optimal_code(from_fn(|symbol| counts.0[symbol]), MAX_CODE_LENGTH);
        let distances = from_fn(|symbol| counts.0[FIRST_DISTANCE + symbol]);
        Self::joined(first, optimal_code(distances, MAX_CODE_LENGTH))
    }

    pub fn fixed() -> &'static Self {
        static FIXED: LazyLock<Codes> = LazyLock::new(|| {
            let lengths: [u8; FIRST_DISTANCE] = from_fn(fixed_length);
            Codes::joined(codewords(&lengths), codewords(&[5; DISTANCES]))
        });
        &FIXED
    }

    fn joined(first: [Bits; FIRST_DISTANCE], distances: [Bits; DISTANCES]) -> Self {
        Self(from_fn(|symbol| match symbol.checked_sub(FIRST_DISTANCE) {
            None => first[symbol],
            Some(distance) => distances[distance],
        }))
    }

    /// The size of the codewords and their extra bits.
    #[inline(always)]
    pub fn total_bits(&self, counts: &Counts) -> usize {
        let bits = |symbol: usize| (self.0[symbol].count + extra_bits(symbol)) as usize;
        let totals = (0..SYMBOLS).map(|symbol| bits(symbol) * counts.0[symbol] as usize);
        totals.sum()
    }

    /// The fields of a dynamic block's header.
    pub fn header(&self) -> Vec<Bits> {
        let (symbols, distances) = self.0.split_at(FIRST_DISTANCE);
        let (symbols, distances) = (trimmed(symbols, 257), trimmed(distances, 1));
        let steps = run_length_coded(&[symbols, distances].concat());
        let mut counts = [0; HEADER_ORDER.len()];
        steps.iter().for_each(|&(symbol, _)| counts[symbol] += 1);
        let code = optimal_code(counts, MAX_HEADER_CODE_LENGTH);
        let reordered = HEADER_ORDER.map(|symbol| code[symbol]);
        let reordered = trimmed(&reordered, 4);

        let mut fields = vec![
            field(symbols.len() - 257, 5),
            field(distances.len() - 1, 5),
            field(reordered.len() - 4, 4),
        ];
        fields.extend(reordered.iter().map(|it| field(it.count as usize, 3)));
        fields.extend(steps.into_iter().flat_map(|(it, extra)| [code[it], extra]));
        fields
    }
}

fn field(value: usize, count: u32) -> Bits {
    let value = value as u32;
    Bits { value, count }
}

fn optimal_code<const N: usize>(mut counts: [u32; N], limit: u8) -> [Bits; N] {
    // Some decoders refuse a code of fewer than two symbols.
    let used = counts.iter().filter(|&&count| count > 0).count();
    let unused = counts.iter_mut().filter(|count| **count == 0);
    for count in unused.take(2usize.saturating_sub(used)) {
        *count = 1;
    }
    codewords(&limited::code_lengths(&counts, limit))
}

fn codewords<const N: usize>(lengths: &[u8]) -> [Bits; N] {
    let codewords = canonical::assign(lengths);
    from_fn(|symbol| codewords[symbol].into())
}

/// Drops the unused symbols at the end, but keeps at least `fewest`.
fn trimmed(code: &[Bits], fewest: usize) -> &[Bits] {
    let last_used = code.iter().rposition(|codeword| codeword.count > 0);
    &code[..last_used.map_or(0, |last| last + 1).max(fewest)]
}

/// The lengths of `code`, as header symbols with their extra bits.
fn run_length_coded(code: &[Bits]) -> Vec<(usize, Bits)> {
    let mut steps = Vec::with_capacity(code.len());
    for run in code.chunk_by(|codeword, next| codeword.count == next.count) {
        let (length, mut left) = (run[0].count as usize, run.len());
        while left > 0 {
            let (symbol, fewest, extra_bits) = match (length, left) {
                (0, 11..) => (MANY_ZEROS, 11, 7),
                (0, 3..) => (FEW_ZEROS, 3, 3),
                (_, 3..) if left < run.len() => (REPEAT_PREVIOUS, 3, 2),
                _ => (length, 1, 0),
            };
            let extra = (left - fewest).min((1 << extra_bits) - 1);
            steps.push((symbol, field(extra, extra_bits)));
            left -= fewest + extra;
        }
    }
    steps
}
