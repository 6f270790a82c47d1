//! "Frames": the records and their checks.

use anyhow::{Result, ensure};

use super::adaptive::{self, Tree};
use super::conventions::{MIB, Reader, crc};
use super::{children, lz, methods, planes};

const RECORD_START: &[u8] = b"\xf8\x68";
const FRAME_HEADER: &[u8] = b"\xf8\x68\x75\x66\x01\x00";
const END_MARKER: u8 = 0x65;
const ADAPTIVE: u8 = 5;

/// A payload broke no rule, but yielded other bytes than its header promised.
///
/// It has a type of its own so that a test can mend the header and go on to compare those bytes.
#[derive(Debug, thiserror::Error)]
#[error("the block at offset {offset} yields bytes whose CRC is {actual:08x}")]
pub struct WrongCrc {
    pub offset: u64,
    pub actual: u32,
}

struct BlockHeader {
    method: u8,
    continues: bool,
    masked: bool,
    offset: u64,
    size: u64,
    saving: u64,
    crc: u32,
}

pub fn read_frame(reader: &mut Reader) -> Result<Vec<u8>> {
    ensure!(reader.bytes(6)? == FRAME_HEADER, "no header of version 1");
    let mut original = Vec::new();
    let mut block_crcs = Vec::new();
    let mut adaptive_tree = None;
    loop {
        let start = reader.position();
        ensure!(reader.bytes(2)? == RECORD_START, "no record at {start}");
        let kind = reader.byte()?;
        let size_so_far = original.len() as u64;
        if kind == END_MARKER {
            ensure!(reader.varint()? == size_so_far, "wrong frame size");
            ensure!(read_crc(reader)? == crc(&block_crcs), "wrong frame CRC");
            read_check(reader, start)?;
            return Ok(original);
        }

        let header = read_block_header(reader, kind)?;
        read_check(reader, start)?;
        ensure!(header.offset == size_so_far, "a block is out of place");
        let payload = read_payload(reader, &header)?;
        let block = decode_payload(&payload, &header, &mut adaptive_tree)?;
        let (offset, actual) = (header.offset, crc(&block));
        ensure!(actual == header.crc, WrongCrc { offset, actual });
        original.extend(block);
        block_crcs.extend(header.crc.to_le_bytes());
    }
}

fn read_block_header(reader: &mut Reader, kind: u8) -> Result<BlockHeader> {
    ensure!(kind >> 6 == 0, "a block sets reserved bits");
    let offset = reader.varint()?;
    let size = reader.varint_at_most(8 * MIB)?;
    ensure!(size > 0, "a block is empty");
    Ok(BlockHeader {
        method: kind & 0b1111,
        continues: kind & (1 << 4) != 0,
        masked: kind & (1 << 5) != 0,
        offset,
        size,
        saving: reader.varint_at_most(size - 1)?,
        crc: read_crc(reader)?,
    })
}

fn read_crc(reader: &mut Reader) -> Result<u32> {
    Ok(reader.number(32)? as u32)
}

fn read_check(reader: &mut Reader, record_start: usize) -> Result<()> {
    let expected = crc(reader.read_since(record_start)) & 0xffff;
    ensure!(reader.number(16)? == u64::from(expected), "wrong check");
    Ok(())
}

fn read_payload(reader: &mut Reader, header: &BlockHeader) -> Result<Vec<u8>> {
    let stored = reader.bytes(header.size - header.saving)?;
    let mask = u8::from(header.masked);
    Ok(stored.iter().map(|byte| byte.wrapping_sub(mask)).collect())
}

/// `adaptive_tree` is what the block before left, and becomes what this one leaves.
fn decode_payload(
    payload: &[u8],
    header: &BlockHeader,
    adaptive_tree: &mut Option<Tree>,
) -> Result<Vec<u8>> {
    ensure!(
        !header.continues || header.method == ADAPTIVE,
        "only an adaptive block may continue"
    );
    let tree_before = adaptive_tree.take();
    let (reader, size) = (&mut Reader::new(payload), header.size);
    let block = match header.method {
        2 => planes::read_planes(reader, size)?,
        4 => methods::read_pairs(reader, size)?,
        ADAPTIVE => {
            let tree = adaptive::first_tree(tree_before, header.continues, header.offset, size)?;
            adaptive::read_adaptive(reader, size, header.saving, adaptive_tree.insert(tree))?
        }
        6 => lz::read_lz(reader, size)?,
        method => children::read_payload(reader, method, size)?,
    };
    ensure!(block.len() as u64 == size, "a payload yields another size");
    ensure!(reader.is_at_end(), "a payload has bytes left over");
    Ok(block)
}
