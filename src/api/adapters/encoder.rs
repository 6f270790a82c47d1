//! A writer that compresses.

use std::fmt;
use std::io::{self, ErrorKind, Write};
use std::panic::AssertUnwindSafe;

use crate::api::options::Options;
use crate::api::serial::SerialEncoder;
use crate::api::settings::Settings;
use crate::common::limits::{MAX_BLOCK_SIZE, thread_count};
use crate::common::{Buffer, Chunk, ChunkPosition, Error};
use crate::pipeline::MOST_THREADS;

/// Compresses what is written to it, and writes that to another writer.
///
/// Call [`finish`](Self::finish) at the end. **Dropping an encoder writes nothing more**, and
/// leaves a file that every reader refuses as cut short. So a program that fails halfway cannot
/// leave a part of its data that passes for the whole. [`auto_finish`](Self::auto_finish) is for
/// code that can only drop its writer.
///
/// It gathers a block of a few MiB before it writes, so neither side needs a buffer.
/// [`flush`](Write::flush) passes on all that has been written so far, in a form that can be
/// decompressed at once. That costs about 15 bytes, and later matches still reach across it.
///
/// An error from the inner writer loses nothing. After [`WouldBlock`](ErrorKind::WouldBlock), for
/// example, make the same call again.
///
/// ```
/// use std::io::Write;
///
/// let options = huff::Options::new();
/// let mut encoder = huff::Encoder::new(Vec::new(), &options)?;
/// writeln!(encoder, "{} bottles", 99)?;
/// let file = encoder.finish()?;
/// assert_eq!(huff::decompress_to_vec(&file, &options)?, b"99 bottles\n");
/// # Ok::<(), std::io::Error>(())
/// ```
#[must_use = "an encoder has to be finished"]
pub struct Encoder<W> {
    writer: W,
    state: State,
}

impl<W: Write> Encoder<W> {
    /// Fails if the options cannot be used. It writes nothing yet.
    pub fn new(writer: W, options: &Options) -> Result<Self, Error> {
        let state = State {
            encoder: SerialEncoder::new(Settings::new(options, 1)?, 1),
            failure: None,
            chunk: Buffer::default(),
            start: 0,
            place: ChunkPosition::default(),
            compressed: Buffer::default(),
            sent: 0,
        };
        Ok(Self { writer, state })
    }

    /// An encoder that uses [`Options::threads`], and writes the same bytes. It gathers 8 MiB for
    /// each thread. The threads end before the call that started them returns.
    pub fn with_threads(writer: W, options: &Options) -> Result<Self, Error> {
        let mut encoder = Self::new(writer, options)?;
        // Under a limit, each thread takes a second share for what is gathered and its result.
        let shares = 2 * thread_count(options.threads).min(MOST_THREADS);
        let serial = &mut encoder.state.encoder;
        serial.threads = (serial.settings.threads(shares) / 2).max(1);
        Ok(encoder)
    }

    /// Writes the rest of the file, flushes the inner writer and returns it.
    pub fn finish(mut self) -> io::Result<W> {
        self.try_finish().map(|()| self.writer)
    }

    /// Does what [`finish`](Self::finish) does, but keeps the encoder, so that it can be called
    /// again after an error. No more data can be written once it has been called.
    pub fn try_finish(&mut self) -> io::Result<()> {
        if !self.state.place.is_last {
            self.state.encode_gathered(true);
        }
        self.flush()
    }

    /// A writer that finishes the file when it is dropped, unless the thread is panicking.
    ///
    /// An error at that point is lost, and leaves a file that every reader refuses. To hear of
    /// errors in all but the last few bytes, flush first.
    ///
    /// ```
    /// use std::io::Write;
    ///
    /// let (options, mut file) = (huff::Options::new(), Vec::new());
    /// let mut log: Box<dyn Write> = Box::new(huff::Encoder::new(&mut file, &options)?.auto_finish());
    /// write!(log, "a line")?;
    /// drop(log);
    /// assert_eq!(huff::decompress_to_vec(&file, &options)?, b"a line");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn auto_finish(self) -> impl Write + fmt::Debug {
        AutoFinish(self)
    }

    /// The inner writer.
    pub fn get_ref(&self) -> &W {
        &self.writer
    }

    /// The inner writer. Writing to it would damage the file.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.writer
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // Sending comes first, because an error has to mean that none of `bytes` was taken.
        self.state.send(&mut self.writer)?;
        self.state.take(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.state.gathered() > 0 {
            self.state.encode_gathered(false);
        }
        self.state.send(&mut self.writer)?;
        loop {
            match self.writer.flush() {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => return result,
            }
        }
    }
}

impl<W> fmt::Debug for Encoder<W> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Encoder").finish_non_exhaustive()
    }
}

struct AutoFinish<W: Write>(Encoder<W>);

impl<W: Write> Write for AutoFinish<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl<W: Write> Drop for AutoFinish<W> {
    fn drop(&mut self) {
        // What a panic cut short must not pass for the whole.
        if !std::thread::panicking() {
            let _ = self.0.try_finish();
        }
    }
}

impl<W: Write> fmt::Debug for AutoFinish<W> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

struct State {
    encoder: SerialEncoder,
    /// A chunk that could not be encoded ends the file. The error is only ever copied.
    failure: Option<AssertUnwindSafe<Error>>,
    /// The history, and from `start` on the bytes that wait to be encoded.
    chunk: Buffer,
    start: usize,
    place: ChunkPosition,
    compressed: Buffer,
    /// How much of `compressed` the writer has taken.
    sent: usize,
}

impl State {
    fn gathered(&self) -> usize {
        self.chunk.len() - self.start
    }

    /// Takes as much of `bytes` as the chunk has room for.
    fn take(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.place.is_last {
            return Err(io::Error::other("the encoder has been finished"));
        }
        let offset = self.place.offset + self.gathered() as u64;
        let room = self.encoder.settings.room_after(offset);
        let count = bytes.len().min(room);
        self.encoder.settings.check_memory(offset + count as u64)?;
        self.chunk.extend(&bytes[..count]);
        let threads = self.encoder.threads;
        let has_work_for_all = threads == 1 || self.gathered() >= threads * MAX_BLOCK_SIZE;
        if count == room && has_work_for_all {
            self.encode_gathered(false);
        }
        Ok(count)
    }

    fn encode_gathered(&mut self, ends_file: bool) {
        let (end, mut chunks) = (self.chunk.len(), Vec::new());
        let history_size = self.encoder.settings.history_size;
        while self.start < end || (ends_file && !self.place.is_last) {
            let room = self.encoder.settings.room_after(self.place.offset);
            let new = room.min(end - self.start);
            self.place.follows_cut = self.place.is_cut;
            self.place.is_cut = new < room && !ends_file;
            self.place.is_last = new < room && ends_file;
            self.place.history = self.start.min(history_size);
            let bytes = &self.chunk[self.start - self.place.history..self.start + new];
            let place = self.place;
            chunks.push(Chunk { bytes, place });
            self.place.offset += new as u64;
            self.start += new;
        }
        if self.failure.is_none() {
            let encoded = self.encoder.encode_all(&chunks, &mut self.compressed);
            self.failure = encoded.err().map(AssertUnwindSafe);
        }
        // Moving the history after each flush would take longer than encoding a line.
        if end >= 2 * history_size {
            self.chunk.splice(0..end - history_size, &[]);
        }
        self.start = self.chunk.len();
    }

    fn send(&mut self, writer: &mut dyn Write) -> io::Result<()> {
        while self.sent < self.compressed.len() {
            match writer.write(&self.compressed[self.sent..]) {
                Ok(0) => return Err(ErrorKind::WriteZero.into()),
                Ok(count) => self.sent += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        self.compressed.clear();
        self.sent = 0;
        (self.failure.as_ref()).map_or(Ok(()), |error| Err(error.duplicate().into()))
    }
}
