//! A very fast, safe compressor that finds out what the data is. With no settings it finds the
//! columns of a log or a table, the machine code in a program and the numbers in an array, and
//! prepares each for Huffman coding in its own way. It writes its own checksummed format or standard
//! gzip, which has no place for those findings, and reads both.
//!
//! The package is `huff-compress`, and its library is `huff`. The package also holds the `huff`
//! command, whose dependencies you leave out by turning off the default features:
//!
//! ```toml
//! [dependencies]
//! huff-compress = { path = "../huff", default-features = false } # a clone, or use `git`
//! ```
//!
//! # A first example
//!
//! ```
//! let original = b"abracadabra, abracadabra".repeat(100);
//! let options = huff::Options::new();
//!
//! let compressed = huff::compress_to_vec(&original, &options)?;
//! assert!(compressed.len() < original.len() / 2);
//! assert_eq!(huff::decompress_to_vec(&compressed, &options)?, original);
//! # Ok::<(), huff::Error>(())
//! ```
//!
//! [`Options`] sets the level, the method and the format. You need not know them to decompress.
//! [`Options::long`] finds repeats far apart, and [`Options::base`] stores only what a file adds to
//! another.
//!
//! # Which level to use
//!
//! Start with the default, and try others on your own data with [`Options::level`].
//!
//! | Level | Suits |
//! | --- | --- |
//! | 1 | Data without repeats, such as model weights. It finds numbers and runs, but no matches. |
//! | 2 | Logs and JSON when time matters more than size. It finds matches, but no columns or machine code. |
//! | 3, the default | Most data. It is the first level that looks for every kind. |
//! | 4 to 6 | Somewhat smaller files, for a wider search. 6 is the default for gzip. |
//! | 7 to 9 | Files that are written once and kept. Compressing takes many times as long, and more memory. |
//!
//! Decompression stays fast at every level. For messages of a few kilobytes, a
//! [`base`](Options::base) of samples usually gains more than a higher level.
//!
//! # Which function to use
//!
//! | You have | To compress | To decompress |
//! | --- | --- | --- |
//! | One buffer | [`compress_to_vec`] | [`decompress_to_vec`] |
//! | Many buffers, such as pages or messages | [`Compressor`] | [`Decompressor`] |
//! | Code that wants a `Write` or a `Read` | [`Encoder`] | [`Decoder`] |
//! | A large file or stream, and several cores | [`compress`] | [`decompress`] |
//! | A need for only some of the original | | [`SeekableDecoder`], [`decompress_range`] |
//!
//! Unless you flush, every way of compressing writes the same bytes, on any CPU and with any
//! number of threads, and every way of decompressing reads them. Files that are joined end to end
//! decompress as one. Only [`compress`], [`decompress`], [`decompress_range`] and
//! [`Encoder::with_threads`] start threads, and only the first three need readers and writers that
//! are `Send`.
//!
//! An [`Encoder`] has to be finished, or its file is incomplete:
//!
//! ```
//! use std::io::{Read, Write};
//!
//! let options = huff::Options::new().level(5);
//! let mut encoder = huff::Encoder::new(Vec::new(), &options)?;
//! encoder.write_all(b"written in ")?;
//! encoder.write_all(b"two parts")?;
//! let file = encoder.finish()?;
//!
//! let mut text = String::new();
//! huff::Decoder::new(&file[..], &options)?.read_to_string(&mut text)?;
//! assert_eq!(text, "written in two parts");
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! # Damaged and untrusted input
//!
//! Bad input gives an [`Error`], which says what is wrong and where, and converts to an
//! [`io::Error`](std::io::Error). A short file can stand for a very long original, so set
//! [`Options::max_output`] when the input comes from someone else.
//!
//! [`list`] tells the size of the original without decoding a huff file, and [`salvage`] recovers
//! the intact blocks of a damaged one.
//!
//! # Huffman codes on their own
//!
//! The [`huffman`] module turns counts into a tree, code lengths and canonical codes, for programs
//! that have a format of their own.
#![deny(missing_docs)]
#![cfg_attr(
    feature = "internals",
    allow(missing_docs, reason = "the hooks are no interface")
)]

// Start at `huffman`, which has the algorithm step by step: `frequency`, `tree`, `canonical` and
// `bits`. Then `container` puts its output in a file. `docs/architecture.md` maps the rest.
pub mod huffman;

mod container;

mod analysis;
mod api;
mod chooser;
mod codec;
mod common;
mod far;
mod gzip;
mod matcher;
mod models;
mod pipeline;
mod simd;

pub use api::adapters::{Decoder, Encoder, SeekableDecoder};
pub use api::compress::compress;
pub use api::decompress::{decompress, decompress_range, salvage, salvage_seekable};
pub use api::list::{Listing, list, list_seekable};
pub use api::memory::{Compressor, Decompressor, compress_to_vec, decompress_to_vec};
pub use api::options::Options;
pub use common::choices::{Format, Method};
pub use common::error::{Damage, Error};
pub use common::summary::{Fingerprint, Summary};
pub use container::losses::{Extent, Loss, Salvage};
pub use container::record::holds_folder;
pub use gzip::GzipHeader;

/// The name of the vector code in use: `avx512`, `avx2`, `neon` or `portable`.
///
/// It is the fastest that the CPU can run, unless the environment variable `HUFF_SIMD` names
/// another. If that one cannot be used, this gives the error that all other work would give.
pub fn kernel() -> Result<&'static str, Error> {
    simd::Simd::chosen().map(simd::Simd::name)
}

/// What the tests, the benchmarks and the fuzzers need of the insides. It is no part of the
/// interface, and may change in any release.
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals {
    pub use crate::codec::level::Level;
    pub use crate::codec::{Decoding, Encoding};
    pub use crate::common::buffer::{Buffer, Cursor};
    pub use crate::container::frame::Tally;
    pub use crate::container::record::{BlockHeader, Frame, Record};
    pub use crate::container::window::Stream;
    pub use crate::huffman::tree::Tree;
    pub use crate::models::Model;
    pub use crate::models::planes::{batches, encode_as, layout};
    pub use crate::simd::{Simd, Upcoming};

    /// Uses `simd` whatever `HUFF_SIMD` says.
    pub fn with_kernel(mut options: crate::Options, simd: Simd) -> crate::Options {
        options.simd = Some(simd);
        options
    }
}
