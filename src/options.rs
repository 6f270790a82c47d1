//! What a caller can choose.

use std::fmt;

use crate::Error;
use crate::pipeline::budget::Budget;
use crate::simd::Simd;

/// The model that prepares each block for the Huffman coder.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Choose for each block, among the methods that the level allows.
    #[default]
    Auto,
    /// The bytes as they are.
    Bytes,
    /// 2-, 4- or 8-byte numbers, split into byte planes.
    Planes,
    /// Runs of equal bytes.
    Runs,
    /// Byte pairs as one alphabet.
    Pairs,
    /// One-pass adaptive coding, with no stored table.
    Adaptive,
    /// LZ77 matches and literals.
    Lz,
}

impl Method {
    /// Every method.
    pub const ALL: &'static [Self] = &[
        Self::Auto,
        Self::Bytes,
        Self::Planes,
        Self::Runs,
        Self::Pairs,
        Self::Adaptive,
        Self::Lz,
    ];

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Bytes => "bytes",
            Self::Planes => "planes",
            Self::Runs => "runs",
            Self::Pairs => "pairs",
            Self::Adaptive => "adaptive",
            Self::Lz => "lz",
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// The kind of file to write. Decompression recognises either.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// huff's own container.
    #[default]
    Huff,
    /// A standard gzip file. It allows [`Method::Auto`], [`Method::Bytes`] and [`Method::Lz`].
    Gzip,
}

/// Settings for [`compress`](crate::compress). [`decompress`](crate::decompress) uses only
/// [`threads`](Self::threads).
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    level: Option<u8>,
    pub(crate) method: Method,
    pub(crate) format: Format,
    pub(crate) threads: usize,
    pub(crate) flush_when_quiet: bool,
    pub(crate) budget: Budget,
    pub(crate) simd: Option<Simd>,
}

impl Options {
    /// The defaults: huff's format, level 2, [`Method::Auto`], all cores.
    pub fn new() -> Self {
        Self::default()
    }

    /// From 1 (Huffman coding with no match search) to 9 (smallest). The default is 2, or 6 for
    /// [`Format::Gzip`].
    pub fn level(mut self, level: u8) -> Self {
        self.level = Some(level);
        self
    }

    /// Any method but [`Method::Auto`] overrides the level's choice of model.
    pub fn method(mut self, method: Method) -> Self {
        self.method = method;
        self
    }

    /// The kind of file to write.
    pub fn format(mut self, format: Format) -> Self {
        self.format = format;
        self
    }

    /// The most threads to use; 0 means one for each core. The output does not depend on it.
    ///
    /// A failure is returned once every thread is done, and one of them may be waiting in the
    /// reader. A reader that can wait for long should return
    /// [`Interrupted`](std::io::ErrorKind::Interrupted) now and then: after a failure it is not
    /// asked again.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = threads;
        self
    }

    /// For live streams: when the reader returns [`WouldBlock`](std::io::ErrorKind::WouldBlock),
    /// write out all input so far and read again. The reader should then wait for data.
    pub fn flush_when_quiet(mut self, flush: bool) -> Self {
        self.flush_when_quiet = flush;
        self
    }

    /// How many more bytes of address space the process may map. huff then uses the threads that
    /// fit, and gives [`Error::OutOfMemory`] if one does not.
    #[doc(hidden)]
    pub fn address_space(mut self, bytes: Option<usize>) -> Self {
        self.budget = Budget(bytes);
        self
    }

    pub(crate) fn checked_level(&self) -> Result<u8, Error> {
        match (self.level, self.format) {
            (None, Format::Huff) => Ok(2),
            (None, Format::Gzip) => Ok(6),
            (Some(level @ 1..=9), _) => Ok(level),
            (Some(level), _) => Err(Error::Level { level }),
        }
    }

    pub(crate) fn checked_simd(&self) -> Result<Simd, Error> {
        self.simd.map_or_else(Simd::chosen, Ok)
    }
}
