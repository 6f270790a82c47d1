//! Matches to byte streams.

use super::{
    LENGTH_BITS, LENGTH_FIELD, LITERALS_FIELD, LONG_MATCH, MANY_LITERALS, MIN_MATCH, Match,
    full_fields, offsets,
};
use crate::buffer::Buffer;
use crate::huffman::bits::BitWriter;
use crate::huffman::stream::StreamCoder;
use crate::model::{Streams, lengths};

/// Literals are copied this many at a time; what follows overwrites the excess.
const STRIDE: usize = 32;

pub fn encode(
    block: &[u8],
    matches: &[Match],
    coder: &mut StreamCoder,
    streams: &mut Streams,
    out: &mut Buffer,
) {
    let [
        literals,
        tokens,
        offset_codes,
        long_literals,
        long_matches,
        offset_bits,
        ..,
    ] = streams;
    coder.simd.vectorized(
        #[inline(always)]
        || {
            gather_literals(block, matches, literals);
            make_tokens(matches, tokens);
            make_long_lengths(matches, tokens, [long_literals, long_matches]);
            make_offsets(matches, offset_codes, offset_bits);
        },
    );
    for stream in [
        &literals,
        &tokens,
        &long_literals,
        &long_matches,
        &offset_bits,
    ] {
        out.push_varint(stream.len() as u64);
    }
    for stream in [literals, tokens, offset_codes, long_literals, long_matches] {
        coder.encode(stream, out);
    }
    out.extend(offset_bits);
}

#[inline(always)]
fn gather_literals(block: &[u8], matches: &[Match], literals: &mut Buffer) {
    let slots = literals.spare(block.len() + STRIDE);
    let (mut position, mut gathered) = (0, 0);
    for found in matches {
        copy_literals(
            &block[position..],
            found.literals as usize,
            &mut slots[gathered..],
        );
        gathered += found.literals as usize;
        position += (found.literals + found.length) as usize;
    }
    literals.advance(gathered);
    literals.extend(&block[position..]);
}

#[inline(always)]
fn make_tokens(matches: &[Match], tokens: &mut Buffer) {
    for (token, found) in tokens.spare(matches.len()).iter_mut().zip(matches) {
        let literals = found.literals.min(MANY_LITERALS as u32);
        let length = (found.length - MIN_MATCH as u32).min(LONG_MATCH as u32);
        *token = (literals << LENGTH_BITS | length) as u8;
    }
    tokens.advance(matches.len());
}

/// Writes the rest of each field that is at its maximum.
#[inline(always)]
fn make_long_lengths(matches: &[Match], tokens: &[u8], long: [&mut Buffer; 2]) {
    let [long_literals, long_matches] = long;
    for (tokens, matches) in tokens.chunks(64).zip(matches.chunks(64)) {
        let mut padded = [0; 64];
        padded[..tokens.len()].copy_from_slice(tokens);
        for place in full_fields(&padded, LITERALS_FIELD) {
            lengths::push(
                matches[place].literals as usize - MANY_LITERALS,
                long_literals,
            );
        }
        for place in full_fields(&padded, LENGTH_FIELD) {
            lengths::push(
                matches[place].length as usize - MIN_MATCH - LONG_MATCH,
                long_matches,
            );
        }
    }
}

#[inline(always)]
fn make_offsets(matches: &[Match], codes: &mut Buffer, bits: &mut Buffer) {
    let mut writer = BitWriter::new(bits);
    let mut slots = codes.spare(matches.len()).iter_mut();
    let mut previous = offsets::FIRST_REPEAT;
    writer.write_each::<2, _>(matches, |found| {
        let is_repeat = std::mem::replace(&mut previous, found.offset) == found.offset;
        let (code, extra) = offsets::split(if is_repeat {
            offsets::REPEAT
        } else {
            found.offset
        });
        if let Some(slot) = slots.next() {
            *slot = code;
        }
        extra
    });
    writer.align();
    codes.advance(matches.len());
}

/// Copies `count` bytes, and maybe some more.
#[inline(always)]
fn copy_literals(from: &[u8], count: usize, to: &mut [u8]) {
    match (from.first_chunk::<STRIDE>(), to.first_chunk_mut()) {
        (Some(from), Some(to)) if count <= STRIDE => *to = *from,
        _ => to[..count].copy_from_slice(&from[..count]),
    }
}
