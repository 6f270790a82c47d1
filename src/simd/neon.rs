//! The primitives for NEON, by the same shuffles as AVX2.
//!
//! Every `unsafe fn` here assumes the slice lengths that its method on [`Simd`](super::Simd) checks.

use std::arch::aarch64::*;

use super::shuffles::{CLOSE_UP, MERGE, SPLIT, SPREAD};
use super::{FieldTable, Upcoming, portable};

pub fn is_supported() -> bool {
    std::arch::is_aarch64_feature_detected!("neon")
}

#[inline]
#[target_feature(enable = "neon")]
fn load(bytes: &[u8; 16]) -> uint8x16_t {
    // SAFETY: the array is one vector long.
    unsafe { vld1q_u8(bytes.as_ptr()) }
}

#[inline]
#[target_feature(enable = "neon")]
fn load_table(bytes: &[u8; 64]) -> uint8x16x4_t {
    // SAFETY: the array is four vectors long.
    unsafe { vld1q_u8_x4(bytes.as_ptr()) }
}

#[target_feature(enable = "neon")]
pub fn count(bytes: &[u8], counts: &mut [u32; 256]) {
    portable::count(bytes, counts);
}

#[target_feature(enable = "neon")]
pub fn count_ones(bits: &[u8], len: usize) -> usize {
    portable::count_ones(bits, len)
}

#[target_feature(enable = "neon")]
pub fn translate(bytes: &[u8], table: &[u8; 256], out: &mut [u8]) {
    let quarters: [_; 4] = std::array::from_fn(|quarter| load_table(&table.as_chunks().0[quarter]));
    let (vectors, rest) = bytes.as_chunks();
    for (vector, out) in vectors.iter().zip(out.as_chunks_mut::<16>().0) {
        let mut indices = load(vector);
        let mut found = indices;
        for quarter in quarters {
            // An index outside this quarter leaves its byte alone.
            found = vqtbx4q_u8(found, quarter, indices);
            indices = vsubq_u8(indices, vdupq_n_u8(64));
        }
        // SAFETY: the array is one vector long.
        unsafe { vst1q_u8(out.as_mut_ptr(), found) };
    }
    portable::translate(rest, table, &mut out[16 * vectors.len()..]);
}

#[target_feature(enable = "neon")]
pub unsafe fn split<const KEEP_LOW: bool>(
    list: &mut [u8],
    len: usize,
    threshold: u8,
    high: &mut [u8],
    bits: &mut [u8],
) -> usize {
    let (list, high, bits) = (list.as_mut_ptr(), high.as_mut_ptr(), bits.as_mut_ptr());
    let threshold = vdup_n_u8(threshold);
    let place_values = vcreate_u8(0x8040_2010_0804_0201);
    let mut highs = 0;
    // SAFETY: `highs <= at <= len` whatever the items are, and a step reaches at most 8 bytes
    // further in each list and 1 in `bits`, which is within the slack.
    let mut step = |at: usize, live: u8| unsafe {
        let items = vld1_u8(list.add(at));
        let mask = vaddv_u8(vand_u8(vcge_u8(items, threshold), place_values)) & live;
        bits.add(at / 8).write(mask);
        let sorted = vqtbl1q_u8(vcombine_u8(items, items), load(&SPLIT[usize::from(mask)].0));
        if KEEP_LOW {
            vst1_u8(list.add(at - highs), vget_low_u8(sorted));
        }
        vst1_u8(high.add(highs), vget_high_u8(sorted));
        highs += mask.count_ones() as usize;
    };
    for index in 0..len / 8 {
        step(8 * index, u8::MAX);
    }
    step(len / 8 * 8, (1 << (len % 8)) - 1);
    highs
}

#[target_feature(enable = "neon")]
pub unsafe fn pack(list: &[u8], len: usize, base: u8, width: u32, bits: &mut [u8]) {
    let close_up = load(&CLOSE_UP[width as usize].0);
    for step in 0..len.div_ceil(16) {
        // SAFETY: `16 * step < len`, and 16 more bytes are within the slack.
        let items = unsafe { vld1q_u8(list.as_ptr().add(16 * step)) };
        // Join neighbouring fields: each round shifts a lane's upper half down onto its lower.
        let lanes = vreinterpretq_u16_u8(vsubq_u8(items, vdupq_n_u8(base)));
        let upper = vshlq_u16(vshrq_n_u16::<8>(lanes), vdupq_n_s16(width as i16));
        let lanes = vreinterpretq_u32_u16(vorrq_u16(vandq_u16(lanes, vdupq_n_u16(0xff)), upper));
        let upper = vshlq_u32(vshrq_n_u32::<16>(lanes), vdupq_n_s32(2 * width as i32));
        let lanes = vreinterpretq_u64_u32(vorrq_u32(vandq_u32(lanes, vdupq_n_u32(0xffff)), upper));
        let upper = vshlq_u64(vshrq_n_u64::<32>(lanes), vdupq_n_s64((4 * width).into()));
        let lanes = vorrq_u64(vandq_u64(lanes, vdupq_n_u64(0xffff_ffff)), upper);
        let packed = vqtbl1q_u8(vreinterpretq_u8_u64(lanes), close_up);
        // SAFETY: the step starts within `len * width / 8`, and 16 more bytes are within the slack.
        unsafe { vst1q_u8(bits.as_mut_ptr().add(2 * width as usize * step), packed) };
    }
}

#[target_feature(enable = "neon")]
pub unsafe fn unpack(
    bits: &[u8],
    len: usize,
    width: u32,
    table: &FieldTable,
    out: &mut [u8],
    _: Upcoming,
) {
    let (table, field) = (load_table(table), vdupq_n_u8((1 << width) - 1));
    let [even, odd] = SPREAD[width as usize].each_ref().map(|spread| {
        // SAFETY: eight 16-bit factors are one vector long.
        let factors = unsafe { vld1q_u16(spread.factors.as_ptr()) };
        (load(&spread.shuffle.0), factors)
    });
    for step in 0..len.div_ceil(16) {
        // SAFETY: the step starts within `len * width / 8`, and 16 more bytes are within the slack.
        let packed = unsafe { vld1q_u8(bits.as_ptr().add(2 * width as usize * step)) };
        let spread = |(shuffle, factors)| {
            let lanes = vreinterpretq_u16_u8(vqtbl1q_u8(packed, shuffle));
            vreinterpretq_u8_u16(vmulq_u16(lanes, factors))
        };
        let fields = vandq_u8(vtrn2q_u8(spread(even), spread(odd)), field);
        // SAFETY: `16 * step < len`, and 16 more bytes are within the slack.
        unsafe { vst1q_u8(out.as_mut_ptr().add(16 * step), vqtbl4q_u8(table, fields)) };
    }
}

#[target_feature(enable = "neon")]
pub unsafe fn merge<const READ_LOW: bool>(
    bits: &[u8],
    len: usize,
    low: &[u8],
    list: &mut [u8],
    high_start: usize,
    _: Upcoming,
) {
    let (only_low, list) = (vdupq_n_u8(low[0]), list.as_mut_ptr());
    let mut highs = 0;
    for (step, masks) in bits.as_chunks().0[..len.div_ceil(16)].iter().enumerate() {
        let at = 16 * step;
        let [first, second] = masks.map(usize::from);
        let shuffle = vaddq_u8(load(&MERGE[0][first].0), load(&MERGE[1][second].0));
        // SAFETY: `highs <= at < len` whatever the bits are, and a step reaches 16 bytes further
        // in each list, which is within the slack.
        unsafe {
            let high = vld1q_u8(list.add(high_start + highs));
            let low = match READ_LOW {
                true => vqtbl1q_u8(vld1q_u8(low.as_ptr().add(at - highs)), shuffle),
                false => only_low,
            };
            vst1q_u8(list.add(at), vqtbx1q_u8(low, high, vmvnq_u8(shuffle)));
        }
        highs += u16::from_le_bytes(*masks).count_ones() as usize;
    }
}
