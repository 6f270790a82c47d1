//! The methods and formats that a caller can choose from.

use std::fmt;

macro_rules! methods {
    ($($(#[$attribute:meta])* $method:ident = $name:literal,)*) => {
        /// The model that prepares each block for the Huffman coder.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Method {
            $($(#[$attribute])* $method,)*
        }

        impl Method {
            /// Every method.
            pub const ALL: &'static [Self] = &[$(Self::$method,)*];

            /// The name on the command line.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$method => $name,)*
                }
            }
        }
    };
}

// Each forces the model of the same name.
methods! {
    /// Choose for each block, among the methods that the level allows.
    #[default]
    Auto = "auto",
    /// The bytes as they are. Only this method promises optimal codes.
    Bytes = "bytes",
    /// Numbers, or records of them, split into byte planes. huff finds their shape by itself.
    Planes = "planes",
    /// Runs of equal bytes.
    Runs = "runs",
    /// Byte pairs as one alphabet.
    Pairs = "pairs",
    /// One-pass adaptive coding, with no stored table.
    Adaptive = "adaptive",
    /// LZ77 matches and literals.
    Lz = "lz",
    /// Machine code for x86-64, x86 or ARM64, with the targets of calls and loads made absolute.
    Code = "code",
    /// Tables, logs, JSON and XML, split into columns of numbers and words.
    Columns = "columns",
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
