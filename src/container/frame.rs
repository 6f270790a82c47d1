//! What ties a frame's blocks together: their order, and the end marker.

use super::record::{BlockHeader, EndMarker, Frame};
use crate::common::Damage;

/// The blocks of one frame so far.
#[derive(Clone, Default)]
pub struct Tally {
    pub frame: Frame,
    size: u64,
    copied: u64,
    crcs: crc32fast::Hasher,
}

impl Tally {
    pub fn new(frame: Frame) -> Self {
        Self {
            frame,
            ..Self::default()
        }
    }

    pub fn size(&self) -> u64 {
        self.size
    }

    pub fn add(&mut self, block: &BlockHeader) {
        self.size = block.end();
        self.copied = block.copied_before.unwrap_or(0) + block.copied as u64;
        self.crcs.update(&block.crc.to_le_bytes());
    }

    pub fn end_marker(&self) -> EndMarker {
        EndMarker {
            total_size: self.size,
            crc_of_crcs: self.crcs.clone().finalize(),
        }
    }

    pub fn check_next(&self, block: &BlockHeader) -> Result<(), Damage> {
        let (expected, found) = (self.size, block.offset);
        let copied = (self.frame.window > 0).then_some(self.copied);
        match found.cmp(&expected) {
            std::cmp::Ordering::Less => Err(Damage::RepeatedBlock { expected, found }),
            std::cmp::Ordering::Equal => Damage::CopiedSoFar.unless(block.copied_before == copied),
            std::cmp::Ordering::Greater => Err(Damage::MissingBlock { expected, found }),
        }
    }

    pub fn check_end(&self, end: &EndMarker) -> Result<(), Damage> {
        let (stated, found) = (end.total_size, self.size);
        Damage::TotalSize { stated, found }.unless(stated == found)?;
        Damage::FrameChecksum.unless(*end == self.end_marker())
    }
}
