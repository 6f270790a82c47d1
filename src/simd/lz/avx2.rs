//! The primitives of LZ77 for AVX2.

use std::arch::x86_64::*;

pub use super::portable::{copy_back, hash_words, read_fields};
use super::{Bytes, Lanes};
use crate::simd::avx2::with_avx2;
use crate::simd::shuffles::SPLIT;

with_avx2!(
    /// The mask of what `compare` finds in each half.
    #[inline]
    fn mask_of(
        first: &Bytes,
        second: &Bytes,
        compare: impl Fn(__m256i, __m256i) -> __m256i,
    ) -> u64 {
        let half = |index: usize| {
            // SAFETY: each array is two vectors long.
            let load =
                |bytes: &Bytes| unsafe { _mm256_loadu_si256(bytes[32 * index..].as_ptr().cast()) };
            u64::from(_mm256_movemask_epi8(compare(load(first), load(second))) as u32)
        };
        half(0) | half(1) << 32
    }

    #[inline]
    pub fn equal(first: &Bytes, second: &Bytes) -> u64 {
        mask_of(first, second, |first, second| {
            _mm256_cmpeq_epi8(first, second)
        })
    }

    #[inline]
    pub fn at_most(first: &Bytes, second: &Bytes) -> u64 {
        mask_of(first, second, |first, second| {
            _mm256_cmpeq_epi8(first, _mm256_min_epu8(first, second))
        })
    }

    #[inline]
    pub fn find_lanes(lanes: &Lanes, value: u32) -> u16 {
        let half = |start: usize| {
            // SAFETY: the array is two vectors long.
            let lanes = unsafe { _mm256_loadu_si256(lanes[start..].as_ptr().cast()) };
            let found = _mm256_cmpeq_epi32(lanes, _mm256_set1_epi32(value as i32));
            _mm256_movemask_ps(_mm256_castsi256_ps(found)) as u16
        };
        half(0) | half(8) << 8
    }

    /// The places of the set bits of `mask`, one to a lane.
    #[inline]
    fn places(mask: u8) -> __m256i {
        let places = &SPLIT[usize::from(mask)].0[8..];
        // SAFETY: the load takes eight bytes.
        _mm256_cvtepu8_epi32(unsafe { _mm_loadl_epi64(places.as_ptr().cast()) })
    }

    #[inline]
    pub fn list_bits(bits: u64, base: u32, list: &mut [u32; 64]) {
        let (mut base, mut listed) = (_mm256_set1_epi32(base as i32), 0);
        for mask in bits.to_le_bytes() {
            let entries = _mm256_add_epi32(places(mask), base);
            // SAFETY: at most 56 bits come before the last byte, and the store takes eight lanes.
            unsafe { _mm256_storeu_si256(list.as_mut_ptr().add(listed).cast(), entries) };
            listed += mask.count_ones() as usize;
            base = _mm256_add_epi32(base, _mm256_set1_epi32(8));
        }
    }

    #[inline]
    pub fn keep_nonzero<const N: usize>(columns: [&Lanes; N], kept: [&mut Lanes; N]) -> usize {
        let mut count = 0;
        for start in [0, 8] {
            // SAFETY: each array is two vectors long, and `count <= start`.
            unsafe {
                let load = |column: &Lanes| _mm256_loadu_si256(column.as_ptr().add(start).cast());
                let is_zero = _mm256_cmpeq_epi32(load(columns[0]), _mm256_setzero_si256());
                let mask = !_mm256_movemask_ps(_mm256_castsi256_ps(is_zero)) as u8;
                for column in 0..N {
                    let closed_up =
                        _mm256_permutevar8x32_epi32(load(columns[column]), places(mask));
                    _mm256_storeu_si256(kept[column].as_mut_ptr().add(count).cast(), closed_up);
                }
                count += mask.count_ones() as usize;
            }
        }
        count
    }
);
