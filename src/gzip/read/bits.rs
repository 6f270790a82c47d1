//! DEFLATE's bits, lowest first, over whatever part of the input has arrived.

use crate::simd::word_at;

/// Past the end of the input it gives zeros, and [`has_overrun`](Self::has_overrun) says so.
#[derive(Clone, Copy)]
pub struct Bits<'a> {
    input: &'a [u8],
    /// The first byte that `count` does not cover.
    next: usize,
    held: u64,
    /// How many bits of `held` lie before `next`, modulo 64.
    count: u32,
}

impl<'a> Bits<'a> {
    /// Starts at bit `skipped` of the first byte.
    pub fn new(input: &'a [u8], skipped: u32) -> Self {
        let mut bits = Self {
            input,
            next: 0,
            held: 0,
            count: 0,
        };
        bits.take(skipped);
        bits
    }

    /// How many bits have been used. From 512 MiB on, that is too many for a 32-bit `usize`.
    pub fn position(&self) -> u64 {
        8 * self.next as u64 - u64::from(self.count % 64)
    }

    /// How many bytes have been used in full.
    pub fn used_bytes(&self) -> usize {
        (self.position() / 8) as usize
    }

    pub fn has_overrun(&self) -> bool {
        self.position() > 8 * self.input.len() as u64
    }

    /// Whether [`refill_quickly`](Self::refill_quickly) may be called twice.
    #[inline(always)]
    pub fn is_far_from_end(&self) -> bool {
        self.next < self.input.len().saturating_sub(16)
    }

    /// Afterwards 64 bits can be seen, and 56 can be dropped.
    #[inline(always)]
    pub fn refill(&mut self) {
        self.add(word_at(self.input, self.next));
    }

    #[inline(always)]
    pub fn refill_quickly(&mut self) {
        let word = self.input[self.next..].first_chunk();
        self.add(u64::from_le_bytes(*word.expect("the end is far")));
    }

    #[inline(always)]
    fn add(&mut self, word: u64) {
        self.held |= word.wrapping_shl(self.count);
        self.next += 7 - (self.count / 8 % 8) as usize;
        self.count |= 56;
    }

    #[inline(always)]
    pub fn peek(&self) -> u64 {
        self.held
    }

    /// `count` is taken modulo 64, so a table's entry can serve as it is. Masking it would
    /// lengthen the chain from one look-up to the next.
    #[inline(always)]
    pub fn drop(&mut self, count: u32) {
        self.held = self.held.wrapping_shr(count);
        self.count = self.count.wrapping_sub(count);
    }

    /// Refills, and reads a number.
    pub fn take(&mut self, count: u32) -> usize {
        self.refill();
        let number = self.held & ((1 << count) - 1);
        self.drop(count);
        number as usize
    }

    pub fn skip_to_byte(&mut self) {
        self.drop(self.count % 8);
    }

    /// Up to `most` bytes, from a whole byte on.
    pub fn take_bytes(&mut self, most: usize) -> &'a [u8] {
        let start = self.used_bytes();
        let bytes = &self.input[start..self.input.len().min(start + most)];
        (self.next, self.held, self.count) = (start + bytes.len(), 0, 0);
        bytes
    }
}
