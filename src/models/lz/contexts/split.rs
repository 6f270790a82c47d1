//! Symbols that are split over a few streams, with the map that gives each context its stream. Each
//! stream goes through the coder whole, and is then read through a cursor.

use crate::codec::Encoding;
use crate::common::{Buffer, Cursor, Damage};
use crate::huffman::frequency::count_bytes;
use crate::huffman::stream::StreamCoder;

pub const MAX_STREAMS: usize = 32;

/// In an entry of a map, the bits that say which stream. Literals use the top one too.
const STREAM: u8 = MAX_STREAMS as u8 - 1;

/// Symbols in their own order, each with its context's entry in a map.
#[derive(Default)]
pub struct Tagged {
    symbols: Buffer,
    entries: Buffer,
}

impl Tagged {
    /// Replaces both with so many, for the caller to fill.
    pub fn reset(&mut self, count: usize) -> [&mut [u8]; 2] {
        [&mut self.symbols, &mut self.entries].map(|buffer| {
            buffer.clear();
            buffer.lengthen(count)
        })
    }

    pub fn write(&mut self, map: &[u8], cx: &mut Encoding, out: &mut Buffer) {
        let count = self.symbols.len();
        self.entries.iter_mut().for_each(|entry| *entry &= STREAM);
        let sizes = count_bytes(cx.simd(), &self.entries);
        let sizes = &sizes[..=sizes.iter().rposition(|&size| size > 0).unwrap_or(0)];
        cx.coder.encode_in(cx.level.style, map, out);
        out.push(sizes.len() as u8 - 1);
        let mut ends = [0; MAX_STREAMS];
        for stream in 1..sizes.len() {
            out.push_varint(sizes[stream - 1].into());
            ends[stream] = ends[stream - 1] + sizes[stream - 1];
        }
        // The streams go behind the symbols, which saves a buffer.
        let (symbols, streams) = self.symbols.spare_after(count, count).split_at_mut(count);
        for (&entry, &symbol) in self.entries.iter().zip(&*symbols) {
            let end = &mut ends[usize::from(entry & STREAM)];
            streams[*end as usize] = symbol;
            *end += 1;
        }
        for (&end, &size) in ends.iter().zip(sizes) {
            let stream = &streams[(end - size) as usize..end as usize];
            cx.coder.encode_in(cx.level.style, stream, out);
        }
    }
}

/// The streams of a split, and how far each has been read. `N` is the number of contexts.
pub struct Streams<'a, const N: usize> {
    pub map: [u8; N],
    bytes: &'a [u8],
    cursors: [u32; MAX_STREAMS],
    ends: [u32; MAX_STREAMS],
}

impl<'a, const N: usize> Streams<'a, N> {
    /// Decodes `count` symbols into `space`.
    pub fn read(
        input: &mut Cursor,
        count: usize,
        coder: &mut StreamCoder,
        space: &'a mut Buffer,
    ) -> Result<Self, Damage> {
        let mut map = [0; N];
        map.copy_from_slice(coder.view(input, N, space)?);
        let last = input.byte_up_to(MAX_STREAMS - 1)?;
        let (mut cursors, mut ends) = ([count as u32; _], [count as u32; _]);
        cursors[0] = 0;
        for stream in 0..last {
            let size = input.size(count - cursors[stream] as usize)?;
            ends[stream] = cursors[stream] + size as u32;
            cursors[stream + 1] = ends[stream];
        }
        space.scratch(count);
        for stream in 0..=last {
            coder.decode(input, (ends[stream] - cursors[stream]) as usize, space)?;
        }
        let bytes = &space[..];
        Ok(Self {
            map,
            bytes,
            cursors,
            ends,
        })
    }

    /// The next symbol of an entry's stream. Past its end, that is any, until [`finish`](Self::finish).
    #[inline(always)]
    pub fn next(&mut self, entry: u8) -> u8 {
        let cursor = &mut self.cursors[usize::from(entry & STREAM)];
        let symbol = self.bytes.get(*cursor as usize).copied();
        *cursor += 1;
        symbol.unwrap_or(0)
    }

    /// Checks that each stream has been read to its end, and no further.
    pub fn finish(&self) -> Result<(), Damage> {
        Damage::WrongLength.unless(self.cursors == self.ends)
    }
}
