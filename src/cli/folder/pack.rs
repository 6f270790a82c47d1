//! Reads a folder as a tar. The library's threads take turns at reading, so one walks the folder
//! while the others compress.

use std::collections::HashMap;
use std::ffi::OsString;
use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::time::UNIX_EPOCH;

use huff::Error;
use tar::{Builder, EntryType, Header};

use super::RECORD;
use crate::cli::escape::printable;
use crate::cli::plan::Plan;
use crate::cli::platform::{self, FileId, FileInfo, FileKind, Privacy};
use crate::cli::progress::Progress;
use crate::cli::report::{self, Verbosity};
use crate::cli::shrinking::SHRANK;
use crate::cli::sink::Sink;
use crate::cli::source::Source;
use crate::cli::transfer::Outcome;

/// The default of `--long`.
const WINDOW: u64 = 128 << 20;

/// `folder` with its own name at the end, which `.` and `a/` lack. The root has none.
pub fn named(folder: &Path) -> Option<PathBuf> {
    let path = match folder.file_name() {
        Some(_) => folder.to_owned(),
        None => folder.canonicalize().ok()?,
    };
    Some(path.with_file_name(path.file_name()?))
}

pub fn run(
    folder: &Path,
    source: &Source,
    progress: Progress,
    sink: &mut Sink,
    plan: &Plan,
) -> Result<Outcome, Error> {
    let mut options = plan.options.clone().folder(true);
    if plan.compresses_to() == Some(huff::Format::Huff) {
        options = options.long(plan.window.unwrap_or(WINDOW));
    }
    let name = named(folder).and_then(|path| path.file_name().map(PathBuf::from));
    let mut packer = Packer {
        open_folders: Vec::new(),
        builder: Builder::new(Vec::new()),
        content: None,
        zeros: 0,
        first_names: HashMap::new(),
        output: sink.info().map_err(Error::Write)?,
        replaced: sink.replaced(),
        privacy: Privacy::new(&source.stream.info),
        progress,
        verbosity: plan.verbosity,
        is_whole: true,
    };
    // A folder that cannot be listed at all gets no archive.
    let name = name.unwrap_or_else(|| ".".into());
    (packer.add_folder(&folder.join(""), &name, &source.stream.info)).map_err(Error::Read)?;
    let summary = huff::compress(&mut packer, &mut *sink, &options)?;
    sink.restrict(packer.privacy);
    Ok(match packer.is_whole {
        true => Outcome::Whole(summary),
        false => Outcome::Flawed(Some(summary)),
    })
}

struct OpenFolder {
    path: PathBuf,
    /// In the archive.
    name: PathBuf,
    /// Those still to pack, last first, and whether each is a regular file.
    children: Vec<(OsString, bool)>,
}

/// The file whose header has been given.
struct Content {
    file: File,
    path: PathBuf,
    size: u64,
    left: u64,
}

struct Packer<'a> {
    open_folders: Vec<OpenFolder>,
    /// It gets only headers, since it would not hold a file to the size in its header.
    builder: Builder<Vec<u8>>,
    content: Option<Content>,
    /// Those that are due after the content: in place of what could not be read, and as padding.
    zeros: u64,
    /// Of the files that have several.
    first_names: HashMap<FileId, PathBuf>,
    output: FileInfo,
    /// The file that the output will replace, which is no part of the folder from then on.
    replaced: Option<(OsString, FileInfo)>,
    privacy: Privacy,
    progress: Progress<'a>,
    verbosity: Verbosity,
    is_whole: bool,
}

impl Packer<'_> {
    /// Takes one step of the walk, and says whether there was one.
    fn advance(&mut self) -> io::Result<bool> {
        let Some(folder) = self.open_folders.last_mut() else {
            return Ok(false);
        };
        if let Some((child, is_file)) = folder.children.pop() {
            let (path, name) = (folder.path.join(&child), folder.name.join(&child));
            if let Err(error) = self.add(&path, &name, is_file) {
                let cause = printable(error.to_string());
                self.fail(&path, format_args!("not packed: {cause}"));
            }
        } else {
            self.open_folders.pop();
            if self.open_folders.is_empty() {
                self.builder.finish()?;
            }
        }
        Ok(true)
    }

    fn add(&mut self, path: &Path, name: &Path, is_file: bool) -> io::Result<()> {
        let file = is_file.then(|| platform::open_unfollowed(path)).transpose();
        let info = match &file {
            Ok(Some(file)) => FileInfo::of(file)?,
            _ => FileInfo::at(path)?,
        };
        if self.is_output(path, &info) {
            return Ok(());
        }
        let file = file?.filter(|_| info.is_file());
        if info.is_folder() {
            return self.add_folder(path, name, &info);
        }
        if file.is_none() && !info.is_link() {
            self.warn(path, "left out: it is a socket, a FIFO or a device");
            return Ok(());
        }
        let mut header = header_for(&info);
        let id = info.id.filter(|_| info.links > 1);
        if let Some(first) = id.as_ref().and_then(|id| self.first_names.get(id)).cloned() {
            header.set_entry_type(EntryType::Link);
            header.set_size(0);
            return self.append(header, name, Some(&first));
        }
        if let Some(file) = file {
            self.append(header, name, None)?;
            self.privacy.include(&file, &info);
            let (path, size) = (path.to_owned(), info.size);
            self.content = Some(Content {
                file,
                path,
                size,
                left: size,
            });
        } else {
            self.append(header, name, Some(&path.read_link()?))?;
        }
        self.first_names.extend(id.map(|id| (id, name.to_owned())));
        Ok(())
    }

    fn is_output(&self, path: &Path, file: &FileInfo) -> bool {
        let is_replaced = |(name, old): &(OsString, FileInfo)| {
            old.is_same_file(file) && path.file_name() == Some(name)
        };
        self.output.is_same_file(file) || self.replaced.as_ref().is_some_and(is_replaced)
    }

    fn add_folder(&mut self, path: &Path, name: &Path, info: &FileInfo) -> io::Result<()> {
        self.append(header_for(info), &name.join(""), None)?;
        self.privacy.include_folder(path, info);
        let mut children = Vec::new();
        for child in fs::read_dir(path)? {
            let child = child?;
            let is_file = child.file_type().is_ok_and(|it| it.is_file());
            children.push((child.file_name(), is_file));
        }
        children.sort_unstable_by(|one, other| other.cmp(one));
        let (path, name) = (path.to_owned(), name.to_owned());
        self.open_folders.push(OpenFolder {
            path,
            name,
            children,
        });
        Ok(())
    }

    fn append(&mut self, header: Header, name: &Path, target: Option<&Path>) -> io::Result<()> {
        let mut append_as = |name: &Path| {
            let mut header = header.clone();
            // `append_link` tidies a short target, and a link has to keep its spelling.
            let mut fits = |it: &Path| header.set_link_name_literal(with_slashes(it)).is_ok();
            match target.filter(|it| !fits(it)) {
                Some(long_target) => self.builder.append_link(&mut header, name, long_target),
                None => self.builder.append_data(&mut header, name, io::empty()),
            }
        };
        // The crate refuses a long name whose first letter is not UTF-8.
        append_as(name).or_else(|_| append_as(&Path::new(".").join(name)))?;
        self.progress.count_files(1);
        Ok(())
    }

    /// Lets go of the file once it has no more to give.
    fn read_content(&mut self, mut content: Content, buffer: &mut [u8]) -> usize {
        // Asking for a byte too many shows growth, and takes no system call of its own.
        let (size, left) = (content.size, content.left);
        let wanted = (left + 1).min(buffer.len() as u64);
        let result = content.file.read(&mut buffer[..wanted as usize]);
        let count = *result.as_ref().unwrap_or(&0) as u64;
        content.left = left.saturating_sub(count);
        let has_more = match &result {
            Ok(_) => count > 0 && (count < left || wanted == count && count == left),
            Err(error) => error.kind() == ErrorKind::Interrupted,
        };
        if has_more {
            self.content = Some(content);
            return count as usize;
        }
        if count > left {
            let message =
                format_args!("it grew while it was read; its first {size} bytes are packed");
            self.warn(&content.path, message);
        } else if count < left {
            let cause = result.map_or_else(|it| it.to_string(), |_| SHRANK.into());
            let message = format_args!("{cause}; its last {left} bytes are packed as zeros");
            self.fail(&content.path, message);
        }
        self.zeros = content.left + size.wrapping_neg() % RECORD;
        count.min(left) as usize
    }

    /// Gives 0 if it has only moved on, and `None` at the end.
    fn read_piece(&mut self, buffer: &mut [u8]) -> io::Result<Option<usize>> {
        let headers = self.builder.get_mut();
        Ok(if !headers.is_empty() {
            let count = headers.as_slice().read(buffer)?;
            headers.drain(..count);
            Some(count)
        } else if let Some(content) = self.content.take() {
            Some(self.read_content(content, buffer))
        } else if self.zeros > 0 {
            let count = io::repeat(0).take(self.zeros).read(buffer)?;
            self.zeros -= count as u64;
            Some(count)
        } else {
            self.advance()?.then_some(0)
        })
    }

    fn warn(&mut self, path: &Path, message: impl Display) {
        self.progress.erase();
        self.verbosity.warn(&printable(path), message);
    }

    fn fail(&mut self, path: &Path, message: impl Display) {
        self.progress.erase();
        report::problem(&printable(path), message);
        self.is_whole = false;
    }
}

impl Read for Packer<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut filled = 0;
        while filled < buffer.len()
            && let Some(count) = self.read_piece(&mut buffer[filled..])?
        {
            filled += count;
        }
        self.progress.advance(filled as u64);
        Ok(filled)
    }
}

fn with_slashes(path: &Path) -> Vec<u8> {
    let parts = path
        .as_os_str()
        .as_encoded_bytes()
        .split(|&it| it == MAIN_SEPARATOR as u8);
    Vec::from_iter(parts).join(&b'/')
}

fn header_for(info: &FileInfo) -> Header {
    let mut header = Header::new_gnu();
    let (kind, size) = match info.kind {
        FileKind::Folder => (EntryType::Directory, 0),
        FileKind::Link => (EntryType::Symlink, 0),
        _ => (EntryType::Regular, info.size),
    };
    header.set_entry_type(kind);
    header.set_size(size);
    header.set_mode(info.mode);
    header.set_uid(info.user.into());
    header.set_gid(info.group.into());
    let _ = (header.set_device_major(0), header.set_device_minor(0));
    match (info.modified.unwrap_or(UNIX_EPOCH)).duration_since(UNIX_EPOCH) {
        Ok(after) => header.set_mtime(after.as_secs()),
        // The crate takes a time before 1970 for a huge one, and leaves out its sign.
        Err(before) => {
            let seconds = before.duration().as_nanos().div_ceil(1_000_000_000) as u64;
            header.set_mtime(seconds.wrapping_neg());
            header.as_old_mut().mtime[..4].fill(0xff);
        }
    }
    header
}
