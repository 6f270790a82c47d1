//! Everything about files, signals and limits that differs between systems.
//!
//! `unix` and `plain` offer the same names, and so do `linux` and `not_linux`.

#[cfg_attr(target_os = "linux", path = "linux.rs")]
#[cfg_attr(not(target_os = "linux"), path = "not_linux.rs")]
mod extras;
#[cfg_attr(unix, path = "unix/mod.rs")]
#[cfg_attr(not(unix), path = "plain.rs")]
mod system;

use std::fs::{self, File, Permissions};
use std::path::{Path, PathBuf};

pub use extras::{enlarge_pipe, is_mount_point, link_unnamed, rename_new, reserve_space};
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub use system::heed_inherited_pipe_signal;
#[cfg(unix)]
pub use system::plug_closed_streams;
pub use system::{
    Access, FileId, Privacy, check_close, check_open_for, create_private_folder,
    create_symbolic_link, defer_stop_signals, die_of_closed_pipe, duplicate, hard_links,
    heed_signals, is_appending, is_in_foreground, is_private, is_same_file, is_stopping,
    is_unchanged, memory_for_work, name_from_bytes, obey_stop_signals, open_descriptor,
    open_existing, open_folder, open_unfollowed, outlive_closed_pipe, special_mode,
    survive_file_size_limit, sync, sync_file_system, sync_folder, uninterrupted, unread_bytes,
    wait_until_ready, watch_for_signals,
};

/// The library's defaults, held to the memory that the limits of the process leave.
pub fn options_within_limits() -> huff::Options {
    let options = huff::Options::new().max_window(u64::MAX);
    match system::memory_for_work() {
        Some(bytes) => options.address_space(bytes as u64),
        None => options,
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
#[cfg_attr(not(unix), allow(dead_code))]
pub enum FileKind {
    Regular,
    Folder,
    Pipe,
    Disk,
    /// A terminal, a socket, the null device and the like.
    OtherDevice,
}

#[derive(Clone, Copy)]
pub enum Direction {
    Read,
    Write,
}

/// An open file that a path such as `/dev/fd/3` stands for.
#[derive(Clone, Copy)]
#[cfg_attr(not(unix), allow(dead_code))]
pub struct Descriptor {
    /// `None` for this process.
    pub process: Option<i32>,
    pub number: i32,
}

/// What an archive says of a file besides its name and content.
#[derive(Clone, Copy)]
#[cfg_attr(not(unix), allow(dead_code))]
pub struct Attributes {
    pub mode: u32,
    /// The numbers of the user and the group.
    pub owner: Option<(u32, u32)>,
    /// Seconds since 1970, and nanoseconds.
    pub modified: (i64, u32),
}

/// How to take back an unfinished output.
pub enum Undo {
    Remove(PathBuf),
    RemoveTree(PathBuf),
    /// Make the file empty again, with the permissions it had.
    Empty(File, Permissions),
}

impl Undo {
    pub fn emptying(file: &File) -> std::io::Result<Self> {
        Ok(Self::Empty(
            file.try_clone()?,
            file.metadata()?.permissions(),
        ))
    }

    /// Best effort: it runs when something else has already gone wrong.
    pub fn run(self) {
        let _ = match self {
            Self::Remove(path) => fs::remove_file(path),
            Self::RemoveTree(path) => remove_tree(&path),
            Self::Empty(file, permissions) => file
                .set_len(0)
                .and_then(|()| file.set_permissions(permissions)),
        };
    }
}

/// Also where folders are read-only. It holds one folder open at a time, however deep the tree.
fn remove_tree(root: &Path) -> std::io::Result<()> {
    let (mut folders, mut emptied) = (vec![root.to_owned()], 0);
    while let Some(folder) = folders.get(emptied) {
        let _ = system::unlock_folder(folder);
        for child in fs::read_dir(folder)?.flatten() {
            match child.file_type()?.is_dir() {
                true => folders.push(child.path()),
                false => fs::remove_file(child.path())?,
            }
        }
        emptied += 1;
    }
    folders.iter().rev().try_for_each(fs::remove_dir)
}
