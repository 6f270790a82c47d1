//! The primitives of LZ77 for AVX-512.

use std::arch::x86_64::*;

pub use super::avx2::running_sums;
use super::{Bytes, Lanes, positions_from};
use crate::simd::avx512::{vectors, with_avx512};
use crate::simd::word_at;

static POSITIONS: Bytes = vectors!(1, |_row, position| position)[0];
static LANE_NUMBERS: Lanes = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];

#[cold]
fn words_apart(data: &[u8], positions: &[u32; 8]) -> Bytes {
    let mut words = [0; _];
    for (word, &position) in words.as_chunks_mut().0.iter_mut().zip(positions) {
        *word = word_at(data, position as usize).to_le_bytes();
    }
    words
}

with_avx512!(
    #[inline]
    fn load(bytes: &Bytes) -> __m512i {
        // SAFETY: the array is one vector long.
        unsafe { _mm512_loadu_si512(bytes.as_ptr().cast()) }
    }

    #[inline]
    fn load_lanes(lanes: &Lanes) -> __m512i {
        // SAFETY: the array is one vector long.
        unsafe { _mm512_loadu_si512(lanes.as_ptr().cast()) }
    }

    #[inline]
    fn to_lanes(vector: __m512i) -> Lanes {
        // SAFETY: the array is one vector long, and any bits make its numbers.
        unsafe { std::mem::transmute(vector) }
    }

    #[inline]
    pub fn equal(first: &Bytes, second: &Bytes) -> u64 {
        _mm512_cmpeq_epi8_mask(load(first), load(second))
    }

    #[inline]
    pub fn at_most(first: &Bytes, second: &Bytes) -> u64 {
        _mm512_cmple_epu8_mask(load(first), load(second))
    }

    #[inline]
    pub fn find_lanes(lanes: &Lanes, value: u32) -> u16 {
        _mm512_cmpeq_epi32_mask(load_lanes(lanes), _mm512_set1_epi32(value as i32))
    }

    #[inline]
    pub fn shift_in(lanes: &Lanes, value: u32) -> Lanes {
        let value = _mm512_set1_epi32(value as i32);
        to_lanes(_mm512_alignr_epi32::<15>(load_lanes(lanes), value))
    }

    #[inline]
    pub fn list_bits(bits: u64, base: u32, list: &mut [u32; 64]) {
        let positions = _mm512_mask_compress_epi8(load(&POSITIONS), bits, load(&POSITIONS));
        let base = _mm512_set1_epi32(base as i32);
        let widened = |positions| to_lanes(_mm512_add_epi32(_mm512_cvtepu8_epi32(positions), base));
        let (list, _) = list.as_chunks_mut();
        list[0] = widened(_mm512_castsi512_si128(positions));
        list[1] = widened(_mm512_extracti32x4_epi32::<1>(positions));
        if bits.count_ones() > 32 {
            list[2] = widened(_mm512_extracti32x4_epi32::<2>(positions));
            list[3] = widened(_mm512_extracti32x4_epi32::<3>(positions));
        }
    }

    #[inline]
    pub fn hash_words(data: &[u8], positions: &Lanes, factor: u64) -> Lanes {
        let hashes_of_half = |half: usize| {
            let positions: &[u32; 8] = &positions.as_chunks().0[half];
            // SAFETY: the array is half a vector long.
            let lanes = unsafe { _mm256_loadu_si256(positions.as_ptr().cast()) };
            // Positions are nearly always so close that two vectors hold all their words.
            let distances = _mm256_sub_epi32(lanes, _mm256_set1_epi32(positions[0] as i32));
            let are_close = _mm256_cmpgt_epu32_mask(distances, _mm256_set1_epi32(128 - 8)) == 0;
            let first = positions[0] as usize;
            let words = match data.get(first..first + 128).map(<[u8]>::as_chunks) {
                Some(([low, high], _)) if are_close => {
                    let spread = load(&const { vectors!(1, |_row, position| position / 8 * 4) }[0]);
                    let starts = _mm512_permutexvar_epi8(spread, _mm512_castsi256_si512(distances));
                    let sources = _mm512_add_epi8(starts, _mm512_set1_epi64(0x0706_0504_0302_0100));
                    _mm512_permutex2var_epi8(load(low), sources, load(high))
                }
                _ => load(&words_apart(data, positions)),
            };
            _mm512_mullo_epi64(words, _mm512_set1_epi64(factor as i64))
        };
        let top_halves = load_lanes(&[1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31]);
        let (first, second) = (hashes_of_half(0), hashes_of_half(1));
        to_lanes(_mm512_permutex2var_epi32(first, top_halves, second))
    }

    #[inline]
    pub fn hash_row(data: &[u8], first: u32, factor: u64) -> Lanes {
        hash_words(data, &positions_from(first), factor)
    }

    #[inline]
    pub fn keep_nonzero<const N: usize>(columns: [&Lanes; N], kept: [&mut Lanes; N]) -> usize {
        let mask = _mm512_test_epi32_mask(load_lanes(columns[0]), load_lanes(columns[0]));
        for column in 0..N {
            let lanes = load_lanes(columns[column]);
            *kept[column] = to_lanes(_mm512_mask_compress_epi32(lanes, mask, lanes));
        }
        mask.count_ones() as usize
    }

    #[inline]
    fn sums_within(lanes: __m512i) -> __m512i {
        let zero = _mm512_setzero_si512();
        let twos = _mm512_add_epi32(lanes, _mm512_alignr_epi32::<15>(lanes, zero));
        let fours = _mm512_add_epi32(twos, _mm512_alignr_epi32::<14>(twos, zero));
        let eights = _mm512_add_epi32(fours, _mm512_alignr_epi32::<12>(fours, zero));
        _mm512_add_epi32(eights, _mm512_alignr_epi32::<8>(eights, zero))
    }

    #[inline]
    fn last_lane(lanes: __m512i) -> u32 {
        _mm512_cvtsi512_si32(_mm512_alignr_epi32::<15>(lanes, lanes)) as u32
    }

    #[inline]
    pub fn read_fields(bits: &Bytes, first_bit: u32, widths: &Lanes) -> (Lanes, u32) {
        let widths = load_lanes(widths);
        let ends = sums_within(widths);
        let skipped = _mm512_set1_epi32(first_bit as i32);
        let starts = _mm512_add_epi32(_mm512_sub_epi32(ends, widths), skipped);
        // Each lane takes the four bytes in which its field lies.
        let lowest_byte = load(&const { vectors!(1, |_row, position| position % 16 / 4 * 4) }[0]);
        let first_bytes = _mm512_shuffle_epi8(_mm512_srli_epi32::<3>(starts), lowest_byte);
        let sources = _mm512_add_epi8(first_bytes, _mm512_set1_epi32(0x0302_0100));
        let words = _mm512_permutexvar_epi8(sources, load(bits));
        let shifted = _mm512_srlv_epi32(words, _mm512_and_si512(starts, _mm512_set1_epi32(7)));
        let beyond = _mm512_sllv_epi32(_mm512_set1_epi32(-1), widths);
        let fields = to_lanes(_mm512_andnot_si512(beyond, shifted));
        (fields, last_lane(ends))
    }

    #[inline]
    pub fn copy_back(values: &mut [Lanes; 2], steps: &Lanes) {
        // A negative source is in the first half. Following each source to its own source halves
        // the longest chain, so four rounds reach the end of all.
        let mut sources = _mm512_sub_epi32(load_lanes(&LANE_NUMBERS), load_lanes(steps));
        for _ in 0..4 {
            let is_inside = _mm512_cmpge_epi32_mask(sources, _mm512_setzero_si512());
            sources = _mm512_mask_permutexvar_epi32(sources, is_inside, sources, sources);
        }
        let (earlier, own) = (load_lanes(&values[0]), load_lanes(&values[1]));
        values[1] = to_lanes(_mm512_permutex2var_epi32(own, sources, earlier));
    }
);
