//! Compression as a [`Write`](std::io::Write), and decompression as a [`Read`].

mod decoder;
mod encoder;
mod seekable;

use std::io::{self, BufRead, Read};

pub use decoder::Decoder;
pub use encoder::Encoder;
pub use seekable::SeekableDecoder;

/// [`Read::read`], for a reader whose bytes are all in its own buffer first.
fn read_buffered(reader: &mut impl BufRead, buffer: &mut [u8]) -> io::Result<usize> {
    // Filling could wait for input that nobody has asked for.
    if buffer.is_empty() {
        return Ok(0);
    }
    let count = reader.fill_buf()?.read(buffer)?;
    reader.consume(count);
    Ok(count)
}
