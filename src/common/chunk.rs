//! The input, as an encoder of either format gets it.

/// Only the last can be empty, and the last is never full.
#[derive(Clone, Copy)]
pub struct Chunk<'a> {
    pub bytes: &'a [u8],
    pub place: ChunkPosition,
}

/// Where a chunk stands in the input.
#[derive(Clone, Copy, Default)]
pub struct ChunkPosition {
    /// How many of its bytes only repeat the end of the chunks before, for matches to point to.
    pub history: usize,
    /// Where the new bytes start in the input.
    pub offset: u64,
    pub is_last: bool,
    /// Whether a flush cut the chunk before it short, and whether one cuts it short.
    pub follows_cut: bool,
    pub is_cut: bool,
}

impl ChunkPosition {
    pub fn is_flushed(self) -> bool {
        self.follows_cut || self.is_cut
    }

    pub fn is_whole_input(self) -> bool {
        self.offset == 0 && self.is_last
    }
}
