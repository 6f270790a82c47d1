//! File name suffixes.

use std::path::{Path, PathBuf};

use huff::Format;

/// Compressors and archives, then pictures, sound, video, fonts and packages that compress inside.
const COMPRESSED: &str = "7z br bz bz2 cab gz huff lz lz4 lzh lzma lzo rar tbz tbz2 tgz tlz tlz4 \
    txz tzst xz z zip zipx zst zstd \
    avif gif heic heif jp2 jpeg jpg jxl png webp aac ape flac m4a m4b mp3 oga ogg opus wma wv \
    3gp avi flv m2ts m4v mkv mov mp4 mpeg mpg ogv vob webm wmv woff woff2 \
    apk cbr cbz crate deb dmg docx epub jar odp ods odt pptx rpm war whl xlsx";

/// Whether the name is that of a compressed file, of any kind.
pub fn is_compressed(path: &Path) -> bool {
    let mut known = COMPRESSED.split(' ');
    path.extension()
        .is_some_and(|extension| known.any(|it| extension.eq_ignore_ascii_case(it)))
}

/// Whether both names promise the same kind of compressed file.
pub fn promise_one_format(one: &Path, other: &Path) -> bool {
    match format_of(one) {
        Some(format) => format_of(other) == Some(format),
        None => is_compressed(one) && one.extension() == other.extension(),
    }
}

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
