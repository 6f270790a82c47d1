//! What a run reports of its data.

use std::fmt;

/// How many bytes went in and came out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The bytes of the original that were read or written.
    pub original_size: u64,
    /// The bytes of the compressed file that were written, or read and passed over.
    pub compressed_size: u64,
}

/// What tells one base from another. It prints as both of its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fingerprint {
    /// In bytes.
    pub size: u64,
    /// The CRC-32 of all of it, as gzip and zip compute it.
    pub crc: u32,
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { size, crc } = self;
        write!(formatter, "{size} bytes with CRC-32 {crc:08x}")
    }
}
