//! File name suffixes.

use std::path::{Path, PathBuf};

use huff::Format;

/// The format that a file's name promises.
pub fn format_of(path: &Path) -> Option<Format> {
    match path.extension()?.to_str()? {
        "huff" => Some(Format::Huff),
        "gz" | "tgz" => Some(Format::Gzip),
        _ => None,
    }
}

pub fn added(path: &Path, format: Format) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(if format == Format::Gzip {
        ".gz"
    } else {
        ".huff"
    });
    name.into()
}

/// The original's name, if `path` has a suffix to remove.
pub fn removed(path: &Path) -> Option<PathBuf> {
    format_of(path)?;
    let mut name = path.file_stem()?.to_owned();
    if path.extension()? == "tgz" {
        name.push(".tar");
    }
    Some(path.with_file_name(name))
}
