//! The header and the trailer around a member's DEFLATE stream.

use std::error::Error as StdError;
use std::io::{self, ErrorKind, Read};

use crc32fast::Hasher;

use crate::common::Error;
use crate::container::signature::GZIP_MAGIC;
use crate::container::window::{ReadWindow, Stream, Window};
use crate::gzip::Trailer;

const DEFLATE: u8 = 8;

/// The flags of a member's header.
const HAS_CHECKSUM: u8 = 1 << 1;
const HAS_EXTRA: u8 = 1 << 2;
const HAS_NAME: u8 = 1 << 3;
const HAS_COMMENT: u8 = 1 << 4;
const RESERVED: u8 = 0xe0;

/// No file system has a longer one.
const LONGEST_NAME: usize = 4096;

/// What the header of a gzip file says of the original. Decompression ignores it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GzipHeader {
    /// Its name, if one of at most 4,096 bytes is stored. It may be any path, so do not trust it.
    pub name: Option<Vec<u8>>,
    /// When it was last changed, in seconds since 1970, or 0 for no time.
    pub modified: u32,
    /// How many bytes the header has.
    pub size: u64,
}

impl GzipHeader {
    /// Reads the header that `input` starts with, and perhaps some bytes more.
    pub fn read(input: impl Read) -> Result<Self, Error> {
        let window = &mut ReadWindow::new(Stream(input));
        if !window.starts_with(&GZIP_MAGIC)? {
            return Err(damaged(window, "there is no gzip header"));
        }
        let (mut header, mut name) = (Header::default(), Vec::new());
        header.read(window, |letter| {
            name.extend((name.len() <= LONGEST_NAME).then_some(letter));
        })?;
        Ok(Self {
            name: (1..=LONGEST_NAME).contains(&name.len()).then_some(name),
            modified: header.modified,
            size: window.position(),
        })
    }
}

/// How far a header has been read.
#[derive(Default)]
pub struct Header {
    /// The flags of the parts that are still to come, once the fixed part has been read.
    parts: Option<u8>,
    modified: u32,
    extra_left: u16,
    crc: Hasher,
}

impl Header {
    /// `name` gets each byte of that. After a reader's error, another call goes on from there.
    pub fn read(
        &mut self,
        window: &mut impl Window,
        mut name: impl FnMut(u8),
    ) -> Result<(), Error> {
        let parts = match &mut self.parts {
            Some(parts) => parts,
            None => {
                let fixed @ [_, _, method, flags, a, b, c, d, _, _] = take::<10>(window)?;
                if method != DEFLATE || flags & RESERVED != 0 {
                    return Err(damaged(window, "the header has an unknown method or flag"));
                }
                self.crc.update(&fixed);
                self.modified = u32::from_le_bytes([a, b, c, d]);
                self.parts.insert(flags)
            }
        };
        if *parts & HAS_EXTRA != 0 {
            let size = take(window)?;
            self.crc.update(&size);
            self.extra_left = u16::from_le_bytes(size);
            *parts &= !HAS_EXTRA;
        }
        while self.extra_left > 0 {
            self.crc.update(&take::<1>(window)?);
            self.extra_left -= 1;
        }
        for text in [HAS_NAME, HAS_COMMENT] {
            while *parts & text != 0 {
                let letter = take(window)?;
                self.crc.update(&letter);
                match letter {
                    [0] => *parts &= !text,
                    [letter] if text == HAS_NAME => name(letter),
                    _ => {}
                }
            }
        }
        let expected = (self.crc.clone().finalize() as u16).to_le_bytes();
        if *parts & HAS_CHECKSUM != 0 && take(window)? != expected {
            return Err(damaged(window, "the header's checksum does not match it"));
        }
        Ok(())
    }
}

/// Compares the trailer with the checksum and the size of what was decoded.
pub fn check_trailer(window: &mut impl Window, found: &Trailer) -> Result<(), Error> {
    let [a, b, c, d, stated_size @ ..] = take::<8>(window)?;
    let mismatch = |cause| Error::DamagedGzip {
        offset: window.position(),
        cause: io::Error::new(ErrorKind::InvalidData, cause),
    };
    if u32::from_le_bytes([a, b, c, d]) != found.crc.clone().finalize() {
        return Err(mismatch("the checksum does not match the data"));
    }
    if u32::from_le_bytes(stated_size) != found.size {
        return Err(mismatch("the size does not match the data"));
    }
    Ok(())
}

/// Consumes all `N` bytes or none.
fn take<const N: usize>(window: &mut impl Window) -> Result<[u8; N], Error> {
    window.fill(N)?;
    let bytes = window.ahead().first_chunk().copied();
    let bytes = bytes.ok_or_else(|| window.truncated())?;
    window.consume(N);
    Ok(bytes)
}

pub fn damaged(window: &impl Window, cause: impl Into<Box<dyn StdError + Send + Sync>>) -> Error {
    Error::DamagedGzip {
        offset: window.position(),
        cause: io::Error::new(ErrorKind::InvalidInput, cause),
    }
}
