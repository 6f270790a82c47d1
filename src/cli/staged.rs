//! A regular output file that appears whole or not at all, unless it holds a live stream.

use std::fs::{self, File, TryLockError};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind, Read, Seek};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::links::folder_of;
use super::platform::{self, Access, FileInfo, Privacy, Undo};
use super::sparse::{SparseWriter, Zeros};
use super::stream::Stream;

/// The size of one step, when a finished file has to be copied.
const COPY_PIECE: usize = 256 * 1024;

/// Dropping it before [`publish`](Self::publish) leaves no trace, and neither does a signal.
pub struct StagedFile<'a> {
    file: File,
    path: PathBuf,
    overwrite: Overwrite,
    zeros: Zeros,
    writer: SparseWriter,
    stage: Stage,
    input: &'a Stream,
    access: Access,
    /// In place of the input's.
    pub modified: Option<SystemTime>,
    /// Why the file lacks the input's permissions or times.
    attribute_error: Option<io::Error>,
}

/// What may be lost if it stands at the output's name.
pub enum Overwrite {
    Nothing,
    /// The file that was made to reserve the name. Its lock keeps other runs from taking it too.
    Placeholder(File),
    Anything,
}

impl Overwrite {
    /// Anything with `-f`, and otherwise nothing.
    pub fn by_force(force: bool) -> Self {
        if force { Self::Anything } else { Self::Nothing }
    }

    /// Claims the file at `path`, if that is as `mktemp` leaves it.
    pub fn placeholder(path: &Path) -> Option<Self> {
        // Even opening another file for writing could wake whoever watches it.
        FileInfo::at(path).ok().filter(is_placeholder)?;
        let file = platform::open_existing(path).ok()?;
        let is_free = !platform::is_mount_point(&file) && file.try_lock().is_ok();
        Some(Self::Placeholder(file)).filter(|claim| is_free && claim.allows(path))
    }

    fn allows(&self, path: &Path) -> bool {
        match (self, FileInfo::at(path)) {
            (Self::Anything, _) | (_, Err(_)) => true,
            (Self::Nothing, Ok(_)) => false,
            (Self::Placeholder(file), Ok(now)) => {
                is_placeholder(&now) && FileInfo::of(file).is_ok_and(|it| it.is_unchanged(&now))
            }
        }
    }

    /// Only `-f` lets huff write into a file that it cannot replace.
    fn check_filling(&self, refusal: io::Error) -> io::Result<()> {
        match self {
            Self::Anything => Ok(()),
            Self::Nothing => Err(refusal),
            Self::Placeholder(_) => Err(io::Error::other(format!(
                "already exists, and cannot be replaced: {refusal}; use -f to write into it"
            ))),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Durability {
    Cached,
    /// The bytes and the name survive a power cut.
    OnDisk,
}

impl Durability {
    pub fn on_disk_if(is_needed: bool) -> Self {
        if is_needed {
            Self::OnDisk
        } else {
            Self::Cached
        }
    }
}

/// Where the bytes are until they are complete.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// In a file with no name, which vanishes however the process ends.
    Unnamed,
    /// Under a temporary name in the same folder, which the [`Undo`] holds.
    Named,
    /// In the output itself: an empty file in a folder that takes no new ones.
    InPlace,
    /// At the output's name, for good.
    Published,
}

impl<'a> StagedFile<'a> {
    pub fn create(
        path: &Path,
        overwrite: Overwrite,
        zeros: Zeros,
        input: &'a Stream,
    ) -> io::Result<Self> {
        let access = Access::for_output(&input.file, &input.info, path);
        let (file, stage) = match access.create_unnamed(folder_of(path)) {
            Some(file) => (file, Stage::Unnamed),
            None => create_guarded(path, &overwrite, &access)?,
        };
        Ok(Self {
            file,
            path: path.to_owned(),
            overwrite,
            zeros,
            writer: SparseWriter::new(zeros),
            stage,
            input,
            access,
            modified: None,
            attribute_error: None,
        })
    }

    pub fn info(&self) -> io::Result<FileInfo> {
        FileInfo::of(&self.file)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn restrict(&mut self, privacy: Privacy) {
        self.access.restrict(privacy);
    }

    pub fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        let mut write = || self.writer.write_all(&self.file, bytes);
        match self.stage {
            // No write may land after a signal has emptied the file.
            Stage::InPlace => platform::uninterrupted(|_| write()),
            _ => write(),
        }
    }

    /// Gives the file its name if it has none yet. An error that it returns inside `Ok` says why
    /// the input's attributes are lacking.
    pub fn finish(mut self, durability: Durability) -> io::Result<Option<io::Error>> {
        match self.stage {
            Stage::Published => platform::check_close(&self.file)?,
            _ => self.publish(durability)?,
        }
        if durability == Durability::OnDisk {
            // The link count is part of the file, and the name is part of the folder.
            platform::sync(&self.file)?;
            platform::sync_folder(folder_of(&self.path), &self.file)?;
        }
        Ok(self.attribute_error.take())
    }

    /// Gives the file the input's attributes and its name, once. Later writes go there directly.
    pub fn publish(&mut self, durability: Durability) -> io::Result<()> {
        if self.stage == Stage::Published {
            return Ok(());
        }
        if self.stage != Stage::InPlace {
            self.access.look_again_at(&self.path);
        }
        self.complete(durability)?;
        platform::heed_signals();
        match self.stage {
            Stage::Unnamed if platform::link_unnamed(&self.file, &self.path).is_ok() => {}
            Stage::InPlace => drop(platform::uninterrupted(Option::take)),
            _ => platform::uninterrupted(|undo| self.move_into_place(undo.take(), durability))?,
        }
        self.stage = Stage::Published;
        Ok(())
    }

    /// All that follows the last write.
    fn complete(&mut self, durability: Durability) -> io::Result<()> {
        platform::check_close(&self.file)?;
        #[cfg(target_os = "macos")]
        if self.input.info.is_file() {
            match platform::macos::copy_extended_attributes(&self.input.file, &self.file) {
                // The input may go only if its resource fork lives on.
                Err(error) if durability == Durability::OnDisk => return Err(error),
                copied => self.attribute_error = copied.err(),
            }
        }
        let dated = self.copy_times();
        let granted = self.access.grant_on(&self.file).and(dated);
        self.attribute_error = granted.err().or(self.attribute_error.take());
        match durability {
            Durability::OnDisk => platform::sync(&self.file),
            Durability::Cached => Ok(()),
        }
    }

    fn copy_times(&self) -> io::Result<()> {
        let input = &self.input.info;
        match input.accessed.zip(self.modified.or(input.modified)) {
            Some((accessed, modified)) if input.is_file() => {
                let times = fs::FileTimes::new().set_accessed(accessed);
                self.file.set_times(times.set_modified(modified))
            }
            _ => Ok(()),
        }
    }

    /// Only a rename replaces a file in one step. Where that is refused, as in a sticky folder or
    /// at a mount point, the bytes are copied into the file that stands there.
    fn move_into_place(&mut self, undo: Option<Undo>, durability: Durability) -> io::Result<()> {
        let (temporary, named) = match undo {
            Some(Undo::Remove(temporary)) => (temporary, Ok(())),
            _ => {
                let temporary = temporary_beside(&self.path);
                let named = self.give_name(&temporary, durability);
                (temporary, named)
            }
        };
        let renamed = named.and_then(|()| self.rename_into_place(&temporary));
        let _ = platform::remove_file(&temporary);
        match renamed {
            Err(error) if is_refusal(&error) => match platform::open_existing(&self.path) {
                Ok(target) if target.metadata()?.is_file() => {
                    self.overwrite.check_filling(error)?;
                    self.fill(target, durability)
                }
                _ => Err(error),
            },
            result => result,
        }
    }

    /// Links the unnamed file or, where the system refuses that, goes on with a copy.
    fn give_name(&mut self, name: &Path, durability: Durability) -> io::Result<()> {
        if platform::link_unnamed(&self.file, name).is_err() {
            self.switch_to(self.access.create_new(name)?, self.zeros, durability)?;
        }
        Ok(())
    }

    /// It may leave `temporary` as a second name.
    fn rename_into_place(&self, temporary: &Path) -> io::Result<()> {
        // This cannot replace a file that has just appeared.
        if platform::take_free_name(temporary, &self.path).is_ok() {
            return Ok(());
        }
        // The name was checked before the work, but that may be long ago.
        if !self.overwrite.allows(&self.path) {
            return Err(already_exists());
        }
        platform::replace_file(temporary, &self.path)
    }

    fn fill(&mut self, target: File, durability: Durability) -> io::Result<()> {
        keep_other_runs_out(&target)?;
        if target.metadata()?.len() > 0 {
            // The old content cannot be brought back, so a full disk must show before it goes.
            platform::reserve_space(&target, self.file.metadata()?.len())?;
            self.access.impose_on(&target)?;
            return self.switch_to(target, Zeros::Written, durability);
        }
        let undo = Undo::emptying(&target)?;
        self.access.impose_on(&target)?;
        self.switch_to(target, self.zeros, durability)
            .inspect_err(|_| undo.run())
    }

    /// Copies the finished bytes to `copy`, which then takes the file's place.
    fn switch_to(&mut self, copy: File, zeros: Zeros, durability: Durability) -> io::Result<()> {
        let (mut piece, mut writer) = (vec![0; COPY_PIECE], SparseWriter::new(zeros));
        self.file.rewind()?;
        while let count @ 1.. = self.file.read(&mut piece)? {
            writer.write_all(&copy, &piece[..count])?;
        }
        let size = self.file.metadata()?.len();
        if copy.metadata()?.len() > size {
            copy.set_len(size)?;
        }
        self.file = copy;
        self.complete(durability)
    }
}

impl Drop for StagedFile<'_> {
    fn drop(&mut self) {
        if matches!(self.stage, Stage::Named | Stage::InPlace) {
            platform::uninterrupted(|undo| undo.take().map(Undo::run));
        }
    }
}

pub fn already_exists() -> io::Error {
    let message = "already exists; use -f to replace it";
    io::Error::new(ErrorKind::AlreadyExists, message)
}

/// Starts a file that others can see, together with the way to take it back. If nothing can watch
/// for signals, the work goes to a file that has lost its name, and is copied at the end.
fn create_guarded(
    path: &Path,
    overwrite: &Overwrite,
    access: &Access,
) -> io::Result<(File, Stage)> {
    let is_watched = platform::watch_for_signals();
    platform::uninterrupted(|undo| {
        let temporary = temporary_beside(path);
        match access.create_new(&temporary) {
            Ok(file) if !is_watched && fs::remove_file(&temporary).is_ok() => {
                Ok((file, Stage::Unnamed))
            }
            Ok(file) => {
                *undo = Some(Undo::Remove(temporary));
                Ok((file, Stage::Named))
            }
            Err(error) if is_refusal(&error) && is_empty_file(path) => {
                overwrite.check_filling(error)?;
                let file = platform::open_existing(path)?;
                if !is_watched && let Ok(elsewhere) = tempfile::tempfile() {
                    return Ok((elsewhere, Stage::Unnamed));
                }
                keep_other_runs_out(&file)?;
                if file.metadata()?.len() > 0 {
                    return Err(io::Error::other("was just written by another run"));
                }
                let emptying = Undo::emptying(&file)?;
                access.impose_on(&file)?;
                *undo = Some(emptying);
                Ok((file, Stage::InPlace))
            }
            Err(error) => Err(error),
        }
    })
}

/// Two runs that write into one file would mix their bytes, or empty each other's work.
fn keep_other_runs_out(file: &File) -> io::Result<()> {
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => Err(io::Error::other("is in use by another process")),
        _ => Ok(()),
    }
}

/// Short, so that it fits wherever the real name does, and too random to collide.
pub fn temporary_beside(path: &Path) -> PathBuf {
    let random = RandomState::new().hash_one(path);
    folder_of(path).join(format!(".huff-{random:016x}"))
}

/// Whether the trouble is with the name alone, so that writing to the file itself may work. On
/// Windows it means that another program has the file open, and must not see it change.
fn is_refusal(error: &io::Error) -> bool {
    cfg!(unix)
        && matches!(
            error.kind(),
            ErrorKind::PermissionDenied
                | ErrorKind::ReadOnlyFilesystem
                | ErrorKind::ResourceBusy
                | ErrorKind::CrossesDevices
                | ErrorKind::Unsupported
        )
}

fn is_placeholder(file: &FileInfo) -> bool {
    file.is_file() && file.size == 0 && file.links == 1 && platform::is_private(file)
}

fn is_empty_file(path: &Path) -> bool {
    FileInfo::at(path).is_ok_and(|entry| entry.is_file() && entry.size == 0)
}
