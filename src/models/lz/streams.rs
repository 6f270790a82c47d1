//! Matches to byte streams.

use std::ops::Range;

use super::header::Header;
use super::scale::Scale;
use super::tokens::{self, FIELDS, FULL};
use crate::common::buffer::Buffer;
use crate::huffman::bits::BitWriter;
use crate::matcher::Matches;
use crate::matcher::offsets::{FIRST_REPEATS, OffsetCodes};
use crate::models::lengths;
use crate::simd::lz::LANES;
use crate::simd::lz::copy::gather;
use crate::simd::{Simd, pass, set_bits};

/// Matches are turned into symbols this many at a time, one for each bit of a mask.
const GROUP: usize = 64;

#[derive(Default)]
pub struct Streams {
    pub literals: Buffer,
    pub tokens: Buffer,
    pub codes: Buffer,
    /// What tokens leave of counts of literals, and of lengths.
    pub long: [Buffer; 2],
    pub offset_bits: Buffer,
}

/// Replaces `streams` with those of a `range` of `block`, which has these matches.
pub fn fill(
    simd: Simd,
    header: Header,
    block: &[u8],
    range: Range<usize>,
    matches: &Matches,
    streams: &mut Streams,
) {
    let Streams {
        literals,
        tokens,
        codes,
        long,
        offset_bits,
    } = streams;
    for stream in [&mut *literals, tokens, codes, offset_bits]
        .into_iter()
        .chain(&mut *long)
    {
        stream.clear();
    }
    let mut writer = Writer {
        block,
        offset_codes: header.offset_codes,
        shortening: header.shortening,
        scale: header.scale,
        literals,
        tokens,
        codes,
        long,
        offset_bits: BitWriter::new(offset_bits),
    };
    writer.write(simd, range.start as u32, matches);
    writer.offset_bits.align();
    let last = matches.iter_from(0).next_back();
    literals.extend(&block[last.map_or(range.start, |it| it.end as usize)..range.end]);
}

struct Writer<'a> {
    block: &'a [u8],
    offset_codes: OffsetCodes,
    shortening: u32,
    scale: Option<Scale>,
    literals: &'a mut Buffer,
    tokens: &'a mut Buffer,
    codes: &'a mut Buffer,
    long: &'a mut [Buffer; 2],
    offset_bits: BitWriter<'a>,
}

impl Writer<'_> {
    fn write(&mut self, simd: Simd, start: u32, matches: &Matches) {
        pass!(WriteMatches, simd, |simd| {
            // A group looks back at the matches before it. Only the first needs a copy for that,
            // which is slow to read while it is fresh.
            let mut first_covereds = [start; GROUP];
            first_covereds[1..].copy_from_slice(&matches.ends[..GROUP - 1]);
            let mut first_offsets = [FIRST_REPEATS; 1 + GROUP / LANES];
            (first_offsets[1..].as_flattened_mut()).copy_from_slice(&matches.offsets[..GROUP]);
            for first in (0..matches.len).step_by(GROUP) {
                let (covereds, offsets) = match first {
                    0 => (&first_covereds, first_offsets.as_flattened()),
                    _ => (
                        group_of(&matches.ends, first - 1),
                        &matches.offsets[first - LANES..],
                    ),
                };
                let offsets = &offsets[..LANES + GROUP];
                let count = GROUP.min(matches.len - first);
                let (starts, ends) = (
                    group_of(&matches.starts, first),
                    group_of(&matches.ends, first),
                );
                let mut amounts = [[0; GROUP]; 2];
                for position in 0..GROUP {
                    amounts[0][position] = starts[position].wrapping_sub(covereds[position]);
                    amounts[1][position] = ends[position]
                        .wrapping_sub(starts[position])
                        .wrapping_add(self.shortening);
                }
                gather(
                    self.block,
                    &covereds[..count],
                    &amounts[0][..count],
                    self.literals,
                );
                self.write_amounts(simd, &amounts, count);
                match self.scale {
                    None => self.write_offsets(offsets, count),
                    Some(scale) => {
                        let mut stored = [0; LANES + GROUP];
                        (stored.iter_mut().zip(offsets))
                            .for_each(|(stored, &it)| *stored = scale.store(it));
                        if first == 0 {
                            stored[..LANES].copy_from_slice(&FIRST_REPEATS);
                        }
                        self.write_offsets(&stored, count);
                    }
                }
            }
        });
    }

    #[inline(always)]
    fn write_amounts(&mut self, simd: Simd, amounts: &[[u32; GROUP]; 2], count: usize) {
        let mut tokens = [0; GROUP];
        for (position, token) in tokens.iter_mut().enumerate() {
            *token = tokens::join(amounts[0][position], amounts[1][position]);
        }
        self.tokens.spare(GROUP).copy_from_slice(&tokens);
        self.tokens.advance(count);
        let live = u64::MAX >> (GROUP - count);
        for (field, long) in self.long.iter_mut().enumerate() {
            let full = tokens::full_fields(simd, &tokens, FIELDS[field]) & live;
            let rests = set_bits(full).map(|position| amounts[field][position] - FULL[field]);
            lengths::push_each(rests, GROUP, long);
        }
    }

    /// `offsets` are the repeat offsets, and then those of a group.
    #[inline(always)]
    fn write_offsets(&mut self, offsets: &[u32], count: usize) {
        let mut extras = [[0; GROUP]; 2];
        let (codes, _) = self.codes.spare(GROUP).as_chunks_mut();
        for (step, codes) in codes.iter_mut().enumerate() {
            let (values, counts);
            (*codes, [values, counts]) = self
                .offset_codes
                .encode(&offsets[LANES * step..].as_chunks().0[0]);
            extras[0].as_chunks_mut().0[step] = values;
            extras[1].as_chunks_mut().0[step] = counts;
        }
        self.codes.advance(count);
        for extras in &mut extras {
            extras[count..].fill(0);
        }
        self.offset_bits.write_fields(&extras[0], &extras[1]);
    }
}

#[inline(always)]
fn group_of(column: &[u32], first: usize) -> &[u32; GROUP] {
    &column[first..first + GROUP].as_chunks().0[0]
}
