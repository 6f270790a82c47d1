//! Finds the matches of a block, a stretch at a time, in two steps. [`candidates`] lists possible
//! matches, which overlap. A parser then picks among them: [`greedy`] by a rule of thumb, or
//! [`paths`] by their [`prices`]. Where matches are long, the fast levels [`leap`] from one to the
//! next instead. [`effort`] says how hard to work at all this.

mod anchors;
mod candidates;
mod compare;
mod effort;
mod greedy;
mod leap;
pub mod matches;
mod nearer;
pub mod offsets;
mod paths;
pub mod prices;
mod stretch;
mod texture;

pub use anchors::Anchors;
pub use effort::{Effort, Parser, Probe, Search, Thoroughness};
pub use greedy::Rule;
pub use matches::{Match, Matches};

use crate::simd::{Simd, pass};
use candidates::Finder;
use greedy::Greedy;
use paths::Paths;
use prices::{BIT, Price, Pricer, Prices};
use stretch::Stretch;
use texture::Texture;

/// The shortest match that can be stored.
pub const MIN_MATCH: u32 = 3;

/// The parse from which the first prices are taken.
const FIRST_TRIAL: Rule = Rule {
    shortest: 4,
    look_ahead: 3,
    most_further: 6,
    leaps_from: u32::MAX,
    retries_from: u32::MAX,
};

/// Prices follow the parse and the parse follows them, so they stay near where they start. This much
/// on top of each new offset has them start with the recent ones, which regular lines need.
const NEW_OFFSET_ON_TRIAL: Price = 8 * BIT;

/// Keeps its working space between blocks.
#[derive(Default)]
pub struct Searcher {
    finder: Finder,
    parsers: Parsers,
    /// What the tables were set up with, and how much data that was for.
    prepared: Option<(Effort, usize)>,
    /// The matches that the writer has not taken yet.
    pub chosen: Matches,
}

#[derive(Default)]
struct Parsers {
    greedy: Greedy,
    paths: Paths,
}

impl Searcher {
    /// Comes before a search of other data that does not start at 0.
    pub fn forget(&mut self) {
        self.prepared = None;
    }

    /// Finds the matches for `data` from `start` on. They may point to what is before that, which
    /// is all that the last search had, with the same effort: so many short searches take time in
    /// proportion to the new bytes. After each stretch, `emit` may remove any number of matches from
    /// the front of the list.
    pub fn search<P: Pricer>(
        &mut self,
        simd: Simd,
        data: &[u8],
        start: usize,
        effort: Effort,
        new_pricer: impl Fn() -> P,
        emit: &mut dyn FnMut(&mut Matches),
    ) {
        let Self {
            finder,
            parsers,
            prepared,
            chosen,
        } = self;
        prepared.take_if(|&mut (_, len)| start == 0 || data.len() > 2 * len);
        let &mut (effort, _) = prepared.get_or_insert_with(|| {
            let effort = effort.for_data(data.len(), Texture::of(simd, data));
            finder.reset(simd, data, start as u32, &effort);
            (effort, data.len())
        });
        chosen.clear();
        let mut learnt = None;
        let mut stretch = Stretch::before(data, start as u32);
        while stretch.advance(effort.stretch()) {
            let first = chosen.len;
            if let Some(probe) = effort.probe_for_leaps(&stretch) {
                finder.leap(simd, &stretch, probe, chosen);
                stretch.note_end(simd, chosen, first);
                emit(chosen);
                continue;
            }
            let candidates = finder.find(simd, &stretch, &effort);
            if let Some(piece) = effort.longest {
                nearer::cut_where_nearer(candidates, piece);
            }
            match effort.parser {
                Parser::Greedy(rule) => {
                    parsers
                        .greedy
                        .choose(simd, &stretch, candidates, rule, chosen);
                    if stretch.mean_length() >= rule.retries_from {
                        pass!(KeepToLastOffset, simd, |simd| leap::keep_to_last_offset(
                            simd, &stretch, first, chosen
                        ));
                    }
                    stretch.note_literals(simd, chosen, first);
                }
                Parser::Priced(thoroughness) => {
                    let (pricer, prices) = learnt.get_or_insert_with(|| {
                        let prices = parsers.first_prices(
                            simd,
                            &stretch,
                            candidates,
                            thoroughness,
                            &new_pricer,
                        );
                        (new_pricer(), prices)
                    });
                    parsers
                        .paths
                        .choose(simd, &stretch, candidates, prices, thoroughness, chosen);
                    learn(simd, &stretch, chosen, first, pricer, prices);
                    stretch.note_offsets(simd, chosen, first);
                }
            }
            stretch.note_end(simd, chosen, first);
            emit(chosen);
        }
    }
}

impl Parsers {
    /// Nothing is known before the first stretch, so it is parsed on trial until its prices settle.
    fn first_prices<P: Pricer>(
        &mut self,
        simd: Simd,
        stretch: &Stretch,
        candidates: &mut Matches,
        thoroughness: Thoroughness,
        new_pricer: impl Fn() -> P,
    ) -> Box<Prices> {
        let (mut prices, mut trial) = (Box::default(), Matches::default());
        self.greedy
            .choose(simd, stretch, candidates, FIRST_TRIAL, &mut trial);
        learn(simd, stretch, &trial, 0, &mut new_pricer(), &mut prices);
        for _ in 0..thoroughness.trial_rounds {
            (prices.offsets.iter_mut()).for_each(|price| *price += NEW_OFFSET_ON_TRIAL);
            trial.clear();
            self.paths
                .choose(simd, stretch, candidates, &prices, thoroughness, &mut trial);
            learn(simd, stretch, &trial, 0, &mut new_pricer(), &mut prices);
        }
        prices
    }
}

/// Brings `prices` up to date with the matches from `first` on, which were chosen in `stretch`.
fn learn(
    simd: Simd,
    stretch: &Stretch,
    chosen: &Matches,
    first: usize,
    pricer: &mut impl Pricer,
    prices: &mut Prices,
) {
    pass!(Learn, simd, |simd| {
        pricer.age();
        pricer.add(simd, stretch.data, stretch.covered, chosen.iter_from(first));
        pricer.set_prices(prices);
    });
}
