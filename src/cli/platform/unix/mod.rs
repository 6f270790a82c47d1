//! Files on Unix.

mod permissions;
mod signals;

use std::fs::{File, Metadata};
use std::io::{self, ErrorKind};
use std::os::fd::AsFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::Path;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::{Direction, FileKind};

pub use permissions::{Access, copy_permissions};
pub use signals::{die_of_closed_pipe, survive_file_size_limit, uninterrupted, watch_for_signals};

impl FileKind {
    pub fn of(metadata: &Metadata) -> Self {
        match metadata.file_type() {
            kind if kind.is_file() => Self::Regular,
            kind if kind.is_dir() => Self::Folder,
            kind if kind.is_fifo() => Self::Pipe,
            kind if kind.is_block_device() => Self::Disk,
            _ => Self::OtherDevice,
        }
    }
}

/// stdin or stdout as a file, free of the standard library's buffers.
pub fn duplicate(stream: impl AsFd) -> io::Result<File> {
    Ok(stream.as_fd().try_clone_to_owned()?.into())
}

pub fn is_same_file(one: &Metadata, other: &Metadata) -> bool {
    let disk = |file: &Metadata| file.file_type().is_block_device().then(|| file.rdev());
    (one.dev(), one.ino()) == (other.dev(), other.ino())
        || (disk(one).is_some() && disk(one) == disk(other))
}

pub fn is_unchanged(before: &Metadata, now: &Metadata) -> bool {
    // A writer can set the modification time back, but not the change time.
    let state = |file: &Metadata| {
        (
            file.len(),
            file.modified().ok(),
            file.ctime(),
            file.ctime_nsec(),
        )
    };
    is_same_file(before, now) && state(before) == state(now)
}

/// Waits until a read or a write would not block. Returns false if `timeout` passes first.
pub fn wait_until_ready(
    file: &File,
    direction: Direction,
    timeout: Option<Duration>,
) -> io::Result<bool> {
    let events = match direction {
        Direction::Read => PollFlags::IN,
        Direction::Write => PollFlags::OUT,
    };
    let timeout = timeout.and_then(|timeout| Timespec::try_from(timeout).ok());
    let ready =
        rustix::io::retry_on_intr(|| poll(&mut [PollFd::new(file, events)], timeout.as_ref()))?;
    Ok(ready > 0)
}

/// Puts the names in `folder` on disk.
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    match File::open(folder)?.sync_all() {
        // Some file systems have no such operation.
        Err(error)
            if matches!(
                error.kind(),
                ErrorKind::InvalidInput | ErrorKind::Unsupported
            ) =>
        {
            Ok(())
        }
        result => result,
    }
}
