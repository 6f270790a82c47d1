//! What a model tells the chooser. Sizes are in bytes.

use std::any::Any;
use std::ops::Range;

use crate::analysis::Segment;

/// Effort, counted in things such as matches and fields so that every machine agrees on it. A unit
/// takes roughly a nanosecond.
pub type Work = f32;

/// What a model makes of a whole segment, going by a sample of it.
#[derive(Clone, Copy, Debug)]
pub struct Forecast {
    pub size: f32,
    /// The least that it could come to, if the sample has misled.
    pub least: f32,
    pub work: Work,
}

/// A model's place in the race for a segment.
pub struct Entry {
    /// The segment, within its chunk.
    pub range: Range<usize>,
    pub forecast: Forecast,
    /// Until it is, the forecast has only bounds.
    pub is_measured: bool,
    /// What the model has worked out, and need not work out again.
    pub notes: Option<Box<dyn Any>>,
}

impl Entry {
    /// For a model that can tell nothing without running.
    pub fn open(segment: &Segment) -> Self {
        let (size, least, work) = (segment.len() as f32, 0.0, 0.0);
        Self {
            is_measured: false,
            ..Self::measured(segment, Forecast { size, least, work })
        }
    }

    pub fn measured(segment: &Segment, forecast: Forecast) -> Self {
        Self {
            range: segment.range(),
            forecast,
            is_measured: true,
            notes: None,
        }
    }

    pub fn with_notes(self, notes: impl Any) -> Self {
        let notes: Option<Box<dyn Any>> = Some(Box::new(notes));
        Self { notes, ..self }
    }

    pub fn notes<T: Any>(&self) -> Option<&T> {
        self.notes.as_ref()?.downcast_ref()
    }
}

/// How a model takes part in a race.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Contender,
    /// It takes any bytes, and contenders build on it. So it is no reason to put one on trial.
    Baseline,
    /// It does not race. It may change the bytes in front of a winner of height one.
    Filter,
}
