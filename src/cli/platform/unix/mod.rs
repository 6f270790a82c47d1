//! Files on Unix.

mod descriptors;
mod folders;
mod limits;
mod permissions;
pub(super) mod signals;

use std::ffi::{OsStr, OsString};
use std::fs::{File, Metadata};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use libc::{EINVAL, ENOSYS, ENOTSUP, ENOTTY, EOPNOTSUPP};

use super::{FileId, FileInfo, FileKind, excuse_unsupported, extras};

pub use std::env::args_os as arguments;
pub use std::fs::{hard_link as take_free_name, rename as replace_file};

pub use descriptors::*;
pub use folders::*;
pub use limits::memory_for_work;
pub use permissions::{Access, Privacy, is_private};
pub use signals::{heed_signals, watch_for_signals};

static WAS_PIPE_SIGNAL_IGNORED: AtomicBool = AtomicBool::new(false);

// Rust's start-up code reopens closed streams and ignores SIGPIPE, so this has to look first.
// SAFETY: it makes system calls, and uses nothing that the start-up code prepares.
ctor::declarative::ctor! {
    #[ctor(unsafe)]
    fn before_main() {
        descriptors::plug_closed_streams();
        signals::survive_file_size_limit();
        WAS_PIPE_SIGNAL_IGNORED.store(signals::is_ignored(libc::SIGPIPE) == Some(true), Relaxed);
    }
}

/// By huff's parent.
pub fn is_pipe_signal_ignored() -> bool {
    WAS_PIPE_SIGNAL_IGNORED.load(Relaxed)
}

impl FileInfo {
    pub fn of(file: &File) -> io::Result<Self> {
        file.metadata().map(Self::new)
    }

    pub fn at(path: &Path) -> io::Result<Self> {
        path.symlink_metadata().map(Self::new)
    }

    pub fn behind(path: &Path) -> io::Result<Self> {
        path.metadata().map(Self::new)
    }

    fn new(file: Metadata) -> Self {
        let kind = match file.file_type() {
            kind if kind.is_file() => FileKind::Regular,
            kind if kind.is_dir() => FileKind::Folder,
            kind if kind.is_symlink() => FileKind::Link,
            kind if kind.is_fifo() => FileKind::Pipe,
            kind if kind.is_block_device() => FileKind::Disk,
            _ => FileKind::OtherDevice,
        };
        // One disk can have many nodes.
        let (volume, number) = match kind {
            FileKind::Disk => (file.rdev(), u128::MAX),
            _ => (file.dev(), file.ino().into()),
        };
        Self {
            kind,
            id: Some(FileId { volume, number }),
            size: file.len(),
            links: file.nlink(),
            mode: file.mode() & 0o7777,
            user: file.uid(),
            group: file.gid(),
            accessed: file.accessed().ok(),
            modified: file.modified().ok(),
            changed: i128::from(file.ctime()) * 1_000_000_000 + i128::from(file.ctime_nsec()),
        }
    }
}

/// Opens a file or a folder for reading.
pub fn open_input(path: &Path) -> io::Result<File> {
    File::open(path)
}

/// Opens for writing what stands at `path` itself, and does not wait if that is a FIFO.
pub fn open_existing(path: &Path) -> io::Result<File> {
    let flags = libc::O_NOFOLLOW | libc::O_NONBLOCK;
    File::options().write(true).custom_flags(flags).open(path)
}

pub fn remove_file(path: &Path) -> io::Result<()> {
    std::fs::remove_file(path)
}

/// Nothing can keep writers out here, but a file's times show each write at once.
pub fn hold_for_removal(_: &Path) -> io::Result<Option<File>> {
    Ok(None)
}

pub fn name_from_bytes(bytes: &[u8]) -> OsString {
    OsStr::from_bytes(bytes).to_owned()
}

/// Whether one part of a path names a file in its folder, and nothing else.
pub fn is_plain_name(_: &OsStr) -> bool {
    true
}

/// Whether reading the terminal at stdin would not stop the process.
pub fn is_in_foreground() -> bool {
    let foreground = rustix::termios::tcgetpgrp(io::stdin()).ok();
    foreground.is_none_or(|group| group == rustix::process::getpgrp())
}

/// Puts `file` on disk, if its file system has such an operation.
pub fn sync(file: &File) -> io::Result<()> {
    excuse_unsupported(match file.sync_all() {
        // Apple's full sync also empties the drive's cache, which a file server may not offer.
        Err(error) if cfg!(target_vendor = "apple") && is_unsupported(&error) => {
            rustix::fs::fsync(file).map_err(Into::into)
        }
        result => result,
    })
}

/// Puts the names in `folder` on disk. `member` is a file in it.
pub fn sync_folder(folder: &Path, member: &File) -> io::Result<()> {
    match File::open(folder) {
        Ok(folder) => sync(&folder),
        // A folder that may be written but not listed cannot be opened.
        Err(_) => sync_tree(folder, member),
    }
}

/// Puts all that is under a folder on disk, with the rest of the file system of `member`.
pub fn sync_tree(_root: &Path, member: &File) -> io::Result<()> {
    excuse_unsupported(extras::sync_file_system(member))
}

pub(super) fn is_unsupported(error: &io::Error) -> bool {
    let code = error.raw_os_error();
    code.is_some_and(|code| [EINVAL, ENOSYS, ENOTSUP, ENOTTY, EOPNOTSUPP].contains(&code))
}
