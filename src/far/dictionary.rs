//! The end of the base, which is prepared once for all the messages that are matched against it.

use std::sync::OnceLock;

use super::base::BaseReader;
use crate::common::Error;
use crate::matcher::dictionary::DictionaryIndex;

pub const MAX_DICTIONARY: usize = 1 << 20;
/// A decoder may read so far past the end.
pub const PADDING: usize = 64;

pub struct Dictionary {
    pub padded: Vec<u8>,
    index: OnceLock<DictionaryIndex>,
}

impl Dictionary {
    pub fn of(base: &mut BaseReader) -> Result<&Self, Error> {
        if base.digest.dictionary.get().is_none() {
            let size = base.size().min(MAX_DICTIONARY as u64) as usize;
            let mut padded = vec![0; size + PADDING];
            base.read(base.size() - size as u64, &mut padded[..size])?;
            let (slot, index) = (&base.digest.dictionary, OnceLock::new());
            slot.get_or_init(|| Self { padded, index });
        }
        Ok(base.digest.dictionary.wait())
    }

    pub fn bytes(&self) -> &[u8] {
        &self.padded[..self.padded.len() - PADDING]
    }

    pub fn index(&self) -> &DictionaryIndex {
        self.index
            .get_or_init(|| DictionaryIndex::new(self.bytes()))
    }
}
