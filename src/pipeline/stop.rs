//! Lets a failure on one thread end another's wait for input.

use std::io::{self, Read, Seek, SeekFrom};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Set once a run has failed.
#[derive(Default)]
pub struct Stop(AtomicBool);

impl Stop {
    pub(super) fn set(&self) {
        self.0.store(true, Relaxed);
    }

    pub(super) fn is_set(&self) -> bool {
        self.0.load(Relaxed)
    }

    pub fn guard<R>(&self, input: R) -> Guarded<'_, R> {
        Guarded { input, stop: self }
    }
}

/// A reader that is not asked again after a failure. Nothing can cut a read short, but a reader
/// that returns `Interrupted` now and then while it waits lets the run end.
pub struct Guarded<'a, R> {
    input: R,
    stop: &'a Stop,
}

impl<R: Read> Read for Guarded<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.stop.is_set() {
            return Err(io::Error::other("the run has already failed"));
        }
        self.input.read(buffer)
    }
}

impl<R: Seek> Seek for Guarded<'_, R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.input.seek(to)
    }
}
