//! Byte streams to matches, and matches to the block.

use super::{
    LENGTH_BITS, LENGTH_FIELD, LITERALS_FIELD, LONG_MATCH, MANY_LITERALS, MIN_MATCH, full_fields,
    offsets,
};
use crate::buffer::{Buffer, Cursor};
use crate::error::Damage;
use crate::huffman::bits::BitReader;
use crate::huffman::stream::StreamCoder;
use crate::model::{Streams, lengths};
use crate::simd::matches::{BATCH, COPY_SLACK, Copier, MatchBatch};

pub fn decode(
    input: &mut Cursor,
    len: usize,
    coder: &mut StreamCoder,
    streams: &mut Streams,
    out: &mut Buffer,
) -> Result<(), Damage> {
    // These limits keep the streams together under 4/3 of the block.
    let literal_count = input.size(len)?;
    let match_count = input.size((len - literal_count) / MIN_MATCH)?;
    let long_literals_size = input.size(literal_count / MANY_LITERALS)?;
    let long_matches_size = input.size(len / LONG_MATCH)?;
    let offset_bits_size = input.size(len)?;

    let [literals, tokens, codes, long_literals, long_matches, ..] = streams;
    literals.clear();
    coder.decode(input, literal_count, literals)?;
    literals.extend(&[0; COPY_SLACK]);
    let tokens = coder.view(input, match_count, tokens)?;
    let codes = coder.view(input, match_count, codes)?;
    let mut long = [
        Cursor::new(coder.view(input, long_literals_size, long_literals)?),
        Cursor::new(coder.view(input, long_matches_size, long_matches)?),
    ];
    let mut offsets = offsets::Reader::new(BitReader::new(input.take(offset_bits_size)?));

    let mut copier = Copier::new(literals, out.spare(len + COPY_SLACK));
    let mut batch = MatchBatch {
        literals: [0; BATCH],
        lengths: [0; BATCH],
        offsets: [0; BATCH],
    };
    let simd = coder.simd;
    for (tokens, codes) in tokens.chunks(BATCH).zip(codes.chunks(BATCH)) {
        simd.vectorized(
            #[inline(always)]
            || read_lengths(tokens, &mut long, len, &mut batch),
        )?;
        simd.vectorized(
            #[inline(always)]
            || offsets.read(codes, &mut batch.offsets),
        );
        simd.vectorized(
            #[inline(always)]
            || copier.copy(&batch, tokens.len()),
        )?;
    }
    copier.finish()?;
    let is_used_up = long.iter().all(|stream| stream.rest().is_empty());
    if !is_used_up || offsets.size() != offset_bits_size {
        return Err(Damage::WrongLength);
    }
    out.advance(len);
    Ok(())
}

/// `long` holds the long literal counts and the long match lengths, none over `block_len`.
#[inline(always)]
fn read_lengths(
    tokens: &[u8],
    long: &mut [Cursor; 2],
    block_len: usize,
    batch: &mut MatchBatch,
) -> Result<(), Damage> {
    let [mut long_literals, mut long_matches] = *long;
    let mut padded = [0; BATCH];
    padded[..tokens.len()].copy_from_slice(tokens);
    for (place, token) in padded.iter().enumerate() {
        batch.literals[place] = u32::from(token >> LENGTH_BITS);
        batch.lengths[place] = u32::from(token & LENGTH_FIELD) + MIN_MATCH as u32;
    }
    let more = |long: &mut Cursor| Ok(lengths::from_byte(long.byte()?, long, block_len)? as u32);
    for (group, tokens) in padded.as_chunks().0.iter().enumerate() {
        for place in full_fields(tokens, LITERALS_FIELD) {
            batch.literals[64 * group + place] += more(&mut long_literals)?;
        }
        for place in full_fields(tokens, LENGTH_FIELD) {
            batch.lengths[64 * group + place] += more(&mut long_matches)?;
        }
    }
    *long = [long_literals, long_matches];
    Ok(())
}
