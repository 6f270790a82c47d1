//! Stands in for `linux.rs` on other systems.

use std::fs::File;
use std::io;
use std::path::Path;

#[cfg(unix)]
pub use on_unix::*;

pub fn link_unnamed(_file: &File, _path: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

pub fn rename_new(from: &Path, to: &Path) -> io::Result<()> {
    std::fs::rename(from, to)
}

pub fn is_mount_point(_file: &File) -> bool {
    false
}

pub fn enlarge_pipe(_pipe: &File) {}

pub fn reserve_space(_file: &File, _size: u64) -> io::Result<()> {
    Ok(())
}

#[cfg(unix)]
mod on_unix {
    use nix::sys::signal::{SigSet, Signal};

    use super::{File, Path, io};

    pub fn create_unnamed(_folder: &Path, _mode: u32) -> Option<File> {
        None
    }

    pub fn sync_file_system(_file: &File) -> io::Result<()> {
        rustix::fs::sync();
        Ok(())
    }

    pub fn borrow_descriptor(_process: i32, _number: i32) -> Option<File> {
        None
    }

    pub fn process_status(_name: &str) -> Option<String> {
        None
    }

    /// Every signal that has a name. `SIGINFO` and `SIGIO` end no process here.
    pub fn all_signals() -> SigSet {
        let is_harmless = |signal: &Signal| matches!(signal.as_str(), "SIGINFO" | "SIGIO");
        Signal::iterator().filter(|it| !is_harmless(it)).collect()
    }

    pub fn signal_queue(signals: SigSet) -> Option<impl FnMut() -> Option<i32>> {
        Some(move || Some(signals.wait().ok()? as i32))
    }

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
