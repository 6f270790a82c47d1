//! The copy loops of LZ77. They are plain Rust, for a [`pass!`](crate::simd::pass) to
//! compile with wide moves.

use std::{ptr, slice};

use crate::common::{Buffer, Damage};
use crate::simd::{Simd, prefetch};

/// Copies move this many bytes at a time; what follows overwrites the excess.
const STRIDE: usize = 32;

/// What the literals and the block each need after their end.
pub const COPY_SLACK: usize = 2 * STRIDE;

/// How many matches are worked out at a time: few enough for the first-level cache.
pub const BATCH: usize = 256;

/// How far ahead of the writing the block is fetched.
const FETCH_AHEAD: usize = 1024;

/// The source of a match is fetched while so many matches before it are copied.
const SOURCES_AHEAD: usize = 24;

type Sources = [u32; BATCH + SOURCES_AHEAD];

/// A batch has many long matches if more than one in this many is.
const MATCHES_PER_LONG: usize = 12;

/// The fields of up to [`BATCH`] matches, in arrays so that vectors can fill them.
pub struct MatchBatch {
    pub literals: [u32; BATCH],
    pub lengths: [u32; BATCH],
    pub offsets: [u32; BATCH],
}

/// Literals that are not in order, and depend on the bytes before them.
pub trait Literals {
    /// Fills `block` from `start` on.
    fn fill(&mut self, block: &mut [u8], start: usize);
    fn note_offset(&mut self, offset: usize);
}

/// A block that is being filled from its literals and matches.
pub struct Copier<'a> {
    block: &'a mut [u8],
    literal_count: usize,
    literals_used: usize,
    filled: usize,
}

/// A batch that fits what is left of the literals and the block, with each source before its match.
struct Checked<'a> {
    batch: &'a MatchBatch,
    count: usize,
    sources: Sources,
    /// Where its literals start, and its bytes in the block.
    first_literal: usize,
    start: usize,
}

impl<'a> Copier<'a> {
    /// `block` ends in [`COPY_SLACK`] bytes that are not its own. Its first `filled` are only there
    /// for matches to point to.
    pub fn new(literal_count: usize, block: &'a mut [u8], filled: usize) -> Self {
        assert!(block.len() >= COPY_SLACK && filled <= block.len() - COPY_SLACK);
        assert!(u32::try_from(block.len()).is_ok());
        Self {
            block,
            literal_count,
            literals_used: 0,
            filled,
        }
    }

    /// Appends the first `count` matches of `batch`, each after its literals. `literals` are all of
    /// those, and then [`COPY_SLACK`] bytes.
    #[inline(always)]
    pub fn copy(
        &mut self,
        simd: Simd,
        batch: &MatchBatch,
        count: usize,
        literals: &[u8],
    ) -> Result<(), Damage> {
        assert!(literals.len().checked_sub(COPY_SLACK) == Some(self.literal_count));
        let checked = self.admit(simd, batch, count)?;
        let mut from = literals[checked.first_literal..].as_ptr();
        let place = |_: *mut u8, to: *mut u8, index: usize| {
            let count = batch.literals[index] as usize;
            // SAFETY: the batch's literals are within both slices, and a copy reaches at most two
            // strides further, which is the slack.
            unsafe {
                copy_strides::<1>(from, to, count);
                from = from.add(count);
            }
        };
        // Where many matches need a second stride, copying it for all is quicker than guessing which.
        let lengths = batch.lengths[..count].iter();
        let long: u32 = lengths.map(|&len| u32::from(len > STRIDE as u32)).sum();
        if MATCHES_PER_LONG * long as usize > count {
            self.copy_each::<2>(&checked, place);
        } else {
            self.copy_each::<1>(&checked, place);
        }
        Ok(())
    }

    /// The same, with literals that are worked out one at a time.
    #[inline(always)]
    pub fn copy_with(
        &mut self,
        simd: Simd,
        batch: &MatchBatch,
        count: usize,
        literals: &mut impl Literals,
    ) -> Result<(), Damage> {
        let checked = self.admit(simd, batch, count)?;
        self.copy_each::<1>(
            &checked,
            #[inline(always)]
            |block: *mut u8, to: *mut u8, index: usize| {
                let (start, count) = (to.addr() - block.addr(), batch.literals[index] as usize);
                // SAFETY: the batch's literals are within the block, and nothing else refers to that
                // while this slice lives.
                literals.fill(
                    unsafe { slice::from_raw_parts_mut(block, start + count) },
                    start,
                );
                literals.note_offset(batch.offsets[index] as usize);
            },
        );
        Ok(())
    }

    /// Checks a batch, and counts it as copied.
    #[inline(always)]
    fn admit<'b>(
        &mut self,
        simd: Simd,
        batch: &'b MatchBatch,
        count: usize,
    ) -> Result<Checked<'b>, Damage> {
        let sum = |values: &[u32]| values.iter().copied().map(u64::from).sum::<u64>();
        let (literal_bytes, match_bytes) =
            (sum(&batch.literals[..count]), sum(&batch.lengths[..count]));
        if literal_bytes > (self.literal_count - self.literals_used) as u64
            || literal_bytes + match_bytes > (self.block.len() - COPY_SLACK - self.filled) as u64
        {
            return Err(Damage::WrongLength);
        }
        let checked = Checked {
            batch,
            count,
            sources: self.find_sources(simd, batch, count)?,
            first_literal: self.literals_used,
            start: self.filled,
        };
        self.literals_used += literal_bytes as usize;
        self.filled += (literal_bytes + match_bytes) as usize;
        Ok(checked)
    }

    /// `place` gets the block's start, and where the literals of the match at an index go.
    #[inline(always)]
    fn copy_each<const STRIDES: usize>(
        &mut self,
        checked: &Checked,
        mut place: impl FnMut(*mut u8, *mut u8, usize),
    ) {
        let (Checked { batch, sources, .. }, block) = (checked, self.block.as_mut_ptr());
        let fetch = |source: u32| prefetch(block.wrapping_add(source as usize));
        sources[..SOURCES_AHEAD].iter().copied().for_each(fetch);
        let mut to = block.wrapping_add(checked.start);
        for index in 0..checked.count.min(BATCH) {
            let (length, offset) = (batch.lengths[index] as usize, batch.offsets[index] as usize);
            fetch(sources[index + SOURCES_AHEAD]);
            prefetch(to.wrapping_add(FETCH_AHEAD));
            place(block, to, index);
            // SAFETY: this copier has checked that the whole batch is within its block, and that each
            // source is before its match. A copy reaches at most two strides further, which is the slack.
            unsafe {
                to = to.add(batch.literals[index] as usize);
                let source = block.add(sources[index] as usize);
                if offset >= length.min(STRIDE) {
                    copy_strides::<STRIDES>(source, to, length);
                } else {
                    repeat(source, offset, offset + length);
                }
                to = to.add(length);
            }
        }
    }

    /// Where each match is copied from. The matches are known to fit in the block.
    #[inline(always)]
    fn find_sources(
        &self,
        simd: Simd,
        batch: &MatchBatch,
        count: usize,
    ) -> Result<Sources, Damage> {
        let mut ends = [0; BATCH + SOURCES_AHEAD];
        for (size, (&literals, &length)) in ends
            .iter_mut()
            .zip(batch.literals.iter().zip(&batch.lengths))
        {
            *size = literals.wrapping_add(length);
        }
        simd.running_sums(&mut ends[..count], self.filled as u32);
        let mut is_outside = false;
        for (end, (&length, &offset)) in ends[..count]
            .iter_mut()
            .zip(batch.lengths.iter().zip(&batch.offsets))
        {
            let start = *end - length;
            is_outside |= offset.wrapping_sub(1) >= start;
            *end = start.wrapping_sub(offset);
        }
        if is_outside {
            Err(Damage::MatchOutsideBlock)
        } else {
            Ok(ends)
        }
    }

    /// The block, and where the literals after the last match start. They must fill it exactly.
    pub fn finish(self) -> Result<(&'a mut [u8], usize), Damage> {
        let end = self.block.len() - COPY_SLACK;
        match self.literal_count - self.literals_used == end - self.filled {
            true => Ok((&mut self.block[..end], self.filled)),
            false => Err(Damage::WrongLength),
        }
    }
}

/// Appends the pieces of `data` that have the given starts and lengths.
#[inline(always)]
pub fn gather(data: &[u8], starts: &[u32], lengths: &[u32], out: &mut Buffer) {
    let (mut total, mut furthest) = (0, 0);
    for (&start, &length) in starts.iter().zip(lengths) {
        total += u64::from(length);
        furthest = furthest.max(u64::from(start) + u64::from(length));
    }
    let pieces = starts
        .iter()
        .zip(lengths)
        .map(|(&start, &length)| (start as usize, length as usize));
    if furthest + COPY_SLACK as u64 > data.len() as u64 || total > data.len() as u64 {
        return pieces.for_each(|(start, length)| out.extend(&data[start..][..length]));
    }
    let mut to = out.spare(total as usize + COPY_SLACK).as_mut_ptr();
    for (start, length) in pieces {
        // SAFETY: the slack is left after every piece in `data`, and after all of them together
        // in the spare room.
        unsafe {
            copy_strides::<1>(data.as_ptr().add(start), to, length);
            to = to.add(length);
        }
    }
    out.advance(total as usize);
}

/// Copies `len` bytes in order, of which the `FIRST` one or two strides without a test. Both sides
/// must have [`COPY_SLACK`] to spare after them.
#[inline(always)]
unsafe fn copy_strides<const FIRST: usize>(from: *const u8, to: *mut u8, len: usize) {
    // SAFETY: each round starts within `len`, and two strides more are spare.
    unsafe {
        for done in (0..FIRST).map(|stride| STRIDE * stride) {
            ptr::copy(from.add(done), to.add(done), STRIDE);
        }
        let mut done = STRIDE * FIRST;
        // Most copies are short. The others go in pairs, which halves the guesses at their end.
        while done < len {
            ptr::copy(from.add(done), to.add(done), STRIDE);
            ptr::copy(from.add(done + STRIDE), to.add(done + STRIDE), STRIDE);
            done += 2 * STRIDE;
            // This keeps the compiler from unrolling the loop, which adds branches to guess.
            std::hint::black_box(());
        }
    }
}

/// Repeats the first `period` bytes, one or more, until there are `len`. The slack is spare.
#[inline(always)]
unsafe fn repeat(start: *mut u8, mut period: usize, len: usize) {
    // SAFETY: each copy starts within `len`, and reaches the slack further at most.
    unsafe {
        // Each copy doubles what is right, until a whole stride is.
        while period < STRIDE && period < len {
            ptr::copy(start, start.add(period), STRIDE);
            period *= 2;
        }
        if period < len {
            copy_strides::<1>(start, start.add(period), len - period);
        }
    }
}
