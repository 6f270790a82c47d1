//! Decompresses one input, with GNU gzip's view of data that is not gzip.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};

use huff::{Error, Options};

use super::header::{Header, LONGEST_HEADER};
use crate::cli::progress::Progress;
use crate::cli::source::{Reader, Source};
use crate::cli::transfer::{self, GZIP_MAGIC};

/// The library reads only when it lacks input, so the start of any data that it refuses is in the
/// last read, or no more than this far before it.
const LOOK_BACK: usize = 64;

/// GNU gzip decodes these, so copying them would pass off compressed data as the original.
const UNSUPPORTED: [&str; 2] = ["compress", "zip"];

/// huff's magic is no longer than this, and a shorter input may just happen to start like it.
const MAGIC_SIZE: u64 = 4;

/// What went through, in either direction.
pub struct Outcome {
    pub header: Header,
    pub original_size: u64,
    pub compressed_size: u64,
    /// Whether bytes after the last member were left out.
    pub has_garbage: bool,
}

pub fn decode(
    source: &Source,
    output: impl Write + Send,
    copies_plain_data: bool,
    options: &Options,
) -> Result<Outcome, Error> {
    let mut input = Watched {
        reader: source.reader(Progress::hidden(), None),
        head: Vec::new(),
        recent: copies_plain_data.then(Vec::new),
        size: 0,
    };
    let mut output = Counted { output, size: 0 };
    let result = huff::decompress_range(&mut input, &mut output, .., options);
    let is_gzip = input.head.starts_with(GZIP_MAGIC);
    let plain_start = match result {
        Ok(_) => None,
        Err(Error::TrailingGarbage { offset }) if is_gzip => Some(offset),
        Err(Error::NotHuff | Error::Empty) => Some(0),
        Err(Error::OtherFormat { format }) if !UNSUPPORTED.contains(&format) => Some(0),
        Err(Error::Truncated { offset }) if !is_gzip && offset < MAGIC_SIZE => Some(0),
        Err(error) => return Err(error),
    };
    match plain_start {
        None => {}
        Some(start) if copies_plain_data => {
            transfer::copy(input.again_from(start), &mut output)?;
        }
        Some(start) => {
            transfer::copy((&mut input).take(1), io::sink())?;
            // gzip takes less than a whole magic for a member that was cut short.
            if input.size - start < GZIP_MAGIC.len() as u64 {
                return Err(Error::Truncated { offset: input.size });
            } else if start == 0 {
                return Err(Error::NotHuff);
            }
        }
    }
    let has_garbage = plain_start.is_some() && !copies_plain_data;
    Ok(Outcome {
        header: Header::at_start_of(&input.head),
        original_size: output.size,
        compressed_size: match has_garbage {
            true => source.length.unwrap_or(input.size),
            false => input.size,
        },
        has_garbage,
    })
}

/// The cause as GNU gzip names it, since scripts look for those words.
pub fn cause(error: &Error) -> String {
    match error {
        Error::NotHuff => "not in gzip format".into(),
        Error::Truncated { .. } => "unexpected end of file".into(),
        Error::OtherFormat { format } => format!("huff cannot read the {format} format"),
        Error::DamagedGzip { cause, .. } if cause.kind() == ErrorKind::InvalidData => {
            format!("invalid compressed data--crc error: {cause}")
        }
        Error::DamagedGzip { .. } => "invalid compressed data--format violated".into(),
        other => other.to_string(),
    }
}

/// Remembers some of what the library has read.
struct Watched<'a> {
    reader: Reader<'a>,
    head: Vec<u8>,
    /// The last read and a little more, if they may be needed again.
    recent: Option<Vec<u8>>,
    size: u64,
}

impl Watched<'_> {
    /// The input from where the library found data that is not compressed.
    fn again_from(&mut self, start: u64) -> impl Read {
        let mut recent = self.recent.take().unwrap_or_default();
        let recent_start = self.size - recent.len() as u64;
        recent.drain(..start.saturating_sub(recent_start) as usize);
        // The library reads on through zeros, and through nothing else.
        let zeros = io::repeat(0).take(recent_start.saturating_sub(start));
        zeros.chain(io::Cursor::new(recent)).chain(self)
    }
}

impl Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        self.size += count as u64;
        self.head
            .extend(&buffer[..count.min(LONGEST_HEADER - self.head.len())]);
        if let Some(recent) = &mut self.recent {
            recent.drain(..recent.len().saturating_sub(LOOK_BACK));
            recent.extend(&buffer[..count]);
        }
        Ok(count)
    }
}

/// For a whole file, the library only asks where it stands.
impl Seek for Watched<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.reader.seek(to)
    }
}

/// After an error, the library does not say how much it wrote.
struct Counted<W> {
    output: W,
    size: u64,
}

impl<W: Write> Write for Counted<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.output
            .write(bytes)
            .inspect(|&count| self.size += count as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}
