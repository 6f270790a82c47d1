//! The codes of a DEFLATE block, as tables that decode a symbol in one look-up (RFC 1951, 3.2.5
//! to 3.2.7).

use super::bits::Bits;
use super::fault::Fault;
use crate::gzip::symbols::END_OF_BLOCK;
use crate::gzip::tables::{HEADER_ORDER, MAX_CODE_LENGTH, fixed_length};

const LONGEST_CODEWORD: u32 = MAX_CODE_LENGTH as u32;
const MAX_SYMBOLS: usize = 286;
const MAX_DISTANCES: usize = 30;

/// The fixed code has two symbols more than a block may use.
const LARGEST_ALPHABET: usize = MAX_SYMBOLS + 2;

/// What a codeword means. From the low end: a byte for how many bits it takes with its extra
/// bits, a byte for the codeword's length, and the value, over which stand the flags.
#[derive(Clone, Copy)]
pub struct Entry(u32);

impl Entry {
    const LITERAL: u32 = 1 << 31;
    /// The codeword is too long for the table, and the value says where its end is looked up.
    const LINK: u32 = 1 << 15;
    const END: u32 = 1 << 14;
    const INVALID: u32 = 1 << 13;

    const fn new(flags: u32, value: usize, extra_bits: usize) -> Self {
        Self(flags | (value as u32) << 16 | extra_bits as u32)
    }

    fn with_length(self, length: u32) -> Self {
        Self(self.0 + (length << 8) + length)
    }

    #[inline(always)]
    pub fn is_literal(self) -> bool {
        self.0 & Self::LITERAL != 0
    }

    /// Whether it is a link, the end of the block or invalid.
    #[inline(always)]
    pub fn is_rare(self) -> bool {
        self.0 & (Self::LINK | Self::END | Self::INVALID) != 0
    }

    pub fn is_end(self) -> bool {
        self.0 & Self::END != 0
    }

    #[inline(always)]
    pub fn take_literal(self, bits: &mut Bits) -> u8 {
        bits.drop(self.0);
        (self.0 >> 16) as u8
    }

    /// A length or a distance, with its extra bits added.
    #[inline(always)]
    pub fn take_number(self, bits: &mut Bits) -> usize {
        let own_bits = bits.peek() & ((1 << (self.0 as u8)) - 1);
        bits.drop(self.0);
        (self.0 >> 16) as usize + (own_bits >> (self.0 >> 8 & 63)) as usize
    }

    const fn for_symbol(symbol: usize) -> Self {
        match symbol {
            ..END_OF_BLOCK => Self::new(Self::LITERAL, symbol, 0),
            END_OF_BLOCK => Self::new(Self::END, 0, 0),
            257..265 => Self::new(0, symbol - 254, 0),
            265..285 => {
                let extra_bits = (symbol - 261) / 4;
                Self::new(0, 3 + ((4 + (symbol - 261) % 4) << extra_bits), extra_bits)
            }
            285 => Self::new(0, 258, 0),
            _ => Self::new(Self::INVALID, 0, 0),
        }
    }

    const fn for_distance(symbol: usize) -> Self {
        match symbol {
            ..4 => Self::new(0, 1 + symbol, 0),
            4..MAX_DISTANCES => {
                let extra_bits = symbol / 2 - 1;
                Self::new(0, 1 + ((2 + symbol % 2) << extra_bits), extra_bits)
            }
            _ => Self::new(Self::INVALID, 0, 0),
        }
    }
}

/// What each symbol means, as a literal or length and as a distance. Working it out for each
/// table would take branches that cannot be predicted.
static MEANINGS: [[Entry; LARGEST_ALPHABET]; 2] = {
    let mut meanings = [[Entry(0); LARGEST_ALPHABET]; 2];
    let mut symbol = 0;
    while symbol < LARGEST_ALPHABET {
        meanings[0][symbol] = Entry::for_symbol(symbol);
        meanings[1][symbol] = Entry::for_distance(symbol);
        symbol += 1;
    }
    meanings
};

/// A code's symbols in a list for each length, which is their canonical order. They are filed as
/// the header names them, because sorting them afterwards is slow enough to show on short members.
struct ByLength {
    counts: [u16; LONGEST_CODEWORD as usize + 1],
    lists: [[u16; LARGEST_ALPHABET]; LONGEST_CODEWORD as usize + 1],
}

impl ByLength {
    const EMPTY: Self = Self {
        counts: [0; _],
        lists: [[0; _]; _],
    };

    fn clear(&mut self) {
        self.counts.fill(0);
    }

    /// Symbols have to come in rising order. A length of 0 means no codeword.
    #[inline]
    fn add(&mut self, symbol: usize, length: usize) {
        self.lists[length][usize::from(self.counts[length])] = symbol as u16;
        self.counts[length] += 1;
    }

    fn refill(&mut self, lengths: impl IntoIterator<Item = usize>) {
        self.clear();
        for (symbol, length) in lengths.into_iter().enumerate() {
            self.add(symbol, length);
        }
    }

    fn with_length(&self, length: u32) -> &[u16] {
        &self.lists[length as usize][..self.counts[length as usize].into()]
    }
}

/// An entry for each of the `SIZE` ways that the input can go on.
pub struct Table<const SIZE: usize> {
    first: [Entry; SIZE],
    /// For each link, an entry for every way that the longest codeword could end.
    linked: Vec<Entry>,
}

impl<const SIZE: usize> Table<SIZE> {
    const BITS: u32 = SIZE.ilog2();
    const ENDINGS: usize = 1 << (LONGEST_CODEWORD - Self::BITS);

    fn new() -> Self {
        Self {
            first: [Entry(0); SIZE],
            linked: Vec::new(),
        }
    }

    /// It may be a link.
    #[inline(always)]
    pub fn first_entry(&self, bits: &Bits) -> Entry {
        self.first[bits.peek() as usize % SIZE]
    }

    #[inline(always)]
    pub fn entry(&self, bits: &Bits) -> Entry {
        let entry = self.first_entry(bits);
        if entry.0 & Entry::LINK == 0 {
            return entry;
        }
        let ending = (bits.peek() >> Self::BITS) as usize % Self::ENDINGS;
        self.linked[(entry.0 >> 16) as usize + ending]
    }

    fn build(&mut self, code: &ByLength, meaning: impl Fn(usize) -> Entry) -> Result<(), Fault> {
        const WHOLE: u32 = 1 << LONGEST_CODEWORD;
        let share = |length| code.with_length(length).len() as u32 * (WHOLE >> length);
        match (1..=LONGEST_CODEWORD).map(share).sum() {
            WHOLE => {}
            // A block may have no distance, or a single one with a codeword of one bit.
            all if all == share(1) && all < WHOLE => {
                self.first[..2].fill(Entry::new(Entry::INVALID, 0, 0).with_length(1));
            }
            _ => return Err(Fault::CodeLengths),
        }
        // The next codeword, with zeros appended up to the longest length.
        let mut codeword = 0u32;
        let mut next = |symbol: u16, length: u32| {
            let as_read = (codeword.reverse_bits() >> (32 - LONGEST_CODEWORD)) as usize;
            codeword += WHOLE >> length;
            (as_read, meaning(symbol.into()).with_length(length))
        };
        for length in 1..=Self::BITS {
            for &symbol in code.with_length(length) {
                let (as_read, entry) = next(symbol, length);
                self.first[as_read] = entry;
            }
            // A codeword means the same whichever bit follows it, so a table for one more bit
            // starts as two copies of the table before.
            if length < Self::BITS {
                self.first.copy_within(..1 << length, 1 << length);
            }
        }
        self.linked.clear();
        for length in Self::BITS + 1..=LONGEST_CODEWORD {
            for &symbol in code.with_length(length) {
                let (as_read, entry) = next(symbol, length);
                self.add_long(as_read, length, entry);
            }
        }
        Ok(())
    }

    fn add_long(&mut self, as_read: usize, length: u32, entry: Entry) {
        // Codewords that start alike come in a row, and the first of them ends in zeros.
        let ending = as_read >> Self::BITS;
        if ending == 0 {
            self.first[as_read] = Entry::new(Entry::LINK, self.linked.len(), 0);
            self.linked.resize(self.linked.len() + Self::ENDINGS, entry);
        }
        let start = self.linked.len() - Self::ENDINGS + ending;
        let step = 1 << (length - Self::BITS);
        self.linked[start..]
            .iter_mut()
            .step_by(step)
            .for_each(|slot| *slot = entry);
    }
}

/// The sizes make links rare, yet leave the tables quick to build and in the first-level cache.
pub struct Codes {
    /// Literals, lengths and the end of the block.
    pub symbols: Table<2048>,
    pub distances: Table<512>,
    /// Saves building the same tables for each of many tiny blocks.
    are_fixed: bool,
    /// Working space for the two codes.
    by_length: [ByLength; 2],
}

impl Codes {
    pub fn new() -> Self {
        Self {
            symbols: Table::new(),
            distances: Table::new(),
            are_fixed: false,
            by_length: [ByLength::EMPTY; 2],
        }
    }

    pub fn use_fixed(&mut self) -> Result<(), Fault> {
        if !self.are_fixed {
            self.by_length[0].refill((0..LARGEST_ALPHABET).map(|it| fixed_length(it).into()));
            self.by_length[1].refill([5; 32]);
            self.build()?;
            self.are_fixed = true;
        }
        Ok(())
    }

    /// Reads the codes from a block's header.
    pub fn read(&mut self, bits: &mut Bits) -> Result<(), Fault> {
        let (symbols, distances) = (257 + bits.take(5), 1 + bits.take(5));
        if symbols > MAX_SYMBOLS || distances > MAX_DISTANCES {
            return Err(Fault::CodeLengths);
        }
        let mut header_lengths = [0; HEADER_ORDER.len()];
        for &symbol in &HEADER_ORDER[..4 + bits.take(4)] {
            header_lengths[symbol] = bits.take(3);
        }
        let mut header_code = Table::<128>::new();
        self.by_length[0].refill(header_lengths);
        header_code.build(&self.by_length[0], |symbol| Entry::new(0, symbol, 0))?;

        self.by_length.iter_mut().for_each(ByLength::clear);
        let (mut position, mut previous, mut has_end) = (0, None, false);
        while position < symbols + distances {
            bits.refill();
            let entry = header_code.first_entry(bits);
            let (length, count) = match entry.take_number(bits) {
                _ if entry.is_rare() => return Err(Fault::CodeLengths),
                length @ ..16 => (length, 1),
                16 => (previous.ok_or(Fault::CodeLengths)?, 3 + bits.take(2)),
                17 => (0, 3 + bits.take(3)),
                _ => (0, 11 + bits.take(7)),
            };
            let run = position..position + count;
            (position, previous) = (run.end, Some(length));
            if run.end > symbols + distances {
                return Err(Fault::CodeLengths);
            }
            // A lone zero is filed too, which is quicker than a branch that tells it apart.
            if count == 1 || length > 0 {
                for position in run {
                    has_end |= (position == END_OF_BLOCK) & (length > 0);
                    match position.checked_sub(symbols) {
                        None => self.by_length[0].add(position, length),
                        Some(distance) => self.by_length[1].add(distance, length),
                    }
                }
            }
        }
        if !has_end {
            return Err(Fault::CodeLengths);
        }
        self.build()
    }

    fn build(&mut self) -> Result<(), Fault> {
        self.are_fixed = false;
        let [symbols, distances] = &self.by_length;
        self.symbols.build(symbols, |symbol| MEANINGS[0][symbol])?;
        self.distances
            .build(distances, |symbol| MEANINGS[1][symbol])
    }
}
