//! What every way of compressing shares, so that all write the same bytes: how a chunk is encoded,
//! and how the file ends.

use crate::api::settings::Settings;
use crate::common::{Buffer, Chunk, Error, Format};
use crate::container::encode::BlockEncoder;
use crate::container::frame::Tally;
use crate::container::record::{BlockHeader, Frame, Record};
use crate::far::finder::{CopyFinder, Found};
use crate::gzip;
use crate::models::primed::encode::MAX_MESSAGE;

impl Settings {
    pub fn finder(&self) -> ChunkFinder {
        let (window, has_matches) = (self.frame.window, self.strategy.has_matches());
        let new = || CopyFinder::new(self.simd, window, self.base.clone(), has_matches);
        ChunkFinder {
            finder: self.frame.may_copy().then(|| Box::new(new())),
            has_dictionary: self.base.is_some() && has_matches,
        }
    }

    pub fn encoder(&self) -> ChunkEncoder {
        if self.format == Format::Gzip {
            return ChunkEncoder::Gzip(Box::new(gzip::Encoder::new(self.simd, self.gzip_effort)));
        }
        let (has_window, base) = (self.frame.window > 0, self.base.clone());
        let encoder = BlockEncoder::new(self.simd, self.strategy, has_window, base);
        ChunkEncoder::Huff(self.frame, Box::new(encoder), self.finder())
    }
}

/// Gets every chunk in order, before an encoder does.
pub struct ChunkFinder {
    finder: Option<Box<CopyFinder>>,
    has_dictionary: bool,
}

impl ChunkFinder {
    /// A message seldom needs copies, so its encoder looks for them itself if it does.
    fn is_message(&self, Chunk { bytes, place }: Chunk) -> bool {
        self.has_dictionary && place.is_whole_input() && (1..=MAX_MESSAGE).contains(&bytes.len())
    }

    pub fn find(&mut self, chunk: Chunk, found: &mut Found) -> Result<(), Error> {
        match self.is_message(chunk) {
            true => Ok(()),
            false => self.search(chunk, found),
        }
    }

    fn search(&mut self, chunk: Chunk, found: &mut Found) -> Result<(), Error> {
        self.finder
            .as_mut()
            .map_or(Ok(()), |finder| finder.find(chunk, found))
    }
}

/// A chunk's part of the file, on its way from a worker to the writer.
#[derive(Default)]
pub struct Part {
    bytes: Buffer,
    /// A chunk that failed has none, and no bytes.
    receipt: Option<Receipt>,
}

pub enum ChunkEncoder {
    Huff(Frame, Box<BlockEncoder>, ChunkFinder),
    Gzip(Box<gzip::Encoder>),
}

impl ChunkEncoder {
    /// Appends the chunk's part of the file, which for the first includes the file's header.
    pub fn encode(
        &mut self,
        chunk: Chunk,
        found: &Found,
        out: &mut Buffer,
    ) -> Result<Receipt, Error> {
        let (is_first, is_last) = (chunk.place.offset == 0, chunk.place.is_last);
        let checks = match self {
            Self::Huff(frame, encoder, finder) => {
                if is_first {
                    Record::Frame(*frame).write(out);
                }
                Checks::Huff(if finder.is_message(chunk) {
                    encoder.encode_message(chunk, |found| finder.search(chunk, found), out)?
                } else {
                    encoder.encode(chunk, found, out)?
                })
            }
            Self::Gzip(encoder) => {
                if is_first {
                    out.extend(&gzip::HEADER);
                }
                Checks::Gzip(encoder.encode(chunk, out))
            }
        };
        Ok(Receipt { checks, is_last })
    }

    pub fn refill(&mut self, chunk: Chunk, found: &Found, part: &mut Part) -> Result<(), Error> {
        let encoded = self.encode(chunk, found, &mut part.bytes);
        part.receipt = Some(encoded.inspect_err(|_| part.bytes.clear())?);
        Ok(())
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
    /// Takes the parts in order, and empties each into `write`.
    pub fn pass_on<T>(&mut self, part: &mut Part, write: impl FnOnce(&[u8]) -> T) -> T {
        if let Some(receipt) = part.receipt.take() {
            self.add(receipt, &mut part.bytes);
        }
        let result = write(&part.bytes);
        part.bytes.clear();
        result
    }

    /// Appends the end of the file after the last chunk.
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
