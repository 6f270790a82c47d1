//! Step 4: describe a code by its lengths alone, and store them compactly.
//!
//! Used symbols come in runs (`a` to `z`), and neighbours have like lengths. So the table lists
//! the runs, and gives each length as a step from the one before.

use super::bits::{BitReader, BitWriter, Bits, MAX_BITS};
use super::tree::Tree;
use crate::error::Damage;

/// The deepest tree that the counts of one block can make: a depth of 33 takes 9,227,465 symbols.
pub const MAX_LENGTH: u8 = 32;

/// What the first length is a step from.
const FIRST_GUESS: u8 = 8;

/// A complete prefix code of two or more symbols.
#[derive(Debug, PartialEq, Eq)]
pub struct CodeLengths {
    /// The symbols that have a codeword, ascending.
    pub symbols: Vec<u16>,
    /// Their codewords' lengths.
    pub lengths: Vec<u8>,
}

impl CodeLengths {
    /// The optimal code for `counts`, which has an entry for each symbol of the alphabet.
    pub fn optimal(counts: &[u32]) -> Self {
        let mut symbols = vec![0; counts.len()];
        let mut used = 0;
        for (symbol, &count) in (0..=u16::MAX).zip(counts) {
            symbols[used] = symbol;
            used += usize::from(count > 0);
        }
        symbols.truncate(used);
        let weights: Vec<u32> = symbols
            .iter()
            .map(|&symbol| counts[usize::from(symbol)])
            .collect();
        let lengths = Tree::build(&weights).code_lengths();
        Self { symbols, lengths }
    }

    /// The size of the codewords for symbols with these counts.
    #[inline(always)]
    pub fn total_bits(&self, counts: &[u32]) -> usize {
        let costs = self.symbols.iter().zip(&self.lengths);
        costs
            .map(|(&symbol, &length)| counts[usize::from(symbol)] as usize * usize::from(length))
            .sum()
    }

    #[inline(always)]
    pub fn write(&self, writer: &mut BitWriter) {
        writer.write_gamma(self.symbols.len() as u32 - 1);
        // Listing the runs first leaves no branch that depends on their lengths.
        let symbols = &self.symbols[..];
        let (mut run_ends, mut runs) = (vec![0; symbols.len()], 0);
        for (index, pair) in symbols.windows(2).enumerate() {
            run_ends[runs] = index + 1;
            runs += usize::from(pair[1] - pair[0] > 1);
        }
        run_ends[runs] = symbols.len();
        // A run never touches the one before, so the gap after the first run is at least 1.
        let (mut first, mut gap_start) = (0, -1);
        for &end in &run_ends[..=runs] {
            let (start, run) = (i32::from(symbols[first]), end - first);
            writer.write_gamma((start - gap_start) as u32);
            writer.write_gamma(run as u32);
            (first, gap_start) = (end, start + run as i32);
        }

        // Rice's code: a step's high bits in unary, its low bits as they are.
        let mut steps = Vec::with_capacity(self.lengths.len());
        steps.push(step(FIRST_GUESS, self.lengths[0]));
        let neighbours = self.lengths.iter().zip(&self.lengths[1..]);
        steps.extend(neighbours.map(|(&from, &to)| step(from, to)));
        let (mut costs, mut largest) = ([0; 4], 0);
        for &step in &steps {
            for (low_bits, cost) in (0..).zip(&mut costs) {
                *cost += (step >> low_bits) + low_bits;
            }
            largest = largest.max(step);
        }
        // Two steps must fit in one write.
        let fits = |&low_bits: &u32| (largest >> low_bits) + 1 + low_bits <= MAX_BITS / 2;
        let choices = (0..4).filter(fits);
        let low_bits = choices
            .min_by_key(|&low_bits| costs[low_bits as usize])
            .unwrap_or(3);
        writer.write(low_bits.into(), 2);
        writer.write_each::<2, _>(&steps, |&step| {
            let (high, low) = (step >> low_bits, step % (1 << low_bits));
            Bits {
                value: (low << 1 | 1) << high,
                count: high + 1 + low_bits,
            }
        });
    }

    /// Reads the code for `coded` symbols from an alphabet of the given size. A code may not be
    /// larger than what it codes, which keeps a decoder's work in step with its output.
    pub fn read(reader: &mut BitReader, alphabet: usize, coded: usize) -> Result<Self, Damage> {
        let used = Damage::check_size(u64::from(reader.read_gamma()?) + 1, alphabet.min(coded))?;
        let mut symbols = Vec::with_capacity(used);
        let mut gap_start = 0;
        while symbols.len() < used {
            let start = gap_start + u64::from(reader.read_gamma()?) - 1;
            let run = Damage::check_size(reader.read_gamma()?.into(), used - symbols.len())?;
            let end = Damage::check_size(start + run as u64, alphabet)?;
            symbols.extend((end - run..end).map(|symbol| symbol as u16));
            gap_start = end as u64 + 1;
        }

        let low_bits = reader.read(2);
        let mut lengths = Vec::with_capacity(used);
        let mut length = i32::from(FIRST_GUESS);
        // Each codeword takes a share of 2^-length of all bit strings. A complete code takes all.
        let mut kraft_sum = 0u64;
        for _ in 0..used {
            let step = (reader.read_rice(low_bits)?) as i32;
            length += (step >> 1) ^ -(step & 1);
            if !(1..=MAX_LENGTH.into()).contains(&length) {
                return Err(Damage::CodeLength);
            }
            lengths.push(length as u8);
            kraft_sum += 1 << (MAX_LENGTH - length as u8);
        }
        match kraft_sum.cmp(&(1 << MAX_LENGTH)) {
            std::cmp::Ordering::Less => Err(Damage::IncompleteCode),
            std::cmp::Ordering::Equal => Ok(Self { symbols, lengths }),
            std::cmp::Ordering::Greater => Err(Damage::OverfullCode),
        }
    }
}

/// Numbers the differences 0, -1, 1, -2, 2 as 0, 1, 2, 3, 4.
fn step(from: u8, to: u8) -> u32 {
    let difference = i32::from(to) - i32::from(from);
    (difference << 1 ^ difference >> 31) as u32
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::buffer::Buffer;

    fn stored_and_read(symbols: &[u16], lengths: &[u8]) -> Result<CodeLengths, Damage> {
        let code = CodeLengths {
            symbols: symbols.to_vec(),
            lengths: lengths.to_vec(),
        };
        let mut out = Buffer::default();
        let mut writer = BitWriter::new(&mut out);
        code.write(&mut writer);
        let read = CodeLengths::read(&mut BitReader::new(writer.align()), 256, 100)?;
        assert_eq!(read, code);
        Ok(read)
    }

    #[test]
    fn the_deepest_code_survives() {
        let lengths: Vec<u8> = [32].into_iter().chain(1..=32).collect();
        let symbols: Vec<u16> = (0..32)
            .map(|index| index * index / 5 + index)
            .chain([255])
            .collect();
        assert!(stored_and_read(&symbols, &lengths).is_ok());
    }

    #[test]
    fn bad_codes_are_refused() {
        assert_eq!(
            stored_and_read(&[1, 2, 3], &[1, 1, 2]),
            Err(Damage::OverfullCode)
        );
        assert_eq!(
            stored_and_read(&[1, 2, 3], &[1, 2, 3]),
            Err(Damage::IncompleteCode)
        );
        assert_eq!(stored_and_read(&[1, 2], &[1, 33]), Err(Damage::CodeLength));
        assert_eq!(stored_and_read(&[1, 2], &[0, 1]), Err(Damage::CodeLength));
        let outside = Damage::TooLarge {
            size: 257,
            limit: 256,
        };
        assert_eq!(stored_and_read(&[1, 256], &[1, 1]), Err(outside));
    }
}
