//! Stands in for `linux.rs` on other systems.

use std::fs::File;
use std::io;
use std::path::Path;

#[cfg(target_os = "macos")]
pub use super::macos::{acl_at, acl_of, set_acl};
#[cfg(all(unix, not(target_os = "macos")))]
pub use without_acls::*;

#[cfg(unix)]
pub fn create_unnamed(_folder: &Path, _mode: u32) -> Option<File> {
    None
}

pub fn link_unnamed(_file: &File, _path: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

pub fn is_mount_point(_file: &File) -> bool {
    false
}

pub fn enlarge_pipe(_pipe: &File) {}

pub fn reserve_space(_file: &File, _size: u64) -> io::Result<()> {
    Ok(())
}

/// `sync` may return before its writes are done, so one that waits comes after it.
#[cfg(unix)]
pub fn sync_file_system(file: &File) -> io::Result<()> {
    rustix::fs::sync();
    super::sync(file)
}

#[cfg(unix)]
pub fn borrow_descriptor(_process: i32, _number: i32) -> Option<File> {
    None
}

#[cfg(all(unix, not(target_os = "macos")))]
mod without_acls {
    use super::{File, Path, io};

    pub fn acl_of(_file: &File) -> Option<Vec<u8>> {
        None
    }

    pub fn acl_at(_path: &Path) -> Option<Vec<u8>> {
        None
    }

    pub fn set_acl(_file: &File, _acl: Option<&[u8]>) -> io::Result<()> {
        Ok(())
    }
}
