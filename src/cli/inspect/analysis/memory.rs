//! Keeps an analysis within the limits of the process, where a failed allocation would abort it.

use std::cell::Cell;

use huff::Options;

use super::{AnalysisError, BlockLength};

/// For buffers, an alphabet of bytes, a picture, and room for the heap to grow.
const BASE_NEED: usize = 2 << 20;
/// A symbol's part of the counts, the tree, the table and the largest view. A test of the command
/// holds these bounds against real limits.
const NEED_PER_SYMBOL: usize = 512;
const NEED_PER_LETTER: usize = 48;

/// Each step claims its worst case before it starts. Nothing is given back, since the heap may not
/// shrink.
pub struct Memory {
    available: Option<usize>,
    claimed: Cell<usize>,
}

impl Memory {
    pub fn new(available: Option<usize>) -> Self {
        let claimed = Cell::new(BASE_NEED);
        Self { available, claimed }
    }

    pub fn claim(&self, bytes: usize) -> Result<(), AnalysisError> {
        let needed = self.claimed.get().saturating_add(bytes);
        if let Some(available) = self.available.filter(|&it| it < needed) {
            let (needed, available) = (needed as u64, available as u64);
            return Err(huff::Error::OutOfMemory { needed, available }.into());
        }
        self.claimed.set(needed);
        Ok(())
    }

    pub fn claim_symbols(&self, count: usize, length: BlockLength) -> Result<(), AnalysisError> {
        self.claim(count.saturating_mul(need_per_symbol(length)))
    }

    pub fn symbols_that_fit(&self, length: BlockLength) -> usize {
        self.left().unwrap_or(usize::MAX) / need_per_symbol(length)
    }

    /// Runs the library in what is left. If that is too little, the error counts the claims too.
    pub fn lend<T>(
        &self,
        work: impl FnOnce(&Options) -> Result<T, AnalysisError>,
    ) -> Result<T, AnalysisError> {
        let options = match self.left() {
            Some(left) => Options::new().address_space(left as u64),
            None => Options::new(),
        };
        work(&options).map_err(|error| match error {
            AnalysisError::Library(huff::Error::OutOfMemory { needed, .. }) => {
                self.claim(needed as usize).err().unwrap_or(error)
            }
            _ => error,
        })
    }

    fn left(&self) -> Option<usize> {
        Some(self.available?.saturating_sub(self.claimed.get()))
    }
}

fn need_per_symbol(length: BlockLength) -> usize {
    NEED_PER_SYMBOL + NEED_PER_LETTER * length.get()
}
