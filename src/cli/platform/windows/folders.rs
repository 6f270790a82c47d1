//! What packing and restoring a folder need of Windows.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::windows::fs::{symlink_dir, symlink_file};
use std::path::{Component, Path, PathBuf};
use std::time::{Duration, UNIX_EPOCH};

use windows_sys::Win32::Storage::FileSystem::*;

use super::access::is_encrypted;
use super::rights::{self, Purpose, Rights};
use super::{checked, names, open_entry, set_read_only};
use crate::cli::platform::{Attributes, FileInfo, is_link};

/// The flag that keeps a link from being followed would also hide a file that is in the cloud.
pub use super::{open_input as open_unfollowed, take_free_name as rename_new};

const ATTRIBUTES: u32 = FILE_READ_ATTRIBUTES | FILE_WRITE_ATTRIBUTES;

pub fn open_folder(path: &Path) -> io::Result<File> {
    open_entry(path, ATTRIBUTES)
}

/// All that is made in it is encrypted if `archive` is.
pub fn create_private_folder(path: &Path, archive: &File) -> io::Result<()> {
    let name = names::wide(path)?;
    // SAFETY: the name ends in a zero, and the descriptor outlives the call.
    rights::privately(Purpose::Folder, |security| unsafe {
        checked(CreateDirectoryW(name.as_ptr(), security))
    })?;
    // SAFETY: the name ends in a zero.
    if is_encrypted(archive) && unsafe { EncryptFileW(name.as_ptr()) } == 0 {
        fs::remove_dir(path)?;
        return Err(io::Error::other(
            "cannot be encrypted here as the archive is",
        ));
    }
    Ok(())
}

/// Fails with `Unsupported` where this link alone cannot be made.
pub fn create_symbolic_link(target: &Path, link: &Path) -> io::Result<()> {
    let unsupported = |cause: &str| Err(io::Error::new(ErrorKind::Unsupported, cause));
    let stays_on_drive = target.components().all(|part| match part {
        Component::Normal(name) => names::is_plain_name(name),
        Component::CurDir | Component::ParentDir => true,
        Component::RootDir | Component::Prefix(_) => false,
    });
    if !stays_on_drive {
        return unsupported("its target is no relative name that Windows allows");
    }
    // The system takes only backslashes in a target.
    match symlink_file(PathBuf::from_iter(target), link) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => Err(error),
        Ok(()) if is_link(link) => Ok(()),
        _ => unsupported("that takes NTFS, and Developer Mode or an administrator"),
    }
}

/// Gives a restored folder the rights of its archive. A link to a folder is of a kind of its own,
/// and only now are the targets known.
pub fn finish_tree(root: &Path, archive: &File) -> io::Result<()> {
    for entry in walkdir::WalkDir::new(root).sort_by_file_name() {
        let entry = entry?;
        if entry.path_is_symlink() {
            let (link, target) = (entry.path(), entry.path().read_link()?);
            if link.with_file_name(&target).is_dir() {
                fs::remove_file(link).and_then(|()| symlink_dir(target, link))?;
            }
        }
    }
    let rights = FileInfo::of(archive)?
        .is_file()
        .then(|| Rights::of(archive));
    let folder = open_entry(root, FILE_GENERIC_READ | WRITE_DAC)?;
    rights::hand_down(rights.flatten().as_ref(), &folder)
}

/// Puts the names of a restored folder on disk, whose files are there already.
pub fn sync_tree(root: &Path, folder: &File) -> io::Result<()> {
    super::sync_folder(root, folder)
}

/// The time, and of the mode only whether a file is read-only.
impl Attributes {
    pub fn give_to(&self, file: &File) -> io::Result<()> {
        let (seconds, nanoseconds) = self.modified;
        let time = match seconds {
            0.. => UNIX_EPOCH.checked_add(Duration::new(seconds.unsigned_abs(), nanoseconds)),
            _ => UNIX_EPOCH.checked_sub(Duration::from_secs(seconds.unsigned_abs())),
        };
        if self.mode & 0o200 == 0 && file.metadata()?.is_file() {
            set_read_only(file, true)?;
        }
        file.set_modified(time.ok_or(ErrorKind::InvalidData)?)
    }

    pub fn give_to_path(&self, path: &Path) -> io::Result<()> {
        self.give_to(&open_entry(path, ATTRIBUTES)?)
    }

    pub fn give_to_link(&self, path: &Path) -> io::Result<()> {
        self.give_to_path(path)
    }
}
