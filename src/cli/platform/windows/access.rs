//! An output is never more open than its input, or than the file that it replaces, from its first
//! byte on.

use std::fs::File;
use std::io::{self, Seek, SeekFrom};
use std::os::windows::fs::{FileExt, MetadataExt};
use std::os::windows::io::FromRawHandle;
use std::path::Path;
use std::ptr::null_mut;

use windows_sys::Win32::Foundation::*;
use windows_sys::Win32::Storage::FileSystem::*;

use super::rights::{self, Purpose, Rights};
use super::{names, set_read_only};
use crate::cli::platform::{FileInfo, FileKind};

/// Who may open an output, while it is being written and afterwards.
pub struct Access {
    /// Without them, the output gets what its folder hands down.
    rights: Option<Rights>,
    is_read_only: bool,
    is_encrypted: bool,
    is_script: bool,
}

impl Access {
    pub fn for_output(input: &File, info: &FileInfo, output: &Path) -> Self {
        let suffix = output.extension().unwrap_or_default().to_ascii_lowercase();
        let mut access = Self {
            rights: match info.kind {
                FileKind::Regular | FileKind::Folder => Rights::of(input),
                FileKind::Disk => Some(Rights::default()),
                _ => None,
            },
            is_read_only: info.mode == 0o444,
            is_encrypted: !info.is_special() && is_encrypted(input),
            is_script: suffix == "bat" || suffix == "cmd",
        };
        access.look_again_at(output);
        access
    }

    pub fn restrict(&mut self, privacy: Privacy) {
        self.rights = Rights::common(self.rights.take(), privacy.rights);
        self.is_encrypted |= privacy.is_encrypted;
    }

    pub fn look_again_at(&mut self, output: &Path) {
        if FileInfo::at(output).is_ok_and(|it| it.is_file()) {
            self.rights = Rights::common(self.rights.take(), Rights::at(output));
        }
    }

    pub fn create_unnamed(&self, _folder: &Path) -> Option<File> {
        None
    }

    pub fn create_new(&self, path: &Path) -> io::Result<File> {
        let file = match &self.rights {
            None if !self.is_encrypted => File::create_new(path)?,
            // A share may let its users write files, but not lists.
            _ => {
                (self.create_private(path, WRITE_DAC)).or_else(|_| self.create_private(path, 0))?
            }
        };
        if self.is_encrypted && !is_encrypted(&file) {
            let _ = std::fs::remove_file(path);
            let message = "cannot be encrypted here as the input is; use -c for a plain output";
            return Err(io::Error::other(message));
        }
        Ok(file)
    }

    fn create_private(&self, path: &Path, more_access: u32) -> io::Result<File> {
        let path = names::wide(path)?;
        let access = GENERIC_READ | GENERIC_WRITE | more_access;
        let sharing = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
        let flags = u32::from(self.is_encrypted) * FILE_ATTRIBUTE_ENCRYPTED;
        let (name, new) = (path.as_ptr(), CREATE_NEW);
        // SAFETY: the name ends in a zero, the descriptor outlives the call, and nothing else
        // owns the new handle.
        rights::privately(Purpose::Data, |security| unsafe {
            match CreateFileW(name, access, sharing, security, new, flags, null_mut()) {
                INVALID_HANDLE_VALUE => Err(io::Error::last_os_error()),
                handle => Ok(File::from_raw_handle(handle)),
            }
        })
    }

    /// See [`open_existing`].
    pub fn impose_on(&self, _: &File) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn grant_on(&self, output: &File) -> io::Result<()> {
        let purpose = match self.is_script || starts_like_program(output)? {
            true => Purpose::Program,
            false => Purpose::Data,
        };
        let given = (self.rights.as_ref()).map_or(Ok(()), |it| rights::give(it, output, purpose));
        if self.is_read_only {
            set_read_only(output, true)?;
        }
        match self.is_encrypted && !is_encrypted(output) {
            true => Err(io::Error::other(
                "it is not encrypted as some of its files are",
            )),
            false => given,
        }
    }
}

/// A file is replaced whole here, and never written into.
pub fn open_existing(_: &Path) -> io::Result<File> {
    Err(io::ErrorKind::Unsupported.into())
}

/// Nothing tells a file that reserves a name from any other empty one.
pub fn is_private(_: &FileInfo) -> bool {
    false
}

fn starts_like_program(mut file: &File) -> io::Result<bool> {
    let (position, mut start) = (file.stream_position()?, [0; 2]);
    let read = file.seek_read(&mut start, 0);
    file.seek(SeekFrom::Start(position))?;
    Ok(read.is_ok() && start == *b"MZ")
}

pub fn is_encrypted(file: &File) -> bool {
    (file.metadata()).is_ok_and(|it| it.file_attributes() & FILE_ATTRIBUTE_ENCRYPTED != 0)
}

/// The rights of an archive that lets nobody read what they could not read in its folder.
#[derive(Default)]
pub struct Privacy {
    rights: Option<Rights>,
    is_encrypted: bool,
}

impl Privacy {
    pub fn new(_folder: &FileInfo) -> Self {
        Self::default()
    }

    pub fn include(&mut self, file: &File, _: &FileInfo) {
        self.rights = Rights::common(self.rights.take(), Rights::of(file));
        self.is_encrypted |= is_encrypted(file);
    }

    pub fn include_folder(&mut self, path: &Path, _: &FileInfo) {
        self.rights = Rights::common(self.rights.take(), Rights::at(path));
    }
}
