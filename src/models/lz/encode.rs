//! Matches to byte streams.

use std::ops::ControlFlow;

use super::counts::SymbolCounts;
use super::decode::Header;
use super::tokens::{self, FIELDS, FULL};
use super::{LONGEST_IN_LINE, Streams, in_line};
use crate::analysis::sample::plain_size;
use crate::codec::{Encoding, Work};
use crate::common::buffer::Buffer;
use crate::huffman::bits::BitWriter;
use crate::matcher::Matches;
use crate::matcher::matches::lanes;
use crate::matcher::offsets::{FIRST_REPEATS, OffsetCodes, REPEATS};
use crate::matcher::{Effort, Searcher};
use crate::models::lengths;
use crate::simd::lz::copy::gather;
use crate::simd::lz::{LANES, Lanes};
use crate::simd::{Simd, pass, set_bits};

/// Matches are turned into symbols this many at a time, one for each bit of a mask.
const GROUP: usize = 64;

/// In a shorter block, codes for an offset's low bits cost more table than they save.
const SHORTEST_FOR_LOW_BITS: usize = 32 * 1024;

/// A search that has a cost to beat asks so many times whether it still can.
const CHECKS: usize = 16;

/// What it takes to search so many bytes, and to write so many matches.
pub fn work(len: usize, matches: usize) -> Work {
    (len + 18 * matches) as Work
}

pub fn offset_codes_for(len: usize) -> OffsetCodes {
    OffsetCodes {
        repeats: REPEATS as u32,
        low_bits: if len < SHORTEST_FOR_LOW_BITS {
            0
        } else {
            OffsetCodes::MAX_LOW_BITS
        },
    }
}

pub fn encode(block: &[u8], cx: &mut Encoding, out: &mut Buffer) {
    cx.with(|cx, (searcher, streams)| {
        search_and_write(block, 0, searcher, streams, cx, out);
    });
}

/// The block is `data` from `start` on. What comes before is all that `searcher` had last time.
pub fn encode_after(
    data: &[u8],
    start: usize,
    searcher: &mut Searcher,
    cx: &mut Encoding,
    out: &mut Buffer,
) {
    if data.len() - start > LONGEST_IN_LINE {
        return cx.with(|cx, streams| search_and_write(data, start, searcher, streams, cx, out));
    }
    let (effort, new_counts) = (Effort::new(cx.level.search, u32::MAX), || {
        SymbolCounts::new(Header::FIXED.offset_codes)
    });
    let _ = searcher.search(cx.simd(), data, start, effort, new_counts, &mut |_| {
        ControlFlow::Continue(())
    });
    in_line::write(data, start, searcher.chosen.iter_from(0), out);
}

fn search_and_write(
    block: &[u8],
    start: usize,
    searcher: &mut Searcher,
    Streams(streams): &mut Streams,
    cx: &mut Encoding,
    out: &mut Buffer,
) {
    streams.iter_mut().for_each(Buffer::clear);
    let (simd, level, len) = (cx.simd(), cx.level, block.len() - start);
    let offset_codes = offset_codes_for(len);
    let effort = Effort::new(level.search, u32::MAX);
    let [
        literals,
        tokens,
        codes,
        long_literals,
        long_matches,
        offset_bits,
    ] = streams;
    let mut writer = Writer {
        block,
        offset_codes,
        covered: start as u32,
        repeats: FIRST_REPEATS,
        literals,
        tokens,
        codes,
        long: [long_literals, long_matches],
        offset_bits: BitWriter::new(offset_bits),
    };
    let new_counts = || SymbolCounts::new(offset_codes);
    let (work_before, mut next_check) = (cx.work, start + len / CHECKS);
    let flow = searcher.search(simd, block, start, effort, new_counts, &mut |matches| {
        if matches.len >= 8 * GROUP {
            let whole_groups = matches.len / GROUP * GROUP;
            writer.write(simd, matches, whole_groups);
            matches.remove_first(whole_groups);
        }
        if writer.covered as usize >= next_check {
            next_check = writer.covered as usize + len / CHECKS + 1;
            cx.work = work_before + work(len, writer.tokens.len());
            if cx.has_lost(|| writer.size_so_far(simd)) {
                return ControlFlow::Break(());
            }
        }
        ControlFlow::Continue(())
    });
    if flow.is_break() {
        return;
    }
    let rest = &searcher.chosen;
    writer.write(simd, rest, rest.len);
    cx.work = work_before + work(len, writer.tokens.len());
    writer.literals.extend(&block[writer.covered as usize..]);
    writer.offset_bits.align();

    Header { offset_codes }.write(out);
    for stream in [
        &literals,
        &tokens,
        &long_literals,
        &long_matches,
        &offset_bits,
    ] {
        out.push_varint(stream.len() as u64);
    }
    for stream in [literals, tokens, codes, long_literals, long_matches] {
        cx.coder.encode_in(level.style, stream, out);
    }
    out.extend(offset_bits);
}

struct Writer<'a> {
    block: &'a [u8],
    offset_codes: OffsetCodes,
    /// Where the last match ended.
    covered: u32,
    /// The offsets of the last matches, oldest first.
    repeats: Lanes,
    literals: &'a mut Buffer,
    tokens: &'a mut Buffer,
    codes: &'a mut Buffer,
    long: [&'a mut Buffer; 2],
    offset_bits: BitWriter<'a>,
}

impl Writer<'_> {
    /// A little less than what its streams would be coded to.
    fn size_so_far(&self, simd: Simd) -> f32 {
        let streams = [&self.literals, &self.tokens, &self.codes];
        let coded = streams.into_iter().filter(|stream| stream.len() > 0);
        let estimate: f32 = coded.map(|stream| plain_size(simd, stream)).sum();
        self.offset_bits.size() as f32 + 0.9 * estimate
    }

    /// Only the block's last matches may be less than a whole number of groups.
    fn write(&mut self, simd: Simd, matches: &Matches, count: usize) {
        pass!(WriteMatches, simd, |simd| {
            // A group looks back at the matches before it. Only the first needs a copy for that,
            // which is slow to read while it is fresh.
            let mut first_covereds = [self.covered; GROUP];
            first_covereds[1..].copy_from_slice(&matches.ends[..GROUP - 1]);
            let mut first_offsets = [self.repeats; 1 + GROUP / LANES];
            (first_offsets[1..].as_flattened_mut()).copy_from_slice(&matches.offsets[..GROUP]);
            for first in (0..count).step_by(GROUP) {
                let (covereds, offsets) = match first {
                    0 => (&first_covereds, first_offsets.as_flattened()),
                    _ => (
                        group_of(&matches.ends, first - 1),
                        &matches.offsets[first - LANES..],
                    ),
                };
                let offsets = &offsets[..LANES + GROUP];
                let count = GROUP.min(count - first);
                let (starts, ends) = (
                    group_of(&matches.starts, first),
                    group_of(&matches.ends, first),
                );
                let mut amounts = [[0; GROUP]; 2];
                for position in 0..GROUP {
                    amounts[0][position] = starts[position].wrapping_sub(covereds[position]);
                    amounts[1][position] = ends[position].wrapping_sub(starts[position]);
                }
                gather(
                    self.block,
                    &covereds[..count],
                    &amounts[0][..count],
                    self.literals,
                );
                self.write_amounts(simd, &amounts, count);
                self.write_offsets(offsets, count);
                (self.covered, self.repeats) = (ends[count - 1], *lanes(offsets, GROUP));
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

    /// `offsets` are the recent ones, and then those of a group.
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
