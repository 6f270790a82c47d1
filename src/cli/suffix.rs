//! File name suffixes.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf, is_separator};

use huff::Format;

use super::escape::printable;
use super::platform;

/// A suffix, what takes its place in the original's name, and the format that it promises.
pub type Known = (&'static str, &'static str, Format);

pub const USUAL: &[Known] = &[
    (".huff", "", Format::Huff),
    (".gz", "", Format::Gzip),
    (".tgz", ".tar", Format::Gzip),
    (".bgz", "", Format::Gzip),
];

/// Compressors and archives, then pictures, sound, video, fonts and packages that compress inside.
const COMPRESSED: &str = "7z bgz br bz bz2 bzip2 cab gz gzip huff lz lz4 lzh lzma lzo rar taz tbz \
    tbz2 tgz tlz tlz4 txz tzo tzst xz z zip zipx zst zstd \
    avif gif heic heif jp2 jpeg jpg jxl png svgz webp aac ape flac m4a m4b mp3 oga ogg opus wma wv \
    3gp avi flv m2ts m4v mkv mov mp4 mpeg mpg ogv vob webm wmv woff woff2 \
    apk cbr cbz crate deb dmg docx epub jar odp ods odt pptx rpm war whl xlsx";

/// Whether the name is that of a compressed file, of any kind.
pub fn is_compressed(path: &Path) -> bool {
    let mut known = COMPRESSED.split(' ');
    path.extension()
        .is_some_and(|extension| known.any(|it| extension.eq_ignore_ascii_case(it)))
}

/// The format that a file's name promises.
pub fn format_of(path: &Path) -> Option<Format> {
    let mut usual = USUAL.iter();
    let (.., format) = usual.find(|(suffix, ..)| stem(path, suffix.as_ref()).is_some())?;
    Some(*format)
}

/// The format that a name promises if it ends in `suffix`.
pub fn format_ending(suffix: &OsStr) -> Option<Format> {
    format_of(&joined("name".as_ref(), suffix))
}

fn joined(path: &Path, suffix: &OsStr) -> PathBuf {
    OsString::from_iter([path.as_os_str(), suffix]).into()
}

/// The file's name without `suffix`, in either letter case, if anything is left of it.
fn stem<'a>(path: &'a Path, suffix: &OsStr) -> Option<&'a [u8]> {
    let name = path.file_name()?.as_encoded_bytes();
    let (stem, ending) = name.split_at(name.len().checked_sub(suffix.len())?);
    (!stem.is_empty() && ending.eq_ignore_ascii_case(suffix.as_encoded_bytes())).then_some(stem)
}

/// The suffixes that a run adds and removes.
pub struct Suffixes {
    /// The one that `-S` gave.
    chosen: Option<OsString>,
    known: &'static [Known],
}

impl Suffixes {
    pub fn new(chosen: Option<OsString>, known: &'static [Known]) -> Result<Self, String> {
        let is_bad = |it: &&OsString| it.is_empty() || it.to_string_lossy().contains(is_separator);
        match chosen.as_ref().filter(is_bad) {
            Some(bad) => Err(format!("invalid suffix '{}'", printable(bad))),
            None => Ok(Self { chosen, known }),
        }
    }

    pub fn added(&self, path: &Path, format: Format) -> PathBuf {
        let usual = match format {
            Format::Gzip => ".gz",
            _ => ".huff",
        };
        joined(path, self.chosen.as_deref().unwrap_or(usual.as_ref()))
    }

    /// The original's name, if `path` has a suffix to remove. The longest that fits is removed.
    pub fn removed(&self, path: &Path) -> Option<PathBuf> {
        let known = self.known.iter().map(|it| (it.0.as_ref(), it.1));
        let all = known.chain(self.chosen.as_deref().map(|suffix| (suffix, "")));
        let fitting = all.filter_map(|(suffix, other)| Some((stem(path, suffix)?, other)));
        let (stem, other) = fitting.min_by_key(|(stem, _)| stem.len())?;
        let name = platform::name_from_bytes(&[stem, other.as_bytes()].concat());
        Some(path.with_file_name(name))
    }

    /// The suffix by which `path` looks like an output in `format` already.
    pub fn marking(&self, path: &Path, format: Format) -> Option<&OsStr> {
        let known = self.known.iter().filter(|it| it.2 == format);
        let mut suffixes = known.map(|it| it.0.as_ref()).chain(self.chosen.as_deref());
        suffixes.find(|suffix| stem(path, suffix).is_some())
    }

    /// Whether the name ends in the suffix of `-S`.
    pub fn is_chosen(&self, path: &Path) -> bool {
        (self.chosen.as_ref()).is_some_and(|suffix| stem(path, suffix).is_some())
    }

    /// Whether both names promise the same kind of compressed file. That of `-S` may be any kind.
    pub fn promise_one_format(&self, one: &Path, other: &Path) -> bool {
        if self.is_chosen(one) || self.is_chosen(other) {
            return self.removed(one).is_some() && self.removed(other).is_some();
        }
        match format_of(one) {
            Some(format) => format_of(other) == Some(format),
            None => is_compressed(one) && one.extension() == other.extension(),
        }
    }

    /// The names that the compressed file of `original` may have, the likeliest first.
    pub fn candidates(&self, original: &Path) -> impl Iterator<Item = PathBuf> {
        let known = self.known.iter().filter(|it| it.1.is_empty());
        let chosen = self.chosen.as_deref().into_iter();
        let suffixes = chosen.chain(known.map(|it| it.0.as_ref()));
        suffixes.map(|suffix| joined(original, suffix))
    }

    /// The main ones, for a message.
    pub fn listed(&self) -> String {
        match &self.chosen {
            Some(chosen) => format!("{}, .huff or .gz", printable(chosen)),
            None => ".huff or .gz".into(),
        }
    }
}
