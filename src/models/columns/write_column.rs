//! Chooses a coding for one column, and writes it.

use super::dictionary::Numbering;
use super::exceptions::{EXCEPTION, fill_in_exceptions, keep_fitting};
use super::guess::{Guess, Guesser, Parent};
use super::padding::{self, Side};
use super::parse::parse;
use super::symbols::Residuals;
use super::template::Template;
use super::value::{Value, sized};
use super::{Coding, DEEPEST, Kind, infer, integers, lines};
use crate::analysis::sample::window_starts;
use crate::codec::Encoding;
use crate::codec::level::{ColumnEffort, Level};
use crate::common::Buffer;
use crate::simd::pass;

/// Fewer values than this are text.
const MIN_TO_MODEL: usize = 6;
/// A column is numbers if this share of it fits a template. Less would store more exceptions.
const MUST_FIT: f32 = 0.4;
/// By the share of a sample that is distinct: a dictionary is sure to suit it, or has no chance.
/// Between them both are tried, so a wider gap buys size with time.
const FEW_DISTINCT: f32 = 0.25;
const ALL_DISTINCT: f32 = 0.98;
/// With fewer distinct values than this for each value, or each run of equal ones, they recur. A
/// higher share would make more dictionaries, which are slow, for what matches find too.
const RECURRING: f32 = 0.8;
/// Numbers that take fewer bits are their own dictionary, and an entry loses about half as many with
/// its neighbours. Fewer would try more dictionaries that lose.
const SMALL_NUMBER_BITS: f32 = 4.0;

#[derive(Clone, Copy)]
pub struct Column<'a> {
    text: &'a [u8],
    values: &'a [Value],
    parents: &'a [Parent<'a>],
    effort: &'a ColumnEffort,
    /// How many columns it is a part of.
    depth: usize,
    /// Whether it is a dictionary's entries.
    is_distinct: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Variety {
    Few,
    /// Many come back after others, which only a dictionary gains from.
    Recurring,
    MostlyNew,
    AllNew,
}

pub struct Written {
    pub coding: Coding,
    /// Whether it has keys, and can be a parent.
    pub can_be_reference: bool,
    pub kind: Kind,
    /// The index of its parent.
    pub parent: Option<usize>,
}

/// A column as integers, and the values that it needs besides: its entries or its exceptions.
#[derive(Default)]
struct Draft {
    integers: Vec<u64>,
    rest: Vec<Value>,
}

#[derive(Default)]
struct Flags(Vec<u64>);

#[derive(Default)]
struct Trial(Buffer);

impl<'a> Column<'a> {
    pub fn new(
        text: &'a [u8],
        values: &'a [Value],
        parents: &'a [Parent<'a>],
        effort: &'a ColumnEffort,
    ) -> Self {
        Self {
            text,
            values,
            parents,
            effort,
            depth: 0,
            is_distinct: false,
        }
    }

    /// Sets `keys`, if there are any, to what the column offers as a reference.
    pub fn write(self, keys: &mut [u64], cx: &mut Encoding, out: &mut Buffer) -> Written {
        if self.values.len() < MIN_TO_MODEL || self.depth == DEEPEST {
            return self.write_as(Some(Coding::Text), keys, cx, out);
        }
        let Some(side) = self.padded_side(cx) else {
            return self.write_best(keys, cx, out);
        };
        out.push(padding::FIRST_CODING + side as u8);
        cx.with(|cx, space: &mut padding::Space| {
            side.trim(cx.simd(), self.text, self.values, space);
            let values = &space.trimmed[..self.values.len()];
            let written = Column { values, ..self }.write_best(keys, cx, out);
            integers::write(&mut space.steps[..values.len()], cx, out);
            written
        })
    }

    fn padded_side(self, cx: &mut Encoding) -> Option<Side> {
        let side = (self.depth == 0).then(|| Side::of(self.text, self.values))??;
        // A few entries may as well keep their spaces.
        (cx.with(|cx, draft| self.variety(draft, cx)) != Variety::Few).then_some(side)
    }

    fn write_best(self, keys: &mut [u64], cx: &mut Encoding, out: &mut Buffer) -> Written {
        let coding = self.effort.tries_all.then(|| self.best_on_trial(cx));
        self.write_as(coding, keys, cx, out)
    }

    fn best_on_trial(self, cx: &mut Encoding) -> Coding {
        let level = std::mem::replace(&mut cx.level, Level::numbered(Level::DEFAULT));
        let effort = &self.effort.by_estimate();
        let codings = [Coding::Numbers, Coding::Dictionary, Coding::Text].into_iter();
        let possible = codings.filter(|&coding| match coding {
            Coding::Numbers => self.template().is_some(),
            Coding::Dictionary => !self.is_distinct,
            Coding::Text => true,
        });
        let best = possible.min_by_key(|&coding| {
            cx.with(|cx, Trial(out)| {
                out.clear();
                Column { effort, ..self }.write_as(Some(coding), &mut [], cx, out);
                out.len()
            })
        });
        cx.level = level;
        best.unwrap_or(Coding::Text)
    }

    /// With no `coding`, it takes the one with the best estimate.
    fn write_as(
        self,
        coding: Option<Coding>,
        keys: &mut [u64],
        cx: &mut Encoding,
        out: &mut Buffer,
    ) -> Written {
        let written = |coding, kind, parent: Option<Parent>| Written {
            coding,
            can_be_reference: coding != Coding::Text,
            kind,
            parent: parent.map(|it| it.index),
        };
        cx.with(|cx, [numbers, entries]: &mut [Draft; 2]| {
            let variety = match coding {
                None if !self.is_distinct => self.variety(entries, cx),
                Some(Coding::Dictionary) => Variety::Few,
                _ => Variety::AllNew,
            };
            let may_be_numbers = variety != Variety::Few && coding != Some(Coding::Text);
            let template = may_be_numbers.then(|| self.template()).flatten();
            let as_numbers =
                template.and_then(|it| Some((self.draft_numbers(&it, numbers, cx)?, it)));
            let number_bits = as_numbers.as_ref().map(|it| it.0.bits);
            let is_worth_a_dictionary = match number_bits {
                Some(bits) => variety == Variety::Recurring && bits > SMALL_NUMBER_BITS,
                None => variety != Variety::AllNew,
            };
            if is_worth_a_dictionary {
                self.number_entries(self.values, entries, cx);
                let share = entries.rest.len() as f32 / self.values.len() as f32;
                if share < RECURRING || coding.is_some() {
                    let guess = (entries.rest.len() > 1)
                        .then(|| self.guess(Coding::Dictionary, entries, cx));
                    let bits = guess.map_or(0.0, |it| it.bits);
                    if number_bits
                        .is_none_or(|own| bits + share * (own + SMALL_NUMBER_BITS / 2.0) < own)
                    {
                        let kind = self.write_dictionary(entries, guess, keys, cx, out);
                        return Written {
                            can_be_reference: guess.is_some(),
                            ..written(Coding::Dictionary, kind, guess.and_then(|it| it.parent))
                        };
                    }
                }
            }
            if let Some((guess, template)) = as_numbers {
                self.write_numbers(&template, numbers, guess, keys, cx, out);
                return written(Coding::Numbers, Kind::of(&template), guess.parent);
            }
            out.push(Coding::Text as u8);
            lines::write(self.text, self.values, cx, out);
            written(Coding::Text, self.kind_as_text(), None)
        })
    }

    /// Numbers are stored as text too, if they are only a few.
    fn kind_as_text(self) -> Kind {
        let last_byte = self.values[0].of(self.text).last();
        let is_few = self.values.len() < MIN_TO_MODEL;
        let may_be_numbers = is_few && last_byte.is_some_and(u8::is_ascii_digit);
        let template = may_be_numbers.then(|| self.template()).flatten();
        template.as_ref().map_or(Kind::Words, Kind::of)
    }

    fn template(self) -> Option<Template> {
        let mut sample = [Value::default(); infer::MAX_SAMPLED];
        let sample = &mut sample[..self.values.len().min(infer::MAX_SAMPLED)];
        for (index, start) in window_starts(self.values.len(), 0, sample.len()).enumerate() {
            sample[index] = self.values[start];
        }
        let (template, fitting) = infer::template(self.text, sample)?;
        (fitting >= MUST_FIT).then_some(template)
    }

    /// Judges by a window in the middle.
    fn variety(self, draft: &mut Draft, cx: &mut Encoding) -> Variety {
        let count = self.values.len();
        let len = (count / 16).clamp(32, 512).min(count);
        self.number_entries(&self.values[(count - len) / 2..][..len], draft, cx);
        let runs = draft.integers[..len].chunk_by(PartialEq::eq).count() as f32;
        match draft.rest.len() as f32 {
            distinct if distinct <= FEW_DISTINCT * len as f32 => Variety::Few,
            distinct if distinct <= RECURRING * runs => Variety::Recurring,
            distinct if distinct <= ALL_DISTINCT * len as f32 => Variety::MostlyNew,
            _ => Variety::AllNew,
        }
    }

    fn number_entries(self, values: &[Value], draft: &mut Draft, cx: &mut Encoding) {
        let Draft { integers, rest } = draft;
        cx.with(|cx, numbering: &mut Numbering| {
            let numbers = sized(integers, values.len());
            pass!(NumberEntries, cx.simd(), || numbering
                .run(self.text, values, numbers, rest));
        });
    }

    fn draft_numbers(
        self,
        template: &Template,
        draft: &mut Draft,
        cx: &mut Encoding,
    ) -> Option<Guess<'a>> {
        let integers = sized(&mut draft.integers, self.values.len());
        draft.rest.clear();
        pass!(ParseNumbers, cx.simd(), || {
            parse(template, self.text, self.values, integers);
            for (integers, values) in integers.chunks(64).zip(self.values.chunks(64)) {
                if integers.contains(&EXCEPTION) {
                    let exceptions = values.iter().zip(integers).filter(|it| *it.1 == EXCEPTION);
                    draft.rest.extend(exceptions.map(|it| it.0));
                }
            }
        });
        (draft.rest.len() < self.values.len()).then(|| self.guess(Coding::Numbers, draft, cx))
    }

    fn guess(self, coding: Coding, draft: &Draft, cx: &mut Encoding) -> Guess<'a> {
        let column = (self.values, &draft.integers[..self.values.len()]);
        cx.with(|cx, guesser: &mut Guesser| {
            guesser.best(cx.simd(), self.effort, coding, column, self.parents)
        })
    }

    /// Starts a coding that needs the column of `draft`'s other values, and returns their kind.
    fn write_rest(
        self,
        coding: Coding,
        draft: &Draft,
        cx: &mut Encoding,
        out: &mut Buffer,
    ) -> Kind {
        out.push(coding as u8);
        out.push_varint(draft.rest.len() as u64);
        let rest = Column {
            values: &draft.rest,
            parents: &[],
            depth: self.depth + 1,
            is_distinct: self.is_distinct || coding == Coding::Dictionary,
            ..self
        };
        if draft.rest.is_empty() {
            Kind::Words
        } else {
            rest.write(&mut [], cx, out).kind
        }
    }

    /// A single entry needs no guess.
    fn write_dictionary(
        self,
        draft: &mut Draft,
        guess: Option<Guess>,
        keys: &mut [u64],
        cx: &mut Encoding,
        out: &mut Buffer,
    ) -> Kind {
        let kind = self.write_rest(Coding::Dictionary, draft, cx, out);
        let Some(guess) = guess else {
            return kind;
        };
        let numbers = &mut draft.integers[..self.values.len()];
        keys.copy_from_slice(&numbers[..keys.len()]);
        guess.predictor.write(out);
        out.push(guess.index_order as u8);
        cx.with(|cx, guesser: &mut Guesser| {
            let (space, memory) = (&mut guesser.reference, &mut guesser.memory);
            let reference = guess.reference(self.values, None, 0..numbers.len(), space);
            pass!(NameEntries, cx.simd(), || {
                (guess.index_order).apply(guess.predictor, reference, memory, 0, numbers)
            });
        });
        integers::write(numbers, cx, out);
        kind
    }

    fn write_numbers(
        self,
        template: &Template,
        draft: &mut Draft,
        guess: Guess,
        keys: &mut [u64],
        cx: &mut Encoding,
        out: &mut Buffer,
    ) {
        self.write_rest(Coding::Numbers, draft, cx, out);
        let mut numbers = &mut draft.integers[..self.values.len()];
        let has_exceptions = !draft.rest.is_empty();
        keys.copy_from_slice(&numbers[..keys.len()]);
        template.write(out);
        guess.predictor.write(out);
        cx.with(|cx, (guesser, Flags(flags)): &mut (Guesser, Flags)| {
            let (space, memory) = (&mut guesser.reference, &mut guesser.memory);
            let with_exceptions = has_exceptions.then_some(&*numbers);
            let reference = guess.reference(self.values, with_exceptions, 0..numbers.len(), space);
            if has_exceptions {
                flags.clear();
                flags.extend_from_slice(numbers);
                let count = keep_fitting(numbers, flags);
                numbers = &mut std::mem::take(&mut numbers)[..count];
                flags
                    .iter_mut()
                    .for_each(|it| *it = u64::from(*it == EXCEPTION));
                fill_in_exceptions(keys);
                integers::write(flags, cx, out);
            }
            let residuals = pass!(TakeResiduals, cx.simd(), || {
                Residuals::apply(guess.predictor, reference, memory, numbers)
            });
            residuals.write(out);
        });
        integers::write(numbers, cx, out);
    }
}
