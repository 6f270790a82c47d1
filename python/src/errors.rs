//! The library's errors as Python's exceptions.

use std::io::{self, ErrorKind};

use huff::Error;
use pyo3::exceptions::{PyEOFError, PyMemoryError, PyOSError, PyValueError};
use pyo3::{PyErr, create_exception};

create_exception!(
    huff_compress,
    HuffError,
    PyOSError,
    "The data is damaged, or in neither huff's format nor gzip's."
);
create_exception!(
    huff_compress,
    OutputLimitError,
    HuffError,
    "The data decompresses to more than `max_output` bytes."
);

/// `file_name` is that of the compressed file, if it has one.
pub fn to_exception(error: io::Error, file_name: Option<&str>) -> PyErr {
    let message = match file_name {
        Some(name) => format!("{name}: {error}"),
        None => error.to_string(),
    };
    let mut kind = error.kind();
    if let Ok(Error::UnpackBase(cause)) = error.downcast() {
        kind = match *cause {
            // The only cap on a base's content is the memory.
            Error::OutOfMemory { .. } | Error::MapRefused { .. } | Error::OutputLimit { .. } => {
                ErrorKind::OutOfMemory
            }
            _ => ErrorKind::InvalidInput,
        };
    }
    match kind {
        ErrorKind::UnexpectedEof => PyEOFError::new_err(message),
        ErrorKind::InvalidData => HuffError::new_err(message),
        ErrorKind::FileTooLarge => OutputLimitError::new_err(message),
        ErrorKind::InvalidInput | ErrorKind::Unsupported => PyValueError::new_err(message),
        ErrorKind::OutOfMemory => PyMemoryError::new_err(message),
        _ => PyOSError::new_err(message),
    }
}
