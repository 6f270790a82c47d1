//! The race for one segment. Models run on longer and longer samples of it, and drop out once even
//! the best that they can hope for is dearer than what another has shown.

use std::mem::replace;

use crate::analysis::sample::{LEAST_SHARE, Sample};
use crate::analysis::{PIECE, Segment};
use crate::codec::{Codec, Encoding, Entry, Forecast, Limit, ModelRef, Role, Work};

pub struct Runner {
    pub model: ModelRef,
    pub entry: Entry,
    /// The sample of its next trial, if it can have one.
    next: Option<Sample>,
    /// The cost of its forecast, and the least that it may come to.
    cost: f32,
    hope: f32,
}

impl Runner {
    fn note(&mut self, forecast: Forecast, cx: &Encoding) {
        let (Forecast { size, least, work }, len) = (forecast, self.entry.range.len());
        let hoped_size = (size - cx.level.doubt * (size - least)).max(0.0);
        self.entry.forecast = forecast;
        self.cost = cx.level.cost(size, work, len);
        self.hope = cx.level.cost(hoped_size, work, len);
    }

    fn run_trial(&mut self, segment: &Segment, cx: &mut Encoding) {
        let Some(sample) = self.next.take() else {
            return;
        };
        let (codec, work_before) = (self.model.codec, cx.work);
        let budget = cx.level.doubt * (segment.len() / 2 + PIECE) as Work;
        let forecast = cx.as_model(self.model, Limit::Work(budget), |cx| {
            codec.trial(segment, &self.entry, sample, cx)
        });
        // A trial is no part of the result that its parent is judged by.
        let spent = replace(&mut cx.work, work_before) - work_before;
        let Some(mut forecast) = forecast else {
            return;
        };
        self.next = sample.next();
        let has_next = self.next.is_some_and(Sample::is_worth_taking) && spent <= budget;
        if codec.role() == Role::Contender && !has_next {
            self.next = None;
            // This forecast has to settle the race, so only a doubt beyond the usual one counts.
            forecast.least = forecast.size.min(forecast.least / LEAST_SHARE);
        }
        self.entry.is_measured = true;
        self.note(forecast, cx);
    }

    /// One that cannot be measured has to run anyway, so it runs first and spares the others.
    fn rank(&self) -> f32 {
        match self.entry.is_measured {
            true => self.cost,
            false => self.hope,
        }
    }
}

pub struct Race<'a> {
    pub segment: Segment<'a>,
    runners: Vec<Runner>,
    /// The cost of the best that is written, or of storing the bytes as they are.
    to_beat: f32,
    has_result: bool,
}

impl<'a> Race<'a> {
    pub fn new(
        segment: Segment<'a>,
        admits: impl Fn(&dyn Codec) -> bool,
        cx: &mut Encoding,
    ) -> Self {
        let mut runners = Vec::new();
        for &model in cx.models {
            if model.codec.role() != Role::Filter
                && cx.may_use(model)
                && admits(model.codec)
                && let Some(entry) = model.codec.enter(&segment, cx)
            {
                let mut runner = Runner {
                    model,
                    entry,
                    next: Some(Sample::first(segment.len())),
                    cost: 0.0,
                    hope: 0.0,
                };
                runner.note(runner.entry.forecast, cx);
                runners.push(runner);
            }
        }
        Self {
            to_beat: segment.len() as f32,
            has_result: false,
            segment,
            runners,
        }
    }

    pub fn models(&self) -> impl Iterator<Item = ModelRef> {
        self.runners.iter().map(|runner| runner.model)
    }

    /// From now on, only what costs less than this can win.
    pub fn set_result(&mut self, cost: f32) {
        (self.to_beat, self.has_result) = (cost, true);
    }

    /// The least that any runner may come to.
    pub fn hope(&self) -> f32 {
        let hopes = self.runners.iter().map(|runner| runner.hope);
        hopes.fold(self.segment.len() as f32, f32::min)
    }

    /// Holds trials until it is clear which runner should code all of the segment next.
    pub fn narrow(&mut self, cx: &mut Encoding) {
        loop {
            self.runners.retain(|runner| runner.hope < self.to_beat);
            self.runners.sort_by(|a, b| a.rank().total_cmp(&b.rank()));
            let Some(index) = self.challenger() else {
                return;
            };
            self.runners[index].run_trial(&self.segment, cx);
        }
    }

    /// A runner that is not in the lead, but that a trial could put there.
    fn challenger(&self) -> Option<usize> {
        let is_contender = |runner: &Runner| runner.model.codec.role() == Role::Contender;
        let contenders = self.runners.iter().filter(|it| is_contender(it)).count();
        let has_rivals = self.has_result || self.runners.len() > 1;
        let is_contested = usize::from(self.has_result) + contenders > 1;
        let leader = self.runners.iter().position(|it| it.entry.is_measured);
        let leader = leader.filter(|&index| self.runners[index].cost < self.to_beat);
        let (lead, leads_hope) = match leader {
            Some(index) => (self.runners[index].cost, self.runners[index].hope),
            None => (self.to_beat, self.to_beat),
        };
        self.runners.iter().enumerate().position(|(index, runner)| {
            // The leader has doubts in its favour too, which its result will settle for nothing. So
            // only a clear hope is worth the last and longest trial before that.
            let is_hopeful = runner.next.is_some_and(|sample| match sample.next() {
                Some(_) => runner.hope < lead,
                None => runner.hope < lead.midpoint(leads_hope),
            });
            let is_worth_a_trial = is_contested || has_rivals && !is_contender(runner);
            is_worth_a_trial && is_hopeful && Some(index) != leader
        })
    }

    /// The runner that [`narrow`](Self::narrow) has put first.
    pub fn favourite(&self) -> Option<&Runner> {
        self.runners.first()
    }

    pub fn take_favourite(&mut self) -> Option<Runner> {
        (!self.runners.is_empty()).then(|| self.runners.remove(0))
    }
}
