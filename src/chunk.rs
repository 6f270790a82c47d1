//! What every way of compressing shares, so that all write the same bytes: where the input is cut
//! into chunks, how a chunk is encoded, and how the file ends.

use crate::buffer::Buffer;
use crate::choices::Format;
use crate::container::block::{BlockEncoder, Strategy};
use crate::container::frame::Tally;
use crate::container::record::{BlockHeader, Record};
use crate::error::Error;
use crate::gzip;
use crate::limits::{Budget, encoding_need};
use crate::options::Options;
use crate::simd::Simd;

/// Options for compressing that have been checked.
#[derive(Clone, Copy)]
pub struct Settings {
    simd: Simd,
    strategy: Strategy,
    format: Format,
    budget: Budget,
    /// Chunks end at multiples of this, and where the caller flushes.
    pub chunk_size: usize,
    /// How much of the chunks before it a chunk's matches can point to.
    pub history_size: usize,
}

impl Settings {
    pub fn new(options: &Options) -> Result<Self, Error> {
        let simd = options.checked_simd()?;
        let (method, level) = (options.method, options.checked_level()?);
        let strategy = Strategy { method, level };
        let (chunk_size, history_size) = match options.format {
            Format::Huff => (strategy.chunk_size(), 0),
            Format::Gzip => {
                let effort = gzip::effort(method, level)?;
                (gzip::CHUNK_SIZE, effort.map_or(0, |_| gzip::WINDOW))
            }
        };
        let settings = Self {
            simd,
            strategy,
            format: options.format,
            budget: options.budget,
            chunk_size,
            history_size,
        };
        settings.check_memory(0).map(|()| settings)
    }

    /// How many bytes from `offset` on fit into its chunk.
    pub fn room_after(&self, offset: u64) -> usize {
        self.chunk_size - (offset % self.chunk_size as u64) as usize
    }

    /// Refuses an input of `size` bytes, if one thread may not have the memory for it.
    pub fn check_memory(&self, size: u64) -> Result<(), Error> {
        self.budget.check(self.need(size))
    }

    /// Lowers `wanted` to the threads that have the memory for any input.
    pub fn threads(&self, wanted: usize) -> usize {
        self.budget.threads(wanted, self.need(u64::MAX))
    }

    fn need(&self, size: u64) -> usize {
        encoding_need(self.strategy.level(), self.chunk_size, size)
    }

    pub fn encoder(&self) -> ChunkEncoder {
        let Strategy { method, level } = self.strategy;
        match (self.format, gzip::effort(method, level)) {
            (Format::Gzip, Ok(effort)) => {
                ChunkEncoder::Gzip(Box::new(gzip::Encoder::new(self.simd, effort)))
            }
            _ => ChunkEncoder::Huff(Box::new(BlockEncoder::new(self.simd, self.strategy))),
        }
    }
}

/// Where a chunk stands in the input. Only the last can be empty, and the last is never full.
#[derive(Clone, Copy, Default)]
pub struct Place {
    /// How many of its bytes only repeat the end of the chunks before, for matches to point to.
    pub history: usize,
    /// Where the new bytes start in the input.
    pub offset: u64,
    pub is_last: bool,
}

pub enum ChunkEncoder {
    Huff(Box<BlockEncoder>),
    Gzip(Box<gzip::Encoder>),
}

impl ChunkEncoder {
    /// Appends the chunk's part of the file, which for the first includes the file's header.
    pub fn encode(&mut self, bytes: &[u8], place: Place, out: &mut Buffer) -> Receipt {
        let is_first = place.offset == 0;
        let checks = match self {
            Self::Huff(encoder) => {
                if is_first {
                    Record::Frame.write(out);
                }
                Checks::Huff(encoder.encode(bytes, place.offset, out))
            }
            Self::Gzip(encoder) => {
                if is_first {
                    out.extend(&gzip::HEADER);
                }
                Checks::Gzip(encoder.encode(bytes, place.history, place.is_last, out))
            }
        };
        Receipt {
            checks,
            is_last: place.is_last,
        }
    }
}

/// What the end of the file has to know of a chunk.
pub struct Receipt {
    checks: Checks,
    is_last: bool,
}

enum Checks {
    Huff(Vec<BlockHeader>),
    Gzip(gzip::Trailer),
}

/// The end of a file in either format, as it stands after the chunks so far.
#[derive(Default)]
pub struct Ending {
    frame: Tally,
    trailer: gzip::Trailer,
}

impl Ending {
    /// Takes the receipts in order, and appends the end of the file after the last.
    pub fn add(&mut self, receipt: Receipt, out: &mut Buffer) {
        match receipt.checks {
            Checks::Huff(blocks) => {
                blocks.iter().for_each(|block| self.frame.add(block));
                if receipt.is_last {
                    Record::End(self.frame.end_marker()).write(out);
                }
            }
            Checks::Gzip(part) => {
                self.trailer.append(&part);
                if receipt.is_last {
                    self.trailer.write(out);
                }
            }
        }
    }
}
