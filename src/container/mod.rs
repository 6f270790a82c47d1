//! The `.huff` container: a frame header, checksummed blocks, an end marker.
//!
//! `docs/format.md` is its specification. A block's payload holds its own code lengths, so no
//! table has to be agreed beforehand.
//!
//! [`record`] has the headers. [`encode`] writes blocks, [`reader`] finds them in a [`window`] on
//! the input, and [`decode`] restores them. [`salvage`] does that in spite of damage.

pub mod decode;
pub mod encode;
pub mod frame;
pub mod losses;
pub mod needs;
mod priming;
pub mod reader;
pub mod record;
pub mod salvage;
pub mod signature;
pub mod skipped;
pub mod strategy;
pub mod window;
