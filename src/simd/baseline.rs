//! Helpers too small to dispatch. They use what every CPU of an architecture has.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

/// Sets bit `i` where `first[i] == second[i]`. `N` is 16, 32 or 64.
#[inline(always)]
pub fn equal_bytes<const N: usize>(first: &[u8; N], second: &[u8; N]) -> u64 {
    let sixteens = first.as_chunks().0.iter().zip(second.as_chunks().0);
    sixteens.rev().fold(0, |bits, (first, second)| {
        bits << 16 | u64::from(equal_16(first, second))
    })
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
