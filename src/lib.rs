//! A very fast, safe compressor built on Huffman coding.

mod huffman;

/// What the command, the benchmarks and the fuzzers need of the insides. No part of the interface.
#[doc(hidden)]
pub mod internals {
    pub use crate::huffman::{canonical, tree};
}
