//! The primitives for AVX2, by byte shuffles. It avoids `pdep` and `pext`, which are very
//! slow on AMD before Zen 3.
//!
//! Every `unsafe fn` here assumes the slice lengths that its method on [`Simd`](super::Simd) checks.

use std::arch::x86_64::*;
use std::hint::black_box;
use std::ptr::{read_unaligned, write_unaligned};

use super::shuffles::{CLOSE_UP, NIBBLE_MERGE, SPLIT, SPREAD};
use super::{FieldTable, Upcoming, portable};

pub fn is_supported() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("lzcnt")
        && is_x86_feature_detected!("popcnt")
}

macro_rules! with_avx2 {
    ($($function:item)*) => {
        $(#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")] $function)*
    };
}
pub(crate) use with_avx2;

with_avx2!(
    #[inline]
    fn load(bytes: &[u8; 16]) -> __m128i {
        // SAFETY: the array is one vector long.
        unsafe { _mm_loadu_si128(bytes.as_ptr().cast()) }
    }

    #[inline]
    fn in_both_lanes(bytes: &[u8; 16]) -> __m256i {
        _mm256_broadcastsi128_si256(load(bytes))
    }

    pub fn count(bytes: &[u8], counts: &mut [u32; 256]) {
        portable::count(bytes, counts);
    }

    pub fn count_ones(bits: &[u8], len: usize) -> usize {
        portable::count_ones(bits, len)
    }

    pub unsafe fn translate(bytes: &[u8], table: &[u8; 256], out: &mut [u8]) {
        // A shuffle looks up 16 entries and gives zero for a negative index. So each row holds its
        // difference from the row before, and the rows up to a byte's own add up to its entry.
        let (rows, _) = table.as_chunks();
        let differences: [__m256i; 16] = std::array::from_fn(|row| match row % 8 {
            0 => in_both_lanes(&rows[row]),
            _ => _mm256_xor_si256(in_both_lanes(&rows[row]), in_both_lanes(&rows[row - 1])),
        });
        let look_up_half = |mut indices, rows: &[__m256i]| {
            let mut found = _mm256_setzero_si256();
            for &row in rows {
                found = _mm256_xor_si256(found, _mm256_shuffle_epi8(row, indices));
                indices = _mm256_subs_epi8(indices, _mm256_set1_epi8(16));
            }
            found
        };
        const GROUP: usize = 4 * 32;
        let Some(last) = bytes.len().checked_sub(GROUP) else {
            return portable::translate(bytes, table, out);
        };
        for group in 0..bytes.len().div_ceil(GROUP) {
            let start = last.min(GROUP * group);
            // SAFETY: a group from `last` or before lies within `bytes`.
            let vectors: [__m256i; 4] = unsafe { read_unaligned(bytes.as_ptr().add(start).cast()) };
            let (mut found, mut any) = (vectors, vectors[0]);
            for (found, vector) in found.iter_mut().zip(vectors) {
                *found = look_up_half(vector, &differences[..8]);
                any = _mm256_or_si256(any, vector);
            }
            // Text seldom needs the upper half.
            if _mm256_movemask_epi8(any) != 0 {
                for (found, vector) in found.iter_mut().zip(vectors) {
                    let flipped = _mm256_xor_si256(vector, _mm256_set1_epi8(i8::MIN));
                    *found = _mm256_or_si256(*found, look_up_half(flipped, &differences[8..]));
                }
            }
            // SAFETY: `out` is no shorter than `bytes`.
            unsafe { write_unaligned(out.as_mut_ptr().add(start).cast(), found) };
        }
    }

    pub unsafe fn split<const KEEP_LOW: bool>(
        list: &mut [u8],
        len: usize,
        threshold: u8,
        high: &mut [u8],
        bits: &mut [u8],
    ) -> usize {
        let (list, high, bits) = (list.as_mut_ptr(), high.as_mut_ptr(), bits.as_mut_ptr());
        let threshold = _mm256_set1_epi8(threshold as i8);
        let mut highs = 0;
        // SAFETY: `highs <= at <= len` whatever the items are, and a step reaches at most 32
        // bytes further in each list and 4 in `bits`, which is within the slack.
        let mut step = |at: usize, live: u32| unsafe {
            let items = _mm256_loadu_si256(list.add(at).cast());
            let is_high = _mm256_cmpeq_epi8(_mm256_max_epu8(items, threshold), items);
            let masks = (_mm256_movemask_epi8(is_high) as u32 & live).to_le_bytes();
            bits.add(at / 8).cast::<[u8; 4]>().write(masks);
            for (eighth, mask) in masks.into_iter().enumerate() {
                let at = at + 8 * eighth;
                let items = _mm_loadl_epi64(list.add(at).cast());
                let sorted = _mm_shuffle_epi8(items, load(&SPLIT[usize::from(mask)].0));
                if KEEP_LOW {
                    _mm_storel_epi64(list.add(at - highs).cast(), sorted);
                }
                _mm_storel_epi64(high.add(highs).cast(), _mm_unpackhi_epi64(sorted, sorted));
                highs += mask.count_ones() as usize;
            }
        };
        for index in 0..len / 32 {
            step(32 * index, u32::MAX);
        }
        step(len / 32 * 32, (1 << (len % 32)) - 1);
        highs
    }

    pub unsafe fn pack(list: &[u8], len: usize, base: u8, width: u32, bits: &mut [u8]) {
        let base = _mm256_set1_epi8(base as i8);
        let join_bytes = _mm256_set1_epi16(1 | 1 << (8 + width));
        let join_words = _mm256_set1_epi32(1 | 1 << (16 + 2 * width));
        let half_width = _mm256_set1_epi64x((4 * width).into());
        let width = width as usize;
        let close_up = in_both_lanes(&CLOSE_UP[width].0);
        for step in 0..len.div_ceil(32) {
            // SAFETY: `32 * step < len`, and 32 more bytes are within the slack.
            let items = unsafe { _mm256_loadu_si256(list.as_ptr().add(32 * step).cast()) };
            let twos = _mm256_maddubs_epi16(_mm256_sub_epi8(items, base), join_bytes);
            let fours = _mm256_madd_epi16(twos, join_words);
            let eights = _mm256_or_si256(
                _mm256_blend_epi32::<0xaa>(fours, _mm256_setzero_si256()),
                _mm256_sllv_epi64(_mm256_srli_epi64::<32>(fours), half_width),
            );
            let packed = _mm256_shuffle_epi8(eights, close_up);
            // SAFETY: the step starts within `len * width / 8` and writes at most 28 bytes.
            unsafe {
                let out = bits.as_mut_ptr().add(4 * width * step);
                _mm256_storeu2_m128i(out.add(2 * width).cast(), out.cast(), packed);
            }
        }
    }

    pub unsafe fn unpack(
        bits: &[u8],
        len: usize,
        width: u32,
        table: &FieldTable,
        out: &mut [u8],
        next: Upcoming,
    ) {
        let field = _mm256_set1_epi8((1 << width) - 1);
        let width = width as usize;
        let [even, odd] = SPREAD[width].each_ref().map(|spread| {
            // SAFETY: eight 16-bit factors are one vector long.
            let factors = unsafe { _mm_loadu_si128(spread.factors.as_ptr().cast()) };
            let factors = _mm256_broadcastsi128_si256(factors);
            (in_both_lanes(&spread.shuffle.0), factors)
        });
        let rows: [__m256i; 4] =
            std::array::from_fn(|row| in_both_lanes(&table.as_chunks().0[row]));
        for step in 0..len.div_ceil(32) {
            if step % 4 == 0 {
                next.fetch(32 * step, bits.as_ptr().wrapping_add(4 * width * step));
            }
            // SAFETY: the step starts within `len * width / 8` and reads at most 28 bytes.
            let packed = unsafe {
                let from = bits.as_ptr().add(4 * width * step);
                _mm256_loadu2_m128i(from.add(2 * width).cast(), from.cast())
            };
            let spread = |(shuffle, factors)| {
                _mm256_mullo_epi16(_mm256_shuffle_epi8(packed, shuffle), factors)
            };
            let fields = _mm256_or_si256(
                _mm256_srli_epi16::<8>(spread(even)),
                _mm256_and_si256(spread(odd), _mm256_set1_epi16(!0xff)),
            );
            let fields = _mm256_and_si256(fields, field);

            let row = |row: usize| _mm256_shuffle_epi8(rows[row], fields);
            let by_bit_4 =
                |clear, set| _mm256_blendv_epi8(clear, set, _mm256_slli_epi16::<3>(fields));
            let by_bit_5 =
                |clear, set| _mm256_blendv_epi8(clear, set, _mm256_slli_epi16::<2>(fields));
            let found = match width {
                ..=4 => row(0),
                5 => by_bit_4(row(0), row(1)),
                _ => by_bit_5(by_bit_4(row(0), row(1)), by_bit_4(row(2), row(3))),
            };
            // SAFETY: `32 * step < len`, and 32 more bytes are within the slack.
            unsafe { _mm256_storeu_si256(out.as_mut_ptr().add(32 * step).cast(), found) };
        }
    }

    /// For each item of 128 bits, in vectors of 32: its entry as in [`NIBBLE_MERGE`], counted from
    /// the start of its 16-item lane. Computing these is a third faster than loading them.
    #[inline]
    fn merge_shuffles(bits: &[u8; 16]) -> [__m256i; 4] {
        // The even pairs of bytes serve the lower lanes, and the odd pairs the upper ones.
        let words = _mm256_shuffle_epi8(
            in_both_lanes(bits),
            _mm256_setr_epi16(0, 1, 4, 5, 8, 9, 12, 13, 2, 3, 6, 7, 10, 11, 14, 15),
        );
        let words = _mm256_and_si256(words, _mm256_set1_epi16(0xff));
        let nibbles = _mm256_or_si256(words, _mm256_slli_epi16::<4>(words));
        let nibbles = _mm256_and_si256(nibbles, _mm256_set1_epi8(0xf));
        let at_place =
            |place: usize| _mm256_shuffle_epi8(in_both_lanes(&NIBBLE_MERGE[place].0), nibbles);
        // Multiplying adds each nibble's low items to the later nibbles of its four.
        let earlier = _mm256_mullo_epi32(at_place(4), _mm256_set1_epi32(0x0101_0100));
        let entries = |place| _mm256_add_epi8(earlier, at_place(place));
        let (a, b, c, d) = (entries(0), entries(1), entries(2), entries(3));
        let first = (_mm256_unpacklo_epi8(a, b), _mm256_unpacklo_epi8(c, d));
        let second = (_mm256_unpackhi_epi8(a, b), _mm256_unpackhi_epi8(c, d));
        [
            _mm256_unpacklo_epi16(first.0, first.1),
            _mm256_unpackhi_epi16(first.0, first.1),
            _mm256_unpacklo_epi16(second.0, second.1),
            _mm256_unpackhi_epi16(second.0, second.1),
        ]
    }

    pub unsafe fn merge<const READ_LOW: bool>(
        bits: &[u8],
        len: usize,
        low: &[u8],
        list: &mut [u8],
        high_start: usize,
        next: Upcoming,
    ) {
        let (only_low, low) = (_mm256_set1_epi8(low[0] as i8), low.as_ptr());
        // The high items before a place are those that are not low; the 128 flips who gets zero.
        let places = in_both_lanes(&std::array::from_fn(|place| 128 + place as u8));
        let rounds = &bits.as_chunks::<16>().0[..len.div_ceil(128)];
        // If the compiler knew these for the same bytes, it would pick them out of a vector.
        let same_rounds = black_box(rounds);
        let list = list.as_mut_ptr();
        let (mut lows, mut highs) = (0, high_start);
        for (round, (vector, masks)) in rounds.iter().zip(same_rounds).enumerate() {
            next.fetch(128 * round, masks.as_ptr());
            let shuffles = merge_shuffles(vector);
            for (step, &[a, b, c, d]) in masks.as_chunks().0.iter().enumerate() {
                let mut pass = |mask| {
                    let count = u16::from_le_bytes(mask).count_ones() as usize;
                    let before = (lows, highs);
                    (lows, highs) = (lows + 16 - count, highs + count);
                    before
                };
                let (first, second, shuffle) = (pass([a, b]), pass([c, d]), shuffles[step]);
                // SAFETY: neither list has given more items than were merged, whatever the bits
                // are, and a round that starts within `len` merges 128, which is within the slack.
                unsafe {
                    let high =
                        _mm256_loadu2_m128i(list.add(second.1).cast(), list.add(first.1).cast());
                    let high = _mm256_shuffle_epi8(high, _mm256_sub_epi8(places, shuffle));
                    let merged = if READ_LOW {
                        let low =
                            _mm256_loadu2_m128i(low.add(second.0).cast(), low.add(first.0).cast());
                        _mm256_or_si256(_mm256_shuffle_epi8(low, shuffle), high)
                    } else {
                        _mm256_blendv_epi8(only_low, high, shuffle)
                    };
                    _mm256_storeu_si256(list.add(128 * round + 32 * step).cast(), merged);
                }
            }
        }
    }
);
