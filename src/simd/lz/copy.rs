//! The copy loop of LZ77. It is plain Rust, for [`Simd::vectorized`](super::Simd::vectorized) to
//! compile with wide moves.

use std::ptr;

use crate::buffer::Buffer;
use crate::error::Damage;
use crate::simd::prefetch;

/// Copies move this many bytes at a time; what follows overwrites the excess.
const STRIDE: usize = 32;

/// What the literals and the block each need after their end.
pub const COPY_SLACK: usize = 64;

/// How many matches are worked out at a time: few enough for the first-level cache.
pub const BATCH: usize = 256;

/// How far ahead of the writing the block is fetched.
const FETCH_AHEAD: usize = 1024;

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
    /// Both slices end in [`COPY_SLACK`] bytes that are not theirs.
    pub fn new(literals: &'a [u8], block: &'a mut [u8]) -> Self {
        assert!(literals.len() >= COPY_SLACK && block.len() >= COPY_SLACK);
        Self {
            literals,
            block,
            literals_used: 0,
            filled: 0,
        }
    }

    /// Appends the first `count` matches of `batch`, each after its literals.
    #[inline(always)]
    pub fn copy(&mut self, batch: &MatchBatch, count: usize) -> Result<(), Damage> {
        let (literals, lengths) = (&batch.literals[..count], &batch.lengths[..count]);
        let sum = |values: &[u32]| values.iter().copied().map(u64::from).sum::<u64>();
        let (literal_bytes, match_bytes) = (sum(literals), sum(lengths));
        if literal_bytes > (self.literals.len() - COPY_SLACK - self.literals_used) as u64
            || literal_bytes + match_bytes > (self.block.len() - COPY_SLACK - self.filled) as u64
        {
            return Err(Damage::WrongLength);
        }
        let block = self.block.as_mut_ptr();
        let mut from = self.literals[self.literals_used..].as_ptr();
        let mut position = self.filled;
        for ((&literals, &length), &offset) in literals.iter().zip(lengths).zip(&batch.offsets) {
            let (literals, length, offset) = (literals as usize, length as usize, offset as usize);
            prefetch(block.wrapping_add(position + FETCH_AHEAD));
            // SAFETY: the sums above keep the whole batch within both slices, a copy reaches at
            // most a stride further, which is within the slack, and each offset is checked.
            unsafe {
                copy_strides(from, block.add(position), literals);
                from = from.add(literals);
                position += literals;
                if offset.wrapping_sub(1) >= position {
                    return Err(Damage::MatchOutsideBlock);
                }
                let to = block.add(position);
                if offset >= length.min(STRIDE) {
                    copy_strides(to.sub(offset), to, length);
                } else {
                    repeat(to.sub(offset), offset, offset + length);
                }
            }
            position += length;
        }
        self.literals_used += literal_bytes as usize;
        self.filled = position;
        Ok(())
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
    if furthest + STRIDE as u64 > data.len() as u64 || total > data.len() as u64 {
        return pieces.for_each(|(start, length)| out.extend(&data[start..][..length]));
    }
    let mut to = out.spare(total as usize + STRIDE).as_mut_ptr();
    for (start, length) in pieces {
        // SAFETY: every piece ends a stride before the end of `data`, and all of them together a
        // stride before the end of the spare room.
        unsafe {
            copy_strides(data.as_ptr().add(start), to, length);
            to = to.add(length);
        }
    }
    out.advance(total as usize);
}

/// Copies `len` bytes in order. Both sides must have a stride to spare after them.
#[inline(always)]
unsafe fn copy_strides(from: *const u8, to: *mut u8, len: usize) {
    let mut done = 0;
    loop {
        // SAFETY: `done <= len`, and a stride more is spare.
        unsafe { ptr::copy(from.add(done), to.add(done), STRIDE) };
        done += STRIDE;
        if done >= len {
            return;
        }
    }
}

/// Repeats the first `period` bytes, one or more, until there are `len`. A stride more is spare.
#[inline(always)]
unsafe fn repeat(start: *mut u8, mut period: usize, len: usize) {
    // SAFETY: each copy starts within `len`, and reaches a stride further at most.
    unsafe {
        // Each copy doubles what is right, until a whole stride is.
        while period < STRIDE && period < len {
            ptr::copy(start, start.add(period), STRIDE);
            period *= 2;
        }
        if period < len {
            copy_strides(start, start.add(period), len - period);
        }
    }
}
