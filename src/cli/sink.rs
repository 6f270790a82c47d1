//! An output that is open.

use std::ffi::OsString;
use std::io::{self, Write};

use super::platform::{self, FileInfo, FileKind, Privacy};
use super::sparse::SparseWriter;
use super::staged::{Durability, StagedFile};
use super::stream::Stream;

pub enum Sink<'a> {
    /// Takes bytes as they come: stdout, another descriptor, a FIFO or a device.
    Stream(Stream, SparseWriter),
    /// Appears whole or not at all.
    File(StagedFile<'a>),
    /// Appears with its first bytes, and stays whatever happens.
    LiveFile(StagedFile<'a>),
}

impl Sink<'_> {
    pub fn is_regular_file(&self) -> bool {
        !matches!(self, Self::Stream(stream, _) if stream.kind() != FileKind::Regular)
    }

    pub fn info(&self) -> io::Result<FileInfo> {
        match self {
            Self::Stream(stream, _) => Ok(stream.info),
            Self::File(file) | Self::LiveFile(file) => file.info(),
        }
    }

    /// The name and the state of the file that it will replace.
    pub fn replaced(&self) -> Option<(OsString, FileInfo)> {
        let Self::File(file) = self else {
            return None;
        };
        let path = file.path();
        Some((path.file_name()?.into(), FileInfo::at(path).ok()?))
    }

    /// A stream's permissions are up to whoever opened it.
    pub fn restrict(&mut self, privacy: Privacy) {
        if let Self::File(file) = self {
            file.restrict(privacy);
        }
    }

    /// It may return a warning.
    pub fn finish(self, durability: Durability) -> io::Result<Option<String>> {
        match self {
            Self::File(file) | Self::LiveFile(file) => Ok((file.finish(durability)?)
                .map(|error| format!("cannot copy the permissions and times: {error}"))),
            Self::Stream(mut stream, _) => {
                stream.flush()?;
                if durability == Durability::OnDisk {
                    platform::sync(&stream.file)?;
                }
                Ok(None)
            }
        }
    }
}

impl Write for Sink<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Stream(stream, writer) if stream.kind() == FileKind::Regular => {
                writer.write_all(&stream.file, bytes)?
            }
            Self::Stream(stream, _) => return stream.write(bytes),
            Self::File(file) => file.write_all(bytes)?,
            Self::LiveFile(file) => {
                file.write_all(bytes)?;
                file.publish(Durability::Cached)?;
            }
        }
        Ok(bytes.len())
    }

    /// Nothing is held back.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
