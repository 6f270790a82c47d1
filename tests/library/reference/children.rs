//! "Children": a payload inside another.

use anyhow::{Result, bail, ensure};

use super::conventions::Reader;
use super::{code, columns, lz, methods, records, streams, utf16};

pub const CODE: u8 = 9;
pub const COLUMNS: u8 = 10;
pub const FAR: u8 = 11;
pub const PADDED_COLUMNS: u8 = 16;
pub const UTF16: u8 = 17;

/// The table of heights. A method that has none is never a child.
fn height(method: u8) -> Option<u8> {
    match method {
        0 | 1 | 3 | 7 | 15 => Some(1),
        8 => Some(2),
        CODE | COLUMNS | PADDED_COLUMNS => Some(3),
        UTF16 => Some(4),
        FAR => Some(5),
        _ => None,
    }
}

/// A child of `size` bytes, inside a payload of the method `parent`.
pub fn read_child(reader: &mut Reader, parent: u8, size: u64) -> Result<Vec<u8>> {
    if size == 0 {
        return Ok(Vec::new());
    }
    let method = reader.byte()?;
    ensure!(
        height(method).is_some() && height(method) < height(parent),
        "method {parent} cannot hold method {method}"
    );
    read_payload(reader, method, size)
}

/// A payload of any method that has a height. It shows its own end.
pub fn read_payload(reader: &mut Reader, method: u8, size: u64) -> Result<Vec<u8>> {
    let bytes = match method {
        0 => reader.bytes(size)?.to_vec(),
        1 => streams::read_stream(reader, size)?,
        3 => methods::read_runs(reader, size)?,
        7 => lz::read_lz_with_recent_offsets(reader, size)?,
        8 => records::read_records(reader, size)?,
        CODE => code::read_code(reader, size)?,
        COLUMNS | PADDED_COLUMNS => columns::read_columns(reader, method, size)?,
        UTF16 => utf16::read_utf16(reader, size)?,
        15 => lz::read_sections(reader, size)?,
        unknown => bail!("there is no method {unknown}"),
    };
    ensure!(bytes.len() as u64 == size, "a payload yields another size");
    Ok(bytes)
}
