//! Compressed input, with a view of what comes next.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom};

use crate::common::{Buffer, Error};

/// Enough for a header and a few small blocks, yet cheap when hopping from header to header.
const READ_SIZE: usize = 4096;

/// Input that can be looked at before it is consumed: a slice, or a reader with a buffer.
pub trait Window {
    /// How many bytes of the input are behind us.
    fn position(&self) -> u64;

    /// The next bytes, as far as they have been read.
    fn ahead(&self) -> &[u8];

    /// Moves past `count` bytes of [`ahead`](Self::ahead).
    fn consume(&mut self, count: usize);

    /// Reads once more, up to `most` bytes. False means that the input has ended.
    fn read_more(&mut self, most: usize) -> Result<bool, Error>;

    /// Whether a read may have to wait for whoever writes the input.
    fn may_wait(&self) -> bool;

    /// Reads until `count` bytes are ahead. False means that the input ended first.
    fn fill(&mut self, count: usize) -> Result<bool, Error> {
        while self.ahead().len() < count {
            let missing = count - self.ahead().len();
            if !self.read_more(missing.max(READ_SIZE))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether `bytes` come next. It reads no more than it must, since a live input may be quiet.
    fn starts_with(&mut self, bytes: &[u8]) -> Result<bool, Error> {
        for (index, &byte) in bytes.iter().enumerate() {
            if !self.fill(index + 1)? || self.ahead()[index] != byte {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Moves past zeros, and says whether the input ends with them.
    fn skip_zeros_to_end(&mut self) -> Result<bool, Error> {
        while self.fill(1)? {
            self.consume(self.ahead().iter().take_while(|&&byte| byte == 0).count());
            if !self.ahead().is_empty() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The error for an input that has ended too soon.
    fn truncated(&self) -> Error {
        Error::Truncated {
            offset: self.position() + self.ahead().len() as u64,
        }
    }
}

/// An input that is all in memory.
pub type SliceWindow<'a> = io::Cursor<&'a [u8]>;

impl Window for SliceWindow<'_> {
    fn position(&self) -> u64 {
        io::Cursor::position(self)
    }

    fn ahead(&self) -> &[u8] {
        &self.get_ref()[self.position() as usize..]
    }

    fn consume(&mut self, count: usize) {
        io::BufRead::consume(self, count);
    }

    fn read_more(&mut self, _: usize) -> Result<bool, Error> {
        Ok(false)
    }

    fn may_wait(&self) -> bool {
        false
    }
}

/// Any reader, as one that refuses to seek, like a file that is a pipe.
pub struct Stream<R>(pub R);

impl<R: Read> Read for Stream<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl<R> Seek for Stream<R> {
    fn seek(&mut self, _: SeekFrom) -> io::Result<u64> {
        Err(ErrorKind::NotSeekable.into())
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
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            result => return result.inspect(|&count| buffer.advance(count)),
        }
    }
}

/// A reader's input. Nothing is lost when the reader fails, so it can be asked again.
pub struct ReadWindow<R> {
    pub input: R,
    /// Where the reader stood at first, if it can seek.
    origin: Option<u64>,
    /// The input's size, if a seek failed after it had found that out.
    measured: Option<u64>,
    buffer: Buffer,
    /// How much of `buffer` is behind us.
    consumed: usize,
    position: u64,
    has_ended: bool,
}

impl<R: Read> Window for ReadWindow<R> {
    fn position(&self) -> u64 {
        self.position
    }

    fn ahead(&self) -> &[u8] {
        &self.buffer[self.consumed..]
    }

    fn consume(&mut self, count: usize) {
        self.consumed += count;
        self.position += count as u64;
    }

    fn read_more(&mut self, most: usize) -> Result<bool, Error> {
        // Waiting until half is used up keeps the moving in proportion to the reading.
        if 2 * self.consumed >= self.buffer.len() {
            self.buffer.splice(0..self.consumed, &[]);
            self.consumed = 0;
        }
        // A terminal gives more after an end of input, so never ask again.
        self.has_ended = self.has_ended
            || read_some(&mut self.input, &mut self.buffer, most).map_err(Error::Read)? == 0;
        Ok(!self.has_ended)
    }

    fn may_wait(&self) -> bool {
        self.origin.is_none()
    }
}

impl<R: Read + Seek> ReadWindow<R> {
    pub fn new(mut input: R) -> Self {
        let origin = input.stream_position().ok();
        Self::standing_at(origin, input)
    }

    /// For a caller who has asked `input` for its position.
    pub fn standing_at(origin: Option<u64>, input: R) -> Self {
        Self {
            origin,
            measured: None,
            input,
            buffer: Buffer::default(),
            consumed: 0,
            position: 0,
            has_ended: false,
        }
    }

    /// Moves the next `count` bytes to the end of `out`, mostly without a stop in between.
    pub fn take(&mut self, count: usize, out: &mut Buffer) -> Result<(), Error> {
        let end = out.len() + count;
        let buffered = count.min(self.ahead().len());
        out.spare(count);
        out.extend(&self.ahead()[..buffered]);
        self.consume(buffered);
        if buffered < count {
            // The reader moves on without the buffer, so `go_to` must not count on that.
            self.buffer.clear();
            self.consumed = 0;
        }
        while out.len() < end {
            match read_some(&mut self.input, out, end - out.len()).map_err(Error::Read)? {
                0 => return Err(self.truncated()),
                count => self.position += count as u64,
            }
        }
        Ok(())
    }

    /// Moves past `count` bytes, by seeking if it can.
    pub fn skip(&mut self, count: usize) -> Result<(), Error> {
        let end = self.position + count as u64;
        if count > self.ahead().len() && self.origin.is_some() {
            self.go_to(end)?;
        }
        loop {
            let missing = (end - self.position) as usize;
            self.consume(missing.min(self.ahead().len()));
            if self.position == end {
                return Ok(());
            }
            if !self.read_more(missing)? {
                return Err(self.truncated());
            }
        }
    }

    /// Moves to any `position` of an input that can seek.
    pub fn go_to(&mut self, position: u64) -> Result<(), Error> {
        let buffer_start = self.position - self.consumed as u64;
        match position.checked_sub(buffer_start) {
            Some(consumed) if consumed <= self.buffer.len() as u64 => {
                (self.consumed, self.position) = (consumed as usize, position);
            }
            _ => self.seek(position).map_err(Error::Read)?,
        }
        match self.position == position {
            true => Ok(()),
            false => Err(self.truncated()),
        }
    }

    /// It stops at the end of the input, which a reader's own seek would pass without a word.
    fn seek(&mut self, position: u64) -> io::Result<()> {
        let origin = self.origin.ok_or(ErrorKind::NotSeekable)?;
        self.buffer.clear();
        // If the reader fails now, its place is unknown, and the next move has to seek again.
        (self.consumed, self.position, self.has_ended) = (0, u64::MAX, false);
        let size = match self.measured {
            Some(size) => size,
            None => self.input.seek(SeekFrom::End(0))?.saturating_sub(origin),
        };
        self.measured = Some(size);
        let position = position.min(size);
        self.input.seek(SeekFrom::Start(origin + position))?;
        (self.position, self.measured) = (position, None);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_series_of_moves_shows_the_bytes_at_its_position() {
        let mut rng = fastrand::Rng::with_seed(8);
        let input: Vec<u8> = (0..2000).map(|_| rng.u8(..)).collect();
        let (mut window, mut place) = (ReadWindow::new(io::Cursor::new(&input)), 0usize);
        for _ in 0..5000 {
            let count = rng.usize(..=(input.len() - place).min(200));
            match rng.u8(..4) {
                0 => drop(window.read_more(1 + count).unwrap()),
                1 => {
                    let mut taken = Buffer::default();
                    window.take(count, &mut taken).unwrap();
                    assert_eq!(*taken, input[place..][..count]);
                    place += count;
                }
                2 => {
                    window.skip(count).unwrap();
                    place += count;
                }
                _ => {
                    place = place.saturating_sub(rng.usize(..400));
                    window.go_to(place as u64).unwrap();
                }
            }
            assert_eq!(window.position(), place as u64);
            assert!(input[place..].starts_with(window.ahead()));
        }
    }
}
