//! A reader that decompresses.

use std::fmt;
use std::io::{self, BufRead, Cursor, Read};
use std::panic::AssertUnwindSafe;

use super::read_buffered;
use crate::api::options::Options;
use crate::common::{Buffer, Error, Format};
use crate::container::decode::Restorer;
use crate::container::reader::{Block, BlockReader};
use crate::container::signature::recognise;
use crate::container::window::{ReadWindow, Stream, Window};
use crate::gzip::MemberReader;

/// Reads the original of a huff or gzip file, or of several of one kind in a row.
///
/// It reads its input to the end, and refuses other data after the last file, unless you ask for a
/// [`single_frame`](Self::single_frame). It has its own buffers on both sides, and waits for input
/// only when it has nothing to give.
///
/// A huff block is verified before any of it is given. gzip's checksum comes last, so the bytes
/// of a gzip file are known to be right only once a read has returned 0.
///
/// An error from the inner reader is passed on and loses nothing. After
/// [`WouldBlock`](io::ErrorKind::WouldBlock), for example, read again. Any other error holds an
/// [`Error`], and every later read gives it again.
///
/// ```
/// use std::io::BufRead;
///
/// let options = huff::Options::new();
/// let file = huff::compress_to_vec(b"one\ntwo\n", &options)?;
/// let decoder = huff::Decoder::new(&file[..], &options)?;
/// assert_eq!(decoder.lines().collect::<Result<Vec<_>, _>>()?, ["one", "two"]);
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Decoder<R> {
    window: ReadWindow<Stream<R>>,
    restorer: Box<Restorer>,
    is_single_frame: bool,
    state: State,
    /// How much of the state's piece has been read.
    consumed: usize,
}

enum State {
    Unopened,
    Huff(Box<Blocks>),
    Gzip(MemberReader),
    /// The error is only ever copied, so no panic can leave it half changed.
    Failed(AssertUnwindSafe<Error>),
}

#[derive(Default)]
struct Blocks {
    reader: BlockReader,
    /// A block whose header has been read, but not yet all of its payload.
    pending: Option<Block>,
    piece: Buffer,
}

impl<R: Read> Decoder<R> {
    /// Fails if the options cannot be used. It reads nothing yet.
    pub fn new(reader: R, options: &Options) -> Result<Self, Error> {
        Ok(Self {
            restorer: Box::new(Restorer::new(options.for_reading()?)),
            window: ReadWindow::new(Stream(reader)),
            is_single_frame: false,
            state: State::Unopened,
            consumed: 0,
        })
    }

    /// Stops at the end of one huff frame or gzip member, and neither judges nor waits for what
    /// follows. [`into_rest`](Self::into_rest) gives that back.
    ///
    /// ```
    /// use std::io::read_to_string;
    ///
    /// let options = huff::Options::new();
    /// let mut input = huff::compress_to_vec(b"packed", &options)?;
    /// input.extend(b"plain");
    /// let mut decoder = huff::Decoder::new(&input[..], &options)?.single_frame();
    /// assert_eq!(read_to_string(&mut decoder)?, "packed");
    /// assert_eq!(read_to_string(decoder.into_rest())?, "plain");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[must_use]
    pub fn single_frame(mut self) -> Self {
        self.is_single_frame = true;
        self
    }

    /// Returns what has been read ahead, followed by the inner reader. Once a read of a
    /// [`single_frame`](Self::single_frame) has returned 0, that is all that follows the frame.
    pub fn into_rest(self) -> io::Chain<Cursor<Vec<u8>>, R> {
        Cursor::new(self.window.ahead().to_vec()).chain(self.window.input.0)
    }

    /// The inner reader.
    pub fn get_ref(&self) -> &R {
        &self.window.input.0
    }

    /// The inner reader. Reading from it would take bytes out of the file.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.window.input.0
    }

    /// Returns the inner reader. What has been read ahead from it is lost.
    pub fn into_inner(self) -> R {
        self.window.input.0
    }

    fn piece(&self) -> &[u8] {
        match &self.state {
            State::Huff(blocks) => &blocks.piece,
            State::Gzip(members) => members.piece(),
            State::Unopened | State::Failed(..) => &[],
        }
    }

    /// Replaces the piece with the next, which is empty at the end and after an error.
    fn advance(&mut self) -> Result<(), Error> {
        self.consumed = 0;
        match &mut self.state {
            State::Unopened => {
                self.state = match recognise(&mut self.window)? {
                    Format::Huff => State::Huff(Box::default()),
                    Format::Gzip => State::Gzip(MemberReader::new(self.restorer.reading())),
                };
                self.advance()
            }
            State::Huff(blocks) => {
                blocks.reader.stops_after_frame = self.is_single_frame;
                blocks.advance(&mut self.window, &mut self.restorer)
            }
            State::Gzip(members) => {
                members.stops_after_member = self.is_single_frame;
                members.advance(&mut self.window).map(drop)
            }
            State::Failed(error) => Err(error.duplicate()),
        }
    }
}

impl Blocks {
    fn advance(&mut self, window: &mut impl Window, restorer: &mut Restorer) -> Result<(), Error> {
        self.piece.clear();
        if self.pending.is_none() {
            self.pending = self.reader.next_block(window)?;
        }
        if let Some(block) = self.pending {
            restorer.read(&block, window, &mut self.piece)?;
            self.pending = None;
        }
        Ok(())
    }
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.consumed == self.piece().len() {
            match self.advance() {
                Ok(()) => {}
                Err(Error::Read(error)) => return Err(error),
                Err(error) => {
                    self.state = State::Failed(AssertUnwindSafe(error.duplicate()));
                    return Err(error.into());
                }
            }
        }
        Ok(&self.piece()[self.consumed..])
    }

    fn consume(&mut self, count: usize) {
        self.consumed += count.min(self.piece().len() - self.consumed);
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        read_buffered(self, buffer)
    }
}

impl<R> fmt::Debug for Decoder<R> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Decoder").finish_non_exhaustive()
    }
}
