//! A code laid against the source that it is to encode.

use huff::huffman::Codeword;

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
        let rows = code.in_canonical_order().map(|coded| Row {
            symbol: coded.symbol,
            weight: weight(coded.symbol),
            codeword: coded.codeword,
        });
        let missing =
            (source.entries()).filter(|(symbol, _)| code.basis().position(symbol).is_none());
        Self {
            source,
            rows: rows.collect(),
            missing: missing.collect(),
        }
    }

    /// The sum of 2^-length over the codewords. It is 1 when no bit string is wasted.
    pub fn kraft_sum(&self) -> f64 {
        let share = |length: u8| 1u128 << (Codeword::MAX_LENGTH - length);
        let sum: u128 = self
            .rows
            .iter()
            .map(|row| share(row.codeword.length()))
            .sum();
        sum as f64 / share(0) as f64
    }

    pub fn max_length(&self) -> u8 {
        self.rows.last().map_or(0, |row| row.codeword.length())
    }
}
