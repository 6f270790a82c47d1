//! Helpers too small to dispatch. They use what every CPU of an architecture has.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

/// The fraction of the golden ratio, in 64 bits. Multiplying by it mixes a word into the high bits
/// of the product, which is Knuth's hash.
pub const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;

/// Sets bit `i` where `first[i] == second[i]`. `N` is 16, 32 or 64.
#[inline(always)]
pub fn equal_bytes<const N: usize>(first: &[u8; N], second: &[u8; N]) -> u64 {
    let sixteens = first.as_chunks().0.iter().zip(second.as_chunks().0);
    sixteens.rev().fold(0, |bits, (first, second)| {
        bits << 16 | u64::from(equal_16(first, second))
    })
}

/// The places of the set bits, lowest first.
#[inline(always)]
pub fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(place)
    })
}

/// The little-endian word at `place`, with zeros for bytes past the end.
#[inline(always)]
pub fn word_at(bytes: &[u8], place: usize) -> u64 {
    u64::from_le_bytes(match bytes.get(place..place + 8) {
        Some(word) => word.try_into().unwrap_or_default(),
        None => with_zeros(bytes.get(place..).unwrap_or_default()),
    })
}

/// The first `N` of `bytes`. The last few bytes of some data are filled up with zeros in `space`.
#[inline(always)]
pub fn padded<'a, const N: usize>(bytes: &'a [u8], space: &'a mut Option<[u8; N]>) -> &'a [u8; N] {
    match bytes.first_chunk() {
        Some(first) => first,
        None => space.insert(with_zeros(bytes)),
    }
}

#[cold]
fn with_zeros<const N: usize>(bytes: &[u8]) -> [u8; N] {
    let mut padded = [0; N];
    padded[..bytes.len()].copy_from_slice(bytes);
    padded
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn equal_16(first: &[u8; 16], second: &[u8; 16]) -> u16 {
    // SAFETY: every x86-64 has SSE2, and each array is one vector long.
    unsafe {
        let first = _mm_loadu_si128(first.as_ptr().cast());
        let second = _mm_loadu_si128(second.as_ptr().cast());
        _mm_movemask_epi8(_mm_cmpeq_epi8(first, second)) as u16
    }
}

#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
fn equal_16(first: &[u8; 16], second: &[u8; 16]) -> u16 {
    let differences = u128::from_le_bytes(*first) ^ u128::from_le_bytes(*second);
    let [low, high] = [differences as u64, (differences >> 64) as u64];
    !u16::from_le_bytes([low, high].map(|word| super::portable::at_least(word, 1)))
}

/// Starts bringing `item` into the cache.
#[inline(always)]
pub fn prefetch<T>(item: *const T) {
    // SAFETY: every x86-64 has SSE, and a prefetch is harmless at any address.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        _mm_prefetch::<_MM_HINT_T0>(item.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = item;
}

/// Starts bringing the line `distance` bytes on from `start` into the second-level cache. A few
/// such requests at each step of a kernel hide the wait for main memory behind its work.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(super) fn fetch_ahead(start: *const u8, distance: usize) {
    // SAFETY: every x86-64 has SSE, and a prefetch is harmless at any address.
    unsafe { _mm_prefetch::<_MM_HINT_T1>(start.wrapping_add(distance).cast()) };
}

/// The output that the decoder writes next, which its kernels fetch while they work. It is only a
/// hint, so it may be any memory or none.
#[derive(Clone, Copy)]
pub struct Upcoming {
    start: *const u8,
    len: usize,
}

impl Upcoming {
    /// As many bytes as `bytes` has, straight after them.
    pub fn after(bytes: &[u8]) -> Self {
        Self {
            start: bytes.as_ptr_range().end,
            len: bytes.len(),
        }
    }

    /// Splits off what a kernel fetches while it handles this many symbols.
    #[inline(always)]
    pub fn share_for(&mut self, symbols: usize) -> Self {
        let share = Self {
            start: self.start,
            len: self.len.min(symbols / 2),
        };
        self.start = self.start.wrapping_add(share.len);
        self.len -= share.len;
        share
    }

    /// For every 128th symbol: fetches a line of output, and the input about a segment past `bits`.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub(super) fn fetch(self, symbol: usize, bits: *const u8) {
        fetch_ahead(self.start, symbol / 2);
        fetch_ahead(bits, 48 * 1024);
    }
}
