//! Methods 12 and 13, "linked".

use anyhow::{Result, ensure};

use super::conventions::Reader;
use super::{frames, lz};

/// `group` is the bytes of the group's earlier blocks.
pub fn read_linked(
    reader: &mut Reader,
    method: u8,
    size: u64,
    saving: u64,
    group: &[u8],
) -> Result<Vec<u8>> {
    match (saving, method) {
        (0, _) => Ok(reader.bytes(size)?.to_vec()),
        (_, 12) => frames::read_parts(reader, size),
        _ => read_after(reader, size, group),
    }
}

pub fn read_after(reader: &mut Reader, size: u64, group: &[u8]) -> Result<Vec<u8>> {
    match size {
        256.. => lz::read_lz_after(reader, size, group),
        _ => read_in_line(reader, size, group),
    }
}

fn read_in_line(reader: &mut Reader, size: u64, group: &[u8]) -> Result<Vec<u8>> {
    let (mut bytes, end) = (group.to_vec(), group.len() + size as usize);
    while bytes.len() < end {
        let token = u64::from(reader.byte()?);
        let (mut count, mut length) = (token >> 5, 3 + token % 32);
        if count == 7 {
            count += u64::from(reader.byte()?);
        }
        if length == 34 {
            length += u64::from(reader.byte()?);
        }
        bytes.extend(reader.bytes(count)?);
        if bytes.len() < end {
            let offset = reader.varint_at_most(bytes.len() as u64)? as usize;
            ensure!(offset > 0, "an offset of 0");
            for _ in 0..length {
                bytes.push(bytes[bytes.len() - offset]);
            }
        }
    }
    Ok(bytes.split_off(group.len()))
}
