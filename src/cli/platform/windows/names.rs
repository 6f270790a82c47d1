//! Names that mean more to Windows than a file in a folder.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io;
use std::os::windows::ffi::OsStrExt;
use std::path::{Component, Path, Prefix, absolute};

use crate::cli::platform::{Direction, FileKind};

/// These are devices in every folder, with any suffix, and so are `COM1`, `LPT1` and the like.
const DEVICES: [&str; 6] = ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"];

/// A device or a named pipe. It is opened only once, since even a look would connect to it.
#[derive(Clone, Copy)]
pub struct Descriptor;

impl Descriptor {
    pub fn named(path: &Path) -> Option<Self> {
        device_kind(path).map(|_| Self)
    }

    pub fn open(self, name: &Path, direction: Direction) -> io::Result<File> {
        let full_name = absolute(name)?.into_os_string().to_ascii_uppercase();
        match direction {
            Direction::Read => File::open(name),
            // Only a handle that may read can be known for a console's.
            Direction::Write if full_name == r"\\.\CON" || full_name == r"\\.\CONOUT$" => {
                File::options().read(true).write(true).open("CONOUT$")
            }
            Direction::Write => File::options().write(true).open(name),
        }
    }
}

/// By the name alone, which the system turns from `NUL` into `\\.\NUL`.
pub fn device_kind(path: &Path) -> Option<FileKind> {
    let path = absolute(path).ok()?;
    let Component::Prefix(start) = path.components().next()? else {
        return None;
    };
    let is_pipe = |name: &OsStr| name.eq_ignore_ascii_case("pipe");
    match start.kind() {
        Prefix::DeviceNS(name) | Prefix::Verbatim(name) | Prefix::UNC(_, name) if is_pipe(name) => {
            Some(FileKind::Pipe)
        }
        Prefix::DeviceNS(_) | Prefix::Verbatim(_) if start.as_os_str() == path.as_os_str() => {
            Some(FileKind::OtherDevice)
        }
        _ => None,
    }
}

/// A colon leads to a drive or a stream, and dots and spaces at the end are dropped.
pub fn is_plain_name(name: &OsStr) -> bool {
    let name = name.to_string_lossy().to_ascii_uppercase();
    let stem = name.split('.').next().unwrap_or_default().trim_end();
    let port = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
    let is_port = port.is_some_and(|it| {
        it.parse()
            .is_ok_and(|it| "0123456789¹²³".contains::<char>(it))
    });
    let is_forbidden = |letter| letter < ' ' || r#"<>:"/\|?*"#.contains(letter);
    !(is_port
        || DEVICES.contains(&stem)
        || name.contains(is_forbidden)
        || name.ends_with(['.', ' ']))
}

/// What is not UTF-8 is read as Latin-1, as in gzip's standard, so that such names stay apart.
pub fn name_from_bytes(bytes: &[u8]) -> OsString {
    let latin = |_| bytes.iter().copied().map(char::from).collect();
    str::from_utf8(bytes)
        .map_or_else(latin, String::from)
        .into()
}

/// `path` for a system call, in the form that has no limit of 260 letters.
pub fn wide(path: &Path) -> io::Result<Vec<u16>> {
    let path = absolute(path)?;
    let (start, dropped) = match path.components().next() {
        Some(Component::Prefix(it)) if matches!(it.kind(), Prefix::Disk(_)) => (r"\\?\", 0),
        Some(Component::Prefix(it)) if matches!(it.kind(), Prefix::UNC(..)) => (r"\\?\UNC", 1),
        _ => ("", 0),
    };
    let rest = path.as_os_str().encode_wide().skip(dropped);
    Ok(start.encode_utf16().chain(rest).chain([0]).collect())
}
