//! The header and the trailer around a member's DEFLATE stream.

use std::error::Error as StdError;
use std::io::{self, ErrorKind};

use crc32fast::Hasher;

use crate::common::error::Error;
use crate::container::window::Window;
use crate::gzip::Trailer;

const DEFLATE: u8 = 8;

/// The flags of a member's header.
const HAS_CHECKSUM: u8 = 1 << 1;
const HAS_EXTRA: u8 = 1 << 2;
const HAS_NAME: u8 = 1 << 3;
const HAS_COMMENT: u8 = 1 << 4;
const RESERVED: u8 = 0xe0;

/// How far a header has been skipped. huff has no use for the name, the time or anything else.
#[derive(Default)]
pub struct Header {
    /// The flags of the parts that are still to come, once the fixed part has been read.
    parts: Option<u8>,
    extra_left: u16,
    crc: Hasher,
}

impl Header {
    /// After a reader's error, another call goes on from there.
    pub fn skip(&mut self, window: &mut impl Window) -> Result<(), Error> {
        let parts = match &mut self.parts {
            Some(parts) => parts,
            None => {
                let fixed @ [_, _, method, flags, ..] = take::<10>(window)?;
                if method != DEFLATE || flags & RESERVED != 0 {
                    return Err(damaged(window, "the header has an unknown method or flag"));
                }
                self.crc.update(&fixed);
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
                if letter == [0] {
                    *parts &= !text;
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
    let bytes = *window
        .ahead()
        .first_chunk()
        .ok_or_else(|| window.truncated())?;
    window.consume(N);
    Ok(bytes)
}

pub fn damaged(window: &impl Window, cause: impl Into<Box<dyn StdError + Send + Sync>>) -> Error {
    Error::DamagedGzip {
        offset: window.position(),
        cause: io::Error::new(ErrorKind::InvalidInput, cause),
    }
}
