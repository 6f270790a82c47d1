//! Compressed input, with a view of what comes next.

use std::io::{self, Read};

use crate::Error;
use crate::buffer::Buffer;

/// Enough for a header and a few small blocks, yet cheap when hopping from header to header.
const READ_SIZE: usize = 4096;

/// A reader that may be able to pass over bytes without reading them.
pub trait Input: Read + Send {
    /// A seekable input also never makes a reader wait for a writer.
    fn is_seekable(&self) -> bool;

    /// Moves forward, at most to the end, and returns how far. Only called if seekable.
    fn skip(&mut self, bytes: u64) -> io::Result<u64>;
}

/// Any reader, as an [`Input`] that cannot seek.
pub struct Stream<R>(pub R);

impl<R: Read> Read for Stream<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl<R: Read + Send> Input for Stream<R> {
    fn is_seekable(&self) -> bool {
        false
    }

    fn skip(&mut self, _: u64) -> io::Result<u64> {
        Err(io::ErrorKind::NotSeekable.into())
    }
}

/// Reads once onto the end of `buffer`. Zero means that the input has ended.
pub fn read_some(
    input: &mut (impl Read + ?Sized),
    buffer: &mut Buffer,
    most: usize,
) -> io::Result<usize> {
    loop {
        match input.read(buffer.spare(most)) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result.inspect(|&count| buffer.advance(count)),
        }
    }
}

pub struct Window<'a> {
    input: &'a mut dyn Input,
    buffer: Buffer,
    /// How much of `buffer` is behind us.
    consumed: usize,
    position: u64,
    has_ended: bool,
}

impl<'a> Window<'a> {
    pub fn new(input: &'a mut dyn Input) -> Self {
        Self {
            input,
            buffer: Buffer::default(),
            consumed: 0,
            position: 0,
            has_ended: false,
        }
    }

    /// How many bytes of the input are behind us.
    pub fn position(&self) -> u64 {
        self.position
    }

    pub fn is_seekable(&self) -> bool {
        self.input.is_seekable()
    }

    /// The next bytes, as far as they have been read.
    pub fn ahead(&self) -> &[u8] {
        &self.buffer[self.consumed..]
    }

    /// Moves past `count` bytes of [`ahead`](Self::ahead).
    pub fn consume(&mut self, count: usize) {
        self.consumed += count;
        self.position += count as u64;
    }

    /// Reads once more, up to `most` bytes. False means that the input has ended.
    pub fn read_more(&mut self, most: usize) -> Result<bool, Error> {
        // Waiting until half is used up keeps the moving in proportion to the reading.
        if 2 * self.consumed >= self.buffer.len() {
            self.buffer
                .splice(0..std::mem::take(&mut self.consumed), &[]);
        }
        // A terminal gives more after an end of input, so never ask again.
        self.has_ended = self.has_ended
            || read_some(self.input, &mut self.buffer, most).map_err(Error::Read)? == 0;
        Ok(!self.has_ended)
    }

    /// Reads until `count` bytes are ahead. False means that the input ended first.
    pub fn fill(&mut self, count: usize) -> Result<bool, Error> {
        while self.ahead().len() < count {
            let missing = count - self.ahead().len();
            if !self.read_more(missing.max(READ_SIZE))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether `bytes` come next. It reads no more than it must, since a live input may be quiet.
    pub fn starts_with(&mut self, bytes: &[u8]) -> Result<bool, Error> {
        for (index, &byte) in bytes.iter().enumerate() {
            if !self.fill(index + 1)? || self.ahead()[index] != byte {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Moves past zeros, and says whether the input ends with them.
    pub fn skip_zeros_to_end(&mut self) -> Result<bool, Error> {
        while self.fill(1)? {
            self.consume(self.ahead().iter().take_while(|&&byte| byte == 0).count());
            if !self.ahead().is_empty() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Moves the next `count` bytes to the end of `out`, mostly without a stop in between.
    pub fn take(&mut self, count: usize, out: &mut Buffer) -> Result<(), Error> {
        let end = out.len() + count;
        let buffered = count.min(self.ahead().len());
        out.spare(count);
        out.extend(&self.ahead()[..buffered]);
        self.consume(buffered);
        while out.len() < end {
            match read_some(self.input, out, end - out.len()).map_err(Error::Read)? {
                0 => return Err(self.truncated()),
                count => self.position += count as u64,
            }
        }
        Ok(())
    }

    pub fn skip(&mut self, mut count: usize) -> Result<(), Error> {
        loop {
            let buffered = count.min(self.ahead().len());
            self.consume(buffered);
            count -= buffered;
            if count > 0 && self.is_seekable() {
                let skipped = self.input.skip(count as u64).map_err(Error::Read)?;
                self.position += skipped;
                count -= skipped as usize;
            }
            if count == 0 {
                return Ok(());
            }
            if !self.read_more(count)? {
                return Err(self.truncated());
            }
        }
    }

    /// The error for an input that has ended too soon.
    pub fn truncated(&self) -> Error {
        Error::Truncated {
            offset: self.position + self.ahead().len() as u64,
        }
    }
}
