//! Method 17, "utf16".

use anyhow::{Context, Result, ensure};

use super::children::{UTF16, read_child};
use super::conventions::{MIB, Reader};

pub fn read_utf16(reader: &mut Reader, size: u64) -> Result<Vec<u8>> {
    let flags = reader.byte()?;
    ensure!(flags < 4, "unknown flags");
    let utf8_size = reader.varint_at_most(size.min(5 * MIB / 2))?;
    let text = String::from_utf8(read_child(reader, UTF16, utf8_size)?)?;
    let in_order = if flags % 2 == 1 {
        u16::to_be_bytes
    } else {
        u16::to_le_bytes
    };
    let mut units = Vec::from_iter(text.encode_utf16().map(in_order));
    let head = reader.bytes(u64::from(flags / 2))?.to_vec();
    let tail = reader.bytes((size - head.len() as u64) % 2)?.to_vec();
    let mut rest = &mut units[..];
    for _ in 0..reader.varint()? {
        let gap = usize::try_from(reader.varint()?)?;
        rest = rest.get_mut(gap..).context("a gap passes the end")?;
        *rest.split_off_first_mut().context("no unit is left")? = [reader.byte()?, reader.byte()?];
    }
    Ok([head, units.concat(), tail].concat())
}
