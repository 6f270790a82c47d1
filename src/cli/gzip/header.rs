//! The name and the time in the header of a gzip file (RFC 1952), which the library does not write.

use std::ffi::OsString;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use huff::GzipHeader;

use crate::cli::plain::GZIP_MAGIC;
use crate::cli::platform;

/// All the header that the library writes.
const FIXED_SIZE: usize = 10;
const TRAILER_SIZE: u64 = 8;

const DEFLATE: u8 = 8;
const UNIX: u8 = 3;

const HAS_NAME: u8 = 1 << 3;

#[derive(Default)]
pub struct Header {
    name: Option<OsString>,
    /// Since 1970, or 0 for no time.
    seconds: u32,
    /// The bytes of the header and the trailer, which do not count in a ratio.
    pub overhead: u64,
}

impl Header {
    /// The header that `input` starts with, or an empty one. Decoding tells of any damage.
    pub fn read(input: impl Read) -> Self {
        let Ok(header) = GzipHeader::read(input) else {
            return Self::default();
        };
        Self {
            name: header.name.as_deref().map(platform::name_from_bytes),
            seconds: header.modified,
            overhead: header.size + TRAILER_SIZE,
        }
    }

    /// The stored name, in the folder of `compressed`. Any folders in it are dropped, and so is a
    /// name that would lead elsewhere.
    pub fn path_beside(&self, compressed: &Path) -> Option<PathBuf> {
        let name = Path::new(self.name.as_ref()?).file_name()?;
        platform::is_plain_name(name).then(|| compressed.with_file_name(name))
    }

    pub fn time(&self) -> Option<SystemTime> {
        let since = (self.seconds > 0).then(|| Duration::from_secs(self.seconds.into()))?;
        SystemTime::UNIX_EPOCH.checked_add(since)
    }
}

/// `time` as a header holds it, if it can.
pub fn seconds(time: SystemTime) -> Option<u32> {
    let since = time.duration_since(SystemTime::UNIX_EPOCH).ok()?;
    u32::try_from(since.as_secs()).ok().filter(|&it| it > 0)
}

pub fn encode(original: Option<&Path>, seconds: u32, level: Option<u8>) -> Vec<u8> {
    let name = original.and_then(Path::file_name);
    let flags = name.map_or(0, |_| HAS_NAME);
    // vim reads this, and saves a file at the level that it had.
    let effort = match level {
        Some(1) => 4,
        Some(9) => 2,
        _ => 0,
    };
    let time = seconds.to_le_bytes();
    let mut header = [GZIP_MAGIC, &[DEFLATE, flags], &time, &[effort, UNIX]].concat();
    if let Some(name) = name {
        header.extend(name.as_encoded_bytes());
        header.push(0);
    }
    header
}

/// Passes on what the library writes, with another header.
pub struct Relabelled<W> {
    output: W,
    /// Empty once it has been written.
    header: Vec<u8>,
    left_to_drop: usize,
}

impl<W> Relabelled<W> {
    pub fn new(output: W, header: Vec<u8>) -> Self {
        Self {
            output,
            header,
            left_to_drop: FIXED_SIZE,
        }
    }
}

impl<W: Write> Write for Relabelled<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let dropped = self.left_to_drop.min(bytes.len());
        self.left_to_drop -= dropped;
        self.output.write_all(&std::mem::take(&mut self.header))?;
        self.output.write_all(&bytes[dropped..])?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}
