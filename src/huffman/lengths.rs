//! Step 4: describe a code by its lengths alone, and store them compactly.
//!
//! Used symbols come in runs (`a` to `z`), and neighbours have like lengths. So the table lists
//! the runs, and gives each length as a step from the one before.

use std::array::from_fn;
use std::cmp::Ordering;

use super::bits::{BitReader, BitWriter, Bits, MAX_BITS};
use super::tree::Tree;
use crate::common::Damage;
use crate::simd::{equal_bytes, set_bits};

/// The deepest tree that the counts of one block can make: a depth of 33 takes 9,227,465 symbols.
pub const MAX_LENGTH: u8 = 32;

/// What the first length is a step from.
const FIRST_GUESS: u8 = 8;

/// A complete prefix code of two or more symbols.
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
        let weights: Vec<u32> = symbols.iter().map(|&it| counts[usize::from(it)]).collect();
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
        // A run never touches the one before, so the gap after the first run is at least 1.
        let (mut first, mut gap_start) = (0, -1);
        for (group, symbols) in self.symbols.chunks(64).enumerate() {
            // Finding the ends of the runs first leaves no branch that depends on their lengths.
            let (mut goes_on, nexts) = ([0; 64], &self.symbols[64 * group + 1..]);
            for ((goes_on, symbol), next) in goes_on.iter_mut().zip(symbols).zip(nexts) {
                *goes_on = u8::from(next - symbol == 1);
            }
            for last in set_bits(equal_bytes(&goes_on, &[0; 64]) & u64::MAX >> (64 - symbols.len()))
            {
                let (start, end) = (i32::from(self.symbols[first]), 64 * group + last + 1);
                writer.write_gamma((start - gap_start) as u32);
                writer.write_gamma((end - first) as u32);
                (first, gap_start) = (end, i32::from(symbols[last]) + 1);
            }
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
        let cheapest = (0..4).filter(fits).min_by_key(|&it| costs[it as usize]);
        let low_bits = cheapest.unwrap_or(3);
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
    #[inline(always)]
    pub fn read(reader: &mut BitReader, alphabet: usize, coded: usize) -> Result<Self, Damage> {
        // Most runs are short, so each is written as this many symbols at least.
        const STRIDE: usize = 16;
        let used = Damage::check_size(u64::from(reader.read_gamma()?) + 1, alphabet.min(coded))?;
        let mut symbols = Vec::with_capacity(used + STRIDE);
        let mut gap_start = 0;
        while symbols.len() < used {
            let start = gap_start + u64::from(reader.read_gamma()?) - 1;
            let run = Damage::check_size(reader.read_gamma()?.into(), used - symbols.len())?;
            let end = Damage::check_size(start + run as u64, alphabet)?;
            let listed = symbols.len() + run;
            let mut stride: [u16; STRIDE] = from_fn(|step| (start as usize + step) as u16);
            while symbols.len() < listed {
                symbols.extend_from_slice(&stride);
                stride = stride.map(|symbol| symbol.wrapping_add(STRIDE as u16));
            }
            symbols.truncate(listed);
            gap_start = end as u64 + 1;
        }

        let low_bits = reader.read(2);
        let (mut lengths, mut length) = (Vec::with_capacity(used), i32::from(FIRST_GUESS));
        lengths.resize(used, 0);
        let mut spread = 0;
        reader.read_rices(low_bits, &mut lengths, |step| {
            length += (step as i32 >> 1) ^ -(step as i32 & 1);
            spread |= length - 1;
            length as u8
        })?;
        Damage::CodeLength.unless((spread as u32) < MAX_LENGTH.into())?;
        // Each codeword takes a share of 2^-length of all bit strings. A complete code takes all.
        let shares = lengths.iter().map(|&length| 1u32 << (MAX_LENGTH - length));
        match shares.map(u64::from).sum::<u64>().cmp(&(1 << MAX_LENGTH)) {
            Ordering::Less => Err(Damage::IncompleteCode),
            Ordering::Equal => Ok(Self { symbols, lengths }),
            Ordering::Greater => Err(Damage::OverfullCode),
        }
    }
}

/// Numbers the differences 0, -1, 1, -2, 2 as 0, 1, 2, 3, 4.
fn step(from: u8, to: u8) -> u32 {
    let difference = i32::from(to) - i32::from(from);
    (difference << 1 ^ difference >> 31) as u32
}
