//! Compression from a reader to a writer, on any number of threads.

use std::io::{ErrorKind, Read, Write};
use std::mem::replace;

use crate::api::chunk::{Ending, Part};
use crate::api::options::Options;
use crate::api::settings::Settings;
use crate::common::limits::SHORT_INPUT;
use crate::common::{Buffer, Chunk, ChunkPosition, Error, Format, Summary};
use crate::container::window::read_some;
use crate::far::finder::Found;
use crate::gzip::rsyncable;
use crate::pipeline::{self, Next, Stop};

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
    let settings = Settings::new(options, options.threads)?;
    let stop = Stop::default();
    let mut chunker = Chunker {
        input: &mut stop.guard(input),
        settings: &settings,
        flush_when_quiet: options.flush_when_quiet,
        is_rsyncable: options.rsyncable && options.format == Format::Gzip,
        kept: Vec::new(),
        next_start: 0,
        offset: 0,
        was_cut: false,
        has_ended: false,
    };
    // The first chunk shows which reading of a compressed base the input needs.
    let mut first = Job::default();
    let next = chunker.read(&mut first);
    let suited = match settings.for_input(&first.bytes) {
        Ok(suited) => suited,
        Err(error) => return next.and(Err(error)),
    };
    let settings = suited.as_ref().unwrap_or(&settings);
    chunker.settings = settings;
    let (mut first, mut finder) = (Some((first, next)), settings.finder());
    let read = |job: &mut Job| {
        let next;
        match first.take() {
            Some(first) => (*job, next) = first,
            None => next = chunker.read(job),
        }
        let (bytes, place) = (&job.bytes, job.place);
        if let Err(error) = finder.find(Chunk { bytes, place }, &mut job.found) {
            job.bytes.truncate(place.history);
            job.place.is_last = false;
            return next.and(Err(error));
        }
        next
    };
    let new_worker = || {
        let mut encoder = settings.encoder();
        move |job: &Job, part: &mut Part| {
            let (bytes, place) = (&job.bytes, job.place);
            encoder.refill(Chunk { bytes, place }, &job.found, part)
        }
    };
    let (mut ending, mut compressed_size) = (Ending::default(), 0);
    let write = |part: &mut Part| {
        let written = ending.pass_on(part, |bytes| {
            compressed_size += bytes.len() as u64;
            output.write_all(bytes)
        });
        written.and_then(|()| output.flush()).map_err(Error::Write)
    };
    let threads = settings.threads(options.threads);
    pipeline::run(threads, &stop, read, new_worker, write)?;
    Ok(Summary {
        original_size: chunker.offset,
        compressed_size,
    })
}

#[derive(Default)]
struct Job {
    bytes: Buffer,
    place: ChunkPosition,
    found: Found,
}

/// Cuts at multiples of the chunk size or by content, however the input arrives, and where it goes
/// quiet.
struct Chunker<'a> {
    input: &'a mut (dyn Read + Send),
    settings: &'a Settings,
    flush_when_quiet: bool,
    is_rsyncable: bool,
    /// The next chunk's history, then what has been read past the last cut.
    kept: Vec<u8>,
    next_start: u64,
    /// How much has been read.
    offset: u64,
    /// Whether the last chunk ended at a flush.
    was_cut: bool,
    has_ended: bool,
}

impl Chunker<'_> {
    fn read(&mut self, Job { bytes, place, .. }: &mut Job) -> Result<Next, Error> {
        bytes.set(&self.kept);
        place.offset = self.next_start;
        place.history = self.kept.len() - (self.offset - self.next_start) as usize;
        let mut next = self.fill(bytes, place);
        let mut end = bytes.len();
        if self.is_rsyncable && matches!(next, Ok(Next::AnyWorker | Next::End)) {
            end = place.history + rsyncable::chunk_size(&bytes[place.history..]);
            if end < bytes.len() {
                next = Ok(Next::AnyWorker);
            }
        }
        place.is_cut = matches!(next, Ok(Next::SameWorker));
        place.follows_cut = replace(&mut self.was_cut, place.is_cut);
        place.is_last = matches!(next, Ok(Next::End));
        self.next_start += (end - place.history) as u64;
        bytes[end.saturating_sub(self.settings.history_size)..].clone_into(&mut self.kept);
        bytes.truncate(end);
        next
    }

    fn fill(&mut self, bytes: &mut Buffer, place: &ChunkPosition) -> Result<Next, Error> {
        let room = match self.is_rsyncable {
            true => rsyncable::LONGEST_CHUNK,
            false => self.settings.room_after(self.offset),
        };
        let full = place.history + room;
        while !self.has_ended {
            if let Err(error) = self.settings.check_memory(self.offset) {
                bytes.truncate(place.history);
                return Err(error);
            }
            let missing = full - bytes.len();
            let most = match (SHORT_INPUT as u64).saturating_sub(self.offset) {
                0 => missing,
                rest_of_short_input => rest_of_short_input as usize,
            };
            if missing == 0 {
                return Ok(Next::AnyWorker);
            }
            match read_some(self.input, bytes, most) {
                Ok(0) => self.has_ended = true,
                Ok(count) => self.offset += count as u64,
                Err(error) if error.kind() == ErrorKind::WouldBlock && self.flush_when_quiet => {
                    if self.offset > place.offset {
                        return Ok(Next::SameWorker);
                    }
                }
                Err(error) => return Err(Error::Read(error)),
            }
        }
        Ok(Next::End)
    }
}
