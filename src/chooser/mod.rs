//! Decides which model codes which bytes, by one rule: the least size, with a price on time.
//!
//! The best bid for each part wins, and neighbours that one model has won may become one block.
//! Bids are only estimates, so a runner-up is tried too if it could still beat the result.

pub mod parts;

use std::ops::Range;

use crate::analysis::{Hint, Segment, Segmentation};
use crate::codec::{Basis, Bid, Encoding, ModelRef, STORED};
use crate::common::buffer::Buffer;

/// How many bytes to leave for the header of the block that holds a range of the chunk.
pub type HeaderSize<'a> = &'a dyn Fn(&Range<usize>) -> usize;

/// A payload that has been written, after the room for its header.
pub struct Block {
    pub method: u8,
    /// What it holds of the chunk.
    pub range: Range<usize>,
    /// Never more than the length of that.
    pub payload_size: usize,
}

/// A part, and the bids for it that have not been tried, with the best last.
struct Lot<'a> {
    segment: Segment<'a>,
    bids: Vec<Bid>,
    /// Whether its best bid needs the part before in the same block.
    is_tied: bool,
}

/// Holds a second attempt at the same bytes.
#[derive(Default)]
struct Rival(Buffer);

impl Encoding {
    /// Appends the blocks for `chunk`, which starts at `offset` in the input and is not empty.
    pub fn chunk(
        &mut self,
        forced: Option<ModelRef>,
        chunk: &[u8],
        offset: u64,
        header_size: HeaderSize,
        out: &mut Buffer,
    ) -> Vec<Block> {
        if let Some(model) = forced {
            let mut segment = Segment::new(self.simd(), chunk, Hint::Any);
            segment.offset = offset;
            return Vec::from_iter(self.write(model, &segment, None, header_size, out));
        }
        let survey = Segmentation::of(self.simd(), chunk, offset);
        let mut lots = Vec::new();
        for segment in survey.parts() {
            lots.push(self.auction(segment));
            self.join_to_source(&mut lots);
        }
        self.settle(&mut lots, header_size, out)
    }

    /// Appends the number of the model that suits `bytes`, and its payload. No bytes take none.
    pub fn child(&mut self, bytes: &[u8], hint: Hint, out: &mut Buffer) {
        if !bytes.is_empty() {
            let start = out.len();
            let lot = self.auction(Segment::new(self.simd(), bytes, hint));
            out[start] = self.settle(&mut [lot], &|_| 1, out)[0].method;
        }
    }

    /// The models that bid for `bytes`.
    pub fn bidders(&mut self, bytes: &[u8]) -> impl Iterator<Item = ModelRef> + use<> {
        let lot = self.auction(Segment::new(self.simd(), bytes, Hint::Any));
        lot.bids.into_iter().map(|bid| bid.model)
    }

    /// The one rule. The price of time is a share of the size, as people judge sizes by ratio.
    pub fn cost(&self, size: f32, time: f32) -> f32 {
        size * (1.0 + self.level.price_of_time * time)
    }

    fn auction<'a>(&mut self, segment: Segment<'a>) -> Lot<'a> {
        let mut bids = Vec::new();
        for model in self.models {
            let height = model.codec.height();
            if self.height.holds(height) && height <= self.level.tallest {
                let bid = model.codec.bid(&segment, &bids, self);
                bids.extend(bid);
            }
        }
        self.rank(&mut bids, |bid| bid.size);
        Lot {
            segment,
            bids,
            is_tied: false,
        }
    }

    fn rank(&self, bids: &mut [Bid], size: fn(&Bid) -> f32) {
        let cost = |bid: &Bid| self.cost(size(bid), bid.time);
        bids.sort_by(|bid, other| cost(other).total_cmp(&cost(bid)));
    }

    /// If the last part repeats an earlier one, gives all from there on to the model that can use
    /// that, unless those between would lose more than it saves.
    fn join_to_source(&self, lots: &mut [Lot]) {
        let mut bids = lots.last().into_iter().flat_map(|lot| &lot.bids);
        let Some((model, (start, saving))) = bids.find_map(|bid| Some((bid.model, bid.source?)))
        else {
            return;
        };
        let first = lots.partition_point(|lot| lot.segment.range().start < start);
        let position = |lot: &Lot| lot.bids.iter().position(|bid| bid.model == model);
        let loss = |lot: &Lot| Some(lot.bids[position(lot)?].size - lot.bids.last()?.size);
        let losses: Option<f32> = lots[first..].iter().map(loss).sum();
        if losses.is_some_and(|losses| losses < saving) {
            for (index, lot) in lots[first..].iter_mut().enumerate() {
                let position = position(lot).unwrap_or_default();
                lot.bids[position..].rotate_left(1);
                lot.is_tied |= index > 0;
            }
        }
    }

    fn settle(
        &mut self,
        lots: &mut [Lot],
        header_size: HeaderSize,
        out: &mut Buffer,
    ) -> Vec<Block> {
        let joins = |lot: &Lot, next: &Lot| {
            let (bid, next_bid) = (
                &lot.bids[lot.bids.len() - 1],
                &next.bids[next.bids.len() - 1],
            );
            bid.model == next_bid.model && (next.is_tied || bid.model.codec.joins(bid, next_bid))
        };
        let groups = lots.chunk_by_mut(joins);
        let blocks = groups.flat_map(|group| self.settle_group(group, header_size, out));
        blocks.collect()
    }

    /// Writes parts that one model has won as one block, or as the runners-up do if that is smaller.
    fn settle_group(
        &mut self,
        lots: &mut [Lot],
        header_size: HeaderSize,
        out: &mut Buffer,
    ) -> Vec<Block> {
        let winners: Vec<_> = lots.iter_mut().flat_map(|lot| lot.bids.pop()).collect();
        let (bid, first, start) = (&winners[0], &lots[0].segment, out.len());
        let joined = first.up_to(&lots[lots.len() - 1].segment);
        let segment = joined.as_ref().unwrap_or(first);
        let block = self.write(bid.model, segment, Some(bid), header_size, out);
        let len = segment.len();
        lots.iter_mut().for_each(|lot| lot.is_tied = false);
        let Some(block) = block else {
            return self.settle(lots, header_size, out);
        };

        let mut hope = 0.0;
        for lot in &mut *lots {
            self.rank(&mut lot.bids, |bid| bid.least);
            (lot.bids.iter_mut()).for_each(|bid| bid.to_beat = Some(block.payload_size));
            let best = lot.bids.last();
            hope += best.map_or(f32::INFINITY, |bid| self.cost(bid.least, bid.time));
        }
        if bid.basis == Basis::Rivals || hope >= block.payload_size as f32 {
            return vec![block];
        }
        self.with(|cx, Rival(rival)| {
            rival.clear();
            // Growing in steps would leave the smaller buffers with the allocator.
            rival.spare(len);
            let blocks = cx.settle(lots, header_size, rival);
            if rival.len() > out.len() - start {
                return vec![block];
            }
            out.truncate(start);
            out.extend(rival);
            blocks
        })
    }

    /// Appends room for a header, and a payload. What does not shrink is left as it is. A model that
    /// withdraws its bid leaves nothing.
    fn write(
        &mut self,
        model: ModelRef,
        segment: &Segment,
        bid: Option<&Bid>,
        header_size: HeaderSize,
        out: &mut Buffer,
    ) -> Option<Block> {
        let (start, room) = (out.len(), header_size(&segment.range()));
        out.spare(room + segment.len());
        out.advance(room);
        let parent = std::mem::replace(&mut self.height, model.codec.height());
        model.codec.encode(segment, bid, self, out);
        self.height = parent;
        let mut method = model.number;
        match out.len() - start - room {
            0 => {
                out.truncate(start);
                return None;
            }
            // A forced model keeps a tie, since it may carry its state on to the next block.
            size if size + usize::from(bid.is_some()) > segment.len() => {
                out.truncate(start + room);
                out.extend(segment.bytes);
                method = STORED;
            }
            _ => {}
        }
        Some(Block {
            method,
            range: segment.range(),
            payload_size: out.len() - start - room,
        })
    }
}
