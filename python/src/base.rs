//! A base in a file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

/// A file with a position of its own, since a forked child shares that of the descriptor.
pub struct BaseFile {
    file: File,
    position: u64,
}

impl BaseFile {
    pub fn open(path: &Path) -> io::Result<Self> {
        File::open(path).map(|file| Self { file, position: 0 })
    }
}

impl Read for BaseFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        #[cfg(unix)]
        let count = std::os::unix::fs::FileExt::read_at(&self.file, buffer, self.position)?;
        #[cfg(windows)]
        let count = std::os::windows::fs::FileExt::seek_read(&self.file, buffer, self.position)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for BaseFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = match to {
            SeekFrom::Start(position) => position,
            SeekFrom::Current(distance) => self.position.saturating_add_signed(distance),
            SeekFrom::End(distance) => self.file.metadata()?.len().saturating_add_signed(distance),
        };
        Ok(self.position)
    }
}
