//! The library's options, from arguments that the Python half has checked.

use std::io::Cursor;
use std::path::PathBuf;
use std::thread;

use huff::{Format, Options};
use pyo3::prelude::*;

use crate::base::BaseFile;
use crate::buffer::Bytes;
use crate::memory::{Allowance, ROOM_TO_DECODE, ROOM_TO_ENCODE};
use crate::work::Interruptible;

#[derive(FromPyObject)]
enum Base {
    Content(Bytes),
    Path(PathBuf),
}

/// All jobs with the same settings share what has been read of the base.
#[pyclass(frozen, module = "huff_compress._native")]
pub struct Settings {
    options: Options,
    pub threads: usize,
    pub max_output: Option<u64>,
    window: u64,
    has_base: bool,
}

#[pymethods]
impl Settings {
    #[new]
    fn new(
        level: Option<u8>,
        threads: usize,
        window: u64,
        base: Option<Base>,
        is_gzip: bool,
        max_output: Option<u64>,
    ) -> PyResult<Self> {
        let format = if is_gzip { Format::Gzip } else { Format::Huff };
        // A window takes memory only as the output fills it, so the cap on that bounds both.
        let mut options = Options::new().max_window(u64::MAX);
        options = options.format(format).threads(threads).long(window);
        if let Some(level) = level {
            options = options.level(level);
        }
        if let Some(bytes) = max_output {
            options = options.max_output(bytes);
        }
        let has_base = base.is_some();
        options = match base {
            Some(Base::Content(bytes)) => options.base(Interruptible(Cursor::new(bytes))),
            Some(Base::Path(path)) => options.base(Interruptible(BaseFile::open(&path)?)),
            None => options,
        };
        Ok(Self {
            options,
            threads,
            max_output,
            window,
            has_base,
        })
    }
}

impl Settings {
    pub fn for_encoding(&self) -> (Options, Allowance) {
        self.within_limits(ROOM_TO_ENCODE, self.threads)
    }

    pub fn for_decoding(&self, threads: usize) -> (Options, Allowance) {
        self.within_limits(ROOM_TO_DECODE, threads)
    }

    fn within_limits(&self, per_thread: u64, threads: usize) -> (Options, Allowance) {
        let allowance = Allowance::new(|| {
            let threads = match threads {
                0 => thread::available_parallelism().ok()?.get(),
                _ => threads,
            };
            // A compressed base may unpack to any size.
            (!self.has_base).then_some(per_thread * threads as u64 + self.window)
        });
        (allowance.impose_on(self.options.clone()), allowance)
    }
}
