//! What the models work with: the coder, space that is kept between blocks, and each other.

use std::any::Any;
use std::panic::AssertUnwindSafe;

use super::level::Level;
use super::{Height, ModelRef, Work};
use crate::analysis::sample::LEAST_SHARE;
use crate::common::{Buffer, Cursor, Damage};
use crate::huffman::stream::StreamCoder;
use crate::simd::Simd;

/// Working space of any types, so that a model needs no field here.
#[derive(Default)]
pub struct Spaces(AssertUnwindSafe<Vec<Box<dyn Any + Send + Sync>>>);

impl Spaces {
    /// The space of this type as it was last kept, or a new one.
    fn take<T: Any + Default>(&mut self) -> Box<T> {
        let index = self.0.iter().rposition(|space| space.is::<T>());
        let kept = index.and_then(|index| self.0.remove(index).downcast().ok());
        kept.unwrap_or_default()
    }
}

/// The [`chooser`](crate::chooser) has the methods that encode.
pub struct Encoding {
    pub models: &'static [ModelRef],
    pub coder: StreamCoder,
    pub level: &'static Level,
    pub spaces: Spaces,
    /// The method for which those have grown. It has no say in what is written.
    pub last_favourite: Option<u8>,
    /// That of the model at work.
    pub height: Height,
    /// All that the models have done for the chunk so far.
    pub work: Work,
    /// Whether the payload so far has a child that needs the [`ESCAPE`](super::ESCAPE).
    pub is_escaped: bool,
    /// That of the model at work, and the work before it began.
    limit: (Limit, Work),
}

/// What a model is up against.
#[derive(Clone, Copy)]
pub enum Limit {
    None,
    /// The cost to beat, for so many bytes.
    Cost {
        to_beat: f32,
        len: usize,
    },
    /// The most that a trial may take.
    Work(Work),
}

impl Encoding {
    pub fn among(models: &'static [ModelRef], simd: Simd, level: &'static Level) -> Self {
        Self {
            models,
            coder: StreamCoder::new(simd),
            level,
            spaces: Spaces::default(),
            last_favourite: None,
            work: 0.0,
            is_escaped: false,
            limit: (Limit::None, 0.0),
            height: Height::Five,
        }
    }

    pub fn simd(&self) -> Simd {
        self.coder.simd
    }

    /// Lends `work` the space of a type, with whatever its last user left in it.
    pub fn with<T: Any + Default + Send + Sync, R>(
        &mut self,
        work: impl FnOnce(&mut Self, &mut T) -> R,
    ) -> R {
        let mut space = self.spaces.take();
        let result = work(self, &mut space);
        self.spaces.0.push(space);
        result
    }

    /// Whether the format allows a model here, and the level has the time for it.
    pub fn may_use(&self, model: ModelRef) -> bool {
        let height = model.codec.height();
        self.height.holds(height) && height <= self.level.tallest
    }

    pub fn as_model<R>(
        &mut self,
        model: ModelRef,
        limit: Limit,
        run: impl FnOnce(&mut Self) -> R,
    ) -> R {
        let parent = (self.height, self.limit);
        (self.height, self.limit) = (model.codec.height(), (limit, self.work));
        let result = run(self);
        (self.height, self.limit) = parent;
        result
    }

    /// Whether the model at work should give up. `size` gives the least that it will come to.
    pub fn has_lost(&self, size: impl FnOnce() -> f32) -> bool {
        let (limit, work_before) = self.limit;
        let work = self.work - work_before;
        match limit {
            Limit::None => false,
            Limit::Cost { to_beat, len } => self.level.cost(size(), work, len) >= to_beat,
            Limit::Work(most) => work > most,
        }
    }

    /// The same for a model that has made `size` of this share of its bytes, and does no better later.
    pub fn is_far_behind(&self, size: f32, share: f32) -> bool {
        let (Limit::Cost { to_beat, len }, work_before) = self.limit else {
            return false;
        };
        // The rest may be easier.
        let scale = 1.0 + LEAST_SHARE * (1.0 / share - 1.0);
        let work = self.work - work_before;
        self.level.cost(scale * size, scale * work, len) >= to_beat
    }
}

pub struct Decoding {
    models: &'static [ModelRef],
    pub coder: StreamCoder,
    pub spaces: Spaces,
    /// Whether the block goes on from the state that the one before it left.
    pub continues: bool,
    /// That of the model at work.
    height: Height,
}

impl Decoding {
    pub fn among(models: &'static [ModelRef], simd: Simd) -> Self {
        Self {
            models,
            coder: StreamCoder::new(simd),
            spaces: Spaces::default(),
            continues: false,
            height: Height::Five,
        }
    }

    pub fn simd(&self) -> Simd {
        self.coder.simd
    }

    /// Lends `work` the space of a type, with whatever its last user left in it.
    pub fn with<T: Any + Default + Send + Sync, R>(
        &mut self,
        work: impl FnOnce(&mut Self, &mut T) -> R,
    ) -> R {
        let mut space = self.spaces.take();
        let result = work(self, &mut space);
        self.spaces.0.push(space);
        result
    }

    pub fn model(&self, number: u8) -> Option<ModelRef> {
        self.models.iter().copied().find(|it| it.number == number)
    }

    /// Reads the number of a model that a parent of this height may hold.
    pub fn model_under(&self, parent: Height, input: &mut Cursor) -> Result<ModelRef, Damage> {
        let method = input.byte()?;
        let is_allowed = |model: &ModelRef| parent.holds(model.codec.height());
        let model = self.model(method).filter(is_allowed);
        model.ok_or(Damage::Child { method })
    }

    /// Appends the `len` bytes of a block. After an error, `out` may end in garbage.
    pub fn block(
        &mut self,
        model: impl Into<ModelRef>,
        payload: &[u8],
        len: usize,
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        let mut input = Cursor::new(payload);
        self.payload(model.into(), &mut input, len, out)?;
        input.finish()
    }

    /// What a block's model found, from the start of its payload.
    pub fn describe(&mut self, model: ModelRef, payload: &[u8], len: usize) -> Option<String> {
        self.as_model(model, |cx| {
            model.codec.describe(&mut Cursor::new(payload), len, cx)
        })
    }

    /// Appends a child of `len` bytes, which the caller has held to its own length.
    pub fn child(
        &mut self,
        input: &mut Cursor,
        len: usize,
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        if len == 0 {
            return Ok(());
        }
        let model = self.model_under(self.height, input)?;
        self.payload(model, input, len, out)
    }

    pub fn payload(
        &mut self,
        model: ModelRef,
        input: &mut Cursor,
        len: usize,
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        self.as_model(model, |cx| model.codec.decode(input, len, cx, out))
    }

    fn as_model<R>(&mut self, model: ModelRef, work: impl FnOnce(&mut Self) -> R) -> R {
        let parent = std::mem::replace(&mut self.height, model.codec.height());
        let result = work(self);
        self.height = parent;
        result
    }
}
