//! What ties a frame's blocks together: their order, and the end marker.

use super::record::{BlockHeader, EndMarker, Frame};
use crate::common::error::Damage;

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
            std::cmp::Ordering::Equal if block.copied_before == copied => Ok(()),
            std::cmp::Ordering::Equal => Err(Damage::CopiedSoFar),
            std::cmp::Ordering::Greater => Err(Damage::MissingBlock { expected, found }),
        }
    }

    pub fn check_end(&self, end: &EndMarker) -> Result<(), Damage> {
        if end.total_size != self.size {
            Err(Damage::TotalSize {
                stated: end.total_size,
                found: self.size,
            })
        } else if *end != self.end_marker() {
            Err(Damage::FrameChecksum)
        } else {
            Ok(())
        }
    }
}
