//! An output is never more readable than its input, from its first byte on.

use std::fs::{File, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::Path;

use crate::cli::platform::{FileKind, extras};

const OWNER: u32 = 0o700;
const EVERYONE: u32 = 0o777;
const READ_WRITE: u32 = 0o666;
const READ_BY_OTHERS: u32 = 0o044;

/// Who may open an output while it is being written.
#[derive(Clone, Copy)]
pub struct Access {
    /// Before the umask.
    pub(in crate::cli::platform) creation_mode: u32,
    /// The most that the input allows.
    widest_mode: u32,
}

impl Access {
    pub fn for_output(input: &Metadata, replaced: Option<&Metadata>) -> Self {
        match FileKind::of(input) {
            FileKind::Regular | FileKind::Disk => Self {
                creation_mode: input.mode() & OWNER & READ_WRITE,
                widest_mode: input.mode(),
            },
            // A private file from `mktemp` stays private.
            _ => Self {
                creation_mode: replaced.map_or(EVERYONE, Metadata::mode) & READ_WRITE,
                widest_mode: EVERYONE,
            },
        }
    }

    pub fn create_new(self, path: &Path) -> io::Result<File> {
        let mut options = File::options();
        options
            .write(true)
            .create_new(true)
            .mode(self.creation_mode)
            .open(path)
    }

    /// Narrows a file that exists. Another user's file will do if it is narrow enough as it is.
    pub fn impose_on(self, file: &File) -> io::Result<()> {
        let mode = file.metadata()?.mode();
        match file.set_permissions(Permissions::from_mode(mode & self.creation_mode)) {
            Err(error) if mode & READ_BY_OTHERS & !self.widest_mode != 0 => Err(io::Error::new(
                error.kind(),
                format!("cannot make it as private as the input: {error}"),
            )),
            _ => Ok(()),
        }
    }
}

/// Copies what it may of the owner, the group and the permissions. Set-ID bits are dropped: they
/// would lend the rights of whoever runs huff.
pub fn copy_permissions(input: &File, metadata: &Metadata, output: &File) -> io::Result<()> {
    let created = output.metadata()?;
    let has_group =
        created.gid() == metadata.gid() || fchown(output, None, Some(metadata.gid())).is_ok();
    let mut mode = metadata.mode() & EVERYONE;
    if !has_group {
        // Members of either group now fall in the other class, so both get only what both had.
        let shared = mode & (mode >> 3) & 0o7;
        mode = (mode & OWNER) | (shared << 3) | shared;
    }
    // Beside an access control list, the group bits mean something else: copy both or neither.
    if (!has_group && extras::has_acl(input)) || extras::copy_acl(input, output).is_err() {
        mode &= OWNER;
    }
    output.set_permissions(Permissions::from_mode(mode))?;
    if created.uid() != metadata.uid() {
        // Only root may give a file away.
        let _ = fchown(output, Some(metadata.uid()), None);
    }
    Ok(())
}
