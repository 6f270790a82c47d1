//! A regular output file that appears whole or not at all.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind, IoSlice, Write};
use std::path::{Path, PathBuf};

use super::platform::{self, Access, Undo};
use super::stream::Stream;

/// Dropping it before [`publish`](Self::publish) leaves no trace, and neither does a signal.
pub struct StagedFile {
    file: File,
    path: PathBuf,
    overwrite: Overwrite,
    stage: Stage,
}

/// What may be lost if it stands at the output's name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Overwrite {
    EmptyFile,
    Anything,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Durability {
    Cached,
    /// The bytes and the name survive a power cut.
    OnDisk,
}

/// Where the bytes are until they are complete.
enum Stage {
    /// In a file with no name, which vanishes however the process ends.
    Unnamed,
    /// Under a temporary name in the same folder.
    Named(PathBuf),
    /// In the output itself: an empty file in a folder that takes no new ones.
    InPlace,
}

impl StagedFile {
    pub fn create(path: &Path, overwrite: Overwrite, access: Access) -> io::Result<Self> {
        let (file, stage) = match platform::create_unnamed(folder_of(path), access) {
            Some(file) => (file, Stage::Unnamed),
            None => create_guarded(path, access)?,
        };
        Ok(Self {
            file,
            path: path.to_owned(),
            overwrite,
            stage,
        })
    }

    /// Copies the owner, permissions and times of `input`, if that is a regular file.
    pub fn take_attributes_of(&self, input: &Stream) -> io::Result<()> {
        if !input.metadata.is_file() {
            return Ok(());
        }
        let times = fs::FileTimes::new()
            .set_accessed(input.metadata.accessed()?)
            .set_modified(input.metadata.modified()?);
        let dated = self.file.set_times(times);
        platform::copy_permissions(&input.file, &input.metadata, &self.file).and(dated)
    }

    /// Gives the finished file its name.
    pub fn publish(self, durability: Durability) -> io::Result<()> {
        let may_fail_late =
            matches!(self.stage, Stage::Named(_)) && platform::NAMED_FILES_MAY_BE_REMOTE;
        if durability == Durability::OnDisk || may_fail_late {
            self.file.sync_all()?;
        }
        match &self.stage {
            Stage::Unnamed => self.link_into_place()?,
            Stage::Named(temporary) => platform::uninterrupted(|undo| {
                self.rename_into_place(temporary).map(|()| *undo = None)
            })?,
            Stage::InPlace => platform::uninterrupted(|undo| *undo = None),
        }
        if durability == Durability::OnDisk {
            // The link count is part of the file, and the name is part of the folder.
            self.file.sync_all()?;
            platform::sync_folder(folder_of(&self.path))?;
        }
        Ok(())
    }

    fn link_into_place(&self) -> io::Result<()> {
        match platform::link_unnamed(&self.file, &self.path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            result => return result,
        }
        // Only a rename replaces a file in one step, and it needs a name to start from.
        let temporary = temporary_beside(&self.path);
        platform::uninterrupted(|_| {
            platform::link_unnamed(&self.file, &temporary)?;
            self.replace_with(&temporary).inspect_err(|_| {
                let _ = fs::remove_file(&temporary);
            })
        })
    }

    fn rename_into_place(&self, temporary: &Path) -> io::Result<()> {
        // Unlike a rename, a link cannot replace a file that has just appeared.
        match fs::hard_link(temporary, &self.path) {
            Ok(()) => fs::remove_file(temporary),
            Err(_) => self.replace_with(temporary),
        }
    }

    fn replace_with(&self, temporary: &Path) -> io::Result<()> {
        // The name was checked before the work, but that may be long ago.
        if self.overwrite == Overwrite::EmptyFile
            && self.path.symlink_metadata().is_ok()
            && !is_empty_file(&self.path)
        {
            return Err(already_exists());
        }
        fs::rename(temporary, &self.path)
    }
}

impl Write for StagedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_vectored(&[IoSlice::new(bytes)])
    }

    fn write_vectored(&mut self, pieces: &[IoSlice<'_>]) -> io::Result<usize> {
        match self.stage {
            // No write may land after a signal has emptied the file.
            Stage::InPlace => platform::uninterrupted(|_| self.file.write_vectored(pieces)),
            _ => self.file.write_vectored(pieces),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for StagedFile {
    fn drop(&mut self) {
        if !matches!(self.stage, Stage::Unnamed) {
            platform::uninterrupted(|undo| undo.take().map(Undo::run));
        }
    }
}

pub fn already_exists() -> io::Error {
    io::Error::new(
        ErrorKind::AlreadyExists,
        "already exists; use -f to replace it",
    )
}

pub fn folder_of(path: &Path) -> &Path {
    let parent = path.parent().filter(|parent| *parent != Path::new(""));
    parent.unwrap_or(Path::new("."))
}

/// Starts a file that others can see, together with the way to take it back.
fn create_guarded(path: &Path, access: Access) -> io::Result<(File, Stage)> {
    platform::watch_for_signals()?;
    platform::uninterrupted(|undo| {
        let temporary = temporary_beside(path);
        match access.create_new(&temporary) {
            Ok(file) => {
                *undo = Some(Undo::Remove(temporary.clone()));
                Ok((file, Stage::Named(temporary)))
            }
            Err(error) if is_refusal(&error) && is_empty_file(path) => {
                let file = File::options().write(true).open(path)?;
                let emptying = Undo::Empty(file.try_clone()?, file.metadata()?.permissions());
                access.impose_on(&file)?;
                *undo = Some(emptying);
                Ok((file, Stage::InPlace))
            }
            Err(error) => Err(error),
        }
    })
}

/// Short, so that it fits wherever the real name does, and too random to collide.
fn temporary_beside(path: &Path) -> PathBuf {
    let random = RandomState::new().hash_one(path);
    folder_of(path).join(format!(".huff-{random:016x}"))
}

fn is_refusal(error: &io::Error) -> bool {
    matches!(
        error.kind(),
        ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem
    )
}

fn is_empty_file(path: &Path) -> bool {
    path.symlink_metadata()
        .is_ok_and(|entry| entry.is_file() && entry.len() == 0)
}
