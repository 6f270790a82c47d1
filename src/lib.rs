//! A very fast, safe compressor built on Huffman coding.
//!
//! ```
//! let original = b"abracadabra, abracadabra".repeat(100);
//! let options = huff::Options::new();
//!
//! let mut compressed = Vec::new();
//! huff::compress(&original[..], &mut compressed, &options)?;
//! assert!(compressed.len() < original.len() / 2);
//!
//! let mut restored = Vec::new();
//! huff::decompress(&compressed[..], &mut restored, &options)?;
//! assert_eq!(restored, original);
//! # Ok::<(), huff::Error>(())
//! ```

mod buffer;
mod compress;
mod container;
mod decompress;
mod error;
mod gzip;
pub mod huffman;
mod memory;
mod model;
mod options;
mod pipeline;
mod simd;

use std::io::{Read, Write};

pub use error::{Damage, Error};
pub use options::{Format, Method, Options};

/// How many bytes went in and came out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    pub original_size: u64,
    pub compressed_size: u64,
}

/// Compresses all of `input` to `output`, in bounded memory.
///
/// It reads and writes in large pieces, so neither needs a buffer, and it flushes after each.
pub fn compress(
    mut input: impl Read + Send,
    mut output: impl Write + Send,
    options: &Options,
) -> Result<Summary, Error> {
    compress::compress(&mut input, &mut output, options)
}

/// Decompresses a huff or gzip file, or several of one kind in a row, in bounded memory.
///
/// A huff block is verified before any of it is written. gzip's checksum comes last, so after an
/// error in a gzip file, `output` may hold wrong bytes.
pub fn decompress(
    input: impl Read + Send,
    output: impl Write + Send,
    options: &Options,
) -> Result<Summary, Error> {
    decompress::decompress_input(container::window::Stream(input), output, options)
}

/// What the command, the benchmarks and the fuzzers need of the insides. It is no part of the
/// interface, and may change in any release.
#[doc(hidden)]
pub mod internals {
    pub use crate::buffer::Buffer;
    pub use crate::container::frame::Tally;
    pub use crate::container::record::{BlockHeader, Record};
    pub use crate::container::salvage::{Extent, Loss, Salvage};
    pub use crate::container::window::{Input, Stream};
    pub use crate::decompress::{Listing, decompress_input, decompress_range, list, salvage};
    pub use crate::memory::MemoryCodec;
    pub use crate::model::{Model, Modeller, Shape};
    pub use crate::simd::Simd;

    pub mod canonical {
        pub use crate::huffman::canonical::{assign, order};
    }

    pub mod tree {
        pub use crate::huffman::tree::Tree;
    }

    /// Uses `simd` whatever `HUFF_SIMD` says.
    pub fn with_kernel(mut options: crate::Options, simd: Simd) -> crate::Options {
        options.simd = Some(simd);
        options
    }
}
