//! Standard gzip files (RFC 1952): written with huff's own code builder, read with `flate2`.

mod deflate;
mod tables;

use std::io::{self, ErrorKind, Read, Write};

pub use deflate::WINDOW;

use crate::buffer::Buffer;
use crate::container::reader::GZIP_MAGIC;
use crate::container::window::Window;
use crate::huffman::bits::BitWriter;
use crate::model::lz::{Effort, Parser};
use crate::simd::Simd;
use crate::{Error, Method, Summary};

/// The input of one job. Each ends on a whole byte, so that the results join into one member.
pub const CHUNK_SIZE: usize = 1 << 20;

/// DEFLATE, with no name, time or system, so that the same input always gives the same file.
pub const HEADER: [u8; 10] = [GZIP_MAGIC[0], GZIP_MAGIC[1], 8, 0, 0, 0, 0, 0, 0, 255];

/// How hard to look for matches; `None` is Huffman coding alone.
pub fn effort(method: Method, level: u8) -> Result<Option<Effort>, Error> {
    match (method, level) {
        (Method::Bytes, _) | (Method::Auto, 1) => Ok(None),
        (Method::Auto | Method::Lz, _) => Ok(Some(Effort::for_deflate(level, WINDOW))),
        _ => Err(Error::GzipMethod { method }),
    }
}

/// The checksum and size of some original bytes.
#[derive(Default)]
pub struct Trailer {
    crc: crc32fast::Hasher,
    /// Modulo 2^32, as gzip stores it.
    size: u32,
}

impl Trailer {
    pub fn append(&mut self, next: &Self) {
        self.crc.combine(&next.crc);
        self.size = self.size.wrapping_add(next.size);
    }

    pub fn write(&self, out: &mut Buffer) {
        out.extend(&self.crc.clone().finalize().to_le_bytes());
        out.extend(&self.size.to_le_bytes());
    }
}

pub struct Encoder {
    simd: Simd,
    effort: Option<Effort>,
    parser: Parser,
}

impl Encoder {
    pub fn new(simd: Simd, effort: Option<Effort>) -> Self {
        Self {
            simd,
            effort,
            parser: Parser::default(),
        }
    }

    /// Appends the DEFLATE blocks for `data` from `start` on.
    pub fn encode(
        &mut self,
        data: &[u8],
        start: usize,
        is_last: bool,
        out: &mut Buffer,
    ) -> Trailer {
        let (simd, bytes) = (self.simd, &data[start..]);
        let mut writer = BitWriter::new(out);
        match self.effort {
            None => deflate::write_literals(simd, bytes, &mut writer),
            Some(effort) => deflate::write_matches(
                simd,
                bytes,
                self.parser.parse(simd, data, start, effort),
                &mut writer,
            ),
        }
        deflate::end_chunk(is_last, &mut writer);
        let mut crc = crc32fast::Hasher::new();
        crc.update(bytes);
        Trailer {
            crc,
            size: bytes.len() as u32,
        }
    }
}

/// Decompresses all members, and also returns how many there were.
pub fn decompress(window: &mut Window, output: &mut dyn Write) -> Result<(Summary, u64), Error> {
    let mut buffer = vec![0; 256 * 1024];
    let (mut original_size, mut members) = (0, 0);
    while has_member(window)? {
        members += 1;
        let mut decoder = flate2::bufread::GzDecoder::new(&mut *window);
        loop {
            let count = decoder
                .read(&mut buffer)
                .map_err(|error| explain(error, decoder.get_ref()))?;
            if count == 0 {
                break;
            }
            original_size += count as u64;
            output
                .write_all(&buffer[..count])
                .and_then(|()| output.flush())
                .map_err(Error::Write)?;
        }
    }
    Ok((
        Summary {
            original_size,
            compressed_size: window.position(),
        },
        members,
    ))
}

/// Like GNU gzip, it lets a file end in zeros, which tapes and block devices add.
fn has_member(window: &mut Window) -> Result<bool, Error> {
    let offset = window.position();
    window.fill(GZIP_MAGIC.len())?;
    if window.ahead().starts_with(&GZIP_MAGIC) {
        return Ok(true);
    }
    while window.fill(1)? {
        if window.ahead().iter().any(|&byte| byte != 0) {
            return Err(Error::TrailingGarbage { offset });
        }
        window.consume(window.ahead().len());
    }
    Ok(false)
}

fn explain(cause: io::Error, window: &Window) -> Error {
    match cause.kind() {
        _ if cause.raw_os_error().is_some() => Error::Read(cause),
        ErrorKind::UnexpectedEof => window.truncated(),
        ErrorKind::InvalidInput | ErrorKind::InvalidData => Error::DamagedGzip {
            offset: window.position(),
            cause,
        },
        _ => Error::Read(cause),
    }
}
