//! The chooser, among models that only pretend.

use std::cell::RefCell;

use super::*;
use crate::analysis::PIECE;
use crate::analysis::sample::Sample;
use crate::codec::level::Level;
use crate::codec::{Codec, Decoding, Forecast};
use crate::common::{Cursor, Damage};
use crate::simd::Simd;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    Trial,
    GaveUp,
    Finished,
}
use Step::{Finished, GaveUp, Trial};

thread_local! {
    static STEPS: RefCell<Vec<(u8, Step)>> = const { RefCell::new(Vec::new()) };
}

/// Sizes are shares of the segment, and work is for each byte.
#[derive(Clone, Copy)]
struct StandIn {
    number: u8,
    size: f32,
    /// What its trials say, round by round.
    seems: [f32; Sample::ROUNDS],
    work: f32,
    role: Role,
}

fn honest(number: u8, size: f32) -> StandIn {
    seeming(number, size, [size; _])
}

fn seeming(number: u8, size: f32, seems: [f32; Sample::ROUNDS]) -> StandIn {
    StandIn {
        number,
        size,
        seems,
        work: 1.0,
        role: Role::Contender,
    }
}

impl Codec for StandIn {
    fn enter(&self, segment: &Segment, _: &mut Encoding) -> Option<Entry> {
        Some(Entry::open(segment))
    }

    fn trial(
        &self,
        segment: &Segment,
        _: &Entry,
        sample: Sample,
        _: &mut Encoding,
    ) -> Option<Forecast> {
        STEPS.with_borrow_mut(|steps| steps.push((self.number, Trial)));
        let size = self.seems[sample.round()] * segment.len() as f32;
        Some(Forecast {
            size,
            least: size * [0.5, 0.75, 0.9][sample.round()],
            work: self.work * segment.len() as f32,
        })
    }

    fn role(&self) -> Role {
        self.role
    }

    fn encode(&self, segment: &Segment, _: Option<&Entry>, cx: &mut Encoding, out: &mut Buffer) {
        let size = self.size * segment.len() as f32;
        cx.work += self.work * segment.len() as f32;
        let step = if cx.has_lost(|| size) {
            GaveUp
        } else {
            Finished
        };
        STEPS.with_borrow_mut(|steps| steps.push((self.number, step)));
        if step == Finished {
            out.extend(&vec![self.number; size as usize]);
        }
    }

    fn decode(
        &self,
        _: &mut Cursor,
        _: usize,
        _: &mut Decoding,
        _: &mut Buffer,
    ) -> Result<(), Damage> {
        Err(Damage::WrongLength)
    }

    fn height(&self) -> Height {
        match self.role {
            Role::Filter => Height::Two,
            _ => Height::One,
        }
    }
}

/// The method that wins a piece, and what the models did.
fn race(level: u8, models: &[StandIn]) -> (u8, Vec<(u8, Step)>) {
    let row = |codec: &'static StandIn| ModelRef {
        number: codec.number,
        codec,
    };
    let rows = models.to_vec().leak().iter().map(row);
    let (simd, out) = (Simd::supported()[0], &mut Buffer::default());
    let mut cx = Encoding::among(Vec::from_iter(rows).leak(), simd, Level::numbered(level));
    let blocks = cx.chunk(None, &b"word ".repeat(PIECE / 5), 0, &|_, _| 0, out);
    let method = blocks[0].method;
    assert_eq!((blocks.len(), blocks[0].payload_size), (1, out.len()));
    assert!(method == STORED || out.iter().all(|&byte| byte == method));
    (method, STEPS.take())
}

#[test]
fn a_lone_model_has_no_trial() {
    assert_eq!(race(3, &[honest(1, 0.3)]), (1, vec![(1, Finished)]));
}

#[test]
fn a_baseline_puts_no_contender_on_trial() {
    let baseline = StandIn {
        role: Role::Baseline,
        ..honest(1, 0.7)
    };
    let steps = vec![(1, Trial), (2, Finished)];
    assert_eq!(race(3, &[baseline, honest(2, 0.3)]), (2, steps));
    assert_eq!(race(3, &[baseline, honest(2, 0.8)]).0, 1);
}

#[test]
fn a_model_that_is_far_behind_has_one_trial() {
    let steps = vec![(1, Trial), (2, Trial), (2, Finished)];
    assert_eq!(race(3, &[honest(1, 0.8), honest(2, 0.2)]), (2, steps));
}

#[test]
fn a_slow_learner_wins_on_longer_samples() {
    let learner = seeming(2, 0.15, [0.4, 0.27, 0.2]);
    let (winner, steps) = race(3, &[honest(1, 0.3), learner]);
    assert_eq!(winner, 2);
    assert!(!steps.contains(&(1, Finished)));
}

#[test]
fn a_model_that_could_only_draw_level_waits_for_the_result() {
    let (_, steps) = race(3, &[honest(1, 0.3), honest(2, 0.36)]);
    assert_eq!(
        steps[..4],
        [(1, Trial), (2, Trial), (2, Trial), (1, Finished)]
    );
}

#[test]
fn a_favourite_that_disappoints_is_overtaken() {
    let boaster = seeming(1, 0.6, [0.05; _]);
    let (winner, steps) = race(3, &[boaster, honest(2, 0.3)]);
    assert_eq!(winner, 2);
    assert!(steps.ends_with(&[(1, Finished), (2, Finished)]));
}

#[test]
fn a_challenger_stops_once_it_cannot_win() {
    let boaster = seeming(2, 0.9, [0.25; _]);
    let favourite = seeming(1, 0.3, [0.2; _]);
    let (winner, steps) = race(3, &[favourite, boaster]);
    assert_eq!((winner, steps.last()), (1, Some(&(2, GaveUp))));
}

#[test]
fn a_higher_level_pays_more_work_for_a_small_gain() {
    let mut models = [honest(1, 0.3), honest(2, 0.27)];
    models[1].work = 20.0;
    assert_eq!([3, 9].map(|level| race(level, &models).0), [1, 2]);
}

#[test]
fn a_filter_goes_in_front_of_the_winner_without_a_trial() {
    let filter = StandIn {
        role: Role::Filter,
        ..honest(2, 0.25)
    };
    assert_eq!(race(3, &[honest(1, 0.3), filter]), (2, vec![(2, Finished)]));
    let withdraws = StandIn {
        size: 0.0,
        ..filter
    };
    assert_eq!(race(3, &[honest(1, 0.3), withdraws]).0, 1);
}

#[test]
fn what_nothing_shrinks_is_stored() {
    assert_eq!(race(3, &[]).0, STORED);
    assert_eq!(race(3, &[honest(1, 1.2), honest(2, 1.0)]).0, STORED);
}

#[test]
fn the_order_of_the_models_does_not_decide() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..50 {
        let mut models = [1, 2, 3, 4].map(|number| honest(number, 0.01 + 0.9 * rng.f32()));
        let best = models.iter().min_by(|a, b| a.size.total_cmp(&b.size));
        let best = best.expect("there are four").number;
        rng.shuffle(&mut models);
        assert_eq!(race(rng.u8(1..=9), &models).0, best);
    }
}
