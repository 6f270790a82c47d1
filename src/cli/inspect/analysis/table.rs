//! A code laid against the source that it is to encode.

use huff::huffman::{Codeword, Tree};

use super::figures::mean;
use super::{Code, Distribution, Symbol};

#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    pub symbol: &'a Symbol,
    /// In the source: 0 for a symbol that only the code knows.
    pub weight: u128,
    pub codeword: Codeword,
}

#[derive(Debug)]
pub struct Table<'a> {
    pub source: &'a Distribution,
    /// One for each codeword, in canonical order.
    pub rows: Vec<Row<'a>>,
    /// The symbols of the source that the code lacks, with their weights.
    pub missing: Vec<(&'a Symbol, u128)>,
}

impl<'a> Table<'a> {
    pub fn new(code: &Code<'a>, source: &'a Distribution) -> Self {
        let weight = |symbol| source.position(symbol).map_or(0, |at| source.weights()[at]);
        let coded = code.basis().symbols().iter().zip(&code.codewords);
        let mut rows = Vec::from_iter(coded.map(|(symbol, &codeword)| Row {
            symbol,
            weight: weight(symbol),
            codeword,
        }));
        rows.sort_unstable_by_key(|row| (row.codeword.length(), row.codeword.value()));
        let missing =
            (source.entries()).filter(|(symbol, _)| code.basis().position(symbol).is_none());
        Self {
            source,
            rows,
            missing: missing.collect(),
        }
    }

    /// The sum of 2^-length over the codewords. It is 1 when no bit string is wasted.
    pub fn kraft_sum(&self) -> f64 {
        let share = |length: u8| 1u128 << (Codeword::MAX_LENGTH - length);
        let shares = self.rows.iter().map(|row| share(row.codeword.length()));
        shares.sum::<u128>() as f64 / share(0) as f64
    }

    /// The mean length of the best code for the symbols that this one covers.
    pub fn best_mean_length(&self) -> f64 {
        let weights = self.rows.iter().map(|row| row.weight);
        let weights: Vec<_> = weights.filter(|&weight| weight > 0).collect();
        let tree = Tree::new(&weights).expect("a distribution's size and sum are in range");
        mean(&weights, tree.code_lengths())
    }

    pub fn max_length(&self) -> u8 {
        self.rows.last().map_or(0, |row| row.codeword.length())
    }
}
