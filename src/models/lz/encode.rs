//! Searches a block, and writes its matches a section at a time.

use std::ops::ControlFlow;

use super::contexts::schedule::Schedule;
use super::contexts::{Plain, literals, sequences};
use super::counts::SymbolCounts;
use super::header::Header;
use super::scale::Scale;
use super::streams::Streams;
use super::{LONGEST_IN_LINE, Section, in_line};
use crate::analysis::sample::plain_size;
use crate::codec::{Encoding, Work};
use crate::common::Buffer;
use crate::matcher::{Effort, Parser, Search, Searcher};

#[derive(Default)]
struct Space {
    streams: Streams,
    literals: literals::Space,
    sequences: sequences::Space,
    /// The coded literals, tokens and codes, which come after the header that says how.
    coded: Buffer,
}

/// Those of a block, for its literals, and for its tokens and codes.
type Schedules = (Schedule<literals::Plan>, [Schedule<sequences::Plan>; 2]);

/// What it takes to search so many bytes, and to write so many matches.
pub fn work(len: usize, matches: usize) -> Work {
    (len + 18 * matches) as Work
}

/// Writes nothing if it cannot win.
pub fn encode(block: &[u8], cx: &mut Encoding, out: &mut Buffer) {
    /// The parser prices each match by those before it. Where a block shrinks this many times, a few
    /// symbols make up each stream, and more candidates can lure it into a dearer pattern for good.
    const VERY_REGULAR: usize = 32;
    let start = out.len();
    encode_with(cx.level.search, block, cx, out);
    let (end, size) = (out.len(), out.len() - start);
    if let Some(search) = cx.level.second_search
        && (1..block.len() / VERY_REGULAR).contains(&size)
    {
        encode_with(search, block, cx, out);
        match (1..size).contains(&(out.len() - end)) {
            true => out.splice(start..end, &[]),
            false => out.truncate(end),
        }
    }
}

fn encode_with(search: Search, block: &[u8], cx: &mut Encoding, out: &mut Buffer) {
    let (mut header, effort) = (Header::for_block(block.len()), Effort::new(search));
    let is_optimal = matches!(search.parser, Parser::Optimal(_));
    // The optimal parser can tell where two bytes at a repeat offset pay.
    header.shortening = u32::from(is_optimal && block.len() >= cx.level.contexts.shortest);
    let new_counts = || SymbolCounts::new(header, header.shortening > 0);
    let most_matches = cx.level.contexts.section_matches;
    let (payload_start, mut start, schedules) = (out.len(), 0, &mut Schedules::default());
    cx.with(|cx, searcher: &mut Searcher| {
        let flow = searcher.search(cx.simd(), block, 0, effort, new_counts, &mut |matches| {
            let end = matches.last_from(0).map_or(start, |it| it.end as usize);
            // Sections that are mostly literals end sooner, but none leaves a short rest. A ninth of
            // a block has under half a million matches, so the last stays within the format's limit.
            let is_full = matches.len >= most_matches
                || 4 * matches.len >= most_matches && end - start >= 16 * most_matches;
            if is_full && 8 * (block.len() - end) > end - start {
                let (size, section) = (Some(end - start), Section::new(block, start..end, matches));
                write_section(
                    Header { size, ..header },
                    &section,
                    Some(schedules),
                    cx,
                    out,
                );
                matches.clear();
                start = end;
                if cx.has_lost(|| (out.len() - payload_start) as f32) {
                    return ControlFlow::Break(());
                }
            }
            ControlFlow::Continue(())
        });
        if flow.is_break() {
            return out.truncate(payload_start);
        }
        let last = Section::new(block, start..block.len(), &searcher.chosen);
        write_section(header, &last, Some(schedules), cx, out);
    });
}

/// The block is `data` from `start` on, as one section without contexts. What comes before is all
/// that `searcher` had last time.
pub fn encode_after(
    data: &[u8],
    start: usize,
    searcher: &mut Searcher,
    cx: &mut Encoding,
    out: &mut Buffer,
) {
    let is_in_line = data.len() - start <= LONGEST_IN_LINE;
    let header = match is_in_line {
        true => Header::FIXED,
        false => Header::for_block(data.len() - start),
    };
    let effort = Effort::new(cx.level.search);
    let new_counts = || SymbolCounts::new(header, false);
    let keep_all = &mut |_: &mut _| ControlFlow::Continue(());
    let _ = searcher.search(cx.simd(), data, start, effort, new_counts, keep_all);
    let section = Section::new(data, start..data.len(), &searcher.chosen);
    match is_in_line {
        true => in_line::write(&section, out),
        false => write_section(header, &section, None, cx, out),
    }
}

fn write_section(
    mut header: Header,
    section: &Section,
    schedules: Option<&mut Schedules>,
    cx: &mut Encoding,
    out: &mut Buffer,
) {
    let (simd, len, style) = (cx.simd(), section.range.len(), cx.level.style);
    cx.work += work(len, section.matches.len);
    let schedules = schedules.filter(|_| len >= cx.level.contexts.shortest);
    if schedules.is_some() {
        header.scale = Scale::of(simd, section.matches, header.offset_codes);
    }
    cx.with(|cx, space: &mut Space| {
        space.streams.fill(simd, header, section);
        let [literals, tokens, codes, long @ .., offset_bits] = space.streams.all().map(|it| &**it);
        let (coded, all) = (&mut space.coded, [literals, tokens, codes]);
        coded.clear();
        if let Some((for_literals, for_sequences)) = schedules {
            let sized = all.map(|it| {
                (
                    it,
                    if it.is_empty() {
                        0.0
                    } else {
                        plain_size(simd, it)
                    },
                )
            });
            let size = sized.iter().map(|it| it.1).sum::<f32>() + offset_bits.len() as f32;
            let (plain, count, sequences) = (Plain { size, len }, literals.len(), [tokens, codes]);
            let symbols = &mut literals::OfSection {
                space: &mut space.literals,
                section,
                count,
            };
            header.splits_literals = for_literals
                .write(symbols, sized[0], plain, cx, coded)
                .is_some();
            for (index, schedule) in for_sequences.iter_mut().enumerate() {
                let symbols = &mut sequences::Kind {
                    space: &mut space.sequences,
                    sequences,
                    index,
                };
                if let Some(plan) = schedule.write(symbols, sized[1 + index], plain, cx, coded) {
                    header.sources[index] = plan.source;
                }
            }
        } else {
            (all.iter()).for_each(|it| cx.coder.encode_in(style, it, coded));
        }
        header.write(out);
        for stream in [literals, tokens, long[0], long[1], offset_bits] {
            out.push_varint(stream.len() as u64);
        }
        out.extend(coded);
        long.iter()
            .for_each(|it| cx.coder.encode_in(style, it, out));
        out.extend(offset_bits);
    });
}
