//! The compiled half of the Python package `huff_compress`.
//!
//! It turns bytes into bytes, and never calls a file object: the Python half does all reading and
//! writing, checks the arguments and holds the locks. So a file's own exceptions never pass through
//! Rust, and no thread of huff's waits for the GIL.

#[cfg(not(panic = "unwind"))]
compile_error!("a panic must unwind, or it would abort the interpreter");

mod base;
mod buffer;
mod decoder;
mod encoder;
mod errors;
mod feed;
mod memory;
mod settings;
mod whole;
mod work;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        buffer::uncleared,
        decoder::{Decoder, wait_for_threads},
        encoder::Encoder,
        errors::{HuffError, OutputLimitError},
        settings::Settings,
        whole::{compress_into, decompress_into, original_size},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
