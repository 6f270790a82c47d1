//! Byte streams to matches, and matches to the block.

use super::tokens::{self, FIELDS, LONG_MATCH, MANY_LITERALS};
use super::{LONGEST_IN_LINE, Streams, in_line};
use crate::codec::Decoding;
use crate::common::buffer::{Buffer, Cursor};
use crate::common::error::Damage;
use crate::huffman::stream::StreamCoder;
use crate::matcher::MIN_MATCH;
use crate::matcher::offsets::{self, OffsetCodes, REPEATS};
use crate::models::lengths;
use crate::simd::lz::copy::{BATCH, COPY_SLACK, Copier, MatchBatch};
use crate::simd::{Simd, pass, set_bits};

/// What a block says of its layout before its sizes.
#[derive(Clone, Copy)]
pub struct Header {
    pub(super) offset_codes: OffsetCodes,
}

impl Header {
    /// What the first LZ method, which stores no header, always uses.
    pub const FIXED: Self = Self {
        offset_codes: OffsetCodes {
            repeats: 1,
            low_bits: 2,
        },
    };

    pub(super) fn write(self, out: &mut Buffer) {
        let OffsetCodes { repeats, low_bits } = self.offset_codes;
        out.push(((repeats - 1) | low_bits << 4) as u8);
    }

    pub fn read(input: &mut Cursor) -> Result<Self, Damage> {
        let byte = input.byte()?;
        let low_bits = Damage::check_size((byte >> 4).into(), OffsetCodes::MAX_LOW_BITS as usize)?;
        let offset_codes = OffsetCodes {
            repeats: u32::from(byte) % REPEATS as u32 + 1,
            low_bits: low_bits as u32,
        };
        Ok(Self { offset_codes })
    }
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
    cx.with(|cx, streams| decode(header, input, out.len(), len, &mut cx.coder, streams, out))
}

/// Matches may point to the last `history` bytes of `out`.
pub fn decode(
    header: Header,
    input: &mut Cursor,
    history: usize,
    len: usize,
    coder: &mut StreamCoder,
    Streams(streams): &mut Streams,
    out: &mut Buffer,
) -> Result<(), Damage> {
    // These limits keep the streams together under 4/3 of the block.
    let literal_count = input.size(len)?;
    let match_count = input.size((len - literal_count) / MIN_MATCH as usize)?;
    let long_literals_size = input.size(literal_count / MANY_LITERALS as usize)?;
    let long_matches_size = input.size(len / (LONG_MATCH - MIN_MATCH) as usize)?;
    let offset_bits_size = input.size(len)?;

    let [literals, tokens, codes, long_literals, long_matches, ..] = streams;
    for (stream, count) in [
        (&mut *literals, literal_count),
        (tokens, match_count),
        (codes, match_count),
    ] {
        stream.clear();
        coder.decode(input, count, stream)?;
        // A token and a code of zero take nothing from the other streams.
        stream.extend(&[0; COPY_SLACK]);
    }
    let mut long = [
        Cursor::new(coder.view(input, long_literals_size, long_literals)?),
        Cursor::new(coder.view(input, long_matches_size, long_matches)?),
    ];
    let mut offsets = offsets::Reader::new(header.offset_codes, input.take(offset_bits_size)?);

    let mut copier = Copier::new(
        literals,
        out.spare_after(history, len + COPY_SLACK),
        history,
    );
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
        pass!(ReadOffsets, simd, |simd| offsets.read_all(
            simd,
            codes,
            &mut batch.offsets
        ));
        pass!(CopyMatches, simd, |simd| copier.copy(simd, &batch, count))?;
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
