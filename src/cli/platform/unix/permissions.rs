//! An output is never more open than its input, or than the file that it replaces, from its first
//! byte on.

use std::fs::{File, Permissions};
use std::io;
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt, fchown};
use std::path::Path;

use rustix::fs::Mode;
use rustix::process::geteuid;

use crate::cli::platform::{FileInfo, FileKind, extras};

const OWNER: u32 = 0o700;
const EVERYONE: u32 = 0o777;
const READ_WRITE: u32 = 0o666;
const READ_BY_OTHERS: u32 = 0o044;
const READ_BY_ANYONE: u32 = 0o004;

/// Who may open a file.
struct Rights {
    owner: u32,
    group: u32,
    /// Without the set-ID bits, which would lend the rights of whoever runs huff.
    mode: u32,
    acl: Option<Vec<u8>>,
}

/// The kind of input.
enum Origin {
    File(Rights),
    Disk(Rights),
    Stream,
}

/// Who may open an output, while it is being written and afterwards.
pub struct Access {
    /// Before the umask.
    creation_mode: u32,
    origin: Origin,
    replaced: Option<Rights>,
}

impl Access {
    pub fn for_output(input: &File, info: &FileInfo, output: &Path) -> Self {
        let rights = || Rights::new(info, extras::acl_of(input));
        let origin = match info.kind {
            FileKind::Regular => Origin::File(rights()),
            FileKind::Disk => Origin::Disk(rights()),
            FileKind::Folder => Origin::File(Privacy::new(info).0),
            _ => Origin::Stream,
        };
        let replaced = Rights::at(output);
        let creation_mode = match (&origin, &replaced) {
            (Origin::File(input) | Origin::Disk(input), _) => input.mode & OWNER,
            (Origin::Stream, Some(_)) => OWNER,
            (Origin::Stream, None) => EVERYONE,
        };
        Self {
            creation_mode: creation_mode & READ_WRITE,
            origin,
            replaced,
        }
    }

    pub fn restrict(&mut self, privacy: Privacy) {
        self.origin = Origin::File(privacy.0);
    }

    /// The file to be replaced may have appeared or changed during the work.
    pub fn look_again_at(&mut self, output: &Path) {
        self.replaced = Rights::at(output).or(self.replaced.take());
    }

    /// A file in `folder` that has no name yet, where the system allows one.
    pub fn create_unnamed(&self, folder: &Path) -> Option<File> {
        extras::create_unnamed(folder, self.creation_mode)
    }

    pub fn create_new(&self, path: &Path) -> io::Result<File> {
        let mut options = File::options();
        options.read(true).write(true).create_new(true);
        let file = options.mode(self.creation_mode).open(path)?;
        // On macOS the mode does not bound a list that the folder hands down.
        if cfg!(target_os = "macos") && self.creation_mode & !OWNER == 0 {
            let _ = extras::set_acl(&file, None);
        }
        Ok(file)
    }

    /// Narrows a file that exists. Another user's file will do if it is narrow enough as it is.
    pub fn impose_on(&self, file: &File) -> io::Result<()> {
        let now = Rights::new(&FileInfo::of(file)?, extras::acl_of(file));
        if matches!(self.origin, Origin::Stream) && !now.may_take_piped_data() {
            let message = "belongs to another user, and is more open than the umask allows";
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, message));
        }
        let narrowed = file.set_permissions(Permissions::from_mode(now.mode & self.creation_mode));
        let (Err(error), Origin::File(input) | Origin::Disk(input)) = (narrowed, &self.origin)
        else {
            return Ok(());
        };
        let readers = input.widest_mode(now.group, now.acl.as_deref()) & READ_BY_OTHERS;
        let may_owner_read = now.owner == input.owner || readers != 0;
        if may_owner_read && now.mode & READ_BY_OTHERS & !readers == 0 {
            return Ok(());
        }
        let message = format!("cannot make it as private as the input: {error}");
        Err(io::Error::new(error.kind(), message))
    }

    /// Gives a finished output its owner, group and permissions.
    pub fn grant_on(&self, output: &File) -> io::Result<()> {
        match (&self.origin, &self.replaced) {
            (Origin::File(input), limit) => input.copy_to(output, EVERYONE, limit.as_ref()),
            (Origin::Stream, Some(replaced)) => {
                let mask = READ_WRITE & !umask();
                let own = Rights {
                    mode: replaced.mode,
                    ..Rights::new(&FileInfo::of(output)?, None)
                };
                // Nobody asked for these, and without them the file is only narrower.
                let _ = match replaced.may_take_piped_data() {
                    true => replaced.copy_to(output, mask, None),
                    false => own.copy_to(output, mask, Some(replaced)),
                };
                Ok(())
            }
            _ => Ok(()),
        }
    }
}

/// The rights of an archive that lets nobody read what they could not read in its folder.
pub struct Privacy(Rights);

impl Privacy {
    pub fn new(folder: &FileInfo) -> Self {
        Self(Rights {
            owner: geteuid().as_raw(),
            mode: READ_WRITE & !umask(),
            ..Rights::new(folder, None)
        })
    }

    pub fn include(&mut self, file: &File, info: &FileInfo) {
        if self.0.mode & !OWNER != 0 {
            self.narrow(&Rights::new(info, extras::acl_of(file)));
        }
    }

    pub fn include_folder(&mut self, path: &Path, info: &FileInfo) {
        let mut rights = Rights::new(info, extras::acl_at(path));
        // Whoever cannot enter a folder can neither read nor write what is in it.
        rights.mode &= (rights.mode & 0o111) * 0o7;
        self.narrow(&rights);
    }

    fn narrow(&mut self, rights: &Rights) {
        self.0.mode &= rights.widest_mode(self.0.group, None);
    }
}

impl Rights {
    fn new(file: &FileInfo, acl: Option<Vec<u8>>) -> Self {
        Self {
            owner: file.user,
            group: file.group,
            mode: file.mode & EVERYONE,
            acl,
        }
    }

    /// Of the regular file at `path`, if there is one.
    fn at(path: &Path) -> Option<Self> {
        let file = FileInfo::at(path).ok().filter(FileInfo::is_file)?;
        Some(Self::new(&file, extras::acl_at(path)))
    }

    /// Whether the file is the user's own, or no more open than the umask allows. Its owner can
    /// read it whatever its mode.
    fn may_take_piped_data(&self) -> bool {
        self.owner == geteuid().as_raw() || (self.mode | READ_BY_ANYONE) & READ_WRITE & umask() == 0
    }

    /// The widest mode with which a file of this group and list lets in nobody whom these rights
    /// keep out.
    fn widest_mode(&self, group: u32, acl: Option<&[u8]>) -> u32 {
        let mode = match &self.acl {
            own if group == self.group && own.as_deref() == acl => self.mode,
            Some(_) => OWNER,
            // Anyone may now fall in another class, so each class gets only what both had.
            None => (self.mode & (self.mode >> 3) & 0o7) * 0o11,
        };
        // Whoever can read a program can run a copy of it.
        OWNER | mode | (mode & READ_BY_OTHERS) >> 2
    }

    /// Copies what it may of the owner, the group, the list and the bits in `mask`.
    fn copy_to(&self, output: &File, mask: u32, limit: Option<&Self>) -> io::Result<()> {
        let created = FileInfo::of(output)?;
        let has_group =
            created.group == self.group || fchown(output, None, Some(self.group)).is_ok();
        let group = if has_group { self.group } else { created.group };
        let mut acl = self.acl.as_deref();
        let mut mode = self.mode & self.widest_mode(group, acl);
        mode &= limit.map_or(EVERYONE, |limit| limit.widest_mode(group, acl));
        // Beside a list, the group bits mean something else: copy both or neither.
        if acl.is_some() && (mode != self.mode || !has_group) {
            (acl, mode) = (None, mode & OWNER);
        }
        if extras::set_acl(output, acl).is_err() {
            mode &= OWNER;
        }
        output.set_permissions(Permissions::from_mode(mode & mask))?;
        if created.user != self.owner {
            // Only root may give a file away.
            let _ = fchown(output, Some(self.owner), None);
        }
        Ok(())
    }
}

/// Whether the file is the user's own, and open to nobody else. On Linux the mode bounds any list.
pub fn is_private(file: &FileInfo) -> bool {
    file.user == geteuid().as_raw() && file.mode & EVERYONE & !OWNER == 0
}

/// It can be read only by setting it. No other thread creates files.
fn umask() -> u32 {
    let mask = rustix::process::umask(Mode::RWXG | Mode::RWXO);
    rustix::process::umask(mask);
    mask.bits() as _
}
