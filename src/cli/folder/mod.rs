//! Folders, as standard tar.
//!
//! [`pack`] reads a folder as a tar. [`archive`] gives the entries of a compressed one to [`list`]
//! or to [`restore`], which builds them into a [`tree`].

mod archive;
pub mod list;
pub mod pack;
pub mod restore;
mod tree;

/// The unit of a tar. Contents are padded to it, and two of zeros end the archive.
const RECORD: u64 = 512;
