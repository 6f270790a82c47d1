//! Goes through the entries of a compressed tar.

use std::cell::Cell;
use std::io::{self, Cursor, ErrorKind, Read, Write};
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;

use anyhow::{Context, Result, anyhow, bail, ensure};
use huff::{Decoder, Error, Summary};
use tar::EntryType;

use super::RECORD;
use crate::cli::escape::printable;
use crate::cli::plan::Plan;
use crate::cli::platform::{self, Attributes};
use crate::cli::progress::Progress;
use crate::cli::source::Source;
use crate::cli::suggest;

/// The most that may lie between two files. The crate holds long names and the like in memory.
const MOST_HEADER_BYTES: u64 = 16 << 20;

/// How far decompression may run ahead.
const PIECE_BYTES: usize = 256 << 10;
const PIECES_AHEAD: usize = 32;

pub enum Kind {
    File,
    Folder,
    SymbolicLink(PathBuf),
    HardLink(PathBuf),
    /// A FIFO or a device.
    Special,
}

pub struct Entry<'a, 'r> {
    /// As it is stored, which may be anything.
    pub name: PathBuf,
    pub kind: Kind,
    pub attributes: Attributes,
    /// Whether the content is in a layout that the crate would take for the file's bytes.
    pub is_unreadable: bool,
    pub content: tar::Entry<'a, &'r mut dyn Read>,
}

/// Calls `visit` on each entry, and verifies the input to its end.
pub fn for_each(
    source: &Source,
    plan: &Plan,
    progress: Progress,
    mut visit: impl FnMut(Entry) -> Result<()>,
) -> Result<Summary> {
    let input = || source.reader(Progress::hidden(), None);
    let explain = |error| suggest::explain(error, source);
    // A thread that waits for a pipe could not be called back after an error.
    let may_overlap =
        source.length.is_some() && plan.threads != 1 && platform::memory_for_work().is_none();
    let summary = thread::scope(|scope| {
        let (sender, receiver) = mpsc::sync_channel(PIECES_AHEAD);
        let decompress = move || {
            let result = huff::decompress_range(input(), Pieces(&sender), .., &plan.options);
            if let Err(error) = result {
                let _ = sender.send(Err(error.into()));
            }
        };
        let thread = thread::Builder::new();
        let is_overlapped = may_overlap && thread.spawn_scoped(scope, decompress).is_ok();
        let bytes: Box<dyn Read> = match is_overlapped {
            true => Box::new(Received(receiver, Cursor::default())),
            false => Box::new(Decoder::new(input(), &plan.options).map_err(explain)?),
        };
        let marks = Marks::default();
        let mut tar = Tar {
            bytes,
            marks: &marks,
            progress,
            error: None,
        };
        let result = read_entries(&mut tar, &marks, &mut visit);
        // What the crate makes of a failed read says less than its cause.
        match tar.error.map(io::Error::downcast::<Error>) {
            Some(error) => return Err(explain(error.unwrap_or_else(Error::Read))),
            None => result.with_context(|| source.name.clone())?,
        }
        let mut summary = Summary::default();
        summary.original_size = marks.position.get();
        summary.compressed_size = source.bytes_read();
        Ok(summary)
    })?;
    source.check_base().with_context(|| source.name.clone())?;
    Ok(summary)
}

fn read_entries(
    tar: &mut dyn Read,
    marks: &Marks,
    visit: &mut impl FnMut(Entry) -> Result<()>,
) -> Result<()> {
    const NO_TAR: &str = "holds no tar archive; 'huff -d' restores a single file";
    let mut archive = tar::Archive::new(tar);
    // Archives that were joined must not lose all but the first.
    archive.set_ignore_zeros(true);
    // The crate quotes the bytes that it cannot parse.
    let damaged = |error: io::Error| match marks.content_end.get() {
        0 => anyhow!(NO_TAR),
        end => anyhow!(
            "its tar is damaged after byte {end}: {}",
            printable(error.to_string())
        ),
    };
    for content in archive.entries()? {
        let content = content.map_err(damaged)?;
        let kind = content.header().entry_type();
        let stored_size = match kind {
            EntryType::GNUSparse => content.header().entry_size().map_err(damaged)?,
            _ => content.size(),
        };
        let content_end = marks.position.get().saturating_add(stored_size);
        marks.content_end.set(content_end);
        // These describe the archive: a comment, or a tape's label.
        if kind != EntryType::XGlobalHeader && kind.as_byte() != b'V' {
            marks.files.set(marks.files.get() + 1);
            visit(Entry::new(content).map_err(damaged)?)?;
        }
    }
    let content_end = marks.content_end.get().next_multiple_of(RECORD);
    if marks.position.get() < content_end + RECORD {
        ensure!(content_end > 0, NO_TAR);
        bail!("its tar is cut short");
    }
    Ok(())
}

impl<'a, 'r> Entry<'a, 'r> {
    fn new(mut content: tar::Entry<'a, &'r mut dyn Read>) -> io::Result<Self> {
        let path = |bytes: &[u8]| PathBuf::from(platform::name_from_bytes(bytes));
        let target = || path(&content.link_name_bytes().unwrap_or_default());
        let header = content.header();
        let kind = match header.entry_type() {
            EntryType::Directory => Kind::Folder,
            EntryType::Symlink => Kind::SymbolicLink(target()),
            EntryType::Link => Kind::HardLink(target()),
            EntryType::Fifo | EntryType::Char | EntryType::Block => Kind::Special,
            // Old tars, and GNU's incremental ones, mark a folder by its name.
            _ if content.path_bytes().ends_with(b"/") => Kind::Folder,
            _ => Kind::File,
        };
        let id = |id: io::Result<u64>| id.ok()?.try_into().ok();
        let mut attributes = Attributes {
            mode: header.mode()? & 0o7777,
            owner: id(header.uid()).zip(id(header.gid())),
            modified: (header.mtime()?.cast_signed(), 0),
        };
        // The rest of a file that began on another tape.
        let mut is_unreadable = header.entry_type().as_byte() == b'M';
        let mut name = path(&content.path_bytes());
        for field in content.pax_extensions()?.into_iter().flatten().flatten() {
            match field.key_bytes() {
                b"mtime" => {
                    let time = field.value().ok().and_then(pax_time);
                    attributes.modified = time.unwrap_or(attributes.modified);
                }
                b"GNU.sparse.name" => name = path(field.value_bytes()),
                key => is_unreadable |= key.starts_with(b"GNU.sparse."),
            }
        }
        Ok(Self {
            name,
            kind,
            attributes,
            is_unreadable,
            content,
        })
    }
}

/// Seconds and nanoseconds. A time before 1970 loses its fraction.
fn pax_time(text: &str) -> Option<(i64, u32)> {
    let (seconds, fraction) = text.split_once('.').unwrap_or((text, ""));
    let fraction = if text.starts_with('-') { "" } else { fraction };
    let nanoseconds = format!("{fraction:0<9.9}").parse().ok()?;
    Some((seconds.parse().ok()?, nanoseconds))
}

/// How far the reading has come, for both sides of the crate.
#[derive(Default)]
struct Marks {
    position: Cell<u64>,
    /// Of the latest entry.
    content_end: Cell<u64>,
    /// Those that the progress bar has yet to count.
    files: Cell<u64>,
}

struct Tar<'a> {
    bytes: Box<dyn Read + 'a>,
    marks: &'a Marks,
    progress: Progress<'a>,
    error: Option<io::Error>,
}

impl Read for Tar<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (marks, position) = (self.marks, self.marks.position.get());
        if position.saturating_sub(marks.content_end.get()) > MOST_HEADER_BYTES {
            return Err(io::Error::other("over 16 MiB lie between two files"));
        }
        let count = loop {
            match self.bytes.read(buffer) {
                Ok(count) => break count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(self.error.insert(error).kind().into()),
            }
        };
        marks.position.set(position + count as u64);
        self.progress.count_files(marks.files.take());
        self.progress.advance(count as u64);
        Ok(count)
    }
}

struct Pieces<'a>(&'a SyncSender<io::Result<Vec<u8>>>);

impl Write for Pieces<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let piece = &bytes[..bytes.len().min(PIECE_BYTES)];
        self.0.send(Ok(piece.to_vec())).map_err(io::Error::other)?;
        Ok(piece.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Received(Receiver<io::Result<Vec<u8>>>, Cursor<Vec<u8>>);

impl Read for Received {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Self(pieces, piece) = self;
        while piece.position() == piece.get_ref().len() as u64
            && let Ok(next) = pieces.recv()
        {
            *piece = Cursor::new(next?);
        }
        piece.read(buffer)
    }
}
