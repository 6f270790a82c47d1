//! Searches short inputs that all follow the same bytes. Those are indexed once, and the index is
//! only read, so a search takes the same time whatever their size, and threads can share it.

use std::hint::select_unpredictable;
use std::mem::replace;

use super::batch::Batch;
use super::skip::{MARGIN, skip_ahead};
use super::{Match, Matches, Probe, Sampling};
use crate::common::Buffer;
use crate::simd::{Simd, pass};

/// The input's own positions get a table with an entry for each so many.
const POSITIONS_PER_ENTRY: usize = 4;

/// Samples resemble each other, so the latest with a few bytes in common is seldom the best.
const HASHED: [u32; 2] = [6, 16];

pub struct DictionaryIndex {
    probes: [Probe; 2],
    tables: [Vec<u32>; 2],
}

impl DictionaryIndex {
    pub fn new(dictionary: &[u8]) -> Self {
        let probes = HASHED.map(|hashed| Probe {
            hashed,
            sampling: Sampling::Everywhere,
            table_bits: dictionary.len().max(1).ilog2().clamp(12, 17),
        });
        let tables = probes.map(|probe| {
            let (mut table, words) = (vec![u32::MAX; probe.table_size()], probe.hashed.div_ceil(8));
            for (position, bytes) in (0..).zip(dictionary.windows(8 * words as usize)) {
                let (index, entry) = probe.entry(position, probe.hash(words, bytes));
                table[index as usize] = entry;
            }
            table
        });
        Self { probes, tables }
    }
}

/// One thread's working space, for one dictionary.
pub struct DictionarySearcher {
    /// The dictionary, and then the last input.
    data: Buffer,
    start: usize,
    own_table: Vec<u32>,
    chosen: Matches,
}

impl DictionarySearcher {
    pub fn new(dictionary: &[u8]) -> Self {
        let mut data = Buffer::default();
        data.extend(dictionary);
        Self {
            data,
            start: dictionary.len(),
            own_table: Vec::new(),
            chosen: Matches::default(),
        }
    }

    /// Gives `input` with zeros after it, and its matches, whose positions count from its start.
    /// The last may be of any length, even 0.
    pub fn search(
        &mut self,
        simd: Simd,
        index: &DictionaryIndex,
        input: &[u8],
    ) -> (&[u8], impl Iterator<Item = Match>) {
        self.data.truncate(self.start);
        self.data.extend(input);
        self.data.extend(&[0; MARGIN as usize]);
        let (start, len) = (self.start as u32, input.len() as u32);
        let mut batch = Batch::before(&self.data, start);
        batch.positions = start..start + len;
        let mask = (input.len() / POSITIONS_PER_ENTRY).next_power_of_two() - 1;
        self.own_table.clear();
        self.own_table.resize(mask + 1, u32::MAX);
        self.chosen.clear();
        let own = &mut self.own_table[..=mask];
        let ([short, long], [shorts, longs]) = (index.probes, &index.tables);
        pass!(SearchDictionary, simd, |simd| skip_ahead(
            simd,
            &batch,
            #[inline(always)]
            |position, bytes| {
                let (index, entry) = short.entry(position, short.hash(1, bytes));
                let near = entry.wrapping_sub(replace(&mut own[index as usize & mask], entry));
                let far = entry.wrapping_sub(shorts[index as usize]);
                let (index, entry) = long.entry(position, long.hash(2, bytes));
                let best = entry.wrapping_sub(longs[index as usize]);
                let other = select_unpredictable(near <= len, near, far);
                select_unpredictable(best <= position, best, other)
            },
            &mut self.chosen
        ));
        let matches = self.chosen.iter_from(0).map(move |found| Match {
            start: (found.start - start).min(len),
            end: (found.end - start).min(len),
            offset: found.offset,
        });
        (&self.data[self.start..], matches)
    }
}
