//! An open file of any kind, read and written without a buffer.

use std::fs::{File, Metadata};
use std::io::{self, ErrorKind, IsTerminal, Read, Write};
use std::path::Path;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use super::links;
use super::platform::{self, Direction, FileKind};
use super::shrinking::SizeWatch;

/// The name that stands for stdin or stdout.
pub const STANDARD_STREAM: &str = "-";

pub const STDIN: &str = "stdin";
pub const STDOUT: &str = "stdout";

/// A pipe is enlarged once it has carried this much in this time. Slower data gains nothing, and a
/// user whose pipes take too many pages gets only tiny new ones.
const FAST_BYTES: usize = 4 << 20;
const FAST_TIME: Duration = Duration::from_millis(250);

/// Blocks as usual even if another program left the descriptor in non-blocking mode.
pub struct Stream {
    pub file: File,
    /// As it was when the file was opened.
    pub metadata: Metadata,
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
        let metadata = file.metadata()?;
        let flow = Mutex::new((FileKind::of(&metadata) == FileKind::Pipe).then(Flow::new));
        let has_content = metadata.is_file() && metadata.len() > 0;
        let size_watch = has_content.then(|| SizeWatch::new(metadata.len()).into());
        Ok(Self {
            file,
            metadata,
            flow,
            size_watch,
        })
    }

    /// Opens an input, and says whether `path` names a descriptor that was open before.
    pub fn open(path: &Path) -> io::Result<(Self, bool)> {
        let (name, descriptor) = links::follow(path)?;
        let file = match descriptor {
            Some(descriptor) => platform::open_descriptor(descriptor, &name, Direction::Read)?,
            None => File::open(path)?,
        };
        Ok((Self::new(file)?, descriptor.is_some()))
    }

    pub fn stdin() -> io::Result<Self> {
        Self::standard(platform::duplicate(io::stdin())?, Direction::Read)
    }

    pub fn stdout() -> io::Result<Self> {
        Self::standard(platform::duplicate(io::stdout())?, Direction::Write)
    }

    fn standard(file: File, direction: Direction) -> io::Result<Self> {
        platform::check_open_for(&file, direction)?;
        Self::new(file)
    }

    pub fn kind(&self) -> FileKind {
        FileKind::of(&self.metadata)
    }

    pub fn is_terminal(&self) -> bool {
        self.kind() == FileKind::OtherDevice && self.file.is_terminal()
    }

    fn when_ready(
        &self,
        direction: Direction,
        mut transfer: impl FnMut(&File) -> io::Result<usize>,
    ) -> io::Result<usize> {
        loop {
            match transfer(&self.file) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    platform::wait_until_ready(&self.file, direction, None)?;
                }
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
        let count = self.when_ready(Direction::Read, |mut file| file.read(buffer))?;
        if let Some(watch) = &self.size_watch {
            let mut watch = watch.lock().unwrap_or_else(PoisonError::into_inner);
            watch.check(&self.file, &buffer[..count])?;
        }
        Ok(count)
    }
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let result = self.when_ready(Direction::Write, |mut file| file.write(bytes));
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
    Stream::stdout()
        .and_then(|mut stdout| {
            stdout
                .write_all(text.as_ref())
                .and_then(|()| stdout.flush())
        })
        .context(STDOUT)
}

/// Adds the errors that come only at `close` to those of `printing` by other means.
pub fn confirm_stdout(printing: io::Result<()>) -> Result<()> {
    printing
        .and_then(|()| io::stdout().flush())
        .context(STDOUT)?;
    print("")
}
