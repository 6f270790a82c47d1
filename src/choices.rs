//! The methods and formats that a caller can choose from.

use std::fmt;

/// The model that prepares each block for the Huffman coder.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Choose for each block, among the methods that the level allows.
    #[default]
    Auto,
    /// The bytes as they are. Only this method promises optimal codes.
    Bytes,
    /// Numbers, or records of them, split into byte planes. huff finds their shape by itself.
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
