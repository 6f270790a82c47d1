//! Checks the options for compressing, and works out the memory that they need.

use crate::api::base::Readings;
use crate::api::options::Options;
use crate::common::limits::{Budget, MAX_WINDOW};
use crate::common::{Error, Format};
use crate::container::needs::encoding_need;
use crate::container::record::Frame;
use crate::container::strategy::Strategy;
use crate::far::base::{Base, BaseReader};
use crate::far::finder;
use crate::gzip;
use crate::matcher::Effort;
use crate::simd::Simd;

/// A chunk's copies, its kept bytes, its base values and their differences.
const COPYING_NEED_PER_BYTE: usize = 8;

/// Options for compressing that have been checked.
#[derive(Clone)]
pub struct Settings {
    pub simd: Simd,
    pub strategy: Strategy,
    pub format: Format,
    /// How hard gzip looks for matches, if it does.
    pub gzip_effort: Option<Effort>,
    pub frame: Frame,
    pub base: Option<BaseReader>,
    /// Those of a compressed base, of which each input chooses one.
    readings: Option<Readings>,
    budget: Budget,
    /// Chunks end at multiples of this, and where the caller flushes.
    pub chunk_size: usize,
    /// How much of the chunks before it a chunk's matches can point to.
    pub history_size: usize,
}

impl Settings {
    /// A compressed base is unpacked on so many `threads`.
    pub fn new(options: &Options, threads: usize) -> Result<Self, Error> {
        let simd = options.checked_simd()?;
        let (method, level) = (options.method, options.checked_level()?);
        let strategy = Strategy { method, level };
        let (chunk_size, gzip_effort) = match options.format {
            Format::Huff => (strategy.chunk_size(), None),
            Format::Gzip if options.window > 0 || options.base.is_some() => {
                return Err(Error::GzipCannotCopy);
            }
            Format::Gzip => (gzip::CHUNK_SIZE, gzip::effort(method, level)?),
        };
        let (window, limit) = (options.window, MAX_WINDOW);
        if window > limit {
            return Err(Error::WindowLimit { window, limit });
        }
        let mut settings = Self {
            frame: Frame {
                window,
                base: None,
                is_folder: options.is_folder,
            },
            base: None,
            readings: None,
            simd,
            strategy,
            format: options.format,
            budget: options.budget,
            chunk_size,
            history_size: gzip_effort.map_or(0, |_| gzip::WINDOW),
            gzip_effort,
        };
        if let Some(readings) = Readings::new(options, threads) {
            match readings.plain()? {
                Some(base) => settings.open(base)?,
                None => settings.readings = Some(readings),
            }
        }
        settings.check_memory(0).map(|()| settings)
    }

    fn open(&mut self, base: &Base) -> Result<(), Error> {
        let reader = self.base.insert(base.open(Some(self.simd), self.budget)?);
        self.frame.base = Some(reader.digest.fingerprint);
        Ok(())
    }

    /// The settings for an input with this first chunk, if it needs another reading of the base.
    pub fn for_input(&self, chunk: &[u8]) -> Result<Option<Self>, Error> {
        let Some(readings) = &self.readings else {
            return Ok(None);
        };
        let base = readings.for_input(chunk)?;
        if self.base.as_ref().is_some_and(|open| base.is(open)) {
            return Ok(None);
        }
        let mut settings = self.clone();
        settings.open(&base)?;
        settings.check_memory(chunk.len() as u64)?;
        Ok(Some(settings))
    }

    /// How many bytes from `offset` on fit into its chunk.
    pub fn room_after(&self, offset: u64) -> usize {
        self.chunk_size - (offset % self.chunk_size as u64) as usize
    }

    /// Refuses an input of `size` bytes, if one thread may not have the memory for it.
    pub fn check_memory(&self, size: u64) -> Result<(), Error> {
        if self.budget.0.is_none() {
            return Ok(());
        }
        let need = self.need(size).saturating_add(self.shared_need());
        self.budget.check(need)
    }

    /// Lowers `wanted` to the threads that have the memory for any input.
    pub fn threads(&self, wanted: usize) -> usize {
        let budget = self.budget.less(self.shared_need());
        budget.threads(wanted, self.need(u64::MAX))
    }

    fn need(&self, size: u64) -> usize {
        let copying = usize::from(self.frame.may_copy()) * COPYING_NEED_PER_BYTE * self.chunk_size;
        encoding_need(self.strategy, self.chunk_size, size) + copying
    }

    /// What the finder takes, which serves all threads.
    fn shared_need(&self) -> usize {
        let index = usize::from(self.frame.window > 0) * finder::INDEX_NEED;
        let base = self.base.as_ref().map_or(0, BaseReader::shared_need);
        (self.frame.need() + index).saturating_add(base)
    }
}
