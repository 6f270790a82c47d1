//! The codes of a DEFLATE block, and the header that describes them (RFC 1951, section 3.2.7).

use std::sync::LazyLock;

use crate::huffman::bits::Bits;
use crate::huffman::{canonical, limited};

pub const END_OF_BLOCK: usize = 256;
/// Literals, the end of block and lengths. The last two are never used, but shape the fixed code.
const SYMBOLS: usize = 288;
const DISTANCES: usize = 30;
const MAX_CODE_LENGTH: u8 = 15;

/// The header is itself Huffman-coded: the lengths 0 to 15, and three symbols for runs.
const REPEAT_PREVIOUS: usize = 16;
const FEW_ZEROS: usize = 17;
const MANY_ZEROS: usize = 18;
const HEADER_ORDER: [usize; 19] = [
    16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15,
];
const MAX_HEADER_CODE_LENGTH: u8 = 7;

pub struct Counts {
    pub symbols: [u32; SYMBOLS],
    pub distances: [u32; DISTANCES],
    pub extra_bits: usize,
}

impl Default for Counts {
    fn default() -> Self {
        Self {
            symbols: [0; _],
            distances: [0; _],
            extra_bits: 0,
        }
    }
}

pub struct Codes {
    pub symbols: [Bits; SYMBOLS],
    pub distances: [Bits; DISTANCES],
}

impl Codes {
    pub fn optimal(counts: &Counts) -> Self {
        Self {
            symbols: optimal_code(counts.symbols, MAX_CODE_LENGTH),
            distances: optimal_code(counts.distances, MAX_CODE_LENGTH),
        }
    }

    pub fn fixed() -> &'static Self {
        static FIXED: LazyLock<Codes> = LazyLock::new(|| {
            let lengths: [u8; SYMBOLS] = std::array::from_fn(|symbol| match symbol {
                144..256 => 9,
                256..280 => 7,
                _ => 8,
            });
            Codes {
                symbols: codewords(&lengths),
                distances: codewords(&[5; DISTANCES]),
            }
        });
        &FIXED
    }

    pub fn total_bits(&self, counts: &Counts) -> usize {
        let symbols = self.symbols.iter().zip(&counts.symbols);
        let all = symbols.chain(self.distances.iter().zip(&counts.distances));
        counts.extra_bits
            + all
                .map(|(codeword, &count)| (codeword.count * count) as usize)
                .sum::<usize>()
    }

    /// The fields of a dynamic block's header.
    pub fn header(&self) -> Vec<Bits> {
        let (symbols, distances) = (trimmed(&self.symbols, 257), trimmed(&self.distances, 1));
        let lengths: Vec<_> = symbols
            .iter()
            .chain(distances)
            .map(|codeword| codeword.count as usize)
            .collect();
        let steps = run_length_coded(&lengths);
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
        fields.extend(
            reordered
                .iter()
                .map(|codeword| field(codeword.count as usize, 3)),
        );
        fields.extend(
            steps
                .into_iter()
                .flat_map(|(symbol, extra)| [code[symbol], extra]),
        );
        fields
    }
}

fn field(value: usize, count: u32) -> Bits {
    Bits {
        value: value as u32,
        count,
    }
}

fn optimal_code<const N: usize>(mut counts: [u32; N], limit: u8) -> [Bits; N] {
    // Some decoders refuse a code of fewer than two symbols.
    let used = counts.iter().filter(|&&count| count > 0).count();
    let unused = counts.iter_mut().filter(|count| **count == 0);
    unused
        .take(2usize.saturating_sub(used))
        .for_each(|count| *count = 1);
    codewords(&limited::code_lengths(&counts, limit))
}

fn codewords<const N: usize>(lengths: &[u8]) -> [Bits; N] {
    let codewords = canonical::assign(lengths);
    std::array::from_fn(|symbol| codewords[symbol].into())
}

/// Drops the unused symbols at the end, but keeps at least `fewest`.
fn trimmed(code: &[Bits], fewest: usize) -> &[Bits] {
    let used = code
        .iter()
        .rposition(|codeword| codeword.count > 0)
        .map_or(0, |last| last + 1);
    &code[..used.max(fewest)]
}

/// Header symbols with their extra bits.
fn run_length_coded(lengths: &[usize]) -> Vec<(usize, Bits)> {
    let mut steps = Vec::with_capacity(lengths.len());
    for run in lengths.chunk_by(|length, next| length == next) {
        let (length, mut left) = (run[0], run.len());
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
