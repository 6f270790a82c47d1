//! Runs the library without the GIL, and lets Python's signal handlers end a long call.

use std::cell::Cell;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::panic::{self, AssertUnwindSafe};
use std::time::{Duration, Instant};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::errors::to_exception;
use crate::memory::Allowance;

/// Each look takes the GIL, for which a busy thread can make us wait 5 ms.
const TIME_BETWEEN_LOOKS: Duration = Duration::from_millis(100);

thread_local! {
    /// When to look for signals next. The library's own threads never do.
    static NEXT_LOOK: Cell<Option<Instant>> = const { Cell::new(None) };
    /// What a handler raised. The library may pass on only the text of a reader's error.
    static RAISED: Cell<Option<PyErr>> = const { Cell::new(None) };
}

/// Every call into the library goes through here.
pub fn run<T: Send>(
    py: Python<'_>,
    allowance: Allowance,
    file_name: Option<&str>,
    work: impl FnOnce() -> io::Result<T> + Send,
) -> PyResult<T> {
    let _claim = allowance.claim()?;
    let outer = NEXT_LOOK.replace(Some(Instant::now() + TIME_BETWEEN_LOOKS));
    let outcome = py.detach(|| panic::catch_unwind(AssertUnwindSafe(work)));
    NEXT_LOOK.set(outer);
    match (RAISED.take(), outcome) {
        (Some(raised), _) => Err(raised),
        (None, Ok(result)) => result.map_err(|error| to_exception(error, file_name)),
        // PyO3's own exception for a panic would get past `except Exception`.
        (None, Err(_)) => Err(PyRuntimeError::new_err("huff panicked: please report this")),
    }
}

/// Fails if a signal handler raises, as that of Ctrl-C does.
pub fn heed_signals() -> io::Result<()> {
    if NEXT_LOOK.get().is_none_or(|due| Instant::now() < due) {
        return Ok(());
    }
    if let Some(Err(raised)) = Python::try_attach(|py| py.check_signals()) {
        RAISED.set(Some(raised));
        return Err(io::Error::other("interrupted"));
    }
    NEXT_LOOK.set(Some(Instant::now() + TIME_BETWEEN_LOOKS));
    Ok(())
}

/// A reader or writer that calls [`heed_signals`].
pub struct Interruptible<T>(pub T);

impl<T: Read> Read for Interruptible<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        heed_signals().and_then(|()| self.0.read(buffer))
    }
}

impl<T: Seek> Seek for Interruptible<T> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

impl<T: Write> Write for Interruptible<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        heed_signals().and_then(|()| self.0.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
