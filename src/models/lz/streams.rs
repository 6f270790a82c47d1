//! Matches to byte streams.

use std::mem::take;

use super::Section;
use super::header::Header;
use super::tokens::{self, FIELDS, FULL};
use crate::common::Buffer;
use crate::huffman::bits::BitWriter;
use crate::matcher::offsets::{FIRST_REPEATS, OffsetCodes};
use crate::models::lengths;
use crate::simd::lz::LANES;
use crate::simd::lz::copy::gather;
use crate::simd::{Simd, pass, set_bits};

/// Matches are turned into symbols this many at a time, one for each bit of a mask.
const GROUP: usize = 64;

#[derive(Default)]
pub struct Streams {
    literals: Buffer,
    tokens: Buffer,
    codes: Buffer,
    /// What tokens leave of counts of literals, and of lengths.
    long: [Buffer; 2],
    offset_bits: Buffer,
}

impl Streams {
    /// In the order in which they are stored.
    pub fn all(&mut self) -> [&mut Buffer; 6] {
        let [long_literals, long_matches] = &mut self.long;
        [
            &mut self.literals,
            &mut self.tokens,
            &mut self.codes,
            long_literals,
            long_matches,
            &mut self.offset_bits,
        ]
    }

    /// Replaces them with those of a section.
    pub fn fill(&mut self, simd: Simd, header: Header, section: &Section) {
        self.all().into_iter().for_each(Buffer::clear);
        let mut offset_bits = take(&mut self.offset_bits);
        let mut bits = BitWriter::new(&mut offset_bits);
        self.write(simd, header, section, &mut bits);
        bits.align();
        self.offset_bits = offset_bits;
        let last = section.matches.last_from(0);
        let start = last.map_or(section.range.start, |it| it.end as usize);
        self.literals
            .extend(&section.block[start..section.range.end]);
    }

    fn write(&mut self, simd: Simd, header: Header, section: &Section, bits: &mut BitWriter) {
        let (block, start, matches) = (section.block, section.range.start as u32, section.matches);
        pass!(WriteMatches, simd, |simd| {
            // A group looks back at the matches before it. Only the first needs a copy for that,
            // which is slow to read while it is fresh.
            let mut first_covereds = [start; GROUP];
            first_covereds[1..].copy_from_slice(&matches.ends[..GROUP - 1]);
            let mut first_offsets = [FIRST_REPEATS; 1 + GROUP / LANES];
            (first_offsets[1..].as_flattened_mut()).copy_from_slice(&matches.offsets[..GROUP]);
            for first in (0..matches.len).step_by(GROUP) {
                let (covereds, offsets) = match first {
                    0 => (&first_covereds[..], first_offsets.as_flattened()),
                    _ => (
                        &matches.ends[first - 1..],
                        &matches.offsets[first - LANES..],
                    ),
                };
                let (covereds, offsets) = (group_of(covereds, 0), &offsets[..LANES + GROUP]);
                let count = GROUP.min(matches.len - first);
                let starts = group_of(&matches.starts, first);
                let ends = group_of(&matches.ends, first);
                let mut amounts = [[0; GROUP]; 2];
                for position in 0..GROUP {
                    amounts[0][position] = starts[position].wrapping_sub(covereds[position]);
                    let length = ends[position].wrapping_sub(starts[position]);
                    amounts[1][position] = length.wrapping_add(header.shortening);
                }
                let (covereds, literal_counts) = (&covereds[..count], &amounts[0][..count]);
                gather(block, covereds, literal_counts, &mut self.literals);
                self.write_amounts(simd, &amounts, count);
                match header.scale {
                    None => self.write_offsets(header.offset_codes, offsets, count, bits),
                    Some(scale) => {
                        let mut stored = [0; LANES + GROUP];
                        (stored.iter_mut().zip(offsets))
                            .for_each(|(stored, &it)| *stored = scale.store(it));
                        if first == 0 {
                            stored[..LANES].copy_from_slice(&FIRST_REPEATS);
                        }
                        self.write_offsets(header.offset_codes, &stored, count, bits);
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
    fn write_offsets(
        &mut self,
        code: OffsetCodes,
        offsets: &[u32],
        count: usize,
        bits: &mut BitWriter,
    ) {
        let mut extras = [[0; GROUP]; 2];
        let (codes, _) = self.codes.spare(GROUP).as_chunks_mut();
        for (step, codes) in codes.iter_mut().enumerate() {
            let (values, counts);
            (*codes, [values, counts]) = code.encode(&offsets[LANES * step..].as_chunks().0[0]);
            extras[0].as_chunks_mut().0[step] = values;
            extras[1].as_chunks_mut().0[step] = counts;
        }
        self.codes.advance(count);
        for extras in &mut extras {
            extras[count..].fill(0);
        }
        bits.write_fields(&extras[0], &extras[1]);
    }
}

#[inline(always)]
fn group_of(column: &[u32], first: usize) -> &[u32; GROUP] {
    &column[first..first + GROUP].as_chunks().0[0]
}
