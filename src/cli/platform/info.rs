//! What a file is. On Windows the standard library takes a pipe for a regular file, cannot tell
//! two files apart, and connects to a named pipe to look at it.

use std::path::Path;
use std::time::SystemTime;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum FileKind {
    Regular,
    Folder,
    Link,
    Pipe,
    Disk,
    /// A terminal, a socket, the null device and the like.
    #[default]
    OtherDevice,
}

/// What tells a file from all others, by whatever path it is reached.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FileId {
    pub(super) volume: u64,
    pub(super) number: u128,
}

impl FileId {
    /// Of the entry itself, if it is a symbolic link.
    pub fn at(path: &Path) -> Option<Self> {
        FileInfo::at(path).ok()?.id
    }
}

/// Each system reads it `of` an open file, `at` a path, or `behind` the links at a path.
#[derive(Clone, Copy, Default)]
pub struct FileInfo {
    pub kind: FileKind,
    pub id: Option<FileId>,
    pub size: u64,
    pub links: u64,
    /// As `chmod` has it. On Windows it only tells whether the file is read-only.
    pub mode: u32,
    pub user: u32,
    pub group: u32,
    pub accessed: Option<SystemTime>,
    pub modified: Option<SystemTime>,
    /// When anything about the file last changed, in nanoseconds.
    pub(super) changed: i128,
}

impl FileInfo {
    pub fn is_file(&self) -> bool {
        self.kind == FileKind::Regular
    }

    pub fn is_folder(&self) -> bool {
        self.kind == FileKind::Folder
    }

    pub fn is_link(&self) -> bool {
        self.kind == FileKind::Link
    }

    /// Whether it is a FIFO, a socket or a device.
    pub fn is_special(&self) -> bool {
        !(self.is_file() || self.is_folder() || self.is_link())
    }

    pub fn is_same_file(&self, other: &Self) -> bool {
        self.id.is_some() && self.id == other.id
    }

    pub fn is_unchanged(&self, now: &Self) -> bool {
        let content = |file: &Self| (file.id, file.size, file.modified);
        // A writer can set the modification time back, but not the change time. That also moves
        // when another name for the file comes or goes.
        content(self) == content(now) && (self.changed == now.changed || self.links != now.links)
    }
}

pub fn is_file(path: &Path) -> bool {
    FileInfo::behind(path).is_ok_and(|it| it.is_file())
}

pub fn is_folder(path: &Path) -> bool {
    FileInfo::behind(path).is_ok_and(|it| it.is_folder())
}

pub fn is_link(path: &Path) -> bool {
    FileInfo::at(path).is_ok_and(|it| it.is_link())
}
