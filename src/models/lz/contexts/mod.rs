//! Huffman codes chosen by context. A symbol is easier to tell in the light of its neighbours, so
//! each has a *context*, and contexts that are alike share a stream with a code of its own.
//!
//! [`cluster`] finds those that are alike, and [`split`] stores their streams. [`literals`] and
//! [`sequences`] say what the contexts are, [`schedule`] when to look for them, and [`prices`] tells
//! the optimal parser of them.

mod cluster;
pub mod literals;
pub mod prices;
pub mod schedule;
pub mod sequences;
pub mod split;

use crate::analysis::sample::LEAST_SHARE;
use crate::codec::{Encoding, Work};

/// The tables of fewer symbols than this would cost more than they save.
const MIN_SYMBOLS: usize = 512;

/// What a section comes to without contexts, against which their gains are weighed.
#[derive(Clone, Copy)]
pub struct Plain {
    pub size: f32,
    pub len: usize,
}

impl Plain {
    /// The chooser's rule.
    fn is_beaten(self, saving: f32, work: Work, cx: &Encoding) -> bool {
        cx.level.cost(self.size - saving, work, self.len) < self.size
    }

    /// The same for a first look, which shows only some of the gain.
    fn may_be_beaten(self, saving: f32, work: Work, cx: &Encoding) -> bool {
        self.is_beaten(saving / LEAST_SHARE, work, cx)
    }
}
