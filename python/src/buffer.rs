//! Python's buffers as slices, which can be used without the GIL.
#![allow(unsafe_code)]

use std::slice;

use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyBufferError;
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

impl Bytes {
    /// For an output that the Python half has just made, and shown to nobody else.
    pub fn as_output(&mut self) -> PyResult<&mut [u8]> {
        match self.0.len_bytes() {
            0 => Ok(&mut []),
            _ if self.0.readonly() => Err(PyBufferError::new_err("the buffer is read-only")),
            // SAFETY: as above, and the bytes are writable and have no other user.
            len => Ok(unsafe { slice::from_raw_parts_mut(self.0.buf_ptr().cast(), len) }),
        }
    }
}

/// Raises `MemoryError` where `PyBytes::new` would panic.
pub fn copy_to_python<'py>(py: Python<'py>, bytes: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
    PyBytes::new_with(py, bytes.len(), |copy| {
        copy.copy_from_slice(bytes);
        Ok(())
    })
}
