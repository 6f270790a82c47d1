//! Python's buffers as slices, which can be used without the GIL.
#![allow(unsafe_code)]

use std::io::{self, Write};
use std::{ptr, slice};

use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyBufferError;
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

/// Contiguous bytes, which their owner can neither free nor resize while this lives.
pub struct Bytes(PyBuffer<u8>);

impl FromPyObject<'_, '_> for Bytes {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let buffer = PyBuffer::get(&object)?;
        match buffer.is_c_contiguous() {
            true => Ok(Self(buffer)),
            false => Err(PyBufferError::new_err("the buffer is not contiguous")),
        }
    }
}

impl AsRef<[u8]> for Bytes {
    fn as_ref(&self) -> &[u8] {
        match self.0.len_bytes() {
            0 => &[],
            // SAFETY: the export keeps so many contiguous bytes in place until `self` is dropped.
            // As with zlib, the caller may not write to them during a call.
            len => unsafe { slice::from_raw_parts(self.0.buf_ptr().cast(), len) },
        }
    }
}

/// Writes to a buffer that the Python half has made with [`uncleared`], and shown to nobody else.
pub struct Filling<'a> {
    buffer: &'a PyBuffer<u8>,
    filled: usize,
}

impl Bytes {
    pub fn fill(&mut self) -> PyResult<Filling<'_>> {
        let buffer = &self.0;
        match buffer.readonly() {
            true => Err(PyBufferError::new_err("the buffer is read-only")),
            false => Ok(Filling { buffer, filled: 0 }),
        }
    }
}

impl Write for Filling<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = bytes.len().min(self.buffer.len_bytes() - self.filled);
        // SAFETY: the buffer is contiguous and writable, and has room for `count` more bytes.
        unsafe {
            let end = self.buffer.buf_ptr().cast::<u8>().add(self.filled);
            end.copy_from(bytes.as_ptr(), count);
        }
        self.filled += count;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A `bytes` with arbitrary contents. Clearing a large one would keep the GIL for long.
#[pyfunction]
pub fn uncleared(py: Python<'_>, size: isize) -> PyResult<Bound<'_, PyAny>> {
    // SAFETY: with no source, the call only allocates. It gives a new reference, or sets an error.
    unsafe { Bound::from_owned_ptr_or_err(py, ffi::PyBytes_FromStringAndSize(ptr::null(), size)) }
}

/// Raises `MemoryError` where `PyBytes::new` would panic.
pub fn copy_to_python<'py>(py: Python<'py>, bytes: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
    PyBytes::new_with(py, bytes.len(), |copy| {
        copy.copy_from_slice(bytes);
        Ok(())
    })
}
