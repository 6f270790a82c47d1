//! For systems other than Unix, from the standard library alone. An interrupted run can leave its
//! temporary file behind.

use std::fs::{File, Metadata};
use std::io;
use std::path::Path;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use super::{Direction, FileKind, Undo};

impl FileKind {
    pub fn of(metadata: &Metadata) -> Self {
        match metadata.file_type() {
            kind if kind.is_file() => Self::Regular,
            kind if kind.is_dir() => Self::Folder,
            _ => Self::OtherDevice,
        }
    }
}

/// New files get what their folder hands down.
#[derive(Clone, Copy)]
pub struct Access;

impl Access {
    pub fn for_output(_input: &Metadata, _replaced: Option<&Metadata>) -> Self {
        Self
    }

    pub fn create_new(self, path: &Path) -> io::Result<File> {
        File::create_new(path)
    }

    pub fn impose_on(self, _file: &File) -> io::Result<()> {
        Ok(())
    }
}

pub fn copy_permissions(_input: &File, metadata: &Metadata, output: &File) -> io::Result<()> {
    output.set_permissions(metadata.permissions())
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

pub fn sync_folder(_folder: &Path) -> io::Result<()> {
    Ok(())
}

pub fn survive_file_size_limit() {}

pub fn die_of_closed_pipe() -> ! {
    std::process::exit(1)
}

pub fn watch_for_signals() -> io::Result<()> {
    Ok(())
}

pub fn uninterrupted<T>(step: impl FnOnce(&mut Option<Undo>) -> T) -> T {
    static UNDO: Mutex<Option<Undo>> = Mutex::new(None);
    step(&mut UNDO.lock().unwrap_or_else(PoisonError::into_inner))
}
