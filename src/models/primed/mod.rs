//! A block whose matches reach into the base: LZ is *primed* with some of that as its history.
//!
//! Copies are cheaper for long repeats. This is for short ones: in a message that resembles the
//! samples in the base, and where every line of the base has changed a little. A message follows
//! the [`Dictionary`] and is [`packed`]. A longer block names a slice, which [`encode`] chooses.

pub mod encode;
mod packed;

use super::lz;
use crate::codec::{Codec, Decoding, Height};
use crate::common::{Buffer, Cursor, Damage, Error};
use crate::far::base::BaseReader;
use crate::far::dictionary::{Dictionary, MAX_DICTIONARY};

/// The longest slice for a block of `len` bytes. It keeps time in proportion to the output.
fn max_slice(len: usize) -> usize {
    (8 * len).min(2 << 20)
}

#[derive(Default)]
struct Space(Buffer);

/// Appends the `len` bytes of the block at `position`.
pub fn decode(
    payload: &[u8],
    position: u64,
    len: usize,
    base: &mut BaseReader,
    cx: &mut Decoding,
    out: &mut Buffer,
) -> Result<(), Error> {
    let (input, located) = (&mut Cursor::new(payload), |it: Damage| it.at(position));
    let head = input.varint().map_err(located)?;
    cx.with(|cx, Space(space)| {
        space.clear();
        if head % 2 == 1 {
            let literals = Damage::check_size(head / 2, len).map_err(located)?;
            let dictionary = Dictionary::of(base)?;
            packed::read(input, literals, dictionary, len, &mut cx.coder, space, out)
                .map_err(located)?;
        } else {
            let size = Damage::check_size(head / 2, max_slice(len)).map_err(located)?;
            let start = input.varint().map_err(located)?;
            Damage::CopyOutside
                .unless(start + size as u64 <= base.size())
                .map_err(located)?;
            base.read(start, &mut space.spare(size + len)[..size])?;
            space.advance(size);
            lz::decode_after(input, len, cx, space).map_err(located)?;
            out.extend(&space[size..]);
        }
        input.finish().map_err(located)
    })
}

/// The table's models get no base, so the container calls [`decode`] and [`encode`] itself.
pub struct Primed;

impl Codec for Primed {
    fn decode(
        &self,
        _: &mut Cursor,
        _: usize,
        _: &mut Decoding,
        _: &mut Buffer,
    ) -> Result<(), Damage> {
        Err(Damage::CopyOutside)
    }

    fn height(&self) -> Height {
        Height::NotNestable
    }

    /// The dictionary, LZ's streams, and a buffer that has doubled. That holds a slice and the block,
    /// or the literals and the payload.
    fn memory(&self, len: usize) -> usize {
        MAX_DICTIONARY + 2 * len + 2 * (max_slice(len).max(len) + len)
    }
}
