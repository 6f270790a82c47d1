//! "Frames": the records and their checks.

use anyhow::{Context, Result, bail, ensure};

use super::adaptive::{self, Tree};
use super::children::FAR;
use super::conventions::{MIB, Reader, crc};
use super::far::{self, Sources};
use super::{children, linked, lz, methods, planes, primed};

const RECORD_START: &[u8] = b"\xf8\x68";
const FRAME_HEADER: &[u8] = b"\xf8\x68\x75\x66\x01";
const END_MARKER: u8 = 0x65;
const ESCAPE: u8 = 15;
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
    copied: u64,
    copied_before: Option<u64>,
    crc: u32,
}

/// What a block leaves for one that continues it.
enum Group {
    Adaptive(Tree),
    Linked(Vec<u8>),
}

pub fn read_frame(reader: &mut Reader, base: Option<&[u8]>) -> Result<Vec<u8>> {
    let start = reader.position();
    ensure!(reader.bytes(5)? == FRAME_HEADER, "no header of version 1");
    let (flags, mut sources, mut has_its_base) = (reader.byte()?, Sources::default(), true);
    // Bit 2 marks a folder, whose original is its tar.
    ensure!(flags < 8, "unknown flags");
    if flags & 1 != 0 {
        sources.window = Some(reader.varint_at_most(2048 * MIB)?);
        ensure!(sources.window != Some(0), "an empty window");
    }
    if flags & 2 != 0 {
        let needed = (reader.varint()?, read_crc(reader)?);
        has_its_base = base.map(|it| (it.len() as u64, crc(it))) == Some(needed);
        sources.base = base;
    }
    if flags != 0 {
        read_check(reader, start)?;
    }
    let mut original = Vec::new();
    let mut block_crcs = Vec::new();
    let mut group = None;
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
        let copied_before = sources
            .window
            .map(|_| size_so_far - sources.kept.len() as u64);
        ensure!(
            header.copied_before == copied_before,
            "a wrong count of copied bytes"
        );
        ensure!(has_its_base, "the base is missing or wrong");
        let payload = read_payload(reader, &header)?;
        let block = decode_payload(&payload, &header, &mut group, &mut sources)?;
        if header.method != FAR {
            sources.kept.extend(&block);
        }
        let (offset, actual) = (header.offset, crc(&block));
        ensure!(actual == header.crc, WrongCrc { offset, actual });
        original.extend(block);
        block_crcs.extend(header.crc.to_le_bytes());
    }
}

fn read_block_header(reader: &mut Reader, kind: u8) -> Result<BlockHeader> {
    ensure!(kind & (1 << 6) == 0, "a block sets a reserved bit");
    let offset = reader.varint()?;
    let (mut method, mut size, mut copied) = (kind & 0b1111, reader.varint()?, None);
    if method == ESCAPE {
        (method, size, copied) = (size as u8 % 64, size / 64 % (1 << 24), Some(size >> 30));
    }
    ensure!(
        (1..=8 * MIB).contains(&size),
        "a block is empty or too long"
    );
    let saving = reader.varint_at_most(longest_payload(method, size) - 1)?;
    let copied = match copied {
        None if method == FAR => reader.varint()?,
        _ => copied.unwrap_or(0),
    };
    ensure!(
        copied <= if method == FAR { size } else { 0 },
        "too many copies"
    );
    Ok(BlockHeader {
        method,
        continues: kind & (1 << 4) != 0,
        masked: kind & (1 << 5) != 0,
        offset,
        size,
        saving,
        copied,
        copied_before: (kind >> 7 == 1).then(|| reader.varint()).transpose()?,
        crc: read_crc(reader)?,
    })
}

fn longest_payload(method: u8, size: u64) -> u64 {
    size + if method == FAR { 65_536 } else { 0 }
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
    let stored = reader.bytes(longest_payload(header.method, header.size) - header.saving)?;
    let mask = u8::from(header.masked);
    Ok(stored.iter().map(|byte| byte.wrapping_sub(mask)).collect())
}

/// `group` is what the block before left, and becomes what this one leaves.
fn decode_payload(
    payload: &[u8],
    header: &BlockHeader,
    group: &mut Option<Group>,
    sources: &mut Sources,
) -> Result<Vec<u8>> {
    let &BlockHeader {
        method,
        offset,
        size,
        saving,
        continues,
        ..
    } = header;
    if [ADAPTIVE, 12, 13].contains(&method) {
        ensure!(
            offset % MIB + size <= MIB,
            "a group crosses a multiple of 1 MiB"
        );
    }
    let before = match (continues, group.take(), method) {
        (true, ..) if offset.is_multiple_of(MIB) => {
            bail!("a block continues at a multiple of 1 MiB")
        }
        (true, before, _) => Some(before.context("a block continues no group")?),
        (false, _, ADAPTIVE) => Some(Group::Adaptive(Tree::new())),
        (false, _, 12 | 13) => Some(Group::Linked(Vec::new())),
        (false, ..) => None,
    };
    read_whole(payload, size, |reader| match (method, before) {
        (ADAPTIVE, Some(Group::Adaptive(mut tree))) => {
            let block = adaptive::read_adaptive(reader, size, saving, &mut tree);
            *group = Some(Group::Adaptive(tree));
            block
        }
        (12 | 13, Some(Group::Linked(bytes))) => {
            let block = linked::read_linked(reader, method, size, saving, &bytes)?;
            *group = Some(Group::Linked([&bytes[..], &block].concat()));
            Ok(block)
        }
        (_, Some(_)) => bail!("a block continues a group of another method"),
        (FAR, None) => far::read_far(reader, size, header.copied, sources),
        (14, None) => primed::read_primed(reader, size, sources.base.context("no base")?),
        (_, None) => read_alone(reader, method, size, saving),
    })
}

fn read_whole(
    payload: &[u8],
    size: u64,
    read: impl FnOnce(&mut Reader) -> Result<Vec<u8>>,
) -> Result<Vec<u8>> {
    let reader = &mut Reader::new(payload);
    let bytes = read(reader)?;
    ensure!(bytes.len() as u64 == size, "a payload yields another size");
    ensure!(reader.is_at_end(), "a payload has bytes left over");
    Ok(bytes)
}

/// A payload that needs nothing else.
fn read_alone(reader: &mut Reader, method: u8, size: u64, saving: u64) -> Result<Vec<u8>> {
    match method {
        2 => planes::read_planes(reader, size),
        4 => methods::read_pairs(reader, size),
        ADAPTIVE => adaptive::read_adaptive(reader, size, saving, &mut Tree::new()),
        6 => lz::read_lz(reader, size),
        method => children::read_payload(reader, method, size),
    }
}

pub fn read_parts(reader: &mut Reader, size: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    while (bytes.len() as u64) < size {
        let method = reader.byte()?;
        let size = reader.varint_at_most(size - bytes.len() as u64)?;
        let payload_size = reader.varint_at_most(size)?;
        ensure!(payload_size > 0, "a part is empty");
        let read = |reader: &mut Reader| read_alone(reader, method, size, size - payload_size);
        bytes.extend(read_whole(reader.bytes(payload_size)?, size, read)?);
    }
    Ok(bytes)
}
