//! The primitives for AVX-512 with VBMI2 (Ice Lake, Zen 4 and later), 64 symbols a step.
//!
//! Compress and expand always merge into a live register: on Zen 4 and 5 the zero-masked forms
//! wait for their destination's last value, and the forms with a memory operand are very slow.
//!
//! Every `unsafe fn` here assumes the slice lengths that its method on [`Simd`](super::Simd) checks.

use std::arch::x86_64::*;
use std::mem::MaybeUninit;

use super::baseline::fetch_ahead;
use super::{FieldTable, Upcoming, portable};

pub fn is_supported() -> bool {
    super::avx2::is_supported()
        && is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512vl")
        && is_x86_feature_detected!("avx512cd")
        && is_x86_feature_detected!("avx512dq")
        && is_x86_feature_detected!("avx512vbmi")
        && is_x86_feature_detected!("avx512vbmi2")
        && is_x86_feature_detected!("avx512bitalg")
        && is_x86_feature_detected!("avx512vpopcntdq")
        && is_x86_feature_detected!("gfni")
}

macro_rules! with_avx512 {
    ($($function:item)*) => {$(
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt,gfni,avx512f,avx512bw,avx512vl")]
        #[target_feature(enable = "avx512vbmi,avx512vbmi2,avx512bitalg,avx512vpopcntdq")]
        #[target_feature(enable = "avx512cd,avx512dq")]
        $function
    )*};
}
pub(crate) use with_avx512;

/// Builds `[[u8; 64]; ROWS]` at compile time from an expression in the row and the place.
macro_rules! vectors {
    ($rows:expr, |$row:ident, $place:ident| $entry:expr) => {{
        let mut table = [[0; 64]; $rows];
        let mut index = 0;
        while index < $rows * 64 {
            let ($row, $place) = (index / 64, index % 64);
            table[$row][$place] = $entry as u8;
            index += 1;
        }
        table
    }};
}
pub(super) use vectors;

/// By field width less one: closes up eight 64-bit lanes that each hold eight packed fields.
static CLOSE_UP: [[u8; 64]; 6] =
    vectors!(6, |row, place| place / (row + 1) * 8 + place % (row + 1));
/// By field width less one: the reverse.
static OPEN_OUT: [[u8; 64]; 6] = vectors!(6, |row, place| place / 8 * (row + 1) + place % 8);
/// By field width less one: where each field starts in its lane.
static FIELD_STARTS: [[u8; 64]; 6] = vectors!(6, |row, place| place % 8 * (row + 1));
/// By group of eight symbols: a symbol's own bit if it is in the group, else nothing.
static ONE_HOT: [[u8; 64]; 8] = vectors!(8, |row, place| ((place / 8 == row) as u8) << (place % 8));

/// The bytes that one round of carry-save adders takes.
const BATCH: usize = 16 * 64;

with_avx512!(
    #[inline]
    fn load(bytes: &[u8; 64]) -> __m512i {
        // SAFETY: the array is one vector long.
        unsafe { _mm512_loadu_si512(bytes.as_ptr().cast()) }
    }

    /// In assembly, because the compiler would fold the load of `items` into the slow form.
    #[inline]
    fn expand_into(mut vector: __m512i, mask: u64, items: __m512i) -> __m512i {
        // SAFETY: one instruction between registers, which the enabled features include.
        unsafe {
            std::arch::asm!(
                "vpexpandb {vector}{{{mask}}}, {items}",
                vector = inout(zmm_reg) vector,
                mask = in(kreg) mask,
                items = in(zmm_reg) items,
                options(pure, nomem, nostack, preserves_flags),
            );
        }
        vector
    }

    pub fn count(bytes: &[u8], counts: &mut [u32; 256]) {
        if bytes.len() < 4 * BATCH {
            portable::count(bytes, counts);
        } else {
            count_by_vectors(bytes, counts);
        }
    }

    /// After Harold Aptroot's "Histogramming bytes with positional popcount": sort the bytes into
    /// four lists by their top two bits, then count each list's 64 symbols as one-hot bits.
    /// It is not inlined, so that a short input never touches the pages of its large frame.
    #[inline(never)]
    fn count_by_vectors(bytes: &[u8], counts: &mut [u32; 256]) {
        const CHUNK: usize = 32 * BATCH;
        #[repr(align(64))]
        struct List([MaybeUninit<u8>; CHUNK + BATCH + 64]);

        let mut lists = [const { List([MaybeUninit::uninit(); CHUNK + BATCH + 64]) }; 4];
        let lists = lists.each_mut().map(|it| it.0.as_mut_ptr().cast::<u8>());
        let (vectors, rest) = bytes.as_chunks::<64>();
        for chunk in vectors.chunks(CHUNK / 64) {
            let mut lens = [0; 4];
            let mut upcoming = chunk.as_ptr_range().end.cast();
            for vector in chunk {
                let vector = load(vector);
                let top = _mm512_movepi8_mask(vector);
                let second = _mm512_movepi8_mask(_mm512_add_epi8(vector, vector));
                let mut append = |list: usize, mask: u64| {
                    let kept = _mm512_mask_compress_epi8(vector, mask, vector);
                    // SAFETY: a list holds at most the bytes before this vector, under `CHUNK`.
                    unsafe { _mm512_storeu_si512(lists[list].add(lens[list]).cast(), kept) };
                    lens[list] += mask.count_ones() as usize;
                };
                append(0, !top & !second);
                append(1, !top & second);
                // Text seldom has a top bit, and most other data nearly always has one.
                if top != 0 {
                    append(2, top & !second);
                    append(3, top & second);
                }
            }
            for ((list, len), counts) in lists.into_iter().zip(lens).zip(counts.as_chunks_mut().0) {
                let padded = len.next_multiple_of(BATCH);
                // SAFETY: `padded <= CHUNK`; the loop wrote `len` bytes and this writes the rest.
                let list = unsafe {
                    list.add(len).write_bytes(0, padded - len);
                    std::slice::from_raw_parts(list, padded)
                };
                // Sixteen batches stay in the first-level cache and cannot overflow a byte.
                for batches in list.as_chunks().0.chunks(16) {
                    count_low_six_bits(batches, counts, &mut upcoming);
                }
                counts[0] -= (padded - len) as u32;
            }
        }
        portable::count(rest, counts);
    }

    /// It also fetches as many bytes from `upcoming` on as it counts.
    #[inline]
    fn count_low_six_bits(
        batches: &[[u8; BATCH]],
        counts: &mut [u32; 64],
        upcoming: &mut *const u8,
    ) {
        // Adds two one-bit vectors to `sum`, bit by bit, and returns the carries.
        let add = |sum: &mut __m512i, a, b| {
            *sum = _mm512_ternarylogic_epi64::<0x96>(*sum, a, b);
            _mm512_ternarylogic_epi64::<0xd4>(a, b, *sum)
        };
        // Transposes each 8-by-8 square of bits, so that a byte's popcount is a symbol's count.
        let tally = |bits| {
            let identity = _mm512_set1_epi64(0x8040_2010_0804_0201_u64 as i64);
            _mm512_popcnt_epi8(_mm512_gf2p8affine_epi64_epi8::<0>(identity, bits))
        };
        for (one_hot, counts) in ONE_HOT.iter().zip(counts.as_chunks_mut::<8>().0) {
            let one_hot = load(one_hot);
            let [mut ones, mut twos, mut fours, mut eights, mut sixteens] =
                [_mm512_setzero_si512(); 5];
            for batch in batches {
                fetch_ahead(*upcoming, 0);
                fetch_ahead(*upcoming, 64);
                *upcoming = upcoming.wrapping_add(128);
                let (vectors, _) = batch.as_chunks();
                let bits = |at: usize| _mm512_permutexvar_epi8(load(&vectors[at]), one_hot);
                let mut add_2 = |at| add(&mut ones, bits(at), bits(at + 1));
                let mut add_4 = |at| add(&mut twos, add_2(at), add_2(at + 2));
                let mut add_8 = |at| add(&mut fours, add_4(at), add_4(at + 4));
                sixteens = _mm512_add_epi8(sixteens, tally(add(&mut eights, add_8(0), add_8(8))));
            }
            let double = |sum, bits| _mm512_add_epi8(_mm512_add_epi8(sum, sum), tally(bits));
            let units = [fours, twos, ones].into_iter().fold(tally(eights), double);
            // Gathers each symbol's eight partial counts into one lane, and sums them.
            let total = |partial| {
                let transpose =
                    load(&const { vectors!(1, |_row, place| place % 8 * 8 + place / 8) }[0]);
                let by_symbol = _mm512_permutexvar_epi8(transpose, partial);
                _mm512_sad_epu8(by_symbol, _mm512_setzero_si512())
            };
            let found = _mm512_add_epi64(_mm512_slli_epi64::<4>(total(sixteens)), total(units));
            let counts = counts.as_mut_ptr().cast();
            // SAFETY: eight counts are one 256-bit vector long.
            unsafe {
                let sum =
                    _mm256_add_epi32(_mm256_loadu_si256(counts), _mm512_cvtepi64_epi32(found));
                _mm256_storeu_si256(counts, sum);
            }
        }
    }

    pub unsafe fn translate(bytes: &[u8], table: &[u8; 256], out: &mut [u8]) {
        let rows: [__m512i; 4] = std::array::from_fn(|row| load(&table.as_chunks().0[row]));
        let (vectors, rest) = bytes.as_chunks();
        for (vector, out) in vectors.iter().zip(out.as_chunks_mut::<64>().0) {
            let vector = load(vector);
            let lower = _mm512_permutex2var_epi8(rows[0], vector, rows[1]);
            let upper = _mm512_permutex2var_epi8(rows[2], vector, rows[3]);
            let found = _mm512_mask_blend_epi8(_mm512_movepi8_mask(vector), lower, upper);
            // SAFETY: the array is one vector long.
            unsafe { _mm512_storeu_si512(out.as_mut_ptr().cast(), found) };
        }
        portable::translate(rest, table, &mut out[64 * vectors.len()..]);
    }

    pub unsafe fn split<const KEEP_LOW: bool>(
        list: &mut [u8],
        len: usize,
        threshold: u8,
        high: &mut [u8],
        bits: &mut [u8],
    ) -> usize {
        let (list, high, bits) = (list.as_mut_ptr(), high.as_mut_ptr(), bits.as_mut_ptr());
        let threshold = _mm512_set1_epi8(threshold as i8);
        let mut highs = 0;
        // SAFETY: `highs <= at <= len` whatever the items are, and a step reaches at most 64
        // bytes further in each list and 8 in `bits`, which is the slack.
        let mut step = |at: usize, live: u64| unsafe {
            let items = _mm512_loadu_si512(list.add(at).cast());
            let mask = _mm512_mask_cmpge_epu8_mask(live, items, threshold);
            bits.add(at / 8).cast::<u64>().write_unaligned(mask);
            if KEEP_LOW {
                let kept = _mm512_mask_compress_epi8(items, !mask, items);
                _mm512_storeu_si512(list.add(at - highs).cast(), kept);
            }
            let moved = _mm512_mask_compress_epi8(items, mask, items);
            _mm512_storeu_si512(high.add(highs).cast(), moved);
            highs += mask.count_ones() as usize;
        };
        for index in 0..len / 64 {
            step(64 * index, u64::MAX);
        }
        step(len / 64 * 64, (1 << (len % 64)) - 1);
        highs
    }

    pub unsafe fn pack(list: &[u8], len: usize, base: u8, width: u32, bits: &mut [u8]) {
        let base = _mm512_set1_epi8(base as i8);
        let join_bytes = _mm512_set1_epi16(1 | 1 << (8 + width));
        let join_words = _mm512_set1_epi32(1 | 1 << (16 + 2 * width));
        let gap = _mm512_set1_epi64((32 - 4 * width).into());
        let low_half = _mm512_set1_epi64((1 << (4 * width)) - 1);
        let width = width as usize;
        let close_up = load(&CLOSE_UP[width - 1]);
        for step in 0..len.div_ceil(64) {
            // SAFETY: `64 * step < len`, and 64 more bytes are the slack.
            let items = unsafe { _mm512_loadu_si512(list.as_ptr().add(64 * step).cast()) };
            let twos = _mm512_maddubs_epi16(_mm512_sub_epi8(items, base), join_bytes);
            let fours = _mm512_madd_epi16(twos, join_words);
            let eights =
                _mm512_ternarylogic_epi64::<0xca>(low_half, fours, _mm512_srlv_epi64(fours, gap));
            let packed = _mm512_permutexvar_epi8(close_up, eights);
            // SAFETY: the step starts within `len * width / 8`, and 64 more bytes are the slack.
            unsafe { _mm512_storeu_si512(bits.as_mut_ptr().add(8 * width * step).cast(), packed) };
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
        // Repeating the table makes it ignore the bits above a field, which saves masking them.
        let places = load(&const { vectors!(1, |_row, place| place) }[0]);
        let repeat = _mm512_and_si512(places, _mm512_set1_epi8((1 << width) - 1));
        let table = _mm512_permutexvar_epi8(repeat, load(table));
        let width = width as usize;
        let (open_out, starts) = (load(&OPEN_OUT[width - 1]), load(&FIELD_STARTS[width - 1]));
        for round in 0..len.div_ceil(256) {
            for step in 4 * round..4 * round + 4 {
                // SAFETY: the round starts within `len` of `out` and `len * width / 8` of `bits`, and
                // reaches at most 256 bytes further in each, which is the slack.
                unsafe {
                    let from = bits.as_ptr().add(8 * width * step);
                    if step % 2 == 0 {
                        next.fetch(64 * step, from);
                    }
                    let lanes = _mm512_permutexvar_epi8(open_out, _mm512_loadu_si512(from.cast()));
                    let found =
                        _mm512_permutexvar_epi8(_mm512_multishift_epi64_epi8(starts, lanes), table);
                    _mm512_storeu_si512(out.as_mut_ptr().add(64 * step).cast(), found);
                }
            }
        }
    }

    pub fn count_ones(bits: &[u8], len: usize) -> usize {
        let (rounds, _) = bits.as_chunks::<256>();
        let mut sum = _mm512_setzero_si512();
        let mut add_ones = |bits| sum = _mm512_add_epi64(sum, _mm512_popcnt_epi64(bits));
        for round in &rounds[..len / 2048] {
            round.as_chunks().0.iter().for_each(|it| add_ones(load(it)));
        }
        // Shifting each lane of the last round left drops its bits from `len` on.
        let mut lane_ends = _mm512_set_epi64(512, 448, 384, 320, 256, 192, 128, 64);
        for vector in rounds[len / 2048].as_chunks().0 {
            let excess = _mm512_subs_epu16(lane_ends, _mm512_set1_epi64((len % 2048) as i64));
            add_ones(_mm512_sllv_epi64(load(vector), excess));
            lane_ends = _mm512_add_epi64(lane_ends, _mm512_set1_epi64(512));
        }
        _mm512_reduce_add_epi64(sum) as usize
    }

    pub unsafe fn merge<const READ_LOW: bool>(
        bits: &[u8],
        len: usize,
        low: &[u8],
        list: &mut [u8],
        high_start: usize,
        next: Upcoming,
    ) {
        let (only_low, list) = (_mm512_set1_epi8(low[0] as i8), list.as_mut_ptr());
        let rounds = &bits.as_chunks::<32>().0[..len.div_ceil(256)];
        let mut highs = 0;
        for (round, masks) in rounds.iter().enumerate() {
            for (step, mask) in masks.as_chunks().0.iter().enumerate() {
                let at = 256 * round + 64 * step;
                if step % 2 == 0 {
                    next.fetch(at, mask.as_ptr());
                }
                let mask = load_mask(mask);
                // SAFETY: `highs <= at` whatever the bits are, and a round that starts within
                // `len` reaches 256 bytes further in each list, which is the slack.
                unsafe {
                    let high = _mm512_loadu_si512(list.add(high_start + highs).cast());
                    let low = if READ_LOW {
                        let low = _mm512_loadu_si512(low.as_ptr().add(at - highs).cast());
                        expand_into(low, !mask, low)
                    } else {
                        only_low
                    };
                    _mm512_storeu_si512(list.add(at).cast(), expand_into(low, mask, high));
                }
                highs += mask.count_ones() as usize;
            }
        }
    }

    /// In assembly, because the compiler would go through a general register, and on Zen 5 such
    /// loads hold up the vector loads around them.
    #[inline]
    fn load_mask(bits: &[u8; 8]) -> u64 {
        let mask;
        // SAFETY: it reads the array and nothing else.
        unsafe {
            std::arch::asm!(
                "kmovq {mask}, [{bits}]",
                mask = out(kreg) mask,
                bits = in(reg) bits,
                options(pure, readonly, nostack, preserves_flags),
            );
        }
        mask
    }
);
