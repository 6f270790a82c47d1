//! What every way of compressing shares, so that all write the same bytes: how a chunk is encoded,
//! and how the file ends.

use crate::api::settings::Settings;
use crate::common::buffer::Buffer;
use crate::common::choices::Format;
use crate::common::error::Error;
use crate::container::encode::BlockEncoder;
use crate::container::frame::Tally;
use crate::container::record::{BlockHeader, Frame, Record};
use crate::far::finder::{self, Found};
use crate::gzip;
use crate::models::primed::encode::MAX_MESSAGE;
use crate::pipeline::{self, Next, Stop};

impl Settings {
    pub fn finder(&self) -> ChunkFinder {
        let is_needed = self.frame.may_copy();
        let (base, has_matches) = (self.base.clone(), self.strategy.has_matches());
        let new = || {
            Box::new(finder::CopyFinder::new(
                self.simd,
                self.frame.window,
                base,
                has_matches,
            ))
        };
        ChunkFinder {
            finder: is_needed.then(new),
            has_dictionary: self.base.is_some() && has_matches,
        }
    }

    pub fn encoder(&self) -> ChunkEncoder {
        match self.format {
            Format::Gzip => {
                ChunkEncoder::Gzip(Box::new(gzip::Encoder::new(self.simd, self.gzip_effort)))
            }
            Format::Huff => {
                let (has_window, base) = (self.frame.window > 0, self.base.clone());
                let encoder = BlockEncoder::new(self.simd, self.strategy, has_window, base);
                ChunkEncoder::Huff(self.frame, Box::new(encoder), self.finder())
            }
        }
    }
}

/// Where a chunk stands in the input. Only the last can be empty, and the last is never full.
#[derive(Clone, Copy, Default)]
pub struct ChunkPosition {
    /// How many of its bytes only repeat the end of the chunks before, for matches to point to.
    pub history: usize,
    /// Where the new bytes start in the input.
    pub offset: u64,
    pub is_last: bool,
    /// Whether a flush cut the chunk before it short, and whether one cuts it short.
    pub follows_cut: bool,
    pub is_cut: bool,
}

/// Gets every chunk in order, before an encoder does.
pub struct ChunkFinder {
    finder: Option<Box<finder::CopyFinder>>,
    has_dictionary: bool,
}

impl ChunkFinder {
    /// A message seldom needs copies, so its encoder looks for them itself if it does.
    fn is_message(&self, bytes: &[u8], place: ChunkPosition) -> bool {
        let is_whole = place.offset == 0 && place.is_last;
        self.has_dictionary && is_whole && (1..=MAX_MESSAGE).contains(&bytes.len())
    }

    pub fn find(
        &mut self,
        bytes: &[u8],
        place: ChunkPosition,
        found: &mut Found,
    ) -> Result<(), Error> {
        match self.is_message(bytes, place) {
            true => Ok(()),
            false => self.search(bytes, place, found),
        }
    }

    fn search(
        &mut self,
        bytes: &[u8],
        place: ChunkPosition,
        found: &mut Found,
    ) -> Result<(), Error> {
        let (Some(finder), bytes) = (&mut self.finder, &bytes[place.history..]) else {
            return Ok(());
        };
        if place.offset == 0 {
            finder.restart(if place.is_last {
                bytes.len() as u64
            } else {
                u64::MAX
            })?;
        }
        finder.find(bytes, place.offset, found)
    }
}

pub enum ChunkEncoder {
    Huff(Frame, Box<BlockEncoder>, ChunkFinder),
    Gzip(Box<gzip::Encoder>),
}

impl ChunkEncoder {
    /// Appends the chunk's part of the file, which for the first includes the file's header.
    pub fn encode(
        &mut self,
        bytes: &[u8],
        place: ChunkPosition,
        found: &Found,
        out: &mut Buffer,
    ) -> Result<Receipt, Error> {
        let (is_first, is_flushed) = (place.offset == 0, place.follows_cut || place.is_cut);
        let checks = match self {
            Self::Huff(frame, encoder, finder) => {
                if is_first {
                    Record::Frame(*frame).write(out);
                }
                Checks::Huff(if finder.is_message(bytes, place) {
                    let mut found = Found::default();
                    let find = || finder.search(bytes, place, &mut found).map(|()| found);
                    encoder.encode_message(bytes, find, out)?
                } else if is_flushed {
                    encoder.encode(bytes, place.offset, true, found, out)?
                } else {
                    encoder.encode_whole(bytes, place.offset, place.is_last, found, out)?
                })
            }
            Self::Gzip(encoder) => {
                if is_first {
                    out.extend(&gzip::HEADER);
                }
                Checks::Gzip(match is_flushed {
                    true => encoder.encode_on(
                        bytes,
                        place.history,
                        place.follows_cut,
                        place.is_last,
                        out,
                    ),
                    false => encoder.encode(bytes, place.history, place.is_last, out),
                })
            }
        };
        Ok(Receipt {
            checks,
            is_last: place.is_last,
        })
    }
}

/// Takes all the steps for one chunk after another.
pub struct SerialEncoder {
    pub settings: Settings,
    finder: ChunkFinder,
    found: Found,
    encoder: ChunkEncoder,
    ending: Ending,
}

impl SerialEncoder {
    pub fn new(settings: Settings) -> Self {
        Self {
            finder: settings.finder(),
            found: Found::default(),
            encoder: settings.encoder(),
            ending: Ending::default(),
            settings,
        }
    }

    /// Appends the chunk's part of the file, or nothing after an error.
    pub fn encode(
        &mut self,
        bytes: &[u8],
        place: ChunkPosition,
        out: &mut Buffer,
    ) -> Result<(), Error> {
        self.start_if_first(bytes, place)?;
        let start = out.len();
        self.finder.find(bytes, place, &mut self.found)?;
        let receipt = self.encoder.encode(bytes, place, &self.found, out);
        self.ending
            .add(receipt.inspect_err(|_| out.truncate(start))?, out);
        Ok(())
    }

    /// Does the same for several chunks, and shares those that no flush has cut among threads.
    pub fn encode_all(
        &mut self,
        chunks: &[(&[u8], ChunkPosition)],
        threads: usize,
        out: &mut Buffer,
    ) -> Result<(), Error> {
        for run in
            chunks.chunk_by(|(_, one), (_, next)| !(one.follows_cut || one.is_cut || next.is_cut))
        {
            match *run {
                [(bytes, place)] => self.encode(bytes, place, out)?,
                _ => self.encode_on_threads(run, threads, out)?,
            }
        }
        Ok(())
    }

    fn encode_on_threads<'a>(
        &mut self,
        chunks: &[(&'a [u8], ChunkPosition)],
        threads: usize,
        out: &mut Buffer,
    ) -> Result<(), Error> {
        type Job<'a> = (Option<(&'a [u8], ChunkPosition)>, Found);
        type Encoded = (Buffer, Option<Receipt>);
        self.start_if_first(chunks[0].0, chunks[0].1)?;
        let mut taken = 0;
        let read = |(chunk, found): &mut Job<'a>| {
            let (bytes, place) = chunks[taken];
            (*chunk, taken) = (None, taken + 1);
            self.finder.find(bytes, place, found)?;
            *chunk = Some((bytes, place));
            Ok(match taken < chunks.len() {
                true => Next::AnyWorker,
                false => Next::End,
            })
        };
        let new_worker = || {
            let mut encoder = self.settings.encoder();
            move |(chunk, found): &Job, (part, receipt): &mut Encoded| {
                part.clear();
                let encoded = chunk.map(|(bytes, place)| encoder.encode(bytes, place, found, part));
                encoded.transpose().map(|done| *receipt = done)
            }
        };
        let write = |(part, receipt): &mut Encoded| {
            if let Some(receipt) = receipt.take() {
                out.extend(part);
                self.ending.add(receipt, out);
            }
            Ok(())
        };
        pipeline::run(threads, &Stop::default(), read, new_worker, write)
    }

    fn start_if_first(&mut self, bytes: &[u8], place: ChunkPosition) -> Result<(), Error> {
        if place.offset == 0 {
            self.ending = Ending::default();
            if let Some(settings) = self.settings.for_input(bytes)? {
                *self = Self::new(settings);
            }
        }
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
