//! Step 5, the textbook layout: codewords one after another, decoded by table look-up.

use super::bits::{BitReader, BitWriter, Bits};
use super::canonical;
use super::lengths::CodeLengths;

/// Writes the codeword of each item. `symbol` says which of the `alphabet` symbols an item is.
pub fn encode<T>(
    code: &CodeLengths,
    alphabet: usize,
    items: &[T],
    symbol: impl Fn(&T) -> u16,
    writer: &mut BitWriter,
) {
    let mut codewords = vec![Bits::default(); alphabet];
    for (&symbol, codeword) in code.symbols.iter().zip(canonical::assign(&code.lengths)) {
        codewords[usize::from(symbol)] = codeword.into();
    }
    writer.write_each::<1, T>(items, |item| codewords[usize::from(symbol(item))]);
}

#[derive(Clone, Copy, Default)]
struct Entry {
    symbol: u16,
    /// Zero where the codeword is longer than the table is wide.
    length: u8,
}

/// The codewords of one length. They are consecutive numbers.
struct Level {
    first_codeword: u64,
    count: u64,
    /// Where its symbols start in [`Decoder::leaves`].
    first_leaf: usize,
}

pub struct Decoder {
    /// Indexed by the next few bits of input: the codeword that they start with.
    table: Vec<Entry>,
    /// Indexed by length.
    levels: Vec<Level>,
    /// The symbols in codeword order.
    leaves: Vec<u16>,
}

impl Decoder {
    pub fn new(code: &CodeLengths) -> Self {
        // A few entries a symbol catch nearly all the input, and keep small codes quick to set up.
        let table_bits = (code.symbols.len().ilog2() + 4).min(16);
        let mut table = vec![Entry::default(); 1 << table_bits];
        let mut levels = Vec::<Level>::new();
        let mut leaves = Vec::with_capacity(code.symbols.len());
        let codewords = canonical::assign(&code.lengths);
        for position in canonical::order(&code.lengths) {
            let symbol = code.symbols[position as usize];
            let codeword = codewords[position as usize];
            let length = codeword.length;
            levels.resize_with(usize::from(length) + 1, || Level {
                first_codeword: codeword.value as u64,
                count: 0,
                first_leaf: leaves.len(),
            });
            levels[usize::from(length)].count += 1;
            leaves.push(symbol);
            if u32::from(length) <= table_bits {
                let first = Bits::from(codeword).value as usize;
                for entry in table[first..].iter_mut().step_by(1 << length) {
                    *entry = Entry { symbol, length };
                }
            }
        }
        Self {
            table,
            levels,
            leaves,
        }
    }

    #[inline(always)]
    pub fn read(&self, reader: &mut BitReader) -> u16 {
        let next_bits = reader.peek();
        let mut entry = self.table[next_bits as usize & (self.table.len() - 1)];
        if entry.length == 0 {
            entry = self.find_long(next_bits);
        }
        reader.skip(entry.length.into());
        entry.symbol
    }

    /// Tries each length beyond the table's in turn. The code is complete, so one of them fits.
    fn find_long(&self, next_bits: u64) -> Entry {
        let first_bit_highest = next_bits.reverse_bits();
        let too_short = self.table.len().ilog2() as usize + 1;
        let mut levels = self.levels.iter().enumerate().skip(too_short);
        let found = levels.find_map(|(length, level)| {
            let index = (first_bit_highest >> (64 - length)).wrapping_sub(level.first_codeword);
            (index < level.count).then(|| Entry {
                symbol: self.leaves[level.first_leaf + index as usize],
                length: length as u8,
            })
        });
        found.unwrap_or_default()
    }
}
