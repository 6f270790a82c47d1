//! Compression from a reader to a writer, on any number of threads.

use std::io::{ErrorKind, Read, Write};

use crate::buffer::Buffer;
use crate::chunk::{Ending, Place, Settings};
use crate::container::window::read_some;
use crate::error::Error;
use crate::limits::SHORT_INPUT;
use crate::options::Options;
use crate::pipeline::{self, Next, Stop};
use crate::summary::Summary;

/// Compresses all of `input` to `output`, in bounded memory.
///
/// It reads and writes in large pieces, so neither needs a buffer, and it flushes after each.
///
/// ```
/// let original = b"abracadabra, abracadabra".repeat(100);
/// let options = huff::Options::new().threads(4);
///
/// let mut compressed = Vec::new();
/// let summary = huff::compress(&original[..], &mut compressed, &options)?;
/// assert!(summary.compressed_size < summary.original_size / 2);
///
/// let mut restored = Vec::new();
/// huff::decompress(&compressed[..], &mut restored, &options)?;
/// assert_eq!(restored, original);
/// # Ok::<(), huff::Error>(())
/// ```
pub fn compress(
    mut input: impl Read + Send,
    mut output: impl Write + Send,
    options: &Options,
) -> Result<Summary, Error> {
    run(&mut input, &mut output, options)
}

fn run(
    input: &mut (dyn Read + Send),
    output: &mut (dyn Write + Send),
    options: &Options,
) -> Result<Summary, Error> {
    let settings = Settings::new(options)?;
    let stop = Stop::default();
    let mut chunker = Chunker {
        input: &mut stop.guard(input),
        settings,
        flush_when_quiet: options.flush_when_quiet,
        history: Vec::new(),
        offset: 0,
    };
    let new_worker = || {
        let mut encoder = settings.encoder();
        move |chunk: &Chunk, out: &mut Buffer| {
            Ok(Some(encoder.encode(&chunk.bytes, chunk.place, out)))
        }
    };
    let (mut ending, mut compressed_size) = (Ending::default(), 0);
    let write = |out: &mut Buffer, receipt| {
        if let Some(receipt) = receipt {
            ending.add(receipt, out);
        }
        compressed_size += out.len() as u64;
        output
            .write_all(out)
            .and_then(|()| output.flush())
            .map_err(Error::Write)
    };
    let threads = settings.threads(options.threads);
    pipeline::run(
        threads,
        &stop,
        |chunk| chunker.read(chunk),
        new_worker,
        write,
    )?;
    Ok(Summary {
        original_size: chunker.offset,
        compressed_size,
    })
}

#[derive(Default)]
struct Chunk {
    bytes: Buffer,
    place: Place,
}

/// Cuts at multiples of the chunk size, however the input arrives, and where it goes quiet.
struct Chunker<'a> {
    input: &'a mut (dyn Read + Send),
    settings: Settings,
    flush_when_quiet: bool,
    history: Vec<u8>,
    offset: u64,
}

impl Chunker<'_> {
    fn read(&mut self, Chunk { bytes, place }: &mut Chunk) -> Result<Next, Error> {
        bytes.clear();
        bytes.extend(&self.history);
        (place.history, place.offset) = (self.history.len(), self.offset);
        let full = place.history + self.settings.room_after(self.offset);
        let next = loop {
            if let Err(error) = self.settings.check_memory(self.offset) {
                bytes.truncate(place.history);
                break Err(error);
            }
            let missing = full - bytes.len();
            let most = if self.offset < SHORT_INPUT as u64 {
                SHORT_INPUT - self.offset as usize
            } else {
                missing
            };
            if missing == 0 {
                break Ok(Next::AnyWorker);
            }
            match read_some(self.input, bytes, most) {
                Ok(0) => break Ok(Next::End),
                Ok(count) => self.offset += count as u64,
                Err(error) if error.kind() == ErrorKind::WouldBlock && self.flush_when_quiet => {
                    if self.offset > place.offset {
                        break Ok(Next::SameWorker);
                    }
                }
                Err(error) => break Err(Error::Read(error)),
            }
        };
        place.is_last = matches!(next, Ok(Next::End));
        self.history = bytes[bytes.len().saturating_sub(self.settings.history_size)..].to_vec();
        next
    }
}
