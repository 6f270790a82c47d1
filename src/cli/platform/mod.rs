//! Everything about files and signals that differs between systems.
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

pub use extras::{NAMED_FILES_MAY_BE_REMOTE, create_unnamed, enlarge_pipe, link_unnamed};
pub use system::{
    Access, copy_permissions, die_of_closed_pipe, duplicate, is_same_file, is_unchanged,
    survive_file_size_limit, sync_folder, uninterrupted, wait_until_ready, watch_for_signals,
};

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
pub enum Descriptor {
    Stdout,
    Other,
}

impl Descriptor {
    /// Judges by the spelling alone.
    pub fn named_by(path: &Path) -> Option<Self> {
        let parts = path
            .strip_prefix("/")
            .ok()?
            .iter()
            .map(|part| part.to_str());
        let is_own = |process: &str| process == "self" || process.parse() == Ok(std::process::id());
        match parts.collect::<Option<Vec<_>>>()?[..] {
            ["dev", "stdout"] | ["dev", "fd", "1"] => Some(Self::Stdout),
            ["proc", process, "fd", "1"] if is_own(process) => Some(Self::Stdout),
            ["dev", "stdin" | "stderr"] | ["dev", "fd", _] | ["proc", .., "fd", _] => {
                Some(Self::Other)
            }
            _ => None,
        }
    }
}

/// How to take back an unfinished output.
pub enum Undo {
    Remove(PathBuf),
    /// Make the file empty again, with the permissions it had.
    Empty(File, Permissions),
}

impl Undo {
    /// Best effort: it runs when something else has already gone wrong.
    pub fn run(self) {
        let _ = match self {
            Self::Remove(path) => fs::remove_file(path),
            Self::Empty(file, permissions) => file
                .set_len(0)
                .and_then(|()| file.set_permissions(permissions)),
        };
    }
}
