//! Byte streams to matches, and matches to the block.

use super::contexts::{literals, sequences};
use super::header::Header;
use super::tokens::{self, FIELDS, LONG_MATCH, MANY_LITERALS};
use super::{LONGEST_IN_LINE, MAX_MATCHES_WITH_OPTIONS, in_line};
use crate::codec::Decoding;
use crate::common::{Buffer, Cursor, Damage};
use crate::huffman::stream::StreamCoder;
use crate::matcher::{MIN_MATCH, offsets};
use crate::models::lengths;
use crate::simd::lz::copy::{BATCH, COPY_SLACK, Copier, Literals, MatchBatch};
use crate::simd::{Simd, pass, set_bits};

#[derive(Default)]
pub struct Space {
    literals: Buffer,
    tokens: Buffer,
    codes: Buffer,
    long: [Buffer; 2],
    /// The tokens and the codes, while they are split.
    split: [Buffer; 2],
}

pub fn decode_sections(
    input: &mut Cursor,
    len: usize,
    cx: &mut Decoding,
    out: &mut Buffer,
) -> Result<(), Damage> {
    let start = out.len();
    out.spare(len + COPY_SLACK);
    cx.with(|cx, space| {
        while out.len() - start < len {
            let done = out.len() - start;
            let header = Header::read_section(input, len - done)?;
            let size = header.size.unwrap_or(len - done);
            decode(header, input, done, size, &mut cx.coder, space, out)?;
        }
        Ok(())
    })
}

/// Appends a block whose matches may point to all that `out` holds.
pub fn decode_after(
    input: &mut Cursor,
    len: usize,
    cx: &mut Decoding,
    out: &mut Buffer,
) -> Result<(), Damage> {
    if len <= LONGEST_IN_LINE {
        return in_line::read(input, len, out);
    }
    let header = Header::read(input)?;
    cx.with(|cx, space| decode(header, input, out.len(), len, &mut cx.coder, space, out))
}

/// Matches may point to the last `history` bytes of `out`.
pub fn decode(
    header: Header,
    input: &mut Cursor,
    history: usize,
    len: usize,
    coder: &mut StreamCoder,
    space: &mut Space,
    out: &mut Buffer,
) -> Result<(), Damage> {
    // These limits keep the streams in proportion to the block.
    let literal_count = input.size(len)?;
    let room = (len - literal_count) / (MIN_MATCH - header.shortening) as usize;
    let limit = match header.options() {
        0 => room,
        _ => MAX_MATCHES_WITH_OPTIONS,
    };
    let match_count = input.size(room.min(limit))?;
    let long_literals_size = input.size(literal_count / MANY_LITERALS as usize)?;
    let long_matches_size = input.size(len / (LONG_MATCH - MIN_MATCH) as usize)?;
    let offset_bits_size = input.size(len)?;

    let (literals, tokens, codes) = (&mut space.literals, &mut space.tokens, &mut space.codes);
    for stream in [&mut *literals, tokens, codes] {
        stream.clear();
    }
    let (mut by_context, mut in_order) = (None, &[][..]);
    if header.splits_literals {
        let reader = literals::Reader::new(input, literal_count, coder, literals)?;
        by_context = Some(reader);
    } else {
        coder.decode(input, literal_count, literals)?;
        literals.extend(&[0; COPY_SLACK]);
        in_order = literals;
    }
    if header.sources == [sequences::Source::None; 2] {
        coder.decode(input, match_count, tokens)?;
        coder.decode(input, match_count, codes)?;
    } else {
        let (split, symbols) = (&mut space.split, [&mut *tokens, codes]);
        sequences::read(input, header.sources, match_count, coder, split, symbols)?;
    }
    // A token and a code of zero take nothing from the other streams.
    tokens.extend(&[0; COPY_SLACK]);
    codes.extend(&[0; COPY_SLACK]);
    let [long_literals, long_matches] = &mut space.long;
    let mut long = [
        Cursor::new(coder.view(input, long_literals_size, long_literals)?),
        Cursor::new(coder.view(input, long_matches_size, long_matches)?),
    ];
    let mut offsets = offsets::Reader::new(header.offset_codes, input.take(offset_bits_size)?);

    let block = out.spare_after(history, len + COPY_SLACK);
    let mut copier = Copier::new(literal_count, block, history);
    let mut batch = MatchBatch {
        literals: [0; BATCH],
        lengths: [0; BATCH],
        offsets: [0; BATCH],
    };
    let simd = coder.simd;
    for start in (0..match_count).step_by(BATCH) {
        let count = BATCH.min(match_count - start);
        let padded = start..start + count.next_multiple_of(64);
        let (tokens, codes) = (&tokens[padded.clone()], &codes[padded]);
        pass!(ReadLengths, simd, |simd| read_lengths(
            simd, tokens, &mut long, len, &mut batch
        ))?;
        let found = &mut batch.offsets;
        pass!(ReadOffsets, simd, |simd| offsets
            .read_all(simd, codes, found));
        if let Some(scale) = header.scale {
            pass!(ScaleOffsets, simd, || for offset in found {
                *offset = scale.restore(*offset);
            });
        }
        if header.shortening > 0 {
            batch
                .lengths
                .iter_mut()
                .for_each(|it| *it = it.wrapping_sub(1));
        }
        match &mut by_context {
            Some(reader) => pass!(CopyByContext, simd, |simd| copier
                .copy_with(simd, &batch, count, reader)),
            None => pass!(CopyMatches, simd, |simd| copier
                .copy(simd, &batch, count, in_order)),
        }?;
    }
    let (block, start) = copier.finish()?;
    match &mut by_context {
        Some(reader) => {
            reader.fill(block, start);
            reader.finish()?;
        }
        None => {
            let rest = &mut block[start..];
            rest.copy_from_slice(&in_order[literal_count - rest.len()..literal_count]);
        }
    }
    let is_used_up = long.iter().all(|stream| stream.rest().is_empty());
    Damage::WrongLength.unless(is_used_up && offsets.size() == offset_bits_size)?;
    out.advance(len);
    Ok(())
}

/// `long` holds the long literal counts and the long match lengths, none over `block_len`.
#[inline(always)]
fn read_lengths(
    simd: Simd,
    tokens: &[u8],
    long: &mut [Cursor; 2],
    block_len: usize,
    batch: &mut MatchBatch,
) -> Result<(), Damage> {
    let mut streams = *long;
    let amounts = (batch.literals.as_chunks_mut::<64>().0.iter_mut())
        .zip(batch.lengths.as_chunks_mut::<64>().0);
    for (tokens, (literals, lengths)) in tokens.as_chunks::<64>().0.iter().zip(amounts) {
        for (position, &token) in tokens.iter().enumerate() {
            [literals[position], lengths[position]] = tokens::split(token);
        }
        for (field, amounts) in [literals, lengths].into_iter().enumerate() {
            let long = &mut streams[field];
            for position in set_bits(tokens::full_fields(simd, tokens, FIELDS[field])) {
                amounts[position] += lengths::from_byte(long.byte()?, long, block_len)? as u32;
            }
        }
    }
    *long = streams;
    Ok(())
}
