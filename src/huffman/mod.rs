//! Huffman coding. The textbook steps, in order:
//!
//! 1. [`frequency`] counts the symbols.
//! 2. [`tree`] merges the two rarest, again and again, which gives each symbol a code length.
//! 3. [`canonical`] turns the lengths into codewords.
//! 4. [`lengths`] stores the lengths, which are all that a decoder needs.
//! 5. [`serial`] writes the codewords one after another, through [`bits`].
//!
//! [`pivot`] lays out the same bits for vector instructions. [`stream`] joins the steps into the
//! coder that the models use, and [`spans`] tells it where a new code pays. [`adaptive`] is the
//! one-pass variant, and [`limited`] caps the code lengths for gzip.

pub mod adaptive;
pub mod bits;
pub mod canonical;
pub mod frequency;
pub mod lengths;
pub mod limited;
pub mod pivot;
pub mod serial;
pub mod spans;
pub mod stream;
pub mod tree;
