//! Compression: cuts the input into chunks and runs them through the pipeline.

use std::io::{ErrorKind, Read, Write};

use crate::buffer::Buffer;
use crate::container::block::{BlockEncoder, Strategy};
use crate::container::frame::Tally;
use crate::container::record::{BlockHeader, Record};
use crate::container::window::read_some;
use crate::pipeline::budget::{Budget, SHORT_INPUT, encoding_need};
use crate::pipeline::{self, Next, Stop};
use crate::simd::Simd;
use crate::{Error, Format, Options, Summary, gzip};

pub fn compress(
    input: &mut (dyn Read + Send),
    output: &mut (dyn Write + Send),
    options: &Options,
) -> Result<Summary, Error> {
    let simd = options.checked_simd()?;
    let strategy = Strategy {
        method: options.method,
        level: options.checked_level()?,
    };
    let stop = Stop::default();
    let mut chunker = Chunker {
        input: &mut stop.guard(input),
        stop: &stop,
        budget: options.budget,
        level: strategy.level,
        flush_when_quiet: options.flush_when_quiet,
        chunk_size: strategy.chunk_size(),
        history_size: 0,
        history: Vec::new(),
        offset: 0,
    };
    let mut compressed_size = 0;
    let mut send = |bytes: &[u8]| {
        compressed_size += bytes.len() as u64;
        output
            .write_all(bytes)
            .and_then(|()| output.flush())
            .map_err(Error::Write)
    };
    let write_format = match options.format {
        Format::Huff => write_huff,
        Format::Gzip => write_gzip,
    };
    write_format(simd, strategy, options.threads, &mut chunker, &mut send)?;
    Ok(Summary {
        original_size: chunker.offset,
        compressed_size,
    })
}

type Sender<'a> = &'a mut (dyn FnMut(&[u8]) -> Result<(), Error> + Send);

fn write_huff(
    simd: Simd,
    strategy: Strategy,
    threads: usize,
    chunker: &mut Chunker,
    send: Sender,
) -> Result<(), Error> {
    let new_worker = || {
        let mut encoder = BlockEncoder::new(simd, strategy);
        move |chunk: &Chunk, out: &mut Buffer| {
            if chunk.offset == 0 {
                Record::Frame.write(out);
            }
            let blocks = encoder.encode(&chunk.bytes, chunk.offset, out);
            Ok((blocks, chunk.is_last))
        }
    };
    let mut frame = Tally::default();
    let write = |out: &mut Buffer, (blocks, is_last): (Vec<BlockHeader>, bool)| {
        blocks.iter().for_each(|block| frame.add(block));
        if is_last {
            Record::End(frame.end_marker()).write(out);
        }
        send(out)
    };
    chunker.run(threads, new_worker, write)
}

fn write_gzip(
    simd: Simd,
    strategy: Strategy,
    threads: usize,
    chunker: &mut Chunker,
    send: Sender,
) -> Result<(), Error> {
    let effort = gzip::effort(strategy.method, strategy.level)?;
    chunker.chunk_size = gzip::CHUNK_SIZE;
    chunker.history_size = effort.map_or(0, |_| gzip::WINDOW);
    let new_worker = || {
        let mut encoder = gzip::Encoder::new(simd, effort);
        move |chunk: &Chunk, out: &mut Buffer| {
            if chunk.offset == 0 {
                out.extend(&gzip::HEADER);
            }
            let part = encoder.encode(&chunk.bytes, chunk.history, chunk.is_last, out);
            Ok((part, chunk.is_last))
        }
    };
    let mut trailer = gzip::Trailer::default();
    let write = |out: &mut Buffer, (part, is_last): (gzip::Trailer, bool)| {
        trailer.append(&part);
        if is_last {
            trailer.write(out);
        }
        send(out)
    };
    chunker.run(threads, new_worker, write)
}

/// Only the last chunk can be empty.
#[derive(Default)]
struct Chunk {
    bytes: Buffer,
    /// How many of `bytes` only repeat the end of the chunks before, for matches to point to.
    history: usize,
    /// Where the new bytes start in the input.
    offset: u64,
    is_last: bool,
}

/// Cuts at multiples of the chunk size, however the input arrives, and where it goes quiet.
struct Chunker<'a> {
    input: &'a mut (dyn Read + Send),
    stop: &'a Stop,
    budget: Budget,
    level: u8,
    flush_when_quiet: bool,
    chunk_size: usize,
    history_size: usize,
    history: Vec<u8>,
    offset: u64,
}

impl Chunker<'_> {
    /// Sends every chunk through the pipeline.
    fn run<Note: Default + Send, Worker: FnMut(&Chunk, &mut Buffer) -> Result<Note, Error>>(
        &mut self,
        threads: usize,
        new_worker: impl Fn() -> Worker + Sync,
        write: impl FnMut(&mut Buffer, Note) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        let threads = self.budget.threads(threads, self.need(u64::MAX));
        self.budget.check(self.need(0))?;
        pipeline::run(
            threads,
            self.stop,
            |chunk| self.read(chunk),
            new_worker,
            write,
        )
    }

    fn need(&self, size: u64) -> usize {
        encoding_need(self.level, self.chunk_size, size)
    }

    fn read(&mut self, chunk: &mut Chunk) -> Result<Next, Error> {
        chunk.bytes.clear();
        chunk.bytes.extend(&self.history);
        (chunk.history, chunk.offset) = (self.history.len(), self.offset);
        let full =
            chunk.history + self.chunk_size - (self.offset % self.chunk_size as u64) as usize;
        let next = loop {
            if let Err(error) = self.budget.check(self.need(self.offset)) {
                chunk.bytes.truncate(chunk.history);
                break Err(error);
            }
            let missing = full - chunk.bytes.len();
            let most = if self.offset < SHORT_INPUT as u64 {
                SHORT_INPUT - self.offset as usize
            } else {
                missing
            };
            if missing == 0 {
                break Ok(Next::AnyWorker);
            }
            match read_some(self.input, &mut chunk.bytes, most) {
                Ok(0) => break Ok(Next::End),
                Ok(count) => self.offset += count as u64,
                Err(error) if error.kind() == ErrorKind::WouldBlock && self.flush_when_quiet => {
                    if self.offset > chunk.offset {
                        break Ok(Next::SameWorker);
                    }
                }
                Err(error) => break Err(Error::Read(error)),
            }
        };
        chunk.is_last = matches!(next, Ok(Next::End));
        self.history = chunk.bytes[chunk.bytes.len().saturating_sub(self.history_size)..].to_vec();
        next
    }
}
