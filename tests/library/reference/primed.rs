//! Method 14, "primed".

use anyhow::{Context, Result, ensure};

use super::conventions::{MIB, Reader};
use super::{linked, streams};

pub fn read_primed(reader: &mut Reader, size: u64, base: &[u8]) -> Result<Vec<u8>> {
    let head = reader.varint()?;
    if head % 2 == 1 {
        let dictionary = &base[base.len().saturating_sub(MIB as usize)..];
        return read_packed(reader, head / 2, size, dictionary);
    }
    ensure!(head / 2 <= (8 * size).min(2 * MIB), "a slice is too long");
    let rest = base.get(usize::try_from(reader.varint()?)?..);
    let slice = rest.and_then(|rest| rest.get(..head as usize / 2));
    linked::read_after(reader, size, slice.context("a slice leaves the base")?)
}

fn read_packed(reader: &mut Reader, count: u64, size: u64, dictionary: &[u8]) -> Result<Vec<u8>> {
    ensure!(count <= size, "too many literals");
    let literals = match count {
        ..64 => reader.bytes(count)?.to_vec(),
        _ => streams::read_stream(reader, count)?,
    };
    let literals = &mut Reader::new(&literals);
    let (mut bytes, mut offset) = (dictionary.to_vec(), 1);
    let room = |bytes: &[u8]| size - (bytes.len() - dictionary.len()) as u64;
    while room(&bytes) > 0 {
        let run = 4 * (reader.gamma()? - 1) + reader.number(2)?;
        ensure!(run <= room(&bytes), "a run is too long");
        if run > 0 && reader.bit()? {
            for _ in 0..run {
                bytes.push(0x2c + reader.number(4)? as u8);
            }
        } else {
            bytes.extend(literals.bytes(run)?);
        }
        if room(&bytes) == 0 {
            break;
        }
        let length = 16 * (reader.gamma()? - 1) + reader.number(4)? + 4;
        if !reader.bit()? {
            let width = 5 + reader.number(4)?;
            offset = ((1 << width) + reader.number(width)? - 31) as usize;
        }
        ensure!(
            length <= room(&bytes) && offset <= bytes.len(),
            "a bad match"
        );
        for _ in 0..length {
            bytes.push(bytes[bytes.len() - offset]);
        }
    }
    ensure!(literals.is_at_end(), "literals are left over");
    reader.skip_padding();
    Ok(bytes.split_off(dictionary.len()))
}
