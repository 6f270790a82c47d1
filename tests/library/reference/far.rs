//! Method 11, "far".

use anyhow::{Context, Result, bail, ensure};

use super::children::{FAR, read_child};
use super::conventions::{Reader, unzigzag};
use super::frames::read_parts;

/// What a frame's blocks can copy from.
#[derive(Default)]
pub struct Sources<'a> {
    pub window: Option<u64>,
    pub kept: Vec<u8>,
    pub base: Option<&'a [u8]>,
}

struct Copy {
    origin: u8,
    source: u64,
    /// Where it starts in the block, and how many of the block's kept bytes come before it.
    start: u64,
    kept_before: u64,
    length: u64,
}

pub fn read_far(
    reader: &mut Reader,
    size: u64,
    copied: u64,
    sources: &mut Sources,
) -> Result<Vec<u8>> {
    let kept_size = reader.varint()?;
    ensure!(kept_size == size - copied, "the header has another count");
    let copies = read_copies(reader, size, copied)?;
    let kept = read_parts(reader, kept_size)?;
    let oldest = (sources.kept.len() as u64).saturating_sub(sources.window.unwrap_or(0));
    sources.kept.extend(&kept);

    let (mut block, mut kept) = (Vec::new(), Reader::new(&kept));
    for copy in copies {
        block.extend(kept.bytes(copy.start - block.len() as u64)?);
        let origin = match copy.origin {
            0 if sources.window.is_some() && copy.source >= oldest => &sources.kept,
            0 => bail!("a copy starts before the window"),
            _ => sources.base.context("the frame has no base")?,
        };
        let from = origin.get(usize::try_from(copy.source)?..);
        let bytes = from.and_then(|it| it.get(..copy.length as usize));
        let bytes = bytes.context("a copy passes the end of its origin")?;
        match copy.origin {
            0 | 1 => block.extend(bytes),
            _ => block.extend(add_differences(reader, bytes, 1 << (copy.origin - 2))?),
        }
    }
    block.extend(kept.bytes(kept_size - kept.position() as u64)?);
    Ok(block)
}

fn read_copies(reader: &mut Reader, size: u64, copied: u64) -> Result<Vec<Copy>> {
    let mut read_list = |most| {
        let size = reader.varint_at_most(most)?;
        read_child(reader, FAR, size)
    };
    let tags = read_list(copied / 16)?;
    let lists = [1, 3, 1, 3, 1, 8].map(|most| read_list(most * tags.len() as u64));
    let lists = lists.into_iter().collect::<Result<Vec<_>>>()?;
    let mut lists: Vec<_> = lists.iter().map(|list| Reader::new(list)).collect();
    let mut read_number = |kind: usize, most: u64| {
        let number = match u128::from(lists[2 * kind].byte()?) {
            first @ ..128 => first,
            first => first - 128 + 128 * u128::from(lists[2 * kind + 1].varint()?),
        };
        ensure!(number <= most.into(), "a number of a copy is too large");
        Ok(number as u64)
    };

    let mut copies: Vec<Copy> = Vec::new();
    for tag in tags {
        let (gap, length) = (read_number(0, size)?, read_number(1, size)? + 16);
        let step = match tag >> 7 {
            0 => 0,
            _ => unzigzag(read_number(2, (1 << 63) - 1)?),
        };
        let start = gap + copies.last().map_or(0, |it| it.start + it.length);
        let kept_before = gap + copies.last().map_or(0, |it| it.kept_before);
        let guess = match (copies.iter().rev().nth(usize::from(tag >> 1 & 7)), tag & 1) {
            (Some(it), 0) => it.source + (start - it.start),
            (Some(it), _) => it.source + it.length + (kept_before - it.kept_before),
            (None, 0) => start,
            (None, _) => kept_before,
        };
        let (origin, source) = (tag >> 4 & 7, guess.checked_add_signed(step));
        let source = source
            .filter(|&it| it < 1 << 62)
            .context("no such source")?;
        ensure!(origin <= 5 && start + length <= size, "a bad copy");
        copies.push(Copy {
            origin,
            source,
            start,
            kept_before,
            length,
        });
    }
    ensure!(lists.iter().all(Reader::is_at_end), "a list is not used up");
    let total: u64 = copies.iter().map(|copy| copy.length).sum();
    ensure!(total == copied, "the copies have another length");
    Ok(copies)
}

fn add_differences(reader: &mut Reader, twins: &[u8], width: usize) -> Result<Vec<u8>> {
    ensure!(twins.len().is_multiple_of(width), "a part of a number");
    let mut zigzags = vec![0; twins.len() / width];
    for place in 0..width {
        let plane = read_child(reader, FAR, zigzags.len() as u64)?;
        for (zigzag, byte) in zigzags.iter_mut().zip(plane) {
            *zigzag |= u64::from(byte) << (8 * place);
        }
    }
    let mut bytes = Vec::new();
    for (twin, zigzag) in twins.chunks(width).zip(zigzags) {
        let twin = Reader::new(twin).number(8 * width as u64)?;
        bytes.extend(&twin.wrapping_add_signed(unzigzag(zigzag)).to_le_bytes()[..width]);
    }
    Ok(bytes)
}
