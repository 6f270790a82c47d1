//! What the models share: the trait that each implements, the [`context`] that they work in, and
//! the settings of each [`level`].

mod context;
pub mod level;

pub use context::{Decoding, Encoding};

use std::any::Any;
use std::ops::Range;
use std::panic::RefUnwindSafe;

use crate::analysis::{PIECE, Segment};
use crate::common::buffer::{Buffer, Cursor};
use crate::common::error::Damage;

/// The method of bytes that are left as they are.
pub const STORED: u8 = 0;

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
    /// What it expects to make of `segment`, judged from a sample, if that is its kind of data.
    /// `rivals` are the bids so far.
    fn bid(&self, _segment: &Segment, _rivals: &[Bid], _cx: &mut Encoding) -> Option<Bid> {
        None
    }

    /// Whether two neighbouring parts that it has won are better off as one block.
    fn joins(&self, first: &Bid, next: &Bid) -> bool {
        first.range.start / PIECE == next.range.start / PIECE
    }

    /// Appends the payload for `segment`, which is not empty. A model that won may find that its bid
    /// was wrong, and write nothing. A forced one has no bid, and must take any bytes.
    fn encode(&self, segment: &Segment, bid: Option<&Bid>, cx: &mut Encoding, out: &mut Buffer);

    /// Appends the `len` bytes of the payload that `input` starts with, whatever that claims.
    /// After an error, `out` may end in garbage.
    fn decode(
        &self,
        input: &mut Cursor,
        len: usize,
        cx: &mut Decoding,
        out: &mut Buffer,
    ) -> Result<(), Damage>;

    /// What it found, in a phrase, from the start of a payload.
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
    /// A whole block.
    Four,
}

impl Height {
    pub fn holds(self, child: Self) -> bool {
        child < self && child != Self::NotNestable
    }
}

/// What a model worked out for its bid, and need not work out again.
pub type Plan = Box<dyn Any>;

/// Sizes are in bytes.
pub struct Bid {
    pub model: ModelRef,
    /// The part, within its chunk.
    pub range: Range<usize>,
    pub size: f32,
    /// The smallest that it could come to, if the sample has misled.
    pub least: f32,
    /// The nanoseconds for each byte that it takes over plain Huffman coding, roughly.
    pub time: f32,
    /// What another model has made of the part. It may give up once it cannot do better.
    pub to_beat: Option<usize>,
    pub basis: Basis,
    pub plan: Option<Plan>,
    /// If the part repeats an earlier one: where that starts, and what joining them would save.
    pub source: Option<(usize, f32)>,
}

/// What a bid rests on, which tells its rivals how to answer it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Basis {
    Guess,
    /// Records of so many bytes.
    Records(usize),
    /// Lines that are alike.
    Lines,
    /// Its child is chosen among the rivals, so none of them can do better alone.
    Rivals,
}

impl Bid {
    /// A bid that is as sure as it can be.
    pub fn new(model: impl Into<ModelRef>, segment: &Segment, size: f32, time: f32) -> Self {
        Self {
            model: model.into(),
            range: segment.range(),
            size,
            least: size,
            time,
            to_beat: None,
            basis: Basis::Guess,
            plan: None,
            source: None,
        }
    }

    pub fn plan<T: Any>(&self) -> Option<&T> {
        self.plan.as_ref()?.downcast_ref()
    }
}
