//! Methods 6 and 7, "lz".

use anyhow::{Result, ensure};

use super::conventions::Reader;
use super::streams::read_stream;

const SHORTEST_MATCH: u64 = 3;
const LONG_LITERAL_COUNT: u64 = 7;
const LONG_MATCH_LENGTH: u64 = 31;

pub fn read_lz(reader: &mut Reader, size: u64) -> Result<Vec<u8>> {
    read_matches(reader, size, 1, 2, &[])
}

pub fn read_lz_with_recent_offsets(reader: &mut Reader, size: u64) -> Result<Vec<u8>> {
    read_lz_after(reader, size, &[])
}

/// Matches may start in `group`, which comes before the block.
pub fn read_lz_after(reader: &mut Reader, size: u64, group: &[u8]) -> Result<Vec<u8>> {
    let byte = u64::from(reader.byte()?);
    let (recent_codes, low_bits) = (byte % 16 + 1, byte / 16);
    ensure!(low_bits <= 2, "a code holds too many low bits");
    read_matches(reader, size, recent_codes, low_bits, group)
}

fn read_matches(
    reader: &mut Reader,
    size: u64,
    recent_codes: u64,
    low_bits: u64,
    group: &[u8],
) -> Result<Vec<u8>> {
    let literal_count = reader.varint_at_most(size)?;
    let match_count = reader.varint_at_most((size - literal_count) / SHORTEST_MATCH)?;
    let long_counts_size = reader.varint_at_most(literal_count / LONG_LITERAL_COUNT)?;
    let long_lengths_size = reader.varint_at_most(size / LONG_MATCH_LENGTH)?;
    let extra_bits_size = reader.varint()?;

    let literals = read_stream(reader, literal_count)?;
    let tokens = read_stream(reader, match_count)?;
    let offset_codes = read_stream(reader, match_count)?;
    let long_counts = read_stream(reader, long_counts_size)?;
    let long_lengths = read_stream(reader, long_lengths_size)?;
    let extra_bits = reader.bytes(extra_bits_size)?;
    let [
        mut literals,
        mut long_counts,
        mut long_lengths,
        mut extra_bits,
    ] = [&literals, &long_counts, &long_lengths, extra_bits].map(Reader::new);

    let (mut block, end) = (group.to_vec(), group.len() as u64 + size);
    let mut offsets = Vec::new();
    for (token, offset_code) in tokens.into_iter().zip(offset_codes) {
        let count = read_amount(token >> 5, LONG_LITERAL_COUNT, &mut long_counts)?;
        block.extend(literals.bytes(count)?);
        let length =
            SHORTEST_MATCH + read_amount(token & 0b11111, LONG_MATCH_LENGTH, &mut long_lengths)?;
        let offset = match u64::from(offset_code) {
            code if code < recent_codes => *offsets.iter().rev().nth(code as usize).unwrap_or(&1),
            code => read_offset(code - recent_codes + 1, low_bits, &mut extra_bits)?,
        };
        offsets.push(offset);
        let written = block.len() as u64;
        ensure!(offset <= written, "a match starts before its block");
        ensure!(written + length <= end, "a match ends after its block");
        for _ in 0..length {
            block.push(block[block.len() - offset as usize]);
        }
    }
    block.extend(literals.bytes(literal_count - literals.position() as u64)?);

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
