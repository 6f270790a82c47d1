//! What packing and restoring a folder need of Unix.

use std::fs::{self, DirBuilder, File, Permissions};
use std::io;
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt, PermissionsExt, fchown, lchown};
use std::path::Path;
use std::sync::LazyLock;

use rustix::fs::{AtFlags, CWD, Timespec, Timestamps, UTIME_OMIT};

use crate::cli::platform::Attributes;

pub use std::os::unix::fs::symlink as create_symbolic_link;

pub use super::open_input as open_folder;

const SET_ID: u32 = 0o6000;

static IS_ROOT: LazyLock<bool> = LazyLock::new(|| rustix::process::geteuid().is_root());

/// Opens for reading what stands at `path` itself, and does not wait if that is a FIFO.
pub fn open_unfollowed(path: &Path) -> io::Result<File> {
    let flags = libc::O_NOFOLLOW | libc::O_NONBLOCK;
    File::options().read(true).custom_flags(flags).open(path)
}

pub fn create_private_folder(path: &Path, _archive: &File) -> io::Result<()> {
    DirBuilder::new().mode(0o700).create(path)
}

/// Renames to a name that was just seen to be free. Most file systems can make sure that it still is.
pub fn rename_new(from: &Path, to: &Path) -> io::Result<()> {
    #[cfg(any(target_os = "linux", target_os = "macos"))]
    match rustix::fs::renameat_with(CWD, from, CWD, to, rustix::fs::RenameFlags::NOREPLACE) {
        Err(error) if super::is_unsupported(&error.into()) => {}
        result => return Ok(result?),
    }
    fs::rename(from, to)
}

impl Attributes {
    pub fn give_to(&self, file: &File) -> io::Result<()> {
        let dated = rustix::fs::futimens(file, &self.times());
        let (mode, owned) = self.give_owner(|user, group| fchown(file, user, group));
        file.set_permissions(mode)
            .and(owned)
            .and(dated.map_err(Into::into))
    }

    /// `path` must be no symbolic link.
    pub fn give_to_path(&self, path: &Path) -> io::Result<()> {
        let (mode, owned) = self.give_owner(|user, group| lchown(path, user, group));
        fs::set_permissions(path, mode)
            .and(owned)
            .and(self.date(path))
    }

    pub fn give_to_link(&self, path: &Path) -> io::Result<()> {
        let (_, owned) = self.give_owner(|user, group| lchown(path, user, group));
        owned.and(self.date(path))
    }

    /// Also gives the mode to set. Set-ID bits must lend the rights of nobody but the stored owner.
    fn give_owner(
        &self,
        chown: impl FnOnce(Option<u32>, Option<u32>) -> io::Result<()>,
    ) -> (Permissions, io::Result<()>) {
        // To `chown`, the largest number means "no change".
        let owner = self
            .owner
            .filter(|&(user, group)| *IS_ROOT && user.max(group) < u32::MAX);
        let owned = owner.map(|(user, group)| chown(Some(user), Some(group)));
        let mode = match owned {
            Some(Ok(())) => self.mode,
            _ => self.mode & !SET_ID,
        };
        (Permissions::from_mode(mode), owned.unwrap_or(Ok(())))
    }

    fn date(&self, path: &Path) -> io::Result<()> {
        Ok(rustix::fs::utimensat(
            CWD,
            path,
            &self.times(),
            AtFlags::SYMLINK_NOFOLLOW,
        )?)
    }

    fn times(&self) -> Timestamps {
        let time = |tv_sec, tv_nsec| Timespec { tv_sec, tv_nsec };
        Timestamps {
            last_access: time(0, UTIME_OMIT),
            last_modification: time(self.modified.0, self.modified.1 as _),
        }
    }
}
