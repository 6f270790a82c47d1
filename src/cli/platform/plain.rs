//! For systems other than Unix, from the standard library alone. An interrupted run can leave its
//! temporary file behind.

use std::ffi::OsString;
use std::fs::{File, Metadata, Permissions};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, UNIX_EPOCH};

use super::{Attributes, Descriptor, Direction, FileKind, Undo};

impl FileKind {
    pub fn of(metadata: &Metadata) -> Self {
        match metadata.file_type() {
            kind if kind.is_file() => Self::Regular,
            kind if kind.is_dir() => Self::Folder,
            _ => Self::OtherDevice,
        }
    }
}

/// New files get what their folder hands down, and are read-only if the input is.
pub struct Access(Option<Permissions>);

impl Access {
    pub fn for_output(_input: &File, metadata: &Metadata, _output: &Path) -> Self {
        Self(metadata.is_file().then(|| metadata.permissions()))
    }

    pub fn restrict(&mut self, _: Privacy) {}

    pub fn look_again_at(&mut self, _output: &Path) {}

    pub fn create_unnamed(&self, _folder: &Path) -> Option<File> {
        None
    }

    pub fn create_new(&self, path: &Path) -> io::Result<File> {
        File::create_new(path)
    }

    pub fn impose_on(&self, _file: &File) -> io::Result<()> {
        Ok(())
    }

    pub fn grant_on(&self, output: &File) -> io::Result<()> {
        let permissions = self.0.clone();
        permissions.map_or(Ok(()), |permissions| output.set_permissions(permissions))
    }
}

/// An archive gets what its folder hands down.
pub struct Privacy;

impl Privacy {
    pub fn new(_folder: &Metadata) -> Self {
        Self
    }

    pub fn include(&mut self, _: &File, _: &Metadata) {}

    pub fn include_folder(&mut self, _: &Path, _: &Metadata) {}
}

/// Only the time is restored, and not that of a link.
impl Attributes {
    pub fn give_to(&self, file: &File) -> io::Result<()> {
        let since = Duration::from_secs(self.modified.0.max(0) as u64);
        file.set_modified(
            UNIX_EPOCH
                .checked_add(since)
                .ok_or(io::ErrorKind::InvalidData)?,
        )
    }

    pub fn give_to_path(&self, path: &Path) -> io::Result<()> {
        self.give_to(&open_existing(path)?)
    }

    pub fn give_to_link(&self, _: &Path) -> io::Result<()> {
        Ok(())
    }
}

pub fn open_unfollowed(path: &Path) -> io::Result<File> {
    File::open(path)
}

pub fn open_folder(path: &Path) -> io::Result<File> {
    File::open(path)
}

pub fn create_private_folder(path: &Path) -> io::Result<()> {
    std::fs::create_dir(path)
}

pub fn unlock_folder(_: &Path) -> io::Result<()> {
    Ok(())
}

pub fn create_symbolic_link(_target: &Path, _link: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

pub fn sync_file_system(_member: &File) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// There are no file numbers, so the real path stands in for one.
#[derive(PartialEq, Eq, Hash)]
pub struct FileId(PathBuf);

impl FileId {
    pub fn at(path: &Path) -> Option<Self> {
        path.canonicalize().ok().map(Self)
    }
}

pub fn open_descriptor(_: Descriptor, _name: &Path, _: Direction) -> io::Result<File> {
    Err(io::ErrorKind::Unsupported.into())
}

pub fn open_existing(path: &Path) -> io::Result<File> {
    File::options().write(true).open(path)
}

pub fn check_open_for(_: &File, _: Direction) -> io::Result<()> {
    Ok(())
}

pub fn check_close(_: &File) -> io::Result<()> {
    Ok(())
}

/// There is no way to ask, so this errs toward "yes".
pub fn is_appending(_: &File) -> bool {
    true
}

pub fn name_from_bytes(bytes: &[u8]) -> OsString {
    String::from_utf8_lossy(bytes).into_owned().into()
}

/// There is no way to ask, and temporary folders are the user's own.
pub fn is_private(_: &Metadata) -> bool {
    true
}

pub fn special_mode(_: &Metadata) -> u32 {
    0
}

pub fn is_in_foreground() -> bool {
    true
}

pub fn hard_links(_: &Metadata) -> u64 {
    1
}

pub fn memory_for_work() -> Option<usize> {
    None
}

#[cfg(windows)]
pub fn duplicate(stream: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    Ok(stream.as_handle().try_clone_to_owned()?.into())
}

#[cfg(not(windows))]
pub fn duplicate(stream: impl std::os::fd::AsFd) -> io::Result<File> {
    Ok(stream.as_fd().try_clone_to_owned()?.into())
}

/// There are no file numbers to compare, so this errs toward "the same".
pub fn is_same_file(one: &Metadata, other: &Metadata) -> bool {
    one.is_file() && other.is_file() && one.len() > 0 && is_unchanged(one, other)
}

pub fn is_unchanged(before: &Metadata, now: &Metadata) -> bool {
    let state = |file: &Metadata| (file.len(), file.created().ok(), file.modified().ok());
    state(before) == state(now)
}

/// There is no way to ask, so a live input counts as quiet after every read.
pub fn wait_until_ready(_: &File, _: Direction, timeout: Option<Duration>) -> io::Result<bool> {
    Ok(timeout.is_none())
}

pub fn unread_bytes(_pipe: &File) -> u64 {
    0
}

pub fn sync(file: &File) -> io::Result<()> {
    file.sync_all()
}

pub fn sync_folder(_folder: &Path, _member: &File) -> io::Result<()> {
    Ok(())
}

pub fn survive_file_size_limit() {}

pub fn die_of_closed_pipe() {
    std::process::exit(1)
}

pub fn watch_for_signals() -> bool {
    true
}

pub fn heed_signals() {}

pub fn defer_stop_signals() {}

pub fn is_stopping() -> bool {
    false
}

pub fn obey_stop_signals() {}

pub fn uninterrupted<T>(step: impl FnOnce(&mut Option<Undo>) -> T) -> T {
    static UNDO: Mutex<Option<Undo>> = Mutex::new(None);
    step(&mut UNDO.lock().unwrap_or_else(PoisonError::into_inner))
}

/// Without signals, a closed pipe always ends the process.
pub fn outlive_closed_pipe() {}
