//! Tells formats apart by their first bytes.

use super::record::{MAGIC, Record};
use super::window::Window;
use crate::common::{Damage, Error, Format};

pub const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

/// The magic, the version and the flags.
const FRAME_HEADER_SIZE: usize = MAGIC.len() + 2;

const OTHER_FORMATS: [(&[u8], &str); 14] = [
    (b"\x28\xb5\x2f\xfd", "zstd"),
    (b"\xfd7zXZ\0", "xz"),
    (b"BZh", "bzip2"),
    (b"\x04\x22\x4d\x18", "lz4"),
    (b"\x02\x21\x4c\x18", "lz4"),
    (b"PK\x03\x04", "zip"),
    (b"PK\x05\x06", "zip"),
    (b"7z\xbc\xaf\x27\x1c", "7z"),
    (b"\x1f\x9d", "compress"),
    (b"\x1f\x1e", "pack"),
    (b"\x1f\xa0", "SCO compress"),
    (b"\x1f\x9e", "gzip 0.5"),
    (b"LZIP\x01", "lzip"),
    (b"\x89LZO\0", "lzop"),
];

/// Tells the format from the first bytes.
pub fn recognise(window: &mut impl Window) -> Result<Format, Error> {
    if !window.fill(1)? {
        return Err(Error::Empty);
    }
    if window.starts_with(&GZIP_MAGIC)? {
        return Ok(Format::Gzip);
    }
    if could_be_frame(window)? {
        return Ok(Format::Huff);
    }
    for (magic, format) in OTHER_FORMATS {
        // Text can start with bzip2's three letters too, but hardly with its digit after them.
        if window.starts_with(magic)?
            && (format != "bzip2" || (window.fill(4)? && window.ahead()[3].is_ascii_digit()))
        {
            return Err(Error::OtherFormat { format });
        }
    }
    // A sound record where a frame has its first shows that the magic was damaged.
    loop {
        let ahead = window.ahead();
        match Record::parse(ahead.get(FRAME_HEADER_SIZE..).unwrap_or_default(), 0) {
            Ok(Some((Record::Block(_) | Record::End(_), _))) => return Err(Damage::Header.at(0)),
            // Plain text is not waited for, since it may come from a quiet pipe.
            Ok(None) if !ahead.is_ascii() && window.fill(window.ahead().len() + 1)? => {}
            _ => return Err(Error::NotHuff),
        }
    }
}

/// Whether the magic is ahead, or as much of it as the input has left.
pub fn could_be_frame(window: &mut impl Window) -> Result<bool, Error> {
    Ok(window.starts_with(&MAGIC)? || MAGIC.starts_with(window.ahead()))
}
