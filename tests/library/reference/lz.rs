//! Methods 6, 7 and 15, "lz".

use anyhow::{Result, ensure};

use super::contexts::{self, Literals, Split};
use super::conventions::Reader;
use super::streams::read_stream;

const LONG_LITERAL_COUNT: u64 = 7;
const LONG_MATCH_LENGTH: u64 = 31;

struct Layout {
    recent_codes: u64,
    low_bits: u64,
    options: u8,
    scale: Option<u64>,
}

impl Layout {
    fn plain(byte: u8) -> Result<Self> {
        ensure!(byte / 16 <= 2, "a code holds too many low bits");
        Ok(Self {
            recent_codes: u64::from(byte % 16) + 1,
            low_bits: u64::from(byte / 16),
            options: 0,
            scale: None,
        })
    }
}

pub fn read_lz(reader: &mut Reader, size: u64) -> Result<Vec<u8>> {
    read_matches(reader, size, Layout::plain(2 * 16)?, &[])
}

pub fn read_lz_with_recent_offsets(reader: &mut Reader, size: u64) -> Result<Vec<u8>> {
    read_lz_after(reader, size, &[])
}

/// Matches may start in `group`, which comes before the block.
pub fn read_lz_after(reader: &mut Reader, size: u64, group: &[u8]) -> Result<Vec<u8>> {
    let layout = Layout::plain(reader.byte()?)?;
    read_matches(reader, size, layout, group)
}

pub fn read_sections(reader: &mut Reader, size: u64) -> Result<Vec<u8>> {
    let mut block = Vec::new();
    while (block.len() as u64) < size {
        let (byte, mut rest) = (reader.byte()?, size - block.len() as u64);
        let mut layout = Layout::plain(byte % 64)?;
        if byte & 64 != 0 {
            layout.options = reader.byte()?;
            ensure!(layout.options < 128, "a section sets a reserved bit");
        }
        if layout.options & 64 != 0 {
            layout.scale = Some(reader.varint_at_most(65_535)?);
        }
        if byte & 128 != 0 {
            rest = 1 + reader.varint_at_most(rest - 1)?;
        }
        let section = read_matches(reader, rest, layout, &block)?;
        ensure!(
            section.len() as u64 == rest,
            "a section yields another size"
        );
        block.extend(section);
    }
    Ok(block)
}

fn read_matches(reader: &mut Reader, size: u64, layout: Layout, group: &[u8]) -> Result<Vec<u8>> {
    let Layout {
        recent_codes,
        low_bits,
        options,
        scale,
    } = layout;
    let shortest_match = if options & 32 != 0 { 2 } else { 3 };
    let literal_count = reader.varint_at_most(size)?;
    let match_count = reader.varint_at_most((size - literal_count) / shortest_match)?;
    ensure!(options == 0 || match_count <= 1 << 20, "too many matches");
    let long_counts_size = reader.varint_at_most(literal_count / LONG_LITERAL_COUNT)?;
    let long_lengths_size = reader.varint_at_most(size / LONG_MATCH_LENGTH)?;
    let extra_bits_size = reader.varint()?;

    let sources = [options >> 1 & 3, options >> 3 & 3];
    let mut literals = Literals::read(reader, literal_count, options & 1 != 0)?;
    let mut tokens = Split::read(reader, match_count, 256 * u64::from(sources[0] > 0))?;
    let mut offset_codes = Split::read(reader, match_count, 256 * u64::from(sources[1] > 0))?;
    let long_counts = read_stream(reader, long_counts_size)?;
    let long_lengths = read_stream(reader, long_lengths_size)?;
    let extra_bits = reader.bytes(extra_bits_size)?;
    let [mut long_counts, mut long_lengths, mut extra_bits] =
        [&long_counts, &long_lengths, extra_bits].map(Reader::new);

    let (mut block, end) = (group.to_vec(), group.len() as u64 + size);
    let (mut stored_offsets, mut token, mut offset_code, mut offset) = (Vec::new(), 0, 0, 1);
    for _ in 0..match_count {
        (token, _) = tokens.take(contexts::of_sequence(sources[0], token, offset_code))?;
        (offset_code, _) =
            offset_codes.take(contexts::of_sequence(sources[1], token, offset_code))?;
        let count = read_amount(token >> 5, LONG_LITERAL_COUNT, &mut long_counts)?;
        literals.append(count, offset, &mut block)?;
        let length =
            shortest_match + read_amount(token & 0b11111, LONG_MATCH_LENGTH, &mut long_lengths)?;
        let stored = match u64::from(offset_code) {
            code if code < recent_codes => {
                *stored_offsets.iter().rev().nth(code as usize).unwrap_or(&1)
            }
            code => read_offset(code - recent_codes + 1, low_bits, &mut extra_bits)?,
        };
        stored_offsets.push(stored);
        offset = match scale {
            None => stored,
            Some(scale) if stored % 2 == 0 => stored / 2 * scale,
            Some(_) => stored / 2,
        };
        let written = block.len() as u64;
        ensure!(
            (1..=written).contains(&offset),
            "a match starts before its block"
        );
        ensure!(written + length <= end, "a match ends after its block");
        for _ in 0..length {
            block.push(block[block.len() - offset as usize]);
        }
    }
    literals.append(literals.left(), offset, &mut block)?;

    extra_bits.skip_padding();
    ensure!(
        long_counts.is_at_end() && long_lengths.is_at_end() && extra_bits.is_at_end(),
        "a long stream or the extra bits are not used up"
    );
    Ok(block.split_off(group.len()))
}

/// A field of a token, plus the next entry of `long_stream` if the field says `long`.
fn read_amount(field: u8, long: u64, long_stream: &mut Reader) -> Result<u64> {
    if u64::from(field) < long {
        return Ok(field.into());
    }
    Ok(match long_stream.byte()? {
        255 => long + 255 + long_stream.varint()?,
        byte => long + u64::from(byte),
    })
}

fn read_offset(code: u64, low_bits: u64, extra_bits: &mut Reader) -> Result<u64> {
    let magnitude = code >> low_bits;
    let extra_count = (magnitude / 2).saturating_sub(1);
    ensure!(extra_count < 32, "an offset is larger than any block");
    let high_bits = magnitude - 2 * extra_count;
    let extra = extra_bits.number(extra_count)?;
    Ok((((high_bits << extra_count) + extra) << low_bits) + code % (1 << low_bits))
}
