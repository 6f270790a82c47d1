//! One input: opening it, reading it for the library, and removing it.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Seek};
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use huff::internals::Input;

use super::escape::printable;
use super::live::FlushTimer;
use super::plan::{Plan, is_standard_stream};
use super::platform::{self, FileKind};
use super::progress::Progress;
use super::stream::{STDIN, Stream};

pub struct Source<'a> {
    /// `None` for stdin.
    pub path: Option<&'a Path>,
    /// Safe to print.
    pub name: String,
    pub stream: Stream,
    /// How much there is to read, if this is a regular file.
    pub length: Option<u64>,
}

impl<'a> Source<'a> {
    pub fn open(operand: &'a Path, plan: &Plan) -> Result<Self> {
        let path = (!is_standard_stream(operand)).then_some(operand);
        let name = path.map_or_else(|| STDIN.into(), |path| printable(path.as_os_str()));
        let (stream, length) = open_and_measure(path).with_context(|| name.clone())?;
        if stream.kind() == FileKind::Folder {
            bail!("{name}: is a folder; use -r for the files in it, or tar to make it one file");
        }
        if plan.compresses_to().is_none() && !plan.force && stream.is_terminal() {
            bail!("{name}: compressed data is not read from a terminal; use -f to force it");
        }
        Ok(Self {
            path,
            name,
            stream,
            length,
        })
    }

    /// With a `flush_timeout`, the reader reports `WouldBlock` when a pipe or device goes quiet.
    pub fn reader<'r>(
        &'r self,
        progress: Progress<'r>,
        flush_timeout: Option<Duration>,
    ) -> Reader<'r> {
        Reader {
            stream: &self.stream,
            remaining: self.length,
            timer: flush_timeout
                .filter(|_| self.length.is_none())
                .map(FlushTimer::new),
            progress,
        }
    }

    /// The path to remove, if it leads straight to a regular file. Removing a link, a FIFO or a
    /// device frees no space, and could take `/dev/stdin` away from everyone.
    pub fn removable_path(&self) -> Option<&Path> {
        self.path
            .filter(|path| self.stream.kind() == FileKind::Regular && !path.is_symlink())
    }

    /// Removes `path` if it still holds just the `bytes_read` that went into the output.
    pub fn remove_if_unchanged(&self, path: &Path, bytes_read: u64) -> Result<()> {
        let not_removed = || format!("{}: not removed", self.name);
        let now = path.symlink_metadata().with_context(not_removed)?;
        if now.len() != bytes_read || !platform::is_unchanged(&self.stream.metadata, &now) {
            bail!("{}: it changed while it was read", not_removed());
        }
        fs::remove_file(path).with_context(not_removed)
    }
}

fn open_and_measure(path: Option<&Path>) -> io::Result<(Stream, Option<u64>)> {
    let mut stream = match path {
        Some(path) => Stream::new(File::open(path)?)?,
        None => Stream::stdin()?,
    };
    if stream.kind() != FileKind::Regular {
        return Ok((stream, None));
    }
    // An earlier command may have read part of stdin.
    let position = match path {
        Some(_) => 0,
        None => stream.file.stream_position()?,
    };
    let length = stream.metadata.len().saturating_sub(position);
    Ok((stream, Some(length)))
}

pub struct Reader<'a> {
    stream: &'a Stream,
    /// Bytes before the end, if the input can seek.
    remaining: Option<u64>,
    timer: Option<FlushTimer>,
    progress: Progress<'a>,
}

impl Reader<'_> {
    fn advance(&mut self, bytes: u64) {
        self.remaining = self.remaining.map(|left| left.saturating_sub(bytes));
        self.progress.advance(bytes);
    }
}

impl Read for Reader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let Some(timer) = &mut self.timer
            && timer.expires(&self.stream.file)?
        {
            return Err(ErrorKind::WouldBlock.into());
        }
        let bytes = self.stream.read(buffer)?;
        if let Some(timer) = &mut self.timer {
            timer.record_read(bytes);
        }
        self.advance(bytes as u64);
        Ok(bytes)
    }
}

impl Input for Reader<'_> {
    fn is_seekable(&self) -> bool {
        self.remaining.is_some()
    }

    fn skip(&mut self, bytes: u64) -> io::Result<u64> {
        let bytes = bytes.min(self.remaining.unwrap_or(0));
        (&self.stream.file).seek_relative(i64::try_from(bytes).map_err(io::Error::other)?)?;
        self.advance(bytes);
        Ok(bytes)
    }
}
