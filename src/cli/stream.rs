//! An open file of any kind, read and written without a buffer.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Read, Write};
use std::path::Path;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use super::links;
use super::platform::{self, Direction, FileInfo, FileKind};
use super::shrinking::SizeWatch;

/// The name that stands for stdin or stdout.
pub const STANDARD_STREAM: &str = "-";

pub const STDIN: &str = "stdin";
pub const STDOUT: &str = "stdout";

/// A pipe is enlarged once it has carried this much in this time. Slower data gains nothing, and a
/// user whose pipes take too many pages gets only tiny new ones.
const FAST_BYTES: usize = 4 << 20;
const FAST_TIME: Duration = Duration::from_millis(250);

pub struct Stream {
    pub file: File,
    /// As it was when the file was opened.
    pub info: FileInfo,
    /// `None` unless this is a pipe that has yet to be enlarged.
    flow: Mutex<Option<Flow>>,
    /// `None` unless this is a regular file with content.
    size_watch: Option<Mutex<SizeWatch>>,
}

/// How much a pipe has carried lately.
struct Flow {
    since: Instant,
    bytes: usize,
}

impl Flow {
    fn new() -> Self {
        Self {
            since: Instant::now(),
            bytes: 0,
        }
    }
}

impl Stream {
    pub fn new(file: File) -> io::Result<Self> {
        let info = FileInfo::of(&file)?;
        let flow = Mutex::new((info.kind == FileKind::Pipe).then(Flow::new));
        let has_content = info.is_file() && info.size > 0;
        let size_watch = has_content.then(|| SizeWatch::new(info.size).into());
        Ok(Self {
            file,
            info,
            flow,
            size_watch,
        })
    }

    /// Opens an input, and says whether `path` names a descriptor that was open before.
    pub fn open(path: &Path) -> io::Result<(Self, bool)> {
        let (name, descriptor) = links::follow(path)?;
        let file = match descriptor {
            Some(descriptor) => descriptor.open(&name, Direction::Read)?,
            None => platform::open_input(path)?,
        };
        Ok((Self::new(file)?, descriptor.is_some()))
    }

    pub fn stdin() -> io::Result<Self> {
        Self::new(platform::duplicate(io::stdin(), Direction::Read)?)
    }

    pub fn stdout() -> io::Result<Self> {
        Self::new(platform::duplicate(io::stdout(), Direction::Write)?)
    }

    pub fn kind(&self) -> FileKind {
        self.info.kind
    }

    pub fn is_terminal(&self) -> bool {
        self.info.is_special() && self.file.is_terminal()
    }

    fn transfer(&self, mut step: impl FnMut() -> io::Result<usize>) -> io::Result<usize> {
        loop {
            match step() {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => return result.inspect(|&bytes| self.record_flow(bytes)),
            }
        }
    }

    fn record_flow(&self, bytes: usize) {
        let mut watched = self.flow.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(flow) = &mut *watched else {
            return;
        };
        flow.bytes += bytes;
        if flow.since.elapsed() > FAST_TIME {
            *flow = Flow::new();
        } else if flow.bytes >= FAST_BYTES {
            platform::enlarge_pipe(&self.file);
            *watched = None;
        }
    }
}

impl Read for &Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.transfer(|| platform::read(&self.file, buffer))?;
        if let Some(watch) = &self.size_watch {
            let mut watch = watch.lock().unwrap_or_else(PoisonError::into_inner);
            watch.check(&self.file, &buffer[..count])?;
        }
        Ok(count)
    }
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let result = self.transfer(|| platform::write(&self.file, bytes));
        result.inspect_err(|error| {
            if error.kind() == ErrorKind::BrokenPipe {
                platform::die_of_closed_pipe();
            }
        })
    }

    /// Brings out the errors that the system keeps until `close`. On NFS that means waiting for
    /// the server, so call it once, at the end.
    fn flush(&mut self) -> io::Result<()> {
        platform::check_close(&self.file)
    }
}

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == STANDARD_STREAM
}

/// Writes `text` to stdout.
pub fn print(text: impl AsRef<[u8]>) -> Result<()> {
    let mut stdout = Stream::stdout().context(STDOUT)?;
    stdout.write_all(text.as_ref()).context(STDOUT)?;
    stdout.flush().context(STDOUT)
}

/// Adds the errors that come only at `close` to those of `printing` by other means.
pub fn confirm_stdout(printing: io::Result<()>) -> Result<()> {
    printing.context(STDOUT)?;
    io::stdout().flush().context(STDOUT)?;
    print("")
}
