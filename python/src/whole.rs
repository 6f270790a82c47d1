//! From one buffer into another, which Python has allocated.

use std::io::Cursor;

use huff::Error;
use pyo3::prelude::*;

use crate::buffer::Bytes;
use crate::settings::Settings;
use crate::work::{Interruptible, run};

/// Returns how much of `output` it has filled.
#[pyfunction]
pub fn compress_into(
    py: Python<'_>,
    settings: &Settings,
    data: Bytes,
    mut output: Bytes,
) -> PyResult<u64> {
    let (options, allowance) = settings.for_encoding();
    let (input, output) = (data.as_ref(), output.fill()?);
    run(py, allowance, None, || {
        let summary = huff::compress(Interruptible(input), Interruptible(output), &options)?;
        Ok(summary.compressed_size)
    })
}

/// What the headers of huff's format add up to.
#[pyfunction]
pub fn original_size(py: Python<'_>, settings: &Settings, data: Bytes) -> PyResult<u64> {
    let (options, allowance) = settings.for_decoding(1);
    let input = Interruptible(Cursor::new(data.as_ref()));
    run(py, allowance, None, || {
        let size = huff::list_seekable(input, &options)?.original_size;
        match settings.max_output {
            Some(limit) if limit < size => Err(Error::OutputLimit { limit }.into()),
            _ => Ok(size),
        }
    })
}

/// Returns how much of `output` it has filled.
#[pyfunction]
pub fn decompress_into(
    py: Python<'_>,
    settings: &Settings,
    data: Bytes,
    mut output: Bytes,
) -> PyResult<u64> {
    let (options, allowance) = settings.for_decoding(settings.threads);
    let input = Interruptible(Cursor::new(data.as_ref()));
    let output = Interruptible(output.fill()?);
    run(py, allowance, None, || {
        Ok(huff::decompress_range(input, output, .., &options)?.original_size)
    })
}
