//! Bytes as a series of parts, each with the model that it would have had as a block.

use std::ops::Range;

use crate::codec::{Decoding, Encoding, Height, ModelRef};
use crate::common::buffer::varint_size;
use crate::common::{Buffer, Cursor, Damage};

/// `offset` is where `bytes` start in the input.
pub fn encode(
    forced: Option<ModelRef>,
    bytes: &[u8],
    offset: u64,
    cx: &mut Encoding,
    out: &mut Buffer,
) {
    if bytes.is_empty() {
        return;
    }
    // The payload's size gets as many bytes as the part's, so that nothing has to move.
    let digits = |range: &Range<usize>| varint_size(range.len() as u64);
    let header_size = |range: &Range<usize>, _| 1 + 2 * digits(range);
    let mut position = out.len();
    for part in cx.chunk(forced, bytes, offset, &header_size, out) {
        cx.is_escaped |= part.is_escaped;
        out[position] = part.method;
        position += 1;
        for size in [part.range.len(), part.payload_size] {
            for digit in 0..digits(&part.range) {
                out[position] = (size >> (7 * digit)) as u8 | 0x80;
                position += 1;
            }
            out[position - 1] &= 0x7f;
        }
        position += part.payload_size;
    }
}

pub fn decode(
    input: &mut Cursor,
    len: usize,
    cx: &mut Decoding,
    out: &mut Buffer,
) -> Result<(), Damage> {
    let end = out.len() + len;
    cx.continues = false;
    while out.len() < end {
        let method = input.byte()?;
        let model = cx
            .model(method)
            .filter(|it| it.codec.height() < Height::Five);
        let model = model.ok_or(Damage::Child { method })?;
        let len = input.size(end - out.len())?;
        let payload_size = input.size(len)?;
        Damage::PayloadTooShort.unless(payload_size > 0)?;
        cx.block(model, input.take(payload_size)?, len, out)?;
    }
    Ok(())
}
