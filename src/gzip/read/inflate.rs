//! Decodes DEFLATE (RFC 1951) from input that arrives in pieces.
//!
//! It moves in steps: a block's header, a literal or a match. A step that runs out of input leaves
//! no trace, and is taken again when there is more.

use super::bits::Bits;
use super::codes::Codes;
use super::fault::Fault;
use crate::gzip::WINDOW;
use crate::simd::{Simd, pass};

/// Output goes out in pieces that fit the second-level cache, yet make system calls rare.
const FULL: usize = WINDOW + 256 * 1024;

/// Matches are copied this many bytes at a time, which any CPU does in one move.
const STRIDE: usize = 16;

/// Has room for the step that starts just before `FULL`, and for its last stride.
type Output = [u8; FULL + 512];

/// Why [`Inflater::run`] returned.
pub enum Pause {
    OutputFull,
    NeedsInput,
    End,
    Damaged(Fault),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    BetweenBlocks,
    Stored { bytes_left: usize },
    Coded,
}

pub struct Inflater {
    simd: Simd,
    codes: Box<Codes>,
    position: Place,
    is_last_block: bool,
    /// How many bits of the next input byte have been used.
    used_bits: u32,
    /// The history, then the new bytes, up to `end`.
    output: Box<Output>,
    end: usize,
    /// Where the bytes of the last run start.
    fresh: usize,
}

impl Inflater {
    pub fn new(simd: Simd) -> Self {
        let output = vec![0; size_of::<Output>()].into_boxed_slice();
        Self {
            simd,
            codes: Box::new(Codes::new()),
            position: Place::BetweenBlocks,
            is_last_block: false,
            used_bits: 0,
            output: output.try_into().expect("it has the array's size"),
            end: 0,
            fresh: 0,
        }
    }

    /// Gets ready for another stream.
    pub fn restart(&mut self) {
        (self.position, self.used_bits) = (Place::BetweenBlocks, 0);
        (self.is_last_block, self.end, self.fresh) = (false, 0, 0);
    }

    /// What the last run decoded.
    pub fn decoded(&self) -> &[u8] {
        &self.output[self.fresh..self.end]
    }

    /// Decodes as much as it can, and returns how many bytes of `input` it is done with.
    pub fn run(&mut self, input: &[u8]) -> (usize, Pause) {
        if self.end >= FULL {
            self.output.copy_within(self.end - WINDOW..self.end, 0);
            self.end = WINDOW;
        }
        self.fresh = self.end;
        let mut bits = Bits::new(input, self.used_bits);
        let pause = loop {
            match self.position {
                Place::BetweenBlocks if self.is_last_block => {
                    bits.skip_to_byte();
                    break Pause::End;
                }
                Place::Coded => pass!(Inflate, self.simd, || decode_quickly(
                    &self.codes,
                    &mut bits,
                    &mut self.output,
                    &mut self.end
                )),
                _ => {}
            }
            if self.end >= FULL {
                break Pause::OutputFull;
            }
            let before = (bits, self.position, self.is_last_block, self.end);
            let result = self.step(&mut bits);
            if bits.has_overrun() || bits.position() == before.0.position() {
                (bits, self.position, self.is_last_block, self.end) = before;
                break Pause::NeedsInput;
            }
            if let Err(fault) = result {
                break Pause::Damaged(fault);
            }
        };
        self.used_bits = (bits.position() % 8) as u32;
        (bits.used_bytes(), pause)
    }

    fn step(&mut self, bits: &mut Bits) -> Result<(), Fault> {
        match self.position {
            Place::BetweenBlocks => self.start_block(bits),
            Place::Coded => self.decode_symbol(bits),
            Place::Stored { bytes_left } => {
                let bytes = bits.take_bytes(bytes_left.min(FULL - self.end));
                self.output[self.end..][..bytes.len()].copy_from_slice(bytes);
                self.end += bytes.len();
                self.position = stored(bytes_left - bytes.len());
                Ok(())
            }
        }
    }

    fn start_block(&mut self, bits: &mut Bits) -> Result<(), Fault> {
        self.is_last_block = bits.take(1) == 1;
        self.position = Place::Coded;
        match bits.take(2) {
            0 => {
                bits.skip_to_byte();
                let (size, complement) = (bits.take(16), bits.take(16));
                self.position = stored(size);
                (size ^ complement == 0xffff)
                    .then_some(())
                    .ok_or(Fault::StoredSize)
            }
            1 => self.codes.use_fixed(),
            2 => self.codes.read(bits),
            _ => Err(Fault::BlockKind),
        }
    }

    fn decode_symbol(&mut self, bits: &mut Bits) -> Result<(), Fault> {
        bits.refill();
        let symbol = self.codes.symbols.entry(bits);
        if symbol.is_literal() {
            self.output[self.end] = symbol.take_literal(bits);
            self.end += 1;
            return Ok(());
        }
        let length = symbol.take_number(bits);
        if symbol.is_rare() {
            self.position = Place::BetweenBlocks;
            return symbol.is_end().then_some(()).ok_or(Fault::Codeword);
        }
        let entry = self.codes.distances.entry(bits);
        let distance = entry.take_number(bits);
        if entry.is_rare() {
            return Err(Fault::Codeword);
        }
        let from = self.end.checked_sub(distance).ok_or(Fault::Distance)?;
        copy_match(&mut self.output, from, self.end, length);
        self.end += length;
        Ok(())
    }
}

fn stored(bytes_left: usize) -> Place {
    match bytes_left {
        0 => Place::BetweenBlocks,
        _ => Place::Stored { bytes_left },
    }
}

/// Does what [`Inflater::decode_symbol`] does, for as long as nothing is unusual: it stops before
/// the end of the block, of the input or of the output, and before damage.
#[inline(always)]
fn decode_quickly(codes: &Codes, reader: &mut Bits, output: &mut Output, output_end: &mut usize) {
    // Copies stay in registers.
    let (mut bits, mut end) = (*reader, *output_end);
    bits.refill();
    // Each symbol is looked up early, so that the load overlaps the refill and the copy.
    let mut symbol = codes.symbols.first_entry(&bits);
    'steps: while end < FULL && bits.is_far_from_end() {
        if symbol.is_literal() {
            // One refill is enough for three literals and the look-up after them.
            'literals: {
                for _ in 0..3 {
                    output[end] = symbol.take_literal(&mut bits);
                    end += 1;
                    symbol = codes.symbols.first_entry(&bits);
                    if !symbol.is_literal() {
                        break 'literals;
                    }
                }
                bits.refill_quickly();
                continue 'steps;
            }
            bits.refill_quickly();
        }
        if symbol.is_rare() {
            symbol = codes.symbols.entry(&bits);
            if symbol.is_literal() {
                continue;
            } else if symbol.is_rare() {
                break;
            }
        }
        // A match takes at most 48 bits.
        let mut after = bits;
        let length = symbol.take_number(&mut after);
        let mut entry = codes.distances.first_entry(&after);
        if entry.is_rare() {
            entry = codes.distances.entry(&after);
            if entry.is_rare() {
                break;
            }
        }
        let Some(from) = end.checked_sub(entry.take_number(&mut after)) else {
            break;
        };
        bits = after;
        symbol = codes.symbols.first_entry(&bits);
        bits.refill_quickly();
        copy_match(output, from, end, length);
        end += length;
    }
    (*reader, *output_end) = (bits, end);
}

/// It may overwrite two strides past the match.
#[inline(always)]
fn copy_match(output: &mut Output, mut from: usize, mut to: usize, length: usize) {
    let end = to + length;
    if to - from >= STRIDE {
        // Most matches end here, so the loop below is seldom mispredicted.
        copy_stride(output, from, to);
        copy_stride(output, from + STRIDE, to + STRIDE);
        (from, to) = (from + 2 * STRIDE, to + 2 * STRIDE);
    } else {
        // A match that overlaps itself repeats a pattern, and each copy doubles that.
        while to - from < STRIDE && to < end {
            copy_stride(output, from, to);
            to += to - from;
        }
    }
    while to < end {
        copy_stride(output, from, to);
        (from, to) = (from + STRIDE, to + STRIDE);
    }
}

#[inline(always)]
fn copy_stride(output: &mut Output, from: usize, to: usize) {
    const HAS_ROOM: &str = "the output has room past its end";
    let stride: [u8; STRIDE] = *output[from..].first_chunk().expect(HAS_ROOM);
    *output[to..].first_chunk_mut().expect(HAS_ROOM) = stride;
}
