//! Files that are already open.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::{AsFd, BorrowedFd, IntoRawFd, RawFd};
use std::path::Path;
#[cfg(not(target_os = "macos"))]
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{OFlags, fcntl_getfl};

use super::sync;
use crate::cli::platform::{Direction, FileInfo, extras};

#[cfg(target_os = "macos")]
pub use crate::cli::platform::macos::wait_until_readable;

/// An open file that a path such as `/dev/fd/3` stands for.
#[derive(Clone, Copy)]
pub struct Descriptor {
    /// `None` for this process.
    process: Option<i32>,
    number: RawFd,
}

impl Descriptor {
    pub fn named(path: &Path) -> Option<Self> {
        let parts = path.strip_prefix("/").ok()?.iter();
        let parts: Vec<_> = parts.map(|part| part.to_str()).collect::<Option<_>>()?;
        let (process, number) = match parts[..] {
            ["dev", "stdin"] => ("self", "0"),
            ["dev", "stdout"] => ("self", "1"),
            ["dev", "stderr"] => ("self", "2"),
            ["dev", "fd", number] => ("self", number),
            ["proc", process, "fd", number] | ["proc", process, "task", _, "fd", number] => {
                (process, number)
            }
            _ => return None,
        };
        // In a container, `/proc` may know this process by another number than its own.
        let is_own = matches!(process, "self" | "thread-self")
            || Path::new("/proc/self").read_link().ok()? == Path::new(process);
        Some(Self {
            process: if is_own {
                None
            } else {
                Some(process.parse().ok()?)
            },
            number: number.parse().ok()?,
        })
    }

    /// A copy of it. Opening its `name` instead would lose its offset, give rights that its owner
    /// withheld, and fail for a socket.
    pub fn open(self, name: &Path, direction: Direction) -> io::Result<File> {
        let Some(process) = self.process else {
            return duplicate_inherited(self.number, direction);
        };
        // The number of a process may mean another one in this namespace.
        let named = FileInfo::behind(name)?;
        let is_right = |copy: &File| FileInfo::of(copy).is_ok_and(|it| it.is_same_file(&named));
        match extras::borrow_descriptor(process, self.number).filter(is_right) {
            Some(copy) => duplicate(copy, direction),
            None => reopen(name, direction),
        }
    }
}

/// `None` if nothing is open under that number.
fn flags_of(number: RawFd) -> Option<i32> {
    // SAFETY: it only asks, and takes any number.
    Some(unsafe { libc::fcntl(number, libc::F_GETFD) }).filter(|&flags| flags >= 0)
}

/// Call it before `main`, where Rust would put a working null device in each gap. One that is open
/// in the wrong direction keeps other files out just as well, and fails when it is used.
pub(super) fn plug_closed_streams() {
    for (number, is_input) in [(0, true), (1, false), (2, false)] {
        if flags_of(number).is_none() {
            // It gets the lowest free number.
            let plug = File::options()
                .read(!is_input)
                .write(is_input)
                .open("/dev/null");
            std::mem::forget(plug);
        }
    }
}

/// stdin or stdout as a file, free of the standard library's buffers.
pub fn duplicate(stream: impl AsFd, direction: Direction) -> io::Result<File> {
    let opposite = match direction {
        Direction::Read => OFlags::WRONLY,
        Direction::Write => OFlags::RDONLY,
    };
    if fcntl_getfl(&stream)? & OFlags::ACCMODE == opposite {
        return Err(direction.refusal());
    }
    Ok(stream.as_fd().try_clone_to_owned()?.into())
}

fn duplicate_inherited(number: RawFd, direction: Direction) -> io::Result<File> {
    // All that huff opens itself is closed on exec, and nothing that it inherits can be.
    if flags_of(number).is_none_or(|flags| flags & libc::FD_CLOEXEC != 0) {
        return Err(io::Error::other("is not an open descriptor"));
    }
    // SAFETY: it is open, and huff never closes what it inherits.
    duplicate(unsafe { BorrowedFd::borrow_raw(number) }, direction)
}

/// The nearest thing to a descriptor that another process will not share. Its link in `/proc`
/// shows the access mode.
fn reopen(link: &Path, direction: Direction) -> io::Result<File> {
    let mode = FileInfo::at(link)?.mode;
    match direction {
        Direction::Read if mode & 0o400 != 0 => File::open(link),
        Direction::Write if mode & 0o200 != 0 => File::options().append(true).open(link),
        _ => Err(direction.refusal()),
    }
}

pub fn read(mut file: &File, buffer: &mut [u8]) -> io::Result<usize> {
    when_ready(file, PollFlags::IN, move || file.read(buffer))
}

pub fn write(mut file: &File, bytes: &[u8]) -> io::Result<usize> {
    when_ready(file, PollFlags::OUT, move || file.write(bytes))
}

/// Blocks as usual even if another program left the descriptor in non-blocking mode.
fn when_ready(
    file: &File,
    events: PollFlags,
    mut transfer: impl FnMut() -> io::Result<usize>,
) -> io::Result<usize> {
    // The limit is for systems whose `poll` misses the end of a FIFO.
    const LIMIT: Timespec = Timespec {
        tv_sec: 1,
        tv_nsec: 0,
    };
    loop {
        match transfer() {
            Err(error) if error.kind() == ErrorKind::WouldBlock => {
                poll(&mut [PollFd::new(file, events)], Some(&LIMIT))?;
            }
            result => return result,
        }
    }
}

/// Returns false if `timeout` passes while a read would block.
#[cfg(not(target_os = "macos"))]
pub fn wait_until_readable(file: &File, timeout: Duration) -> io::Result<bool> {
    let timeout = Timespec::try_from(timeout).ok();
    Ok(poll(&mut [PollFd::new(file, PollFlags::IN)], timeout.as_ref())? > 0)
}

/// How much has arrived in a pipe, a socket or a terminal.
pub fn unread_bytes(pipe: &File) -> u64 {
    rustix::io::ioctl_fionread(pipe).unwrap_or(0)
}

/// Appending ignores the offset.
pub fn may_leave_holes(file: &File) -> bool {
    fcntl_getfl(file).is_ok_and(|flags| !flags.contains(OFlags::APPEND))
}

/// Returns the error that NFS, FUSE and quotas may keep until `close`, and that dropping a file
/// discards. They report it when any copy of the descriptor is closed, so `file` stays open.
pub fn check_close(file: &File) -> io::Result<()> {
    let Ok(copy) = file.try_clone() else {
        // With no descriptor to spare, a sync brings out the same errors.
        return match FileInfo::of(file)?.is_file() {
            true => sync(file),
            false => Ok(()),
        };
    };
    // SAFETY: the copy is given up here, so nothing else closes it.
    let has_failed = unsafe { libc::close(copy.into_raw_fd()) } != 0;
    match io::Error::last_os_error() {
        error if has_failed && error.kind() != ErrorKind::Interrupted => Err(error),
        _ => Ok(()),
    }
}
