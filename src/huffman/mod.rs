//! Huffman codes for any alphabet, from the same code that `Method::Bytes` uses.
//!
//! [`Tree::new`] turns counts into a tree, [`Tree::code_lengths`] reads each symbol's length off
//! it, and [`canonical_codes`] turns the lengths into codewords. A decoder that is given only the
//! lengths gets the same codewords.
//!
//! ```
//! use huff::huffman::{Tree, canonical_codes};
//!
//! let message = b"abracadabra";
//! let mut counts = [0u64; 256];
//! for &byte in message {
//!     counts[usize::from(byte)] += 1;
//! }
//!
//! let tree = Tree::new(&counts)?;
//! let codes = canonical_codes(tree.code_lengths())?;
//!
//! let b = codes[usize::from(b'b')];
//! assert_eq!((b.value(), b.length()), (0b100, 3));
//!
//! let encode = |&byte: &u8| codes[usize::from(byte)].to_string();
//! let encoded: String = message.iter().map(encode).collect();
//! assert_eq!(encoded, "01001110101011001001110");
//! # Ok::<(), huff::huffman::CodeError>(())
//! ```

// Inside the crate, the textbook steps are one module each:
//
// 1. `frequency` counts the symbols.
// 2. `tree` merges the two rarest, again and again, which gives each symbol a code length.
// 3. `canonical` turns the lengths into codewords.
// 4. `lengths` stores the lengths, which are all that a decoder needs.
// 5. `serial` writes the codewords one after another, through `bits`.
//
// Most streams take `shaped` in place of step 2: it gives up a few tenths of a per cent for a tree
// that is quicker to build and to decode. `pivot` lays out the same bits for vector instructions.
// `stream` joins the steps into the coder that the models use, and `spans` tells it where a new
// code pays. `adaptive` is the one-pass variant, `limited` caps the code lengths for gzip, and
// `checked` opens steps 2 and 3 to users.

pub(crate) mod adaptive;
pub(crate) mod bits;
pub(crate) mod canonical;
mod checked;
pub(crate) mod frequency;
pub(crate) mod lengths;
pub(crate) mod limited;
pub(crate) mod pivot;
pub(crate) mod serial;
pub(crate) mod shaped;
pub(crate) mod spans;
pub(crate) mod stream;
pub(crate) mod tree;

pub use canonical::Codeword;
pub use checked::{CodeError, Merge, Node, Tree, canonical_codes};
