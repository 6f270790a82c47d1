//! The copy loops of LZ77. They are plain Rust, for a [`pass!`](crate::simd::pass) to
//! compile with wide moves.

use std::ptr;

use crate::common::buffer::Buffer;
use crate::common::error::Damage;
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

/// A block that is being filled from its literals and matches.
pub struct Copier<'a> {
    literals: &'a [u8],
    block: &'a mut [u8],
    literals_used: usize,
    filled: usize,
}

impl<'a> Copier<'a> {
    /// Both slices end in [`COPY_SLACK`] bytes that are not theirs. The first `filled` of `block`
    /// are only there for matches to point to.
    pub fn new(literals: &'a [u8], block: &'a mut [u8], filled: usize) -> Self {
        assert!(literals.len() >= COPY_SLACK && block.len() >= COPY_SLACK);
        assert!(filled <= block.len() - COPY_SLACK);
        assert!(u32::try_from(block.len()).is_ok());
        Self {
            literals,
            block,
            literals_used: 0,
            filled,
        }
    }

    /// Appends the first `count` matches of `batch`, each after its literals.
    #[inline(always)]
    pub fn copy(&mut self, simd: Simd, batch: &MatchBatch, count: usize) -> Result<(), Damage> {
        let (literals, lengths) = (&batch.literals[..count], &batch.lengths[..count]);
        let sum = |values: &[u32]| values.iter().copied().map(u64::from).sum::<u64>();
        let (literal_bytes, match_bytes) = (sum(literals), sum(lengths));
        if literal_bytes > (self.literals.len() - COPY_SLACK - self.literals_used) as u64
            || literal_bytes + match_bytes > (self.block.len() - COPY_SLACK - self.filled) as u64
        {
            return Err(Damage::WrongLength);
        }
        let sources = self.find_sources(simd, batch, count)?;
        // Where many matches need a second stride, copying it for all is quicker than guessing which.
        let long: u32 = lengths
            .iter()
            .map(|&len| u32::from(len > STRIDE as u32))
            .sum();
        // SAFETY: the sums keep the batch within both slices, and each source is before its match.
        unsafe {
            if MATCHES_PER_LONG * long as usize > count {
                self.copy_each::<2>(batch, &sources, count);
            } else {
                self.copy_each::<1>(batch, &sources, count);
            }
        }
        self.literals_used += literal_bytes as usize;
        self.filled += (literal_bytes + match_bytes) as usize;
        Ok(())
    }

    /// The batch must fit what is left of both slices, and `sources` must be its own.
    #[inline(always)]
    unsafe fn copy_each<const STRIDES: usize>(
        &mut self,
        batch: &MatchBatch,
        sources: &Sources,
        count: usize,
    ) {
        let block = self.block.as_mut_ptr();
        let fetch = |source: u32| prefetch(block.wrapping_add(source as usize));
        sources[..SOURCES_AHEAD].iter().copied().for_each(fetch);
        let mut from = self.literals[self.literals_used..].as_ptr();
        let mut to = block.wrapping_add(self.filled);
        for index in 0..count.min(BATCH) {
            let (literals, length) = (
                batch.literals[index] as usize,
                batch.lengths[index] as usize,
            );
            fetch(sources[index + SOURCES_AHEAD]);
            prefetch(to.wrapping_add(FETCH_AHEAD));
            // SAFETY: the whole batch is within both slices, a copy reaches at most two strides
            // further, which is the slack, and each source is before its match.
            unsafe {
                copy_strides::<1>(from, to, literals);
                (from, to) = (from.add(literals), to.add(literals));
                let (source, offset) = (
                    block.add(sources[index] as usize),
                    batch.offsets[index] as usize,
                );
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

    /// Appends the literals after the last match, which must fill the block exactly.
    pub fn finish(self) -> Result<(), Damage> {
        let (rest, room) = (
            &self.literals[self.literals_used..],
            &mut self.block[self.filled..],
        );
        if rest.len() != room.len() {
            return Err(Damage::WrongLength);
        }
        room.copy_from_slice(rest);
        Ok(())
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
