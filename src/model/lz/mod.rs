//! LZ77: repeats become matches that point back into the block, and the rest stays as literals.
//!
//! [`search`] finds the matches, for gzip too. [`Encoder`] turns them into byte streams, and
//! [`decode()`] turns those back into the block.

mod decode;
mod encode;
mod matches;
mod offsets;
pub mod search;
mod tables;
mod tally;
mod tokens;

pub use decode::{Header, decode};
pub use encode::Encoder;
pub use matches::{Match, Matches};

/// The shortest match that can be stored.
pub const MIN_MATCH: u32 = 3;
