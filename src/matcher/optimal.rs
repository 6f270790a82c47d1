//! The optimal parser: it finds the cheapest path through the candidates of a batch.
//!
//! Cutting a match short at its end is no better than cutting the next one at its start, so a path
//! only needs a node where a candidate ends. From left to right, each such position gets the cheapest
//! match that ends there, after one of the nodes around that match's start. Each new node then
//! tries the offsets that are recent on its own path, which no table would have suggested.
//!
//! Positions here count from the first byte that the batch may cover.

use std::hint::select_unpredictable;
use std::mem::{replace, take};

use super::batch::Batch;
use super::compare::{equal_from, match_end};
use super::effort::OptimalParams;
use super::offsets::RepeatOffsets;
use super::prices::{Price, Prices, length_class, literal_class};
use super::{MIN_MATCH, Match, Matches};
use crate::common::room;
use crate::simd::{Simd, pass, prefetch};

/// The price of a path less that of its bytes as literals, counted from [`NO_MATCHES`]. Literals
/// leave it as it is, so nodes at different positions can be compared.
type Cost = u32;
const NO_MATCHES: Cost = 1 << 30;

/// A repeat offset is tried after at most this many literals.
const MAX_LITERALS_TO_REPEAT: u32 = 32;
/// It is followed at most this far, which bounds the work at each node.
const LONGEST_BY_REPEAT: u32 = 1024;

#[derive(Clone, Copy, Default)]
struct Node {
    /// The match that leads here.
    last: Match,
    cost: Cost,
    before: u16,
    /// The cheapest node up to this one, from which literals would go on.
    cheapest: u16,
}

/// A way to reach a position: its cost, the node before, and for a repeat offset the literals between
/// and its age. They share a word, with the cost on top, so the best is found without a branch.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Way(u64);

impl Way {
    const NONE: Self = Self(u64::MAX);

    #[inline(always)]
    fn new(cost: Cost, before: usize, literals: u32, age: usize) -> Self {
        Self(u64::from(cost) << 32 | (before as u64) << 16 | u64::from(literals) << 8 | age as u64)
    }

    #[inline(always)]
    fn parts(self) -> (Cost, usize, u32, usize) {
        let (before, literals, age) = ((self.0 >> 16) as u16, (self.0 >> 8) as u8, self.0 as u8);
        let cost = (self.0 >> 32) as Cost;
        (cost, before.into(), literals.into(), age.into())
    }
}

/// Which of 64 positions have a node, and how many nodes come before them.
#[derive(Clone, Copy, Default)]
struct Ranks {
    bits: u64,
    earlier: u32,
}

/// Keeps its working space between batches.
#[derive(Default)]
pub struct OptimalParser {
    /// The price of all the bytes before each position, as literals.
    as_literals: Vec<Price>,
    /// The furthest end of the candidates that start at or before each position.
    furthest: Vec<u32>,
    /// The number, from 1, of a candidate that ends at each position, or 0.
    first_ending: Vec<u32>,
    /// By number: that of the next candidate with the same end, or 0.
    next_ending: Vec<u32>,
    /// The best way to each position by a repeat offset.
    by_repeat: Vec<Way>,
    /// A bit for each position at which something ends, until it is visited.
    ends: Vec<u64>,
    ranks: Vec<Ranks>,
    nodes: Vec<Node>,
    /// For each node, the latest offsets on its path.
    node_repeats: Vec<RepeatOffsets>,
}

impl OptimalParser {
    /// Appends the cheapest path's matches to `chosen`.
    pub fn choose(
        &mut self,
        simd: Simd,
        batch: &Batch,
        candidates: &Matches,
        prices: &Prices,
        params: OptimalParams,
        chosen: &mut Matches,
    ) {
        let reach = batch.reach();
        self.make_room(reach.len() + 1, candidates.len);
        pass!(FileCandidates, simd, || self
            .prepare(batch, candidates, prices, params));
        let mut node = pass!(FindPath, simd, |simd| {
            let graph = Graph {
                simd,
                data: batch.data,
                origin: reach.start,
                size: reach.len() as u32,
                prices,
                params,
                as_literals: &self.as_literals,
                by_repeat: &mut self.by_repeat,
                ends: &mut self.ends,
                ranks: &mut self.ranks,
                nodes: &mut self.nodes,
                node_repeats: &mut self.node_repeats,
                count: 0,
            };
            let (first_ending, next_ending) = (&mut self.first_ending, &self.next_ending);
            graph.build(batch.repeats, candidates, first_ending, next_ending)
        });
        let first = chosen.len;
        while node > 0 {
            let Node { last, before, .. } = self.nodes[node];
            let (start, end) = (reach.start + last.start, reach.start + last.end);
            chosen.push(Match { start, end, ..last });
            node = before.into();
        }
        chosen.reverse_from(first);
    }

    /// Visiting a position leaves its entries as they start, so only some columns need clearing.
    fn make_room(&mut self, positions: usize, candidates: usize) {
        assert!(positions <= u16::MAX.into());
        let len = positions.max(self.nodes.len());
        self.as_literals.resize(len, 0);
        self.first_ending.resize(len, 0);
        self.by_repeat.resize(len, Way::NONE);
        self.ranks.resize(len.div_ceil(64), Ranks::default());
        self.nodes.resize(len, Node::default());
        self.node_repeats.resize(len, RepeatOffsets::FIRST);
        room(&mut self.next_ending, candidates + 1);
        self.ends.clear();
        self.ends.resize(positions.div_ceil(64), 0);
        self.furthest.clear();
        self.furthest.resize(positions, 0);
    }

    /// Prices the literals, and files the candidates that are worth a look by their ends.
    #[inline(always)]
    fn prepare(
        &mut self,
        batch: &Batch,
        candidates: &Matches,
        prices: &Prices,
        params: OptimalParams,
    ) {
        let reach = batch.reach();
        let (origin, bytes) = (
            reach.start,
            &batch.data[reach.start as usize..reach.end as usize],
        );
        let (furthest, as_literals) = (&mut self.furthest[..], &mut self.as_literals[1..]);
        let relative = |position: u32| position.saturating_sub(origin);
        let all = candidates.iter_from(0);
        let bounds = all.map(|found| (relative(found.start), relative(found.end)));
        for (start, end) in bounds.clone() {
            furthest[start as usize] = furthest[start as usize].max(end);
        }
        let (mut sum, mut so_far, mut before) = (0, 0, 0);
        for ((&byte, as_literals), furthest) in bytes.iter().zip(as_literals).zip(&mut *furthest) {
            let own = (prices.by_context.as_ref()).map_or(&prices.literals, |it| {
                &it[literal_class(replace(&mut before, byte))]
            });
            sum += own[usize::from(byte)];
            so_far = so_far.max(*furthest);
            (*as_literals, *furthest) = (sum, so_far);
        }
        let (first_ending, ends) = (&mut self.first_ending[..], &mut self.ends[..]);
        let (outrun_by, preceded_by) = (params.outrun_by, params.preceded_by);
        for ((number, (start, end)), next) in (1..).zip(bounds).zip(&mut self.next_ending[1..]) {
            let is_outrun = furthest[start as usize] >= end + outrun_by;
            let is_preceded = (start >= preceded_by)
                & (furthest[start.saturating_sub(preceded_by) as usize] >= end);
            // The useless ones are filed under position 0, which is never visited.
            let is_useless = is_outrun | is_preceded | (end < start + MIN_MATCH);
            let end = select_unpredictable(is_useless, 0, end as usize);
            *next = replace(&mut first_ending[end], number);
            ends[end / 64] |= 1 << (end % 64);
        }
        ends[0] &= !1;
    }
}

/// The nodes of one batch while they are being made. [`OptimalParser`] describes the columns.
struct Graph<'a> {
    simd: Simd,
    data: &'a [u8],
    origin: u32,
    size: u32,
    prices: &'a Prices,
    params: OptimalParams,
    as_literals: &'a [Price],
    by_repeat: &'a mut [Way],
    ends: &'a mut [u64],
    ranks: &'a mut [Ranks],
    nodes: &'a mut [Node],
    node_repeats: &'a mut [RepeatOffsets],
    count: usize,
}

impl Graph<'_> {
    /// Visits each position at which something ends, and returns the last node of the cheapest path.
    #[inline(always)]
    fn build(
        mut self,
        first_repeats: RepeatOffsets,
        candidates: &Matches,
        first_ending: &mut [u32],
        next_ending: &[u32],
    ) -> usize {
        let (starts, offsets) = (&candidates.starts[..], &candidates.offsets[..]);
        let (mut cheapest, mut least_cost) = (0, NO_MATCHES);
        self.ranks[0] = Ranks::default();
        let first = Node {
            cost: NO_MATCHES,
            ..Node::default()
        };
        self.add(first, first_repeats);
        for word in 0..self.ends.len() {
            if word > 0 {
                let earlier = self.count as u32;
                self.ranks[word] = Ranks { bits: 0, earlier };
            }
            while self.ends[word] != 0 {
                let end = 64 * word as u32 + self.ends[word].trailing_zeros();
                self.ends[word] &= self.ends[word] - 1;

                // An offset of 0 marks the way by a recent one.
                let mut best = (replace(&mut self.by_repeat[end as usize], Way::NONE), 0, 0);
                let mut number = take(&mut first_ending[end as usize]) as usize;
                while number > 0 {
                    let start = starts[number - 1].saturating_sub(self.origin);
                    let offset = offsets[number - 1];
                    let way = self.best_way(Match { start, end, offset });
                    best = select_unpredictable(way < best.0, (way, start, offset), best);
                    number = next_ending[number] as usize;
                }

                let (way, start, offset) = best;
                let (cost, before, literals, age) = way.parts();
                if cost < least_cost + self.params.tolerance {
                    let repeats = &self.node_repeats[before];
                    let start = start.max(self.nodes[before].last.end + literals);
                    let offset = select_unpredictable(offset == 0, repeats.get(age), offset);
                    (cheapest, least_cost) = select_unpredictable(
                        cost < least_cost,
                        (self.count, cost),
                        (cheapest, least_cost),
                    );
                    let node = Node {
                        last: Match { start, end, offset },
                        cost,
                        before: before as u16,
                        cheapest: cheapest as u16,
                    };
                    self.add(node, repeats.with(self.simd, offset));
                }
            }
        }
        cheapest
    }

    #[inline(always)]
    fn add(&mut self, node: Node, repeats: RepeatOffsets) {
        let end = node.last.end;
        (self.nodes[self.count], self.node_repeats[self.count]) = (node, repeats);
        self.ranks[end as usize / 64].bits |= 1 << (end % 64);
        for age in 0..self.params.repeats_tried.min(self.prices.repeat_count) {
            self.try_repeat(end, node.cost, age);
        }
        self.count += 1;
    }

    /// Notes the next match with a repeat offset of the node that is being added at `position`.
    #[inline(always)]
    fn try_repeat(&mut self, position: u32, cost: Cost, age: usize) {
        let (simd, origin, repeats) = (self.simd, self.origin, &self.node_repeats[self.count]);
        let offset = repeats.get(age);
        let equal = equal_from(simd, self.data, (origin + position).into(), offset);
        let shortest = self.prices.shortest_repeat;
        let literals = (equal & equal >> 1 & equal >> (shortest - 1)).trailing_zeros();
        if literals >= MAX_LITERALS_TO_REPEAT || repeats.age_of(simd, offset) < age {
            return;
        }
        let start = position + literals;
        let mut end = start + (equal >> literals).trailing_ones();
        if end == position + 64 {
            let limit = origin + start + LONGEST_BY_REPEAT;
            end = match_end(simd, self.data, origin + end, offset, limit) - origin;
        }
        let end = end.min(self.size);
        if end >= start + shortest {
            let cost = cost + self.prices.offsets[length_class(end - start)].repeats[age];
            let cost = self.cost_with(cost, literals, start, end);
            let way = &mut self.by_repeat[end as usize];
            *way = Way::new(cost, self.count, literals, age).min(*way);
            self.ends[end as usize / 64] |= 1 << (end % 64);
        }
    }

    /// The best way to end in all or the last part of `found`.
    #[inline(always)]
    fn best_way(&self, found: Match) -> Way {
        let Ranks { bits, earlier } = self.ranks[found.start as usize / 64];
        let up_to_start = (earlier + (bits << (63 - found.start % 64)).count_ones()) as usize;
        let class = length_class(found.len());
        let as_new = self.prices.new_offset(class, found.offset);
        // If it wins, its offset is tried again from here.
        let after_source = (self.origin + found.end - found.offset) as usize;
        prefetch(self.data.as_ptr().wrapping_add(after_source));
        prefetch(self.data.as_ptr().wrapping_add(after_source + 63));
        let mut way = self.way_after(self.nodes[up_to_start - 1].cheapest.into(), found, as_new);
        let (nodes_tried, nodes_before) = (self.params.nodes_tried, self.params.nodes_before);
        let first = up_to_start.saturating_sub(nodes_before).min(self.count - 1);
        for before in first..(first + nodes_tried).min(self.count) {
            way = way.min(self.way_after(before, found, as_new));
        }
        way
    }

    /// `as_new` is the price of the offset if it is not recent.
    #[inline(always)]
    fn way_after(&self, before: usize, found: Match, as_new: Price) -> Way {
        let Node { last, cost, .. } = self.nodes[before];
        let start = found.start.max(last.end);
        let age = self.node_repeats[before].age_of(self.simd, found.offset);
        let cost = cost + self.prices.offset(length_class(found.len()), age, as_new);
        let cost = self.cost_with(cost, start - last.end, start, found.end);
        let is_long_enough = start + MIN_MATCH <= found.end;
        select_unpredictable(is_long_enough, Way::new(cost, before, 0, 0), Way::NONE)
    }

    /// `cost`, with a match from `start` to `end` in place of those literals.
    #[inline(always)]
    fn cost_with(&self, cost: Cost, literals: u32, start: u32, end: u32) -> Cost {
        let saved = self.as_literals[end as usize] - self.as_literals[start as usize];
        cost + self.prices.token(literals, end - start) - saved
    }
}
