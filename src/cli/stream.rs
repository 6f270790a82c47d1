//! An open file of any kind, read and written without a buffer.

use std::fs::{File, Metadata};
use std::io::{self, ErrorKind, IsTerminal, Read, Write};

use anyhow::{Context, Result};

use super::platform::{self, Direction, FileKind};

pub const STDIN: &str = "stdin";
pub const STDOUT: &str = "stdout";

/// Blocks as usual even if another program left the descriptor in non-blocking mode.
pub struct Stream {
    pub file: File,
    /// As it was when the file was opened.
    pub metadata: Metadata,
}

impl Stream {
    pub fn new(file: File) -> io::Result<Self> {
        let metadata = file.metadata()?;
        if FileKind::of(&metadata) == FileKind::Pipe {
            platform::enlarge_pipe(&file);
        }
        Ok(Self { file, metadata })
    }

    pub fn stdin() -> io::Result<Self> {
        Self::new(platform::duplicate(io::stdin())?)
    }

    pub fn stdout() -> io::Result<Self> {
        Self::new(platform::duplicate(io::stdout())?)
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
                result => return result,
            }
        }
    }
}

impl Read for &Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.when_ready(Direction::Read, |mut file| file.read(buffer))
    }
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_vectored(&[io::IoSlice::new(bytes)])
    }

    fn write_vectored(&mut self, pieces: &[io::IoSlice<'_>]) -> io::Result<usize> {
        match self.when_ready(Direction::Write, |mut file| file.write_vectored(pieces)) {
            // An error would have to wait for the thread that reads, and that may be for ever.
            Err(error) if error.kind() == ErrorKind::BrokenPipe => platform::die_of_closed_pipe(),
            result => result,
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Writes `text` to stdout.
pub fn print(text: impl AsRef<[u8]>) -> Result<()> {
    Stream::stdout()
        .and_then(|mut stdout| stdout.write_all(text.as_ref()))
        .context(STDOUT)
}
