//! Decides which model codes which bytes, by one rule: the least size, with a price on work.
//!
//! Each segment has a [`race`]. Its favourite then codes all of it, with any neighbours that it has
//! won too. The others get their turn if the result leaves them hope, and stop once they cannot win.
//! Models are known here by their role and height, and only `stored` by its number.

pub mod parts;
mod race;
#[cfg(test)]
mod tests;

use std::mem::{replace, take};
use std::ops::Range;

use crate::analysis::{Hint, PIECE, Segment, repeats, segmentation};
use crate::codec::{ESCAPE, Encoding, Entry, Height, Limit, ModelRef, Role, STORED};
use crate::common::Buffer;
use race::Race;

/// A chunk is also raced as one segment if this share of it repeats from one block to another. A
/// smaller share would find a little more, and spend more races that nothing wins.
const MIN_SHARE_ACROSS: f32 = 0.015;

/// How many bytes to leave for the header of the block that holds a range of the chunk, by whether
/// that is likely to be escaped.
pub type HeaderSize<'a> = &'a dyn Fn(&Range<usize>, bool) -> usize;

/// A payload that has been written, after the room for its header.
pub struct Block {
    pub method: u8,
    pub is_escaped: bool,
    /// The bytes that are left for its header.
    pub room: usize,
    /// What it holds of the chunk.
    pub range: Range<usize>,
    /// Never more than the length of that.
    pub payload_size: usize,
}

/// Blocks in a row, and what they cost.
#[derive(Default)]
struct Outcome {
    blocks: Vec<Block>,
    cost: f32,
}

/// Holds a second attempt at the same bytes.
#[derive(Default)]
struct Rival(Buffer);

/// Where blocks go.
struct Output<'a> {
    header_size: HeaderSize<'a>,
    bytes: &'a mut Buffer,
}

impl Encoding {
    /// Appends the blocks for `chunk`, which starts at `offset` in the input and is not empty.
    pub fn chunk(
        &mut self,
        forced: Option<ModelRef>,
        chunk: &[u8],
        offset: u64,
        header_size: HeaderSize,
        bytes: &mut Buffer,
    ) -> Vec<Block> {
        let (start, out) = (bytes.len(), &mut Output { header_size, bytes });
        let mut whole = Segment::new(self.simd(), chunk, Hint::Any);
        (whole.offset, self.work) = (offset, 0.0);
        if let Some(model) = forced {
            let outcome = self.write(Some((model, None)), &whole, Limit::None, out);
            return outcome.expect("a forced model takes any bytes").blocks;
        }
        let segments = segmentation(&whole).into_iter();
        let mut races: Vec<_> = segments.map(|it| Race::new(it, |_| true, self)).collect();
        if chunk.len() > PIECE {
            self.free_space_for(&mut races);
        }
        let outcome = self.run(&mut races, out);
        if outcome.blocks.len() == 1 || share_across(chunk, &outcome.blocks) < MIN_SHARE_ACROSS {
            return outcome.blocks;
        }
        let race = Race::new(whole, |codec| codec.reaches_far(), self);
        self.challenge(&mut [race], outcome, start, out).blocks
    }

    /// Appends the number of the model that suits `stream`, and its payload. No bytes take none.
    pub fn child(&mut self, stream: &[u8], hint: Hint, bytes: &mut Buffer) {
        if !stream.is_empty() {
            let (start, header_size) = (bytes.len(), &|_: &Range<usize>, _| 1);
            let race = Race::new(Segment::new(self.simd(), stream, hint), |_| true, self);
            let outcome = self.run(&mut [race], &mut Output { header_size, bytes });
            bytes[start] = outcome.blocks[0].method;
            self.is_escaped |= outcome.blocks[0].is_escaped;
        }
    }

    /// The models that would enter a race for `bytes`.
    pub fn entrants(&mut self, bytes: &[u8]) -> Vec<ModelRef> {
        let segment = Segment::new(self.simd(), bytes, Hint::Any);
        Race::new(segment, |_| true, self).models().collect()
    }

    /// Where the kind of data changes, frees what the models have kept, so that their spaces do not add up.
    fn free_space_for(&mut self, races: &mut [Race]) {
        races.iter_mut().for_each(|race| race.narrow(self));
        let longest = races.iter().max_by_key(|race| race.segment.len());
        let favourite = longest.and_then(Race::favourite).map(|it| it.model.number);
        if favourite.is_some()
            && replace(&mut self.last_favourite, favourite).is_some_and(|it| Some(it) != favourite)
        {
            self.spaces = Default::default();
        }
    }

    /// Writes the winners of races for neighbouring segments.
    fn run(&mut self, races: &mut [Race], out: &mut Output) -> Outcome {
        races.iter_mut().for_each(|race| race.narrow(self));
        let joins = |race: &Race, next: &Race| match (race.favourite(), next.favourite()) {
            (Some(a), Some(b)) => a.model == b.model && a.model.codec.joins(&a.entry, &b.entry),
            _ => false,
        };
        let mut all = Outcome::default();
        for group in races.chunk_by_mut(joins) {
            let start = out.bytes.len();
            let outcome = match self.write_favourite(group, Limit::None, out) {
                Some(outcome) => self.challenge(group, outcome, start, out),
                None => self.run(group, out),
            };
            all.blocks.extend(outcome.blocks);
            all.cost += outcome.cost;
        }
        all
    }

    /// Replaces `best`, which is the output from `start` on, if the runners that are left do better.
    fn challenge(
        &mut self,
        races: &mut [Race],
        mut best: Outcome,
        start: usize,
        out: &mut Output,
    ) -> Outcome {
        loop {
            // Half of the work in that cost is the encoder's, which another attempt cannot get back.
            let size: usize = best.blocks.iter().map(|it| it.payload_size).sum();
            let worth_trying = best.cost.midpoint(size as f32);
            if let [race] = races {
                race.set_result(worth_trying);
                race.narrow(self);
            }
            let has_runners = races.iter().any(|race| race.favourite().is_some());
            if !has_runners || races.iter().map(Race::hope).sum::<f32>() >= worth_trying {
                return best;
            }
            self.keep_cheaper(&mut best, start, out, |cx, to_beat, rival| match races {
                [race] => {
                    let len = race.segment.len();
                    cx.write_favourite(races, Limit::Cost { to_beat, len }, rival)
                }
                _ => Some(cx.run(races, rival)),
            });
            if races.len() > 1 {
                return best;
            }
        }
    }

    /// Replaces `best`, which is the output from `start` on, if `attempt` beats its cost.
    fn keep_cheaper(
        &mut self,
        best: &mut Outcome,
        start: usize,
        out: &mut Output,
        attempt: impl FnOnce(&mut Self, f32, &mut Output) -> Option<Outcome>,
    ) {
        self.with(|cx, Rival(bytes)| {
            bytes.clear();
            let header_size = out.header_size;
            let outcome = attempt(cx, best.cost, &mut Output { header_size, bytes });
            if let Some(outcome) = outcome.filter(|it| it.cost < best.cost) {
                *best = outcome;
                out.bytes.truncate(start);
                out.bytes.extend(bytes);
            }
        });
    }

    /// Writes the segments of `races` as one block, with the favourite that they share.
    fn write_favourite(
        &mut self,
        races: &mut [Race],
        limit: Limit,
        out: &mut Output,
    ) -> Option<Outcome> {
        let runners: Vec<_> = races.iter_mut().flat_map(Race::take_favourite).collect();
        let range = races[0].segment.range().start..races[races.len() - 1].segment.range().end;
        let joined = (races.len() > 1).then(|| races[0].segment.of_chunk(range, None));
        let segment = joined.as_ref().unwrap_or(&races[0].segment);
        let Some(runner) = runners.first() else {
            return self.write(None, segment, limit, out);
        };
        let (model, start) = (Some((runner.model, Some(&runner.entry))), out.bytes.len());
        // A model of plain bytes only gains from a filter. To any other, the filter is a rival.
        if runner.model.codec.height() == Height::One {
            let filtered = self.write_filtered(segment, limit, out);
            return filtered.or_else(|| self.write(model, segment, limit, out));
        }
        let mut best = self.write(model, segment, limit, out)?;
        self.keep_cheaper(&mut best, start, out, |cx, _, rival| {
            cx.write_filtered(segment, limit, rival)
        });
        Some(best)
    }

    /// Writes `segment` behind the first filter that takes it.
    fn write_filtered(
        &mut self,
        segment: &Segment,
        limit: Limit,
        out: &mut Output,
    ) -> Option<Outcome> {
        self.models.iter().find_map(|&filter| {
            let is_filter = filter.codec.role() == Role::Filter && self.may_use(filter);
            let entry = is_filter.then(|| filter.codec.enter(segment, self))??;
            self.write(Some((filter, Some(&entry))), segment, limit, out)
        })
    }

    /// Appends room for a header, and a payload. What does not shrink, or has no model, is left as
    /// it is. A model that gives up leaves nothing.
    fn write(
        &mut self,
        model: Option<(ModelRef, Option<&Entry>)>,
        segment: &Segment,
        limit: Limit,
        Output { header_size, bytes }: &mut Output,
    ) -> Option<Outcome> {
        let is_likely_escaped =
            |it: ModelRef| it.number >= ESCAPE || it.codec.height() > Height::Two;
        let is_escaped = model.is_some_and(|it| is_likely_escaped(it.0));
        let room = header_size(&segment.range(), is_escaped);
        let (start, len, mut has_escaped_child) = (bytes.len(), segment.len(), false);
        let (mut method, work_before) = (STORED, self.work);
        bytes.spare(room + len);
        bytes.advance(room);
        if let Some((model, entry)) = model {
            let was_escaped = take(&mut self.is_escaped);
            self.as_model(model, limit, |cx| {
                model.codec.encode(segment, entry, cx, bytes);
            });
            has_escaped_child = replace(&mut self.is_escaped, was_escaped);
            match bytes.len() - start - room {
                0 => {
                    bytes.truncate(start);
                    return None;
                }
                // A forced model keeps a tie, since it may carry its state on to the next block.
                size if size + usize::from(entry.is_some()) > len => bytes.truncate(start + room),
                _ => method = model.number,
            }
        }
        if method == STORED {
            bytes.extend(segment.bytes);
        }
        let (range, payload_size) = (segment.range(), bytes.len() - start - room);
        Some(Outcome {
            cost: (self.level).cost(payload_size as f32, self.work - work_before, len),
            blocks: vec![Block {
                method,
                is_escaped: method >= ESCAPE || has_escaped_child && method != STORED,
                room,
                range,
                payload_size,
            }],
        })
    }
}

/// The share of `chunk` that is long repeats of an earlier block.
fn share_across(chunk: &[u8], blocks: &[Block]) -> f32 {
    let block_of = |position| blocks.partition_point(|block| block.range.end <= position);
    repeats::share(chunk, repeats::LONGEST, |source, position, _| {
        f32::from(block_of(source) != block_of(position))
    })
}
