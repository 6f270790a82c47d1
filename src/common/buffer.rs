//! Bytes going out ([`Buffer`]) and coming in ([`Cursor`]).

use std::ops::{Deref, DerefMut, Range};

use crate::common::Damage;

/// A cache line, so that whole-vector stores do not straddle two.
pub const ALIGNMENT: usize = 64;

/// A borrowed vector is lengthened by this much more than is asked for, so that a run of small
/// writes does not lengthen it each time.
const LENGTHENING: usize = 256;

/// A growing byte string that lends out the space after its end. Unlike a `Vec`, it does not
/// clear that space each time, and its start is aligned.
#[derive(Default)]
pub struct Buffer {
    storage: Vec<u8>,
    start: usize,
    len: usize,
    /// If the storage is a caller's vector, the size past which its capacity is not doubled.
    ceiling: Option<usize>,
}

impl Buffer {
    /// Replaces the contents of `vector` with what `write` appends to an empty buffer, which has
    /// that vector as its storage and is therefore not aligned.
    ///
    /// The old contents serve as spare room, so only what lies past them has to be cleared.
    /// `most` is a bound on the result's size, to which growth is held.
    #[inline]
    pub fn refill<T>(vector: &mut Vec<u8>, most: u64, write: impl FnOnce(&mut Self) -> T) -> T {
        let mut buffer = Self {
            storage: std::mem::take(vector),
            start: 0,
            len: 0,
            // On a 32-bit target, doubling a GiB would pass what a vector can hold.
            ceiling: Some(most.min(isize::MAX as u64) as usize),
        };
        let result = write(&mut buffer);
        buffer.storage.truncate(buffer.len);
        *vector = buffer.storage;
        result
    }

    /// `size` bytes after the end, with arbitrary contents. [`advance`](Self::advance) keeps them.
    #[inline]
    pub fn spare(&mut self, size: usize) -> &mut [u8] {
        let end = self.start + self.len;
        if self.storage.len() - end < size {
            self.grow(self.len + size);
        }
        &mut self.storage[self.start + self.len..][..size]
    }

    /// Forgets the contents, and lends `size` bytes as working space.
    #[inline]
    pub fn scratch(&mut self, size: usize) -> &mut [u8] {
        self.clear();
        self.spare(size)
    }

    /// Appends `size` bytes with arbitrary contents, for the caller to fill.
    #[inline]
    pub fn lengthen(&mut self, size: usize) -> &mut [u8] {
        self.spare(size);
        self.advance(size);
        &mut self.storage[self.start + self.len - size..][..size]
    }

    /// The last `count` bytes, followed by `size` spare ones.
    #[inline]
    pub fn spare_after(&mut self, count: usize, size: usize) -> &mut [u8] {
        self.spare(size);
        &mut self.storage[self.start..][self.len - count..self.len + size]
    }

    #[cold]
    fn grow(&mut self, needed: usize) {
        if let Some(ceiling) = self.ceiling {
            let (size, capacity) = (needed + LENGTHENING, self.storage.capacity());
            if capacity < needed {
                let capacity = size.max(ceiling.min(2 * capacity));
                self.storage.reserve_exact(capacity - self.storage.len());
            }
            return self.storage.resize(size.min(self.storage.capacity()), 0);
        }
        // Fresh zeroed pages take no memory until they are written. The extra quarter covers the
        // coder's working room after a whole block, which would otherwise mean moving it.
        let size = needed + needed / 4;
        // With nothing to keep, there is no copy for doubling to spread out.
        if self.len == 0 {
            self.storage = Vec::new();
            self.start = 0;
        }
        let size = size.max(2 * self.storage.len());
        let mut storage = vec![0; size + ALIGNMENT];
        let start = storage.as_ptr().addr().wrapping_neg() % ALIGNMENT;
        storage[start..][..self.len].copy_from_slice(self);
        (self.storage, self.start) = (storage, start);
    }

    #[inline]
    pub fn advance(&mut self, size: usize) {
        self.len += size;
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    #[cfg(feature = "internals")]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }

    #[inline]
    pub fn push(&mut self, byte: u8) {
        self.extend(&[byte]);
    }

    #[inline]
    pub fn extend(&mut self, bytes: &[u8]) {
        self.spare(bytes.len()).copy_from_slice(bytes);
        self.advance(bytes.len());
    }

    /// Replaces the contents with `bytes`.
    pub fn set(&mut self, bytes: &[u8]) {
        self.clear();
        self.extend(bytes);
    }

    /// Replaces a range with `bytes`. What follows moves only if their sizes differ.
    pub fn splice(&mut self, range: Range<usize>, bytes: &[u8]) {
        let (old_len, new_end) = (self.len, range.start + bytes.len());
        if new_end != range.end {
            self.spare(bytes.len());
            self.storage[self.start..].copy_within(range.end..old_len, new_end);
            self.len = old_len - range.len() + bytes.len();
        }
        self[range.start..new_end].copy_from_slice(bytes);
    }

    /// Seven bits a byte, lowest first; the top bit says that more follow.
    pub fn push_varint(&mut self, mut value: u64) {
        while value >= 0x80 {
            self.push(value as u8 | 0x80);
            value >>= 7;
        }
        self.push(value as u8);
    }
}

/// The first `len` items of some working space, which grows if it must.
#[inline(always)]
pub fn room<T: Clone + Default>(vector: &mut Vec<T>, len: usize) -> &mut [T] {
    if vector.len() < len {
        vector.resize(len, T::default());
    }
    &mut vector[..len]
}

/// The bytes that [`Buffer::push_varint`] takes.
pub fn varint_size(value: u64) -> usize {
    (value | 1).ilog2() as usize / 7 + 1
}

/// Makes small integers of both signs small: 0, -1, 1, -2 and so on become 0, 1, 2, 3.
#[inline(always)]
pub fn fold(signed: u64) -> u64 {
    signed << 1 ^ (signed as i64 >> 63) as u64
}

#[inline(always)]
pub fn unfold(folded: u64) -> u64 {
    folded >> 1 ^ (folded & 1).wrapping_neg()
}

impl Deref for Buffer {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.storage[self.start..][..self.len]
    }
}

impl DerefMut for Buffer {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.storage[self.start..][..self.len]
    }
}

/// Reads untrusted bytes from the front.
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    rest: &'a [u8],
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes }
    }

    #[inline]
    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    #[inline]
    pub fn take(&mut self, size: usize) -> Result<&'a [u8], Damage> {
        self.rest.split_off(..size).ok_or(Damage::PayloadTooShort)
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N], Damage> {
        Ok(self.take(N)?.as_chunks().0[0])
    }

    pub fn byte(&mut self) -> Result<u8, Damage> {
        Ok(self.take(1)?[0])
    }

    /// Nine bytes at most, so the value is under 2^63 and adding a block's size cannot overflow.
    pub fn varint(&mut self) -> Result<u64, Damage> {
        let mut value = 0;
        for shift in (0..63).step_by(7) {
            let byte = self.byte()?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(Damage::NumberTooLong)
    }

    /// Checks that nothing is left.
    pub fn finish(self) -> Result<(), Damage> {
        Damage::PayloadTooLong.unless(self.rest.is_empty())
    }

    /// A byte that may not pass `limit`.
    pub fn byte_up_to(&mut self, limit: usize) -> Result<usize, Damage> {
        Damage::check_size(self.byte()?.into(), limit)
    }

    /// A varint that may not pass `limit`.
    pub fn size(&mut self, limit: usize) -> Result<usize, Damage> {
        Damage::check_size(self.varint()?, limit)
    }
}
