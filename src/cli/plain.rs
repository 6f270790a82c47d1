//! Passes data that is not compressed through, for `-dcf` under any name.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};

use huff::{Error, Options, Summary};

use super::source::Reader;

pub const GZIP_MAGIC: &[u8] = b"\x1f\x8b";

/// Enough for a gzip header with the largest extra field, and a name after it.
const HEAD_BYTES: usize = 72 * 1024;

/// The library reads only when it lacks input, so the start of any data that it refuses is in the
/// last read, or no more than this far before it.
const LOOK_BACK: usize = 64;

/// Enough of a file to tell its format, and too little to hold data worth the decoding.
const SIGNATURE_BYTES: u64 = 12;

/// The size of one step.
const COPY_PIECE: usize = 128 * 1024;

/// An input that remembers some of what the library has read.
pub struct Recorded<'a> {
    reader: Reader<'a>,
    pub head: Vec<u8>,
    /// The last read and a little more, if they may be needed again.
    recent: Option<Vec<u8>>,
    pub size: u64,
}

impl<'a> Recorded<'a> {
    pub fn new(reader: Reader<'a>, may_read_again: bool) -> Self {
        Self {
            reader,
            head: Vec::new(),
            recent: may_read_again.then(Vec::new),
            size: 0,
        }
    }

    pub fn is_gzip(&self) -> bool {
        self.head.starts_with(GZIP_MAGIC)
    }

    /// The input from where the library found data that is not compressed.
    pub fn again_from(&mut self, start: u64) -> impl Read {
        let mut recent = self.recent.take().unwrap_or_default();
        let recent_start = self.size - recent.len() as u64;
        recent.drain(..start.saturating_sub(recent_start) as usize);
        // The library reads on through zeros, and through nothing else.
        let zeros = io::repeat(0).take(recent_start.saturating_sub(start));
        zeros.chain(io::Cursor::new(recent)).chain(self)
    }
}

impl Read for Recorded<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        self.size += count as u64;
        self.head
            .extend(&buffer[..count.min(HEAD_BYTES - self.head.len())]);
        if let Some(recent) = &mut self.recent {
            recent.drain(..recent.len().saturating_sub(LOOK_BACK));
            recent.extend(&buffer[..count]);
        }
        Ok(count)
    }
}

/// For a whole file, the library only asks where it stands.
impl Seek for Recorded<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.reader.seek(to)
    }
}

/// What the library makes of the first bytes of `input`.
pub fn try_signature(input: impl Read + Send) -> Result<Summary, Error> {
    huff::decompress(input.take(SIGNATURE_BYTES), io::sink(), &Options::new())
}

pub fn copy(mut input: impl Read, mut output: impl Write) -> Result<Summary, Error> {
    let (mut summary, mut piece) = (Summary::default(), vec![0; COPY_PIECE]);
    loop {
        match input.read(&mut piece) {
            Ok(0) => return Ok(summary),
            Ok(count) => {
                output.write_all(&piece[..count]).map_err(Error::Write)?;
                summary.original_size += count as u64;
                summary.compressed_size += count as u64;
            }
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(Error::Read(error)),
        }
    }
}
