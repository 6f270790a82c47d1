//! A value is a stretch of a text. Every text has a margin at both ends, so whole words and vectors
//! can be read around any value.

use std::ops::Range;

use crate::common::{Buffer, Damage};
use crate::simd::equal_bytes;

pub const MARGIN: usize = 64;

/// Ends each value of a column that is stored as text, so no value may hold one.
pub const LINE_END: u8 = b'\n';

/// Short copies and comparisons take this many bytes, whatever their length.
const STRIDE: usize = 32;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Value {
    pub start: u32,
    pub len: u32,
}

impl Value {
    #[inline(always)]
    pub fn new(range: Range<usize>) -> Self {
        Self {
            start: range.start as u32,
            len: range.end.wrapping_sub(range.start) as u32,
        }
    }

    #[inline(always)]
    pub fn start(self) -> usize {
        self.start as usize
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.len as usize
    }

    #[inline(always)]
    pub fn end(self) -> usize {
        self.start() + self.len()
    }

    #[inline(always)]
    pub fn of(self, text: &[u8]) -> &[u8] {
        &text[self.start()..self.end()]
    }

    #[inline(always)]
    pub fn equals(self, text: &[u8], other: Self) -> bool {
        self.len == other.len && self.recurs_at(text, other.start())
    }

    /// Whether the same bytes stand at `position` too.
    #[inline(always)]
    pub fn recurs_at(self, text: &[u8], position: usize) -> bool {
        let differences = |done: usize| {
            let own = at(text, self.start() + done);
            let other = text.get(position + done..)?.first_chunk()?;
            Some(!equal_bytes::<STRIDE>(own, other) as u32)
        };
        let mut done = 0;
        while self.len() > done + STRIDE {
            if differences(done) != Some(0) {
                return false;
            }
            done += STRIDE;
        }
        differences(done).is_some_and(|it| it.trailing_zeros() as usize + done >= self.len())
    }

    /// Copies it to `position`, and returns where it ends there, unless that is past `out`'s margin.
    #[inline(always)]
    pub fn copy(self, text: &[u8], out: &mut [u8], position: u32) -> Option<u32> {
        let (from, to) = (self.start(), position as usize);
        (out.get_mut(to..to + STRIDE)?).copy_from_slice(text.get(from..from + STRIDE)?);
        if self.len() > STRIDE {
            self.copy_rest(text, out, to)?;
        }
        Some(position + self.len)
    }

    #[inline(always)]
    fn copy_rest(self, text: &[u8], out: &mut [u8], position: usize) -> Option<()> {
        for done in (STRIDE..self.len()).step_by(MARGIN) {
            let (from, to) = (self.start() + done, position + done);
            (out.get_mut(to..to + MARGIN)?).copy_from_slice(text.get(from..from + MARGIN)?);
        }
        Some(())
    }
}

/// The text that a decoder's values point into, whose size no file can push past a limit.
#[derive(Default)]
pub struct Arena {
    pub bytes: Buffer,
    room: usize,
    /// How much of that is there already.
    ready: usize,
}

impl Arena {
    /// Most sections take no more than is `usual`, and clearing all of `room` would take a short one
    /// longer than the rest of its work.
    pub fn start(&mut self, room: usize, usual: usize) {
        const SHORT: usize = 2 << 20;
        (self.room, self.ready) = (room, if usual < SHORT { usual.min(room) } else { room });
        self.bytes.scratch(self.ready + 2 * MARGIN);
        self.bytes.extend(&[0; MARGIN]);
    }

    /// Allows `size` more bytes, and returns where they will start.
    pub fn claim(&mut self, size: usize) -> Result<usize, Damage> {
        if Damage::check_size(size as u64, self.room)? > self.ready {
            self.ready = self.room;
            self.bytes.spare(self.room + MARGIN);
        }
        (self.room, self.ready) = (self.room - size, self.ready - size);
        Ok(self.bytes.len())
    }
}

#[inline(always)]
pub fn at<const N: usize>(text: &[u8], position: usize) -> &[u8; N] {
    &text[position..position + N].as_chunks().0[0]
}

#[inline(always)]
pub fn word(text: &[u8], position: usize) -> u64 {
    u64::from_le_bytes(*at(text, position))
}

/// A word whose first `count` bytes, up to 8, are ones.
#[inline(always)]
pub const fn low_bytes(count: usize) -> u64 {
    !u64::MAX.unbounded_shl(8 * count as u32)
}

/// Sets bit `i` where `bytes[i]` passes `test`.
#[inline(always)]
pub fn positions<const N: usize>(bytes: &[u8; N], test: impl Fn(u8) -> bool) -> u64 {
    let mut passed = [0; N];
    for (passed, &byte) in passed.iter_mut().zip(bytes) {
        *passed = if test(byte) { u8::MAX } else { 0 };
    }
    equal_bytes(&passed, &[u8::MAX; N])
}

/// The first `len` items, with whatever they held.
pub fn sized<T: Clone + Default>(items: &mut Vec<T>, len: usize) -> &mut [T] {
    if items.len() < len {
        items.reserve_exact(len - items.len());
        items.resize(len, T::default());
    }
    &mut items[..len]
}
