//! Stands in for `linux.rs` on other systems.

use std::fs::File;
use std::io;
use std::path::Path;

use super::Access;

/// Every output has a temporary name here, and syncing each would be far too slow.
pub const NAMED_FILES_MAY_BE_REMOTE: bool = false;

pub fn create_unnamed(_folder: &Path, _access: Access) -> Option<File> {
    None
}

pub fn link_unnamed(_file: &File, _path: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

pub fn enlarge_pipe(_pipe: &File) {}

#[cfg(unix)]
pub fn ignored_signals() -> Option<u64> {
    None
}

#[cfg(unix)]
pub fn has_acl(_file: &File) -> bool {
    false
}

#[cfg(unix)]
pub fn copy_acl(_input: &File, _output: &File) -> io::Result<()> {
    Ok(())
}
