//! What packing and restoring a folder need of Unix.

use std::fs::{self, DirBuilder, File, Permissions};
use std::io;
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt, PermissionsExt, fchown, lchown};
use std::path::Path;
use std::sync::LazyLock;

use rustix::fs::{AtFlags, CWD, Timespec, Timestamps, UTIME_OMIT};

use crate::cli::platform::Attributes;

pub use std::os::unix::fs::symlink as create_symbolic_link;

const SET_ID: u32 = 0o6000;

static IS_ROOT: LazyLock<bool> = LazyLock::new(|| rustix::process::geteuid().is_root());

/// Opens for reading what stands at `path` itself, and does not wait if that is a FIFO.
pub fn open_unfollowed(path: &Path) -> io::Result<File> {
    let flags = nix::libc::O_NOFOLLOW | nix::libc::O_NONBLOCK;
    File::options().read(true).custom_flags(flags).open(path)
}

pub fn open_folder(path: &Path) -> io::Result<File> {
    File::open(path)
}

pub fn create_private_folder(path: &Path) -> io::Result<()> {
    DirBuilder::new().mode(0o700).create(path)
}

/// Lets the owner empty a folder.
pub fn unlock_folder(path: &Path) -> io::Result<()> {
    fs::set_permissions(path, Permissions::from_mode(0o700))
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
