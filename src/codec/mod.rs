//! What the models share: the trait that each implements, the [`context`] that they work in, and
//! the settings of each [`level`].

mod context;
mod entry;
pub mod level;

pub use context::{Decoding, Encoding, Limit};
pub use entry::{Entry, Forecast, Role, Work};

use std::panic::RefUnwindSafe;

use crate::analysis::sample::Sample;
use crate::analysis::{PIECE, Segment};
use crate::common::{Buffer, Cursor, Damage};

/// The method of bytes that are left as they are.
pub const STORED: u8 = 0;

/// Older releases know no method from this one on. A block that has one anywhere in it says so in its
/// header, so that they refuse it as newer and not as damaged.
pub const ESCAPE: u8 = 15;

/// A model as the layers below the models know it: by its method number, and what it can do.
#[derive(Clone, Copy)]
pub struct ModelRef {
    pub number: u8,
    pub codec: &'static dyn Codec,
}

impl PartialEq for ModelRef {
    fn eq(&self, other: &Self) -> bool {
        self.number == other.number
    }
}

pub trait Codec: Sync + RefUnwindSafe {
    /// A quick look, which keeps the model out of data that is not its kind. In doubt, it enters.
    fn enter(&self, _segment: &Segment, _cx: &mut Encoding) -> Option<Entry> {
        None
    }

    /// Runs on a sample of a segment that it has entered, unless that would tell nothing new.
    fn trial(&self, _: &Segment, _: &Entry, _: Sample, _: &mut Encoding) -> Option<Forecast> {
        None
    }

    fn role(&self) -> Role {
        Role::Contender
    }

    /// Whether two neighbouring segments that it has won are better off as one block.
    fn joins(&self, first: &Entry, next: &Entry) -> bool {
        self.reaches_far() || first.range.start / PIECE == next.range.start / PIECE
    }

    /// Appends the payload for `segment`, which is not empty, and adds its work to `cx`. A model that
    /// has entered may give up and write nothing. A forced one has no entry, and takes any bytes.
    /// Only a model that neither enters nor can be forced may leave this out.
    fn encode(&self, _: &Segment, _: Option<&Entry>, _: &mut Encoding, _: &mut Buffer) {
        unreachable!("it enters no race, and cannot be forced");
    }

    /// Appends the `len` bytes of the payload that `input` starts with, whatever that claims.
    /// After an error, `out` may end in garbage.
    fn decode(
        &self,
        input: &mut Cursor,
        len: usize,
        cx: &mut Decoding,
        out: &mut Buffer,
    ) -> Result<(), Damage>;

    /// What it found, in a phrase, from the start of a payload. At height one, nothing asks.
    fn describe(&self, _input: &mut Cursor, _len: usize, _cx: &mut Decoding) -> Option<String> {
        None
    }

    fn height(&self) -> Height;

    /// The most bytes that `decode` keeps in its own working space, for any payload.
    fn memory(&self, _len: usize) -> usize {
        0
    }

    /// Whether it gains from blocks of more than a [`PIECE`].
    fn reaches_far(&self) -> bool {
        false
    }
}

/// A child is lower than its parent, which bounds the nesting in any file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Height {
    /// Has no children, and is never one.
    NotNestable,
    /// Writes its streams straight to the coder.
    One,
    /// Has children of height one.
    Two,
    /// Has children of height one or two.
    Three,
    /// Has children of any lower height.
    Four,
    /// A whole block.
    Five,
}

impl Height {
    pub fn holds(self, child: Self) -> bool {
        child < self && child != Self::NotNestable
    }
}
