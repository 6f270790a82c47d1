//! Files on Windows.

mod access;
mod folders;
mod names;
mod rights;
pub(super) mod signals;
mod streams;

use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, ErrorKind};
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::io::AsRawHandle;
use std::path::Path;
use std::ptr::null;

use windows_sys::Win32::Foundation::*;
use windows_sys::Win32::Storage::FileSystem::*;
use windows_sys::Win32::System::Time::*;

use super::{FileId, FileInfo, FileKind, excuse_unsupported};

pub use access::{Access, Privacy, is_private, open_existing};
pub use folders::*;
pub use names::{Descriptor, is_plain_name, name_from_bytes};
pub use signals::{heed_signals, watch_for_signals};
pub use streams::*;
/// No shell here expands `*` and `?`.
pub use wild::args_os as arguments;

/// From 1601, where the system's times start, to 1970.
const EPOCH_SECONDS: i64 = 11_644_473_600;
const TICKS_PER_SECOND: i64 = 10_000_000;

/// The content, and the note of where a download came from.
const DISPENSABLE_STREAMS: [&str; 2] = ["::$DATA", ":Zone.Identifier:$DATA"];

fn checked(succeeded: i32) -> io::Result<()> {
    match succeeded {
        0 => Err(io::Error::last_os_error()),
        _ => Ok(()),
    }
}

fn has_code(error: &io::Error, codes: &[u32]) -> bool {
    (error.raw_os_error()).is_some_and(|code| codes.contains(&(code as u32)))
}

pub(super) fn is_unsupported(error: &io::Error) -> bool {
    has_code(error, &[ERROR_INVALID_FUNCTION, ERROR_NOT_SUPPORTED])
}

/// Opens a file, a folder or a link itself, with just these rights.
fn open_entry(path: &Path, access: u32) -> io::Result<File> {
    let flags = FILE_FLAG_BACKUP_SEMANTICS | FILE_FLAG_OPEN_REPARSE_POINT;
    (File::options().access_mode(access).custom_flags(flags)).open(path)
}

impl FileInfo {
    pub fn of(file: &File) -> io::Result<Self> {
        // A pipe has metadata too, which makes it look like a regular file.
        let metadata = match handle_type(file) {
            FILE_TYPE_PIPE => return Ok(Self::bare(FileKind::Pipe)),
            FILE_TYPE_CHAR => return Ok(Self::bare(FileKind::OtherDevice)),
            _ => file.metadata(),
        };
        let metadata = match metadata {
            // A whole volume has none.
            Err(error) if is_unsupported(&error) || error.kind() == ErrorKind::InvalidInput => {
                return Ok(Self::bare(FileKind::Disk));
            }
            metadata => metadata?,
        };
        let (kind, mode) = match metadata.file_type() {
            kind if kind.is_symlink() => (FileKind::Link, 0o777),
            kind if kind.is_dir() => (FileKind::Folder, 0o755),
            _ if metadata.permissions().readonly() => (FileKind::Regular, 0o444),
            _ => (FileKind::Regular, 0o644),
        };
        let mut numbers = BY_HANDLE_FILE_INFORMATION::default();
        // SAFETY: the handle is open, and the call fills in only that structure.
        checked(unsafe { GetFileInformationByHandle(file.as_raw_handle(), &mut numbers) })?;
        let times = query::<FILE_BASIC_INFO>(file, FileBasicInfo);
        Ok(Self {
            id: identify(file, &numbers),
            size: metadata.len(),
            links: numbers.nNumberOfLinks.into(),
            mode,
            accessed: metadata.accessed().ok(),
            modified: metadata.modified().ok(),
            changed: times.map_or(0, |it| i128::from(it.ChangeTime) * 100),
            ..Self::bare(kind)
        })
    }

    pub fn at(path: &Path) -> io::Result<Self> {
        match names::device_kind(path) {
            Some(kind) => Ok(Self::bare(kind)),
            None => Self::of(&open_entry(path, 0)?),
        }
    }

    pub fn behind(path: &Path) -> io::Result<Self> {
        match Self::at(path)? {
            entry if entry.is_link() => Self::of(&open_following(path, 0)?),
            entry => Ok(entry),
        }
    }

    fn bare(kind: FileKind) -> Self {
        Self {
            kind,
            ..Self::default()
        }
    }
}

/// `T` is the structure of plain numbers that belongs to `class`.
fn query<T: Default>(file: &File, class: FILE_INFO_BY_HANDLE_CLASS) -> Option<T> {
    let mut answer = T::default();
    let (place, size) = ((&raw mut answer).cast(), size_of::<T>() as u32);
    // SAFETY: the handle is open, and the call writes at most `size` bytes, which may be any.
    let status = unsafe { GetFileInformationByHandleEx(file.as_raw_handle(), class, place, size) };
    (status != 0).then_some(answer)
}

/// ReFS needs 128 bits, and FAT has only 64. Some virtual drives give all files one number, so
/// there the real path stands in for it.
fn identify(file: &File, short: &BY_HANDLE_FILE_INFORMATION) -> Option<FileId> {
    let long = query::<FILE_ID_INFO>(file, FileIdInfo);
    let long = long.map(|it| u128::from_le_bytes(it.FileId.Identifier));
    let index = u128::from(short.nFileIndexHigh) << 32 | u128::from(short.nFileIndexLow);
    let is_real = |number: &u128| ![0, u64::MAX.into(), u128::MAX].contains(number);
    let number = long.into_iter().chain([index]).find(is_real).or_else(|| {
        let mut path = vec![0; 1 << 15];
        let (handle, room) = (file.as_raw_handle(), path.len() as u32);
        // Unlike `canonicalize`, this form needs no drive letter, which such a drive may lack.
        // SAFETY: the handle is open, and the buffer has that room.
        let length =
            unsafe { GetFinalPathNameByHandleW(handle, path.as_mut_ptr(), room, VOLUME_NAME_NT) };
        let mut hasher = DefaultHasher::new();
        path.hash(&mut hasher);
        (1..room).contains(&length).then(|| hasher.finish().into())
    })?;
    let volume = short.dwVolumeSerialNumber.into();
    Some(FileId { volume, number })
}

fn open_following(path: &Path, access: u32) -> io::Result<File> {
    let flags = FILE_FLAG_BACKUP_SEMANTICS;
    (File::options().access_mode(access).custom_flags(flags)).open(path)
}

pub fn open_input(path: &Path) -> io::Result<File> {
    open_following(path, GENERIC_READ)
}

/// Keeps writers out for as long as it is open. A file's times may hide a write until the writer
/// closes it, so they count only then.
pub fn hold_for_removal(path: &Path) -> io::Result<Option<File>> {
    let sharing = FILE_SHARE_READ | FILE_SHARE_DELETE;
    match File::options().read(true).share_mode(sharing).open(path) {
        Err(error) if has_code(&error, &[ERROR_SHARING_VIOLATION]) => {
            Err(io::Error::other("another program has it open for writing"))
        }
        Ok(_) if has_alternate_streams(path)? => Err(io::Error::other(
            "it has alternate data streams, which the output lacks",
        )),
        file => file.map(Some),
    }
}

fn has_alternate_streams(path: &Path) -> io::Result<bool> {
    let (path, mut stream) = (names::wide(path)?, WIN32_FIND_STREAM_DATA::default());
    let place = &raw mut stream;
    // SAFETY: the path ends in a zero, the structure is that of the level, and the search is
    // closed after its last use.
    unsafe {
        let search = FindFirstStreamW(path.as_ptr(), FindStreamInfoStandard, place.cast(), 0);
        // So it is on a file system without streams.
        if search == INVALID_HANDLE_VALUE {
            return Ok(false);
        }
        let is_alternate = || {
            let name = String::from_utf16_lossy(&(*place).cStreamName);
            !DISPENSABLE_STREAMS.contains(&name.split('\0').next().unwrap_or_default())
        };
        while !is_alternate() && FindNextStreamW(search, place.cast()) != 0 {}
        FindClose(search);
        Ok(is_alternate())
    }
}

/// A read-only file can be neither removed nor replaced. The mark is put back afterwards, for a
/// failure and for the file's other names.
fn despite_read_only(path: &Path, change: impl Fn() -> io::Result<()>) -> io::Result<()> {
    change().or_else(|error| {
        let file = open_entry(path, FILE_READ_ATTRIBUTES | FILE_WRITE_ATTRIBUTES).ok();
        let is_read_only = |it: &File| FileInfo::of(it).is_ok_and(|it| it.mode == 0o444);
        let file = file.filter(is_read_only).ok_or(error)?;
        set_read_only(&file, false)?;
        let result = change();
        let _ = set_read_only(&file, true);
        result
    })
}

fn set_read_only(file: &File, is_read_only: bool) -> io::Result<()> {
    let mut permissions = file.metadata()?.permissions();
    permissions.set_readonly(is_read_only);
    file.set_permissions(permissions)
}

pub fn remove_file(path: &Path) -> io::Result<()> {
    despite_read_only(path, || fs::remove_file(path))
}

pub fn replace_file(from: &Path, to: &Path) -> io::Result<()> {
    despite_read_only(to, || fs::rename(from, to)).map_err(|error| {
        let message = format!("cannot replace it; another program may have it open: {error}");
        match has_code(&error, &[ERROR_ACCESS_DENIED, ERROR_SHARING_VIOLATION]) {
            true => io::Error::other(message),
            false => error,
        }
    })
}

pub fn take_free_name(from: &Path, to: &Path) -> io::Result<()> {
    let (from, to) = (names::wide(from)?, names::wide(to)?);
    // SAFETY: both paths end in a zero.
    checked(unsafe { MoveFileExW(from.as_ptr(), to.as_ptr(), 0) })
}

/// Puts `file` on disk, if its file system has such an operation.
pub fn sync(file: &File) -> io::Result<()> {
    match handle_type(file) {
        FILE_TYPE_DISK => excuse_unsupported(file.sync_all()),
        _ => Ok(()),
    }
}

/// Not every file system lets a folder be synced. NTFS logs a new name before a later removal.
pub fn sync_folder(folder: &Path, _member: &File) -> io::Result<()> {
    let _ = open_following(folder, GENERIC_WRITE).and_then(|folder| folder.sync_all());
    Ok(())
}

/// How many seconds local time was ahead of UTC, so many seconds after 1970.
pub fn utc_offset(seconds: i64) -> Option<i32> {
    let ticks = (seconds.checked_add(EPOCH_SECONDS)?).checked_mul(TICKS_PER_SECOND)?;
    let mut time = FILETIME {
        dwLowDateTime: ticks as u32,
        dwHighDateTime: (ticks >> 32) as u32,
    };
    let (mut universal, mut local) = Default::default();
    // SAFETY: each call reads one structure and fills in another. No zone means the current one.
    let is_known = unsafe {
        FileTimeToSystemTime(&time, &mut universal) != 0
            && SystemTimeToTzSpecificLocalTime(null(), &universal, &mut local) != 0
            && SystemTimeToFileTime(&local, &mut time) != 0
    };
    let local_ticks = i64::from(time.dwHighDateTime) << 32 | i64::from(time.dwLowDateTime);
    is_known.then(|| ((local_ticks - ticks) / TICKS_PER_SECOND) as i32)
}

pub fn memory_for_work() -> Option<usize> {
    None
}
