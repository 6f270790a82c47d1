//! Goes back for blocks that a reader has skipped, once a later one turns out to copy from them.
//! That takes one step, since what can be copied is never a copy itself.

use std::collections::{BTreeSet, VecDeque};
use std::io::{Read, Seek};
use std::ops::Range;

use super::decode::BlockDecoder;
use super::reader::{Block, peek_record};
use super::record::Record;
use super::window::{ReadWindow, Window};
use crate::common::{Buffer, Error};
use crate::far::history::History;
use crate::far::payload::{FarCopy, Origin};

/// Marks are at least so many kept bytes apart, so that tiny blocks do not fill the memory.
const SPACING: u64 = 64 * 1024;

/// A block to start reading from.
#[derive(Clone, Copy)]
struct Mark {
    /// Its frame's start, and that of its own kept bytes.
    key: (u64, u64),
    position: u64,
}

#[derive(Default)]
pub struct Skipped {
    marks: VecDeque<Mark>,
    /// Where to read on in the input, and for which kept bytes. The last is next.
    errands: Vec<(u64, Range<u64>)>,
    kept: Buffer,
}

impl Skipped {
    /// Takes note of each block as it is passed for the first time.
    pub fn note(&mut self, block: &Block) {
        let (frame, kept) = (block.frame_start, block.header.kept());
        let is_due = |last: &Mark| (frame, kept.start) >= (last.key.0, last.key.1 + SPACING);
        if !kept.is_empty() && !block.header.continues && self.marks.back().is_none_or(is_due) {
            let (key, position) = ((frame, kept.start), block.position);
            self.marks.push_back(Mark { key, position });
        }
    }

    /// Drops the marks that neither this block nor a later one can need.
    pub fn forget_before(&mut self, block: &Block) {
        let oldest = (block.frame_start, block.reach().start);
        while self.marks.get(1).is_some_and(|next| next.key <= oldest) {
            self.marks.pop_front();
        }
    }

    /// Works out what `history` lacks for a block's copies, among the kept bytes before `end`.
    pub fn plan(
        &mut self,
        block: &Block,
        copies: &[FarCopy],
        end: u64,
        history: &mut History,
    ) -> Result<(), Error> {
        let (frame, reach, marks) = (block.frame_start, block.reach(), &self.marks);
        let mut needed = BTreeSet::new();
        for copy in copies.iter().filter(|copy| copy.origin == Origin::Window) {
            let source = copy.source.max(reach.start)..copy.source_range().end.min(end);
            history.enter(frame, block.frame.window)?;
            if !source.is_empty() && !history.holds(&source) {
                let after_first = marks.partition_point(|mark| mark.key <= (frame, source.start));
                let after_last = marks.partition_point(|mark| mark.key < (frame, source.end));
                needed.extend(after_first.saturating_sub(1)..after_last);
            }
        }
        let errand = |&index: &usize| {
            let next = marks.get(index + 1).filter(|next| next.key.0 == frame);
            let end = next.map_or(end, |next| next.key.1.min(end));
            (marks[index].position, reach.start..end)
        };
        self.errands = needed.iter().rev().map(errand).collect();
        Ok(())
    }

    /// Carries out the plan for `needer`. After a reader's error, it can go on from where it was.
    pub fn fetch<R: Read + Seek>(
        &mut self,
        needer: &Block,
        window: &mut ReadWindow<R>,
        decoder: &mut BlockDecoder,
        history: &mut History,
    ) -> Result<(), Error> {
        while let Some((position, wanted)) = self.errands.last().cloned() {
            window.go_to(position)?;
            let Some((Record::Block(header), size)) = peek_record(window)? else {
                self.errands.pop();
                continue;
            };
            if !header.kept().is_empty() {
                // The header stays ahead, so that a second try need not read it again.
                if !window.fill(size + header.payload_size)? {
                    return Err(window.truncated());
                }
                let payload = &window.ahead()[size..][..header.payload_size];
                let block = Block {
                    header,
                    position,
                    ..*needer
                };
                self.keep(&block, payload, wanted.start, decoder, history)?;
            }
            self.errands.pop();
            if header.kept().end < wanted.end {
                let next = position + (size + header.payload_size) as u64;
                self.errands.push((next, wanted));
            }
        }
        Ok(())
    }

    /// Adds a block's kept bytes, from `oldest` on, to `history`. Damage only leaves a gap there,
    /// which matters to no block that does not copy from it.
    pub fn keep(
        &mut self,
        block: &Block,
        payload: &[u8],
        oldest: u64,
        decoder: &mut BlockDecoder,
        history: &mut History,
    ) -> Result<(), Error> {
        decoder.reading.admit(block, 0)?;
        history.enter(block.frame_start, block.frame.window)?;
        self.kept.clear();
        let decoded = decoder.decode_kept(block, payload, &mut self.kept);
        let kept = block.header.kept();
        if decoded.is_ok() && self.kept.len() as u64 == kept.end - kept.start {
            let start = oldest.clamp(kept.start, kept.end);
            history.keep(start, [&self.kept[(start - kept.start) as usize..]])?;
        }
        Ok(())
    }
}
