//! The primitives of LZ77 for AVX2.

use std::arch::x86_64::*;
use std::array::from_fn;

use super::{Bytes, LANES, Lanes, Summand, portable};
use crate::simd::avx2::with_avx2;
use crate::simd::shuffles::SPLIT;
use crate::simd::{padded, word_at};

const LOW: i32 = 0b10_00_10_00;
const HIGH: i32 = 0b11_01_11_01;

/// Where the words of [`words_apart`] start.
static POSITIONS_APART: Lanes = [
    0, 8, 16, 24, 32, 40, 48, 56, 64, 72, 80, 88, 96, 104, 112, 120,
];

#[cold]
#[inline(never)]
fn words_apart(data: &[u8], positions: &Lanes) -> [[u8; 8]; LANES] {
    positions.map(|position| word_at(data, position as usize).to_le_bytes())
}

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
        let mut mask = half(0) | half(1) << 32;
        // The compiler would combine such masks as 64 separate truths, one instruction for each.
        // SAFETY: it is no instruction at all.
        unsafe {
            std::arch::asm!("/* {} */", inout(reg) mask, options(pure, nomem, nostack, preserves_flags))
        };
        mask
    }

    #[inline]
    pub fn equal(first: &Bytes, second: &Bytes) -> u64 {
        mask_of(first, second, |a, b| _mm256_cmpeq_epi8(a, b))
    }

    #[inline]
    pub fn at_most(first: &Bytes, second: &Bytes) -> u64 {
        mask_of(first, second, |first, second| {
            _mm256_cmpeq_epi8(first, _mm256_min_epu8(first, second))
        })
    }

    #[inline]
    pub fn find_lanes(lanes: &Lanes, value: u32) -> u16 {
        let half = |index: usize| {
            let lanes = load_half(&lanes.as_chunks().0[index]);
            let found = _mm256_cmpeq_epi32(lanes, _mm256_set1_epi32(value as i32));
            _mm256_movemask_ps(_mm256_castsi256_ps(found)) as u16
        };
        half(0) | half(1) << 8
    }

    #[inline]
    pub fn shift_in(lanes: &Lanes, value: u32) -> Lanes {
        let (mut shifted, mut before) = ([0; _], _mm256_set1_epi32(value as i32));
        for (half, shifted) in lanes.as_chunks().0.iter().zip(shifted.as_chunks_mut().0) {
            let rotation = _mm256_setr_epi32(7, 0, 1, 2, 3, 4, 5, 6);
            let rotated = _mm256_permutevar8x32_epi32(load_half(half), rotation);
            store_half(shifted, _mm256_blend_epi32::<1>(rotated, before));
            before = rotated;
        }
        shifted
    }

    /// The positions of the set bits of `mask`, one to a lane.
    #[inline]
    fn positions(mask: u8) -> __m256i {
        let positions = &SPLIT[usize::from(mask)].0[8..];
        // SAFETY: the load takes eight bytes.
        _mm256_cvtepu8_epi32(unsafe { _mm_loadl_epi64(positions.as_ptr().cast()) })
    }

    #[inline]
    pub fn list_bits(bits: u64, base: u32, list: &mut [u32; 64]) {
        let (mut base, mut listed) = (_mm256_set1_epi32(base as i32), 0);
        for mask in bits.to_le_bytes() {
            let entries = _mm256_add_epi32(positions(mask), base);
            // SAFETY: at most 56 bits come before the last byte, and the store takes eight lanes.
            unsafe { _mm256_storeu_si256(list.as_mut_ptr().add(listed).cast(), entries) };
            listed += mask.count_ones() as usize;
            base = _mm256_add_epi32(base, _mm256_set1_epi32(8));
        }
    }

    #[inline]
    pub fn hash_words(data: &[u8], positions: &Lanes, factor: u64) -> Lanes {
        let (eights, _) = positions.as_chunks();
        let room = _mm256_set1_epi32(data.len().saturating_sub(7).min(u32::MAX as usize) as i32);
        let furthest = _mm256_max_epu32(load_half(&eights[0]), load_half(&eights[1]));
        let is_outside = _mm256_cmpeq_epi32(_mm256_max_epu32(furthest, room), furthest);
        // Both cases share the code below, or the hashes would have to pass through memory.
        let apart;
        let (data, positions) = if _mm256_movemask_epi8(is_outside) == 0 {
            (data, positions)
        } else {
            apart = words_apart(data, positions);
            (apart.as_flattened(), &POSITIONS_APART)
        };
        let mut hashes = [0; _];
        for (positions, hashes) in
            (positions.as_chunks::<8>().0.iter()).zip(hashes.as_chunks_mut().0)
        {
            // SAFETY: in both cases, every position is a word or more before the end.
            let word = |lane: usize| unsafe {
                let start = data.as_ptr().add(positions[lane] as usize);
                start.cast::<i64>().read_unaligned()
            };
            // In this order, shuffles within lanes part the halves of the words.
            let first = _mm256_setr_epi64x(word(0), word(1), word(4), word(5));
            let second = _mm256_setr_epi64x(word(2), word(3), word(6), word(7));
            let (lows, highs) = (halves::<LOW>(first, second), halves::<HIGH>(first, second));
            store_half(hashes, top_halves(lows, highs, factor));
        }
        hashes
    }

    #[inline]
    pub fn hash_row(data: &[u8], first: u32, factor: u64) -> Lanes {
        let rest = data.get(first as usize..).unwrap_or_default();
        let space = &mut None;
        let row: &[u8; 8 + 16] = padded(rest, space);
        let lows = _mm256_setr_epi8(
            0, 1, 2, 3, 1, 2, 3, 4, 2, 3, 4, 5, 3, 4, 5, 6, //
            4, 5, 6, 7, 5, 6, 7, 8, 6, 7, 8, 9, 7, 8, 9, 10,
        );
        let highs = _mm256_add_epi8(lows, _mm256_set1_epi8(4));
        let mut hashes = [0; _];
        for (half, hashes) in hashes.as_chunks_mut().0.iter_mut().enumerate() {
            // SAFETY: the row has 16 bytes from either start.
            let bytes = unsafe { _mm_loadu_si128(row[8 * half..].as_ptr().cast()) };
            let bytes = _mm256_broadcastsi128_si256(bytes);
            let lows = _mm256_shuffle_epi8(bytes, lows);
            let highs = _mm256_shuffle_epi8(bytes, highs);
            store_half(hashes, top_halves(lows, highs, factor));
        }
        hashes
    }

    /// The top half of each word times `factor`. AVX2 multiplies only halves of words.
    #[inline]
    fn top_halves(lows: __m256i, highs: __m256i, factor: u64) -> __m256i {
        let low_factor = _mm256_set1_epi32(factor as i32);
        let high_factor = _mm256_set1_epi32((factor >> 32) as i32);
        let of_lows = _mm256_mullo_epi32(lows, high_factor);
        let carries = _mm256_blend_epi32::<0xaa>(
            _mm256_srli_epi64::<32>(_mm256_mul_epu32(lows, low_factor)),
            _mm256_mul_epu32(_mm256_srli_epi64::<32>(lows), low_factor),
        );
        let of_highs = _mm256_mullo_epi32(highs, low_factor);
        _mm256_add_epi32(carries, _mm256_add_epi32(of_lows, of_highs))
    }

    /// The [`LOW`] or [`HIGH`] halves of the words: in each lane, two of `first` and two of `second`.
    #[inline]
    fn halves<const WHICH: i32>(first: __m256i, second: __m256i) -> __m256i {
        let (first, second) = (_mm256_castsi256_ps(first), _mm256_castsi256_ps(second));
        _mm256_castps_si256(_mm256_shuffle_ps::<WHICH>(first, second))
    }

    #[inline]
    fn load_half(lanes: &[u32; 8]) -> __m256i {
        // SAFETY: the array is one vector long.
        unsafe { _mm256_loadu_si256(lanes.as_ptr().cast()) }
    }

    #[inline]
    fn store_half(lanes: &mut [u32; 8], vector: __m256i) {
        // SAFETY: the array is one vector long.
        unsafe { _mm256_storeu_si256(lanes.as_mut_ptr().cast(), vector) }
    }

    #[inline]
    fn add<T>(first: __m256i, second: __m256i) -> __m256i {
        match size_of::<T>() {
            1 => _mm256_add_epi8(first, second),
            2 => _mm256_add_epi16(first, second),
            4 => _mm256_add_epi32(first, second),
            _ => _mm256_add_epi64(first, second),
        }
    }

    /// The running sums within each 128 bits.
    #[inline]
    fn sums_within<T>(mut sums: __m256i) -> __m256i {
        if size_of::<T>() <= 1 {
            sums = add::<T>(sums, _mm256_slli_si256::<1>(sums));
        }
        if size_of::<T>() <= 2 {
            sums = add::<T>(sums, _mm256_slli_si256::<2>(sums));
        }
        if size_of::<T>() <= 4 {
            sums = add::<T>(sums, _mm256_slli_si256::<4>(sums));
        }
        add::<T>(sums, _mm256_slli_si256::<8>(sums))
    }

    #[inline]
    pub fn running_sums<T: Summand>(numbers: &mut [T], before: T) -> T {
        let size = size_of::<T>();
        let last_of_each_half: [u8; 32] = from_fn(|position| (16 - size + position % size) as u8);
        // SAFETY: each array is a vector long at least, and a summand is plain bytes.
        let (last_of_each_half, mut carried) = unsafe {
            (
                _mm256_loadu_si256(last_of_each_half.as_ptr().cast()),
                _mm256_loadu_si256([before; 32].as_ptr().cast()),
            )
        };
        let (whole, rest) = numbers.split_at_mut(numbers.len() - numbers.len() % (32 / size));
        for vector in whole.chunks_exact_mut(32 / size) {
            // SAFETY: the slice is one vector long.
            let sums = sums_within::<T>(unsafe { _mm256_loadu_si256(vector.as_ptr().cast()) });
            let totals = _mm256_shuffle_epi8(sums, last_of_each_half);
            let swapped = _mm256_permute4x64_epi64::<0b01_00_11_10>(totals);
            let from_lower = _mm256_blend_epi32::<0x0f>(swapped, _mm256_setzero_si256());
            let sums = add::<T>(add::<T>(sums, from_lower), carried);
            // SAFETY: as above, and any bytes make a summand.
            unsafe { _mm256_storeu_si256(vector.as_mut_ptr().cast(), sums) };
            carried = add::<T>(carried, add::<T>(totals, swapped));
        }
        portable::running_sums(rest, whole.last().copied().unwrap_or(before))
    }

    #[inline]
    pub fn read_fields(bits: &Bytes, first_bit: u32, widths: &Lanes) -> (Lanes, u32) {
        let (mut fields, mut position) = ([0; _], first_bit);
        for (widths, fields) in widths.as_chunks().0.iter().zip(fields.as_chunks_mut().0) {
            // Four fields lie within the 16 bytes that a shuffle reaches.
            let widths = load_half(widths);
            let ends = sums_within::<u32>(widths);
            let middle = position.wrapping_add(_mm256_extract_epi32::<3>(ends) as u32);
            // SAFETY: the start is 16 bytes or more before the end of the array.
            let bytes_from = |bit: u32| unsafe {
                _mm_loadu_si128(bits.as_ptr().add((bit as usize / 8).min(64 - 16)).cast())
            };
            let bytes = _mm256_setr_m128i(bytes_from(position), bytes_from(middle));
            let skipped = _mm256_setr_m128i(
                _mm_set1_epi32(position as i32 & 7),
                _mm_set1_epi32(middle as i32 & 7),
            );
            let starts = _mm256_add_epi32(_mm256_sub_epi32(ends, widths), skipped);
            let lowest_bytes = _mm_setr_epi32(0, 0x0404_0404, 0x0808_0808, 0x0c0c_0c0c);
            let lowest_byte = _mm256_broadcastsi128_si256(lowest_bytes);
            let first_bytes = _mm256_shuffle_epi8(_mm256_srli_epi32::<3>(starts), lowest_byte);
            let sources = _mm256_add_epi8(first_bytes, _mm256_set1_epi32(0x0302_0100));
            let words = _mm256_shuffle_epi8(bytes, sources);
            let shifted = _mm256_srlv_epi32(words, _mm256_and_si256(starts, _mm256_set1_epi32(7)));
            let beyond = _mm256_sllv_epi32(_mm256_set1_epi32(-1), widths);
            store_half(fields, _mm256_andnot_si256(beyond, shifted));
            position = middle.wrapping_add(_mm256_extract_epi32::<7>(ends) as u32);
        }
        (fields, position.wrapping_sub(first_bit))
    }

    #[inline]
    pub fn copy_back(values: &mut [Lanes; 2], steps: &Lanes) {
        let (quarters, _) = values.as_flattened_mut().as_chunks_mut();
        for (half, steps) in steps.as_chunks().0.iter().enumerate() {
            // A negative source is in an earlier vector. Following each source to its own source
            // halves the longest chain, so three rounds reach the end of all.
            let mut sources =
                _mm256_sub_epi32(_mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7), load_half(steps));
            for _ in 0..3 {
                let followed = _mm256_permutevar8x32_epi32(sources, sources);
                sources = by_sign(sources, followed, sources);
            }
            let from = |quarter: usize| {
                _mm256_permutevar8x32_epi32(load_half(&quarters[half + quarter]), sources)
            };
            let in_last = _mm256_add_epi32(sources, _mm256_set1_epi32(8));
            let earlier = by_sign(in_last, from(1), from(0));
            let found = by_sign(sources, from(2), earlier);
            store_half(&mut quarters[half + 2], found);
        }
    }

    #[inline]
    fn by_sign(signs: __m256i, otherwise: __m256i, if_negative: __m256i) -> __m256i {
        _mm256_blendv_epi8(otherwise, if_negative, _mm256_srai_epi32::<31>(signs))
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
                        _mm256_permutevar8x32_epi32(load(columns[column]), positions(mask));
                    _mm256_storeu_si256(kept[column].as_mut_ptr().add(count).cast(), closed_up);
                }
                count += mask.count_ones() as usize;
            }
        }
        count
    }
);
