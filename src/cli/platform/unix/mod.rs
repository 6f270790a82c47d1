//! Files on Unix.

mod descriptors;
mod folders;
mod limits;
mod permissions;
mod signals;

use std::ffi::{OsStr, OsString};
use std::fs::{File, Metadata};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt};
use std::path::Path;
use std::time::Duration;

use nix::libc::{EINVAL, ENOSYS, ENOTSUP, EOPNOTSUPP};
use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::{Direction, FileKind, extras};

pub use descriptors::{
    check_close, check_open_for, duplicate, is_appending, open_descriptor, plug_closed_streams,
};
pub use folders::{
    create_private_folder, create_symbolic_link, open_folder, open_unfollowed, unlock_folder,
};
pub use limits::memory_for_work;
pub use permissions::{Access, Privacy, is_private};
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub use signals::heed_inherited_pipe_signal;
pub use signals::{
    defer_stop_signals, die_of_closed_pipe, heed_signals, is_stopping, obey_stop_signals,
    outlive_closed_pipe, survive_file_size_limit, uninterrupted, watch_for_signals,
};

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

/// What tells a file from all others, by whatever path it is reached.
#[derive(PartialEq, Eq, Hash)]
pub struct FileId {
    device: u64,
    inode: u64,
}

impl FileId {
    /// Of the entry itself, if it is a symbolic link.
    pub fn at(path: &Path) -> Option<Self> {
        path.symlink_metadata().ok().as_ref().map(Self::of)
    }

    fn of(file: &Metadata) -> Self {
        Self {
            device: file.dev(),
            inode: file.ino(),
        }
    }
}

/// Opens for writing what stands at `path` itself, and does not wait if that is a FIFO.
pub fn open_existing(path: &Path) -> io::Result<File> {
    let flags = nix::libc::O_NOFOLLOW | nix::libc::O_NONBLOCK;
    File::options().write(true).custom_flags(flags).open(path)
}

pub fn name_from_bytes(bytes: &[u8]) -> OsString {
    OsStr::from_bytes(bytes).to_owned()
}

/// The set-user-ID, set-group-ID and sticky bits, where `chmod` has them.
pub fn special_mode(file: &Metadata) -> u32 {
    file.mode() & 0o7000
}

/// Whether reading the terminal at stdin would not stop the process.
pub fn is_in_foreground() -> bool {
    let foreground = rustix::termios::tcgetpgrp(io::stdin()).ok();
    foreground.is_none_or(|group| group == rustix::process::getpgrp())
}

pub fn hard_links(file: &Metadata) -> u64 {
    file.nlink()
}

pub fn is_same_file(one: &Metadata, other: &Metadata) -> bool {
    let disk = |file: &Metadata| file.file_type().is_block_device().then(|| file.rdev());
    FileId::of(one) == FileId::of(other) || (disk(one).is_some() && disk(one) == disk(other))
}

pub fn is_unchanged(before: &Metadata, now: &Metadata) -> bool {
    let content = |file: &Metadata| (file.len(), file.modified().ok());
    // A writer can set the modification time back, but not the change time. That also moves when
    // another name for the file comes or goes.
    let change_time = |file: &Metadata| (file.ctime(), file.ctime_nsec());
    let is_untouched = change_time(before) == change_time(now) || before.nlink() != now.nlink();
    is_same_file(before, now) && content(before) == content(now) && is_untouched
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

/// How much has arrived in a pipe, a socket or a terminal.
pub fn unread_bytes(pipe: &File) -> u64 {
    rustix::io::ioctl_fionread(pipe).unwrap_or(0)
}

/// Puts `file` on disk, if its file system has such an operation.
pub fn sync(file: &File) -> io::Result<()> {
    file.sync_all().or_else(excuse_unsupported)
}

/// Puts the names in `folder` on disk. `member` is a file in it.
pub fn sync_folder(folder: &Path, member: &File) -> io::Result<()> {
    match File::open(folder) {
        Ok(folder) => sync(&folder),
        // A folder that may be written but not listed cannot be opened.
        Err(_) => sync_file_system(member),
    }
}

pub fn sync_file_system(member: &File) -> io::Result<()> {
    extras::sync_file_system(member).or_else(excuse_unsupported)
}

fn excuse_unsupported(error: io::Error) -> io::Result<()> {
    match error.raw_os_error() {
        Some(code) if [EINVAL, ENOSYS, ENOTSUP, EOPNOTSUPP].contains(&code) => Ok(()),
        _ => Err(error),
    }
}
