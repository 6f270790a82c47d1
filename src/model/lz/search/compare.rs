//! Compares the data with itself some way back, a vector at a time.

use crate::simd::{Simd, equal_bytes};

/// Sets bit `i` where the byte at `place + i` equals the one `offset` before it. A byte outside
/// `data` equals nothing.
#[inline(always)]
pub fn equal_from(simd: Simd, data: &[u8], place: i64, offset: u32) -> u64 {
    match simd.equal_back(data, place as usize, offset as usize) {
        Some(equal) => equal,
        None => equal_near_an_end(data, place, offset as usize),
    }
}

/// The first place from `place` on whose byte is not the one `offset` before it, or else `limit`.
#[inline(always)]
pub fn match_end(simd: Simd, data: &[u8], mut place: u32, offset: u32, limit: u32) -> u32 {
    loop {
        let equal = equal_from(simd, data, place.into(), offset).trailing_ones();
        if equal < 64 || place + 64 >= limit {
            return (place + equal).min(limit);
        }
        place += 64;
    }
}

#[cold]
#[inline(never)]
fn equal_near_an_end(data: &[u8], place: i64, offset: usize) -> u64 {
    let start = place.max(offset as i64) as usize;
    let end = ((place + 64).max(0) as usize).min(data.len());
    if start >= end {
        return 0;
    }
    let (mut old, mut new) = ([0; 64], [1; 64]);
    old[..end - start].copy_from_slice(&data[start - offset..end - offset]);
    new[..end - start].copy_from_slice(&data[start..end]);
    equal_bytes(&old, &new) << (start as i64 - place)
}
