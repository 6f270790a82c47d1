//! Finds the matches of a block, a batch at a time, in two steps. [`candidates`] lists possible
//! matches, which overlap. A parser then picks among them: [`lazy`] by a rule of thumb, or
//! [`optimal`] by their [`prices`]. Where matches are long, the fast levels [`skip`] from one to the
//! next instead. [`effort`] says how hard to work at all this.

mod batch;
mod candidates;
mod compare;
pub mod dictionary;
mod effort;
mod lazy;
pub mod matches;
mod nearer;
pub mod offsets;
mod optimal;
pub mod prices;
mod repeat_offsets;
mod sampling;
mod skip;
mod statistics;

pub use effort::{Effort, OptimalParams, Parser, Probe, Search};
pub use lazy::LazyParams;
pub use matches::{Match, Matches};
pub use sampling::Sampling;

use std::ops::ControlFlow;

use crate::analysis::sample::Sample;
use crate::simd::{Simd, pass};
use batch::Batch;
use candidates::MatchFinder;
use lazy::Lazy;
use optimal::OptimalParser;
use prices::{BIT, Price, Pricer, Prices};

/// The shortest match that can be stored.
pub const MIN_MATCH: u32 = 3;

/// The parse from which the first prices are taken.
const FIRST_TRIAL: LazyParams = LazyParams {
    shortest: MIN_MATCH,
    look_ahead: 3,
    most_further: 6,
    skips_from: u32::MAX,
    repeat_patience: 0,
};

/// Prices follow the parse and the parse follows them, so they stay near where they start. This much
/// on top of each new offset has them start with the recent ones, which regular lines need.
const NEW_OFFSET_ON_TRIAL: Price = 8 * BIT;

/// Just before a window, where most matches come from, one position in so many is indexed.
const NEAR_STEP: u32 = 3;

/// Keeps its working space between blocks.
#[derive(Default)]
pub struct Searcher {
    finder: MatchFinder,
    parsers: Parsers,
    /// What the tables were set up with, and how much data that was for.
    prepared: Option<(Effort, usize)>,
    /// The matches that the writer has not taken yet.
    pub chosen: Matches,
}

#[derive(Default)]
struct Parsers {
    lazy: Lazy,
    optimal: OptimalParser,
}

impl Searcher {
    /// Comes before a search of other data that does not start at 0.
    pub fn forget(&mut self) {
        self.prepared = None;
    }

    /// Finds the matches for `data` from `start` on. They may point to what is before that, which
    /// is all that the last search had, with the same effort: so many short searches take time in
    /// proportion to the new bytes. After each batch, `emit` may remove any number of matches from
    /// the front of the list, or stop the search.
    pub fn search<P: Pricer>(
        &mut self,
        simd: Simd,
        data: &[u8],
        start: usize,
        effort: Effort,
        new_pricer: impl Fn() -> P,
        emit: &mut dyn FnMut(&mut Matches) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        (self.prepared).take_if(|&mut (_, len)| start == 0 || data.len() > 2 * len);
        let &mut (effort, _) = self.prepared.get_or_insert_with(|| {
            let effort = effort.for_data(simd, data);
            self.finder.reset(simd, data, start as u32, &effort);
            (effort, data.len())
        });
        self.chosen.clear();
        let (mut batch, mut learnt) = (Batch::before(data, start as u32), None);
        while batch.advance(effort.batch(), data.len() as u32) {
            self.parse(simd, &mut batch, &effort, &mut learnt, &new_pricer);
            emit(&mut self.chosen)?;
        }
        ControlFlow::Continue(())
    }

    /// Counts what a search of all `data` would find in the windows of a sample. What lies between
    /// them is only indexed, and thinly, so long and common repeats are found from any distance.
    pub fn sample<P: Pricer>(
        &mut self,
        simd: Simd,
        data: &[u8],
        sample: Sample,
        effort: Effort,
        new_pricer: impl Fn() -> P,
    ) -> P {
        self.forget();
        let effort = effort.for_data(simd, data);
        self.finder.reset(simd, data, 0, &effort);
        let (mut batch, mut learnt, mut counts) = (Batch::before(data, 0), None, new_pricer());
        for window in sample.windows(Sample::MAX_WINDOWS) {
            let (done, start, end) = (batch.positions.end, window.start as u32, window.end as u32);
            let near = start.saturating_sub(end - start).max(done);
            let far_step = (sample.scale() as u32 / 2) | 1;
            for (gap, step) in [(done..near, far_step), (near..start, NEAR_STEP)] {
                self.finder.index_thinly(simd, data, gap, step, &effort);
            }
            // A match from an earlier window may cover this one too.
            batch.covered = batch.covered.max(start);
            let covered = batch.covered;
            self.chosen.clear();
            while batch.advance(effort.batch(), end) {
                self.parse(simd, &mut batch, &effort, &mut learnt, &new_pricer);
            }
            let matches = self.chosen.iter_from(0);
            pass!(CountSample, simd, |simd| counts
                .add(simd, data, covered, matches));
            counts.add_literals(&data[batch.covered.min(end) as usize..end as usize]);
            batch.positions = end..end;
        }
        counts
    }

    /// Appends the matches of a batch to those that are chosen.
    fn parse<P: Pricer>(
        &mut self,
        simd: Simd,
        batch: &mut Batch,
        effort: &Effort,
        learnt: &mut Option<(P, Box<Prices>)>,
        new_pricer: &impl Fn() -> P,
    ) {
        let (parsers, chosen) = (&mut self.parsers, &mut self.chosen);
        let first = chosen.len;
        if let Some(probe) = effort.probe_for_skipping(batch) {
            self.finder.skip_ahead(simd, batch, probe, chosen);
            return batch.note_end(simd, chosen, first);
        }
        let candidates = self.finder.find(simd, batch, effort);
        if let Some(piece) = effort.longest {
            nearer::cut_where_nearer(candidates, piece);
        }
        match effort.parser {
            Parser::Lazy(params) => {
                parsers.lazy.choose(simd, batch, candidates, params, chosen);
                if let patience @ 1.. = params.repeat_patience {
                    repeat_offsets::improve(simd, batch, patience, first, chosen, candidates);
                }
                batch.note_literals(simd, chosen, first);
            }
            Parser::Optimal(params) => {
                let (pricer, prices) = learnt.get_or_insert_with(|| {
                    let prices = parsers.first_prices(simd, batch, candidates, params, new_pricer);
                    (new_pricer(), prices)
                });
                (parsers.optimal).choose(simd, batch, candidates, prices, params, chosen);
                learn(simd, batch, chosen, first, pricer, prices);
                batch.note_offsets(simd, chosen, first);
            }
        }
        batch.note_end(simd, chosen, first);
    }
}

impl Parsers {
    /// Nothing is known before the first batch, so it is parsed on trial until its prices settle.
    fn first_prices<P: Pricer>(
        &mut self,
        simd: Simd,
        batch: &Batch,
        candidates: &mut Matches,
        params: OptimalParams,
        new_pricer: impl Fn() -> P,
    ) -> Box<Prices> {
        let (mut prices, mut trial) = (Box::default(), Matches::default());
        self.lazy
            .choose(simd, batch, candidates, FIRST_TRIAL, &mut trial);
        learn(simd, batch, &trial, 0, &mut new_pricer(), &mut prices);
        for _ in 0..params.trial_rounds {
            if prices.repeat_count > 0 {
                (prices.offsets.iter_mut().flat_map(|it| &mut it.new))
                    .for_each(|price| *price += NEW_OFFSET_ON_TRIAL);
            }
            trial.clear();
            self.optimal
                .choose(simd, batch, candidates, &prices, params, &mut trial);
            learn(simd, batch, &trial, 0, &mut new_pricer(), &mut prices);
        }
        prices
    }
}

/// Brings `prices` up to date with the matches from `first` on, which were chosen in `batch`.
fn learn(
    simd: Simd,
    batch: &Batch,
    chosen: &Matches,
    first: usize,
    pricer: &mut impl Pricer,
    prices: &mut Prices,
) {
    pass!(Learn, simd, |simd| {
        pricer.age();
        pricer.add(simd, batch.data, batch.covered, chosen.iter_from(first));
        pricer.set_prices(prices);
    });
}
