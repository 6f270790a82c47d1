//! The primitives of LZ77 for NEON.

use std::arch::aarch64::*;

use super::Bytes;
pub use super::portable::{
    copy_back, find_lanes, hash_row, hash_words, keep_nonzero, read_fields, running_sums, shift_in,
};
use crate::simd::shuffles::SPLIT;

/// The mask of what `compare` finds in each quarter. NEON has no instruction for that, so each
/// byte keeps its own bit, and three rounds of adding neighbours join them.
#[inline]
#[target_feature(enable = "neon")]
fn mask_of(
    first: &Bytes,
    second: &Bytes,
    compare: impl Fn(uint8x16_t, uint8x16_t) -> uint8x16_t,
) -> u64 {
    // SAFETY: each array is four vectors long.
    let (first, second) = unsafe { (vld1q_u8_x4(first.as_ptr()), vld1q_u8_x4(second.as_ptr())) };
    let own_bits = vreinterpretq_u8_u64(vdupq_n_u64(0x8040_2010_0804_0201));
    let bits = |first, second| vandq_u8(compare(first, second), own_bits);
    let fours = vpaddq_u8(
        vpaddq_u8(bits(first.0, second.0), bits(first.1, second.1)),
        vpaddq_u8(bits(first.2, second.2), bits(first.3, second.3)),
    );
    vgetq_lane_u64::<0>(vreinterpretq_u64_u8(vpaddq_u8(fours, fours)))
}

#[inline]
#[target_feature(enable = "neon")]
pub fn equal(first: &Bytes, second: &Bytes) -> u64 {
    mask_of(first, second, |first, second| vceqq_u8(first, second))
}

#[inline]
#[target_feature(enable = "neon")]
pub fn at_most(first: &Bytes, second: &Bytes) -> u64 {
    mask_of(first, second, |first, second| vcleq_u8(first, second))
}

#[inline]
#[target_feature(enable = "neon")]
pub fn list_bits(bits: u64, base: u32, list: &mut [u32; 64]) {
    let (mut base, mut listed) = (vdupq_n_u32(base), 0);
    for mask in bits.to_le_bytes() {
        // SAFETY: the load takes the second eight bytes of a shuffle. At most 56 bits come before
        // the last byte, and the store takes eight lanes.
        unsafe {
            let positions = vmovl_u8(vld1_u8(SPLIT[usize::from(mask)].0[8..].as_ptr()));
            let low = vaddw_u16(base, vget_low_u16(positions));
            let entries = uint32x4x2_t(low, vaddw_high_u16(base, positions));
            vst1q_u32_x2(list.as_mut_ptr().add(listed), entries);
        }
        listed += mask.count_ones() as usize;
        base = vaddq_u32(base, vdupq_n_u32(8));
    }
}
