//! One input: opening it, reading it for the library, and removing it.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};

use super::base::Base;
use super::escape::printable;
use super::live::FlushTimer;
use super::plan::Plan;
use super::platform::{self, FileInfo, FileKind};
use super::progress::Progress;
use super::report::Verbosity;
use super::stream::{STDIN, Stream, is_standard_stream};

/// While the input is quiet, the library is asked after the first of these whether the run has
/// failed, and then less and less often, so that an idle huff costs next to nothing.
const FIRST_PATIENCE: Duration = Duration::from_millis(10);
const LONGEST_PATIENCE: Duration = Duration::from_millis(500);

/// Enough of a file to show whether it holds a folder.
const PEEK_BYTES: u64 = 6;

pub struct Source<'a> {
    /// `None` for stdin.
    pub path: Option<&'a Path>,
    /// Safe to print.
    pub name: String,
    pub stream: Stream,
    /// Whether this is stdin, or a name such as `/dev/fd/3`.
    pub is_descriptor: bool,
    /// How much there is to read, if this is a regular file.
    pub length: Option<u64>,
    pub base: Option<Base>,
    /// What was read from a pipe to look at it. A reader gives that first.
    peeked: Vec<u8>,
    bytes_read: AtomicU64,
}

impl<'a> Source<'a> {
    pub fn open(operand: &'a Path, plan: &Plan) -> Result<Self> {
        let path = (!is_standard_stream(operand)).then_some(operand);
        let name = path.map_or_else(|| STDIN.into(), printable);
        let opened = path.map_or_else(|| Ok((Stream::stdin()?, true)), Stream::open);
        let (stream, is_descriptor) = opened.with_context(|| name.clone())?;
        let length = length_left(&stream, is_descriptor).with_context(|| name.clone())?;
        if stream.kind() == FileKind::Folder {
            ensure!(!is_descriptor, "{name}: is a folder; give its name instead");
            ensure!(
                plan.compresses_to().is_some(),
                "{name}: is a folder; name a compressed file, or use -r for those in it"
            );
        }
        if plan.compresses_to().is_none() && !plan.force && stream.is_terminal() {
            bail!(
                "{name}: compressed data is not read from a terminal; name a file, or use -f to force it"
            );
        }
        Ok(Self {
            path,
            name,
            stream,
            is_descriptor,
            length,
            base: plan.base.clone(),
            peeked: Vec::new(),
            bytes_read: AtomicU64::new(0),
        })
    }

    /// Its path, if it is a folder to pack.
    pub fn folder(&self) -> Option<&'a Path> {
        self.path.filter(|_| self.stream.kind() == FileKind::Folder)
    }

    /// Whether it is marked as a packed folder. Call it before any reader is made.
    pub fn holds_folder(&mut self) -> io::Result<bool> {
        let mut start = std::mem::take(&mut self.peeked);
        if self.length.is_some() {
            let mut file = &self.stream.file;
            file.take(PEEK_BYTES).read_to_end(&mut start)?;
            file.seek_relative(-(start.len() as i64))?;
            return Ok(huff::holds_folder(&start));
        }
        // Other data is not waited for, since its error is due at once.
        while start.len() < PEEK_BYTES as usize
            && start.first().is_none_or(|first| !first.is_ascii())
            && (&self.stream).take(1).read_to_end(&mut start)? > 0
        {}
        self.peeked = start;
        Ok(huff::holds_folder(&self.peeked))
    }

    /// By all its readers.
    pub fn bytes_read(&self) -> u64 {
        self.bytes_read.load(Relaxed)
    }

    /// With a `flush_timeout`, the reader reports `WouldBlock` when a pipe or device goes quiet.
    pub fn reader<'r>(
        &'r self,
        progress: Progress<'r>,
        flush_timeout: Option<Duration>,
    ) -> Reader<'r> {
        let is_regular = self.length.is_some();
        Reader {
            stream: &self.stream,
            peeked: &self.peeked,
            bytes_read: &self.bytes_read,
            is_regular,
            timer: flush_timeout.filter(|_| !is_regular).map(FlushTimer::new),
            patience: FIRST_PATIENCE,
            left_after_stop: None,
            progress,
        }
    }

    pub fn is_base(&self) -> bool {
        (self.base.as_ref()).is_some_and(|base| base.is(&self.stream.info))
    }

    /// An output may fit no file that exists, if the base changed behind the library's back.
    pub fn check_base(&self) -> Result<()> {
        self.base.as_ref().map_or(Ok(()), Base::check_unchanged)
    }

    /// The path to remove, if it leads straight to a regular file. Removing a link, a FIFO or a
    /// device frees no space, and could take `/dev/stdin` away from everyone.
    pub fn removable_path(&self) -> Option<&Path> {
        self.path.filter(|path| {
            self.stream.info.is_file() && !self.is_descriptor && !platform::is_link(path)
        })
    }

    /// Removes `path` if it still holds just the `bytes_read` that went into the output. Returns
    /// how many other names the file has.
    pub fn remove_if_unchanged(&self, path: &Path, bytes_read: u64) -> Result<u64> {
        let not_removed = || format!("{}: not removed", self.name);
        let _held = platform::hold_for_removal(path).with_context(not_removed)?;
        let now = FileInfo::at(path).with_context(not_removed)?;
        if now.size != bytes_read || !self.stream.info.is_unchanged(&now) {
            bail!("{}: it changed while it was read", not_removed());
        }
        self.check_base().with_context(not_removed)?;
        platform::remove_file(path).with_context(not_removed)?;
        Ok(now.links.saturating_sub(1))
    }

    /// Does that for `--rm`, and warns of the other names.
    pub fn remove(&self, path: &Path, bytes_read: u64, verbosity: Verbosity) -> Result<()> {
        if let others @ 1.. = self.remove_if_unchanged(path, bytes_read)? {
            let links = if others == 1 { "link" } else { "links" };
            let message =
                format_args!("removed, but its data stays under {others} other hard {links}");
            verbosity.warn(&self.name, message);
        }
        Ok(())
    }
}

fn length_left(stream: &Stream, is_descriptor: bool) -> io::Result<Option<u64>> {
    if stream.kind() != FileKind::Regular {
        return Ok(None);
    }
    // An earlier command may have read part of it.
    let position = match is_descriptor {
        true => (&stream.file).stream_position()?,
        false => 0,
    };
    Ok(Some(stream.info.size.saturating_sub(position)))
}

pub struct Reader<'a> {
    stream: &'a Stream,
    peeked: &'a [u8],
    bytes_read: &'a AtomicU64,
    /// Only a regular file is trusted to seek, and never to keep a reader waiting.
    is_regular: bool,
    timer: Option<FlushTimer>,
    patience: Duration,
    /// Once a signal has stopped a live stream, how much of what had arrived is still to read.
    left_after_stop: Option<u64>,
    progress: Progress<'a>,
}

impl Reader<'_> {
    /// Waits for a pipe or a device. `WouldBlock` tells the library to flush, and `Interrupted`
    /// lets it end a run that has failed on another thread.
    fn wait_for_input(&mut self) -> io::Result<()> {
        let flush_in = self.timer.as_ref().and_then(FlushTimer::time_left);
        let timeout = flush_in.map_or(self.patience, |it| it.min(self.patience));
        // A Windows console gives whole lines, and does not tell whether it has another.
        let is_quiet = cfg!(windows) && flush_in.is_some() && self.stream.is_terminal();
        let start = Instant::now();
        let is_ready = !is_quiet && platform::wait_until_readable(&self.stream.file, timeout)?;
        if let Some(timer) = &mut self.timer {
            timer.record_wait(start.elapsed());
            if is_quiet || !is_ready && Some(timeout) == flush_in {
                timer.restart();
                return Err(ErrorKind::WouldBlock.into());
            }
        }
        if !is_ready {
            self.patience = LONGEST_PATIENCE.min(2 * self.patience);
            return Err(ErrorKind::Interrupted.into());
        }
        self.patience = FIRST_PATIENCE;
        Ok(())
    }
}

impl Read for Reader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.left_after_stop.is_none() && platform::is_stopping() {
            if self.is_regular {
                return Err(platform::stopped());
            }
            self.left_after_stop = Some(platform::unread_bytes(&self.stream.file));
        }
        if self.left_after_stop == Some(0) {
            return Ok(0);
        }
        if !self.is_regular && self.peeked.is_empty() {
            self.wait_for_input()?;
        }
        let bytes = match self.peeked {
            [] => self.stream.read(buffer)?,
            _ => self.peeked.read(buffer)?,
        };
        self.bytes_read.fetch_add(bytes as u64, Relaxed);
        if let Some(left) = &mut self.left_after_stop {
            *left = left.saturating_sub(bytes as u64);
        }
        if let Some(timer) = &mut self.timer {
            timer.record_read(bytes);
        }
        self.progress.advance(bytes as u64);
        Ok(bytes)
    }
}

impl Seek for Reader<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        match self.is_regular {
            true => (&self.stream.file).seek(to),
            false => Err(ErrorKind::NotSeekable.into()),
        }
    }
}
