//! The `.huff` container: a frame header, checksummed blocks, an end marker.
//!
//! `docs/format.md` is its specification.

pub mod decode;
pub mod encode;
pub mod frame;
pub mod losses;
pub mod reader;
pub mod record;
pub mod salvage;
pub mod signature;
pub mod skipped;
pub mod window;
