//! Decompresses one input, with GNU gzip's view of data that is not gzip.

use std::io::{self, ErrorKind, Read, Write};

use huff::{Error, Options};

use super::header::Header;
use crate::cli::plain::{self, GZIP_MAGIC, Recorded};
use crate::cli::progress::Progress;
use crate::cli::source::Source;
use crate::cli::suggest;

/// GNU gzip decodes these, so copying them would pass off compressed data as the original.
const UNSUPPORTED: [&str; 5] = ["compress", "pack", "SCO compress", "gzip 0.5", "zip"];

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
    let mut input = Recorded::new(source.reader(Progress::hidden(), None), copies_plain_data);
    let mut output = Counted { output, size: 0 };
    let result = huff::decompress_range(&mut input, &mut output, .., options);
    let is_gzip = input.is_gzip();
    let plain_start = match result {
        Ok(_) => None,
        Err(Error::TrailingGarbage { offset }) if is_gzip => Some(offset),
        Err(Error::NotHuff | Error::Empty) => Some(0),
        Err(Error::OtherFormat { format })
            if copies_plain_data && !UNSUPPORTED.contains(&format) =>
        {
            Some(0)
        }
        Err(Error::Truncated { offset }) if !is_gzip && offset < MAGIC_SIZE => Some(0),
        Err(error) => return Err(error),
    };
    match plain_start {
        None => {}
        Some(start) if copies_plain_data => {
            let (mut rest, mut magic) = (input.again_from(start), Vec::new());
            plain::copy((&mut rest).take(GZIP_MAGIC.len() as u64), &mut magic)?;
            // Those formats can follow a member too.
            if let Err(error @ Error::OtherFormat { .. }) = plain::try_signature(&magic[..]) {
                return Err(error);
            }
            plain::copy(magic.chain(rest), &mut output)?;
        }
        Some(start) => {
            plain::copy((&mut input).take(1), io::sink())?;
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
        header: Header::read(&input.head[..]),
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
        Error::OtherFormat { format } => {
            let advice = suggest::opener(format);
            match UNSUPPORTED.contains(format) {
                true => format!("huff cannot read the {format} format; {advice}"),
                false => format!("not in gzip format, but in that of {format}; {advice}"),
            }
        }
        Error::DamagedGzip { cause, .. } if cause.kind() == ErrorKind::InvalidData => {
            format!("invalid compressed data--crc error: {cause}")
        }
        Error::DamagedGzip { .. } => "invalid compressed data--format violated".into(),
        other => other.to_string(),
    }
}

/// After an error, the library does not say how much it wrote.
struct Counted<W> {
    output: W,
    size: u64,
}

impl<W: Write> Write for Counted<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.output.write(bytes);
        written.inspect(|&count| self.size += count as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}
