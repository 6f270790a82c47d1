//! Notices that a regular file was cut short while it was read, so that its end is no real one.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

pub const SHRANK: &str = "it shrank while it was read";

/// How much of the last read is compared.
const SAMPLE_BYTES: usize = 64;

pub struct SizeWatch {
    size: u64,
    /// The end of the last read, and where in the file that starts.
    sample: Vec<u8>,
    sample_start: u64,
}

impl SizeWatch {
    pub fn new(size: u64) -> Self {
        Self {
            size,
            sample: Vec::new(),
            sample_start: 0,
        }
    }

    /// Call it after each read, with the `bytes` that this gave. Sizes are compared only with
    /// sizes, since those in `/proc` and `/sys` say nothing of what can be read.
    pub fn check(&mut self, mut file: &File, bytes: &[u8]) -> io::Result<()> {
        let (size, position) = (file.metadata()?.len(), file.stream_position()?);
        // A busy log that is emptied can be longer than before by the next look.
        if size < self.size || (size > self.size && !self.has_sample(file, position)?) {
            return Err(io::Error::other(SHRANK));
        }
        self.size = size;
        bytes[bytes.len().saturating_sub(SAMPLE_BYTES)..].clone_into(&mut self.sample);
        self.sample_start = position.saturating_sub(self.sample.len() as u64);
        Ok(())
    }

    fn has_sample(&self, mut file: &File, position: u64) -> io::Result<bool> {
        let mut found = Vec::new();
        file.seek(SeekFrom::Start(self.sample_start))?;
        file.take(self.sample.len() as u64)
            .read_to_end(&mut found)?;
        file.seek(SeekFrom::Start(position))?;
        Ok(found == self.sample)
    }
}
