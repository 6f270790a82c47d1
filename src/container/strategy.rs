//! A method and a level, and what follows from the two together.

use crate::analysis::PIECE;
use crate::codec::level::Level;
use crate::common::Method;
use crate::models::Model;

#[derive(Clone, Copy)]
pub struct Strategy {
    pub method: Method,
    pub level: u8,
}

impl Strategy {
    /// How much input an encoder takes at a time.
    pub fn chunk_size(self) -> usize {
        match self.forced() {
            Some(model) if !model.codec().reaches_far() => PIECE,
            _ => self.level().chunk_size,
        }
    }

    pub fn level(self) -> &'static Level {
        match Level::numbered(self.level) {
            level if !level.has_matches && self.forced().is_some() => Level::QUICK,
            level => level,
        }
    }

    pub fn has_matches(self) -> bool {
        self.level().has_matches && self.forced().is_none_or(|model| model == Model::Lz)
    }

    /// The level for the bytes that copies leave of a chunk. The fewer they are, the harder they can
    /// be searched in the time that the whole chunk would have taken.
    pub fn level_for_share(self, kept: usize, len: usize) -> &'static Level {
        let affordable = match len / kept.max(1) {
            _ if !self.has_matches() => return self.level(),
            ..8 => return self.level(),
            8..64 => 6,
            _ => 7,
        };
        Level::numbered(self.level.max(affordable))
    }

    pub fn forced(self) -> Option<Model> {
        Model::named(self.method.name())
    }
}
