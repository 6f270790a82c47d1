//! Files that are already open.

use std::fs::File;
use std::io;
use std::os::fd::{AsFd, AsRawFd, IntoRawFd, RawFd};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use nix::errno::Errno;
use nix::fcntl::{FcntlArg, FdFlag, fcntl};
use rustix::fs::{OFlags, fcntl_getfl};

use super::{is_same_file, sync};
use crate::cli::platform::{Descriptor, Direction, extras};

/// Call it before `main`, where Rust would put a working null device in each gap. One that is open
/// in the wrong direction keeps other files out just as well, and fails when it is used.
pub fn plug_closed_streams() {
    for (number, is_input) in [(0, true), (1, false), (2, false)] {
        if fcntl(number, FcntlArg::F_GETFD) == Err(Errno::EBADF) {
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
pub fn duplicate(stream: impl AsFd) -> io::Result<File> {
    Ok(stream.as_fd().try_clone_to_owned()?.into())
}

/// A copy of the descriptor that `name` stands for. Opening the name instead would lose its
/// offset, give rights that its owner withheld, and fail for a socket.
pub fn open_descriptor(
    descriptor: Descriptor,
    name: &Path,
    direction: Direction,
) -> io::Result<File> {
    let file = match descriptor.process {
        None => duplicate_inherited(descriptor.number)?,
        Some(process) => {
            // The number of a process may mean another one in this namespace.
            let named = name.metadata()?;
            let is_right = |copy: &File| copy.metadata().is_ok_and(|it| is_same_file(&it, &named));
            match extras::borrow_descriptor(process, descriptor.number).filter(is_right) {
                Some(copy) => copy,
                None => reopen(name, direction)?,
            }
        }
    };
    check_open_for(&file, direction)?;
    Ok(file)
}

fn duplicate_inherited(number: RawFd) -> io::Result<File> {
    // All that huff opens itself is closed on exec, and nothing that it inherits can be.
    let flags = fcntl(number, FcntlArg::F_GETFD).map(FdFlag::from_bits_truncate);
    if !flags.is_ok_and(|flags| !flags.contains(FdFlag::FD_CLOEXEC)) {
        return Err(io::Error::other("is not an open descriptor"));
    }
    // Safe code cannot adopt a bare number, but it can have one of its own files replaced.
    let copy = duplicate(io::stderr())?;
    nix::unistd::dup2(number, copy.as_raw_fd())?;
    fcntl(copy.as_raw_fd(), FcntlArg::F_SETFD(FdFlag::FD_CLOEXEC))?;
    Ok(copy)
}

/// The nearest thing to a descriptor that another process will not share. Its link in `/proc`
/// shows the access mode.
fn reopen(link: &Path, direction: Direction) -> io::Result<File> {
    let mode = link.symlink_metadata()?.mode();
    match direction {
        Direction::Read if mode & 0o400 != 0 => File::open(link),
        Direction::Write if mode & 0o200 != 0 => File::options().append(true).open(link),
        _ => Err(not_open_for(direction)),
    }
}

pub fn check_open_for(file: &File, direction: Direction) -> io::Result<()> {
    let opposite = match direction {
        Direction::Read => OFlags::WRONLY,
        Direction::Write => OFlags::RDONLY,
    };
    if fcntl_getfl(file)? & OFlags::ACCMODE == opposite {
        return Err(not_open_for(direction));
    }
    Ok(())
}

fn not_open_for(direction: Direction) -> io::Error {
    io::Error::other(match direction {
        Direction::Read => "is closed, or not open for reading",
        Direction::Write => "is closed, or not open for writing",
    })
}

pub fn is_appending(file: &File) -> bool {
    fcntl_getfl(file).map_or(true, |flags| flags.contains(OFlags::APPEND))
}

/// Returns the error that NFS, FUSE and quotas may keep until `close`, and that dropping a file
/// discards. They report it when any copy of the descriptor is closed, so `file` stays open.
pub fn check_close(file: &File) -> io::Result<()> {
    match file.try_clone() {
        Ok(copy) => match nix::unistd::close(copy.into_raw_fd()) {
            Ok(()) | Err(Errno::EINTR) => Ok(()),
            Err(error) => Err(error.into()),
        },
        // With no descriptor to spare, a sync brings out the same errors.
        Err(_) if file.metadata()?.is_file() => sync(file),
        Err(_) => Ok(()),
    }
}
