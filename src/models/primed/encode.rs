//! Finds the history for a block, and codes the block after it.

use std::ops::Range;

use super::{max_slice, packed};
use crate::codec::Encoding;
use crate::common::{Buffer, Error};
use crate::far::base::BaseReader;
use crate::far::dictionary::{Dictionary, MAX_DICTIONARY};
use crate::far::index::{self, Anchor, STEP};
use crate::matcher::Searcher;
use crate::matcher::dictionary::DictionarySearcher;
use crate::models::lz;
use crate::simd::Simd;

/// A longer input can afford to index a slice of the base for itself.
pub const MAX_MESSAGE: usize = 16 * 1024;

/// A longer block would push its slice out of the search's table.
pub const MAX_BLOCK: usize = 256 * 1024;

/// A block is looked up in the base's index at so many spots.
const SPOTS: usize = 16;

/// One hit for so many anchors shows a source. The index forgets, so even a copy may have few.
const ANCHORS_PER_HIT: usize = 16;

#[derive(Default)]
pub struct Primer {
    dictionary: Option<DictionarySearcher>,
    packer: packed::Writer,
    data: Buffer,
    searcher: Searcher,
    anchors: Vec<Anchor>,
    /// For each anchor that the base has, from its offset in the input to that in the base.
    shifts: Vec<i64>,
    /// The likeliest shift where there is no hit: that of the block before, or none.
    pub last_shift: i64,
}

impl Primer {
    /// Appends the payload for a message, and returns how many of its bytes the dictionary had.
    pub fn encode_message(
        &mut self,
        message: &[u8],
        base: &mut BaseReader,
        cx: &mut Encoding,
        out: &mut Buffer,
    ) -> Result<usize, Error> {
        let dictionary = Dictionary::of(base)?;
        let (bytes, index) = (dictionary.bytes(), dictionary.index());
        let searcher = (self.dictionary).get_or_insert_with(|| DictionarySearcher::new(bytes));
        let (padded, matches) = searcher.search(cx.simd(), index, message);
        let mut shared = 0;
        let matches = matches.inspect(|it| shared += it.len() * u32::from(it.offset > it.start));
        (self.packer).write(padded, message.len(), matches, &mut cx.coder, out);
        Ok(shared as usize)
    }

    /// Whether the base seems to have long copies of a message that the dictionary lacks.
    pub fn is_before_dictionary(&mut self, simd: Simd, message: &[u8], base: &BaseReader) -> bool {
        let Some(end) = base.size().checked_sub(MAX_DICTIONARY as u64) else {
            return false;
        };
        self.look_up(simd, message, 0, base);
        self.shifts.retain(|&shift| shift < end as i64);
        self.shifts.sort_unstable();
        let confirmed = self.shifts.windows(2).filter(|pair| pair[0] == pair[1]);
        ANCHORS_PER_HIT * confirmed.count() > self.anchors.len()
    }

    /// Appends the payload for a block at `offset` in the input, of which it may be the whole.
    pub fn encode_block(
        &mut self,
        block: &[u8],
        offset: u64,
        is_whole: bool,
        base: &mut BaseReader,
        cx: &mut Encoding,
        out: &mut Buffer,
    ) -> Result<(), Error> {
        self.look_up(cx.simd(), block, offset, base);
        let (size, len) = (base.size() as i64, block.len() as i64);
        let most = max_slice(block.len());
        let around = |shifts: Range<i64>, margin: i64| {
            offset as i64 + shifts.start - margin..offset as i64 + shifts.end + len + margin
        };
        let slice = match self.agreeing_shifts(len) {
            _ if is_whole && size <= most as i64 => 0..size,
            Some(shifts) => around(shifts, len / SPOTS as i64),
            None if is_whole => size - most as i64..size,
            None => around(self.last_shift..self.last_shift, len / 2),
        };
        let [start, end] = [slice.start, slice.end].map(|it| it.clamp(0, size) as u64);
        let size = (end - start) as usize;
        base.read(start, &mut self.data.scratch(size + block.len())[..size])?;
        self.data.advance(size);
        self.data.extend(block);
        out.push_varint(2 * size as u64);
        out.push_varint(start);
        self.searcher.forget();
        lz::encode_after(&self.data, size, &mut self.searcher, cx, out);
        Ok(())
    }

    fn look_up(&mut self, simd: Simd, block: &[u8], offset: u64, base: &BaseReader) {
        self.anchors.clear();
        for start in (0..block.len()).step_by(STEP.max(block.len() / SPOTS)) {
            let spot = start..block.len().min(start + STEP);
            index::list_anchors(simd, block, spot, &mut self.anchors);
        }
        // Text that recurs tells nothing of where a block belongs, so it counts once.
        self.anchors.sort_unstable_by_key(|it| (it.hash, it.place));
        self.anchors.dedup_by_key(|it| it.hash);
        let shift = |&anchor: &Anchor| {
            let source = base.digest.index.as_ref()?.get(anchor)?;
            Some(source as i64 - (offset + anchor.place as u64) as i64)
        };
        self.shifts.clear();
        self.shifts.extend(self.anchors.iter().filter_map(shift));
    }

    /// The span of the most shifts that are within `reach` of each other, if those are enough.
    fn agreeing_shifts(&mut self, reach: i64) -> Option<Range<i64>> {
        self.shifts.sort_unstable();
        let from = |first: usize| {
            let later = &self.shifts[first..];
            &later[..later.partition_point(|shift| shift - later[0] <= reach)]
        };
        let most = (0..self.shifts.len()).map(from).max_by_key(|it| it.len())?;
        (ANCHORS_PER_HIT * most.len() > self.anchors.len()).then(|| {
            self.last_shift = most[most.len() / 2];
            most[0]..most[most.len() - 1]
        })
    }
}
