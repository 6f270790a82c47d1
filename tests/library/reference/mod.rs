//! A slow, plain decoder, written from `docs/format.md` alone to show that the page is enough.
//!
//! It shares no code with the library. Its modules follow the sections of the page.

mod adaptive;
mod children;
mod code;
mod columns;
mod contexts;
mod conventions;
mod far;
mod frames;
mod linked;
mod lz;
mod methods;
mod planes;
mod primed;
mod records;
mod streams;
mod tables;
mod templates;
mod utf16;

use anyhow::Result;

use conventions::Reader;
pub use frames::WrongCrc;

/// The original of a whole `.huff` file.
pub fn decode(file: &[u8]) -> Result<Vec<u8>> {
    decode_against(file, None)
}

pub fn decode_against(file: &[u8], base: Option<&[u8]>) -> Result<Vec<u8>> {
    let mut reader = Reader::new(file);
    let mut original = frames::read_frame(&mut reader, base)?;
    let is_padding =
        |rest: &[u8]| file.len().is_multiple_of(512) && rest.iter().all(|&byte| byte == 0);
    while !reader.is_at_end() && !is_padding(&file[reader.position()..]) {
        original.extend(frames::read_frame(&mut reader, base)?);
    }
    Ok(original)
}
