//! Compares the data with itself some way back, a vector at a time.

use crate::huffman::bits::leading_place;
use crate::simd::{Simd, equal_bytes};

/// One comparison covers this many bytes before a position, and the rest of a vector from it on.
pub const BEHIND: u32 = 16;
pub const AHEAD: u32 = 64 - BEHIND;

/// Sets bit `i` where the byte at `position + i` equals the one `offset` before it. A byte outside
/// `data` equals nothing.
#[inline(always)]
pub fn equal_from(simd: Simd, data: &[u8], position: i64, offset: u32) -> u64 {
    match simd.equal_back(data, position as usize, offset as usize) {
        Some(equal) => equal,
        None => equal_near_an_end(data, position, offset as usize),
    }
}

/// How many bytes in a row are equal before a position, and from it on. `low` and `high` are the halves
/// of a comparison that starts [`BEHIND`] bytes before that position.
#[inline(always)]
pub fn equal_around(low: u32, high: u32) -> (u32, u32) {
    // AVX2 cannot count a lane's zeros, so the bits are cut into parts that a float holds.
    const PART: u32 = AHEAD / 2;
    let (low, high) = (!low, !high);
    let lowest_position = |bits: u32| leading_place(bits & bits.wrapping_neg());
    let near = lowest_position(low >> BEHIND | high << (32 - BEHIND) | 1 << PART);
    let far = lowest_position(high >> (32 - PART) | 1 << PART);
    let behind = BEHIND - leading_place((low % (1 << BEHIND)) << 1 | 1);
    (behind, if near == PART { near + far } else { near })
}

/// The first position from `position` on whose byte is not the one `offset` before it, or else `limit`.
#[inline(always)]
pub fn match_end(simd: Simd, data: &[u8], mut position: u32, offset: u32, limit: u32) -> u32 {
    loop {
        let equal = equal_from(simd, data, position.into(), offset).trailing_ones();
        if equal < 64 || position + 64 >= limit {
            return (position + equal).min(limit);
        }
        position += 64;
    }
}

#[cold]
#[inline(never)]
fn equal_near_an_end(data: &[u8], position: i64, offset: usize) -> u64 {
    // The nearest vector that fits has all of those bytes that are in `data`.
    let start = position.min(data.len() as i64 - 64).max(offset as i64) as usize;
    let [old, new] = [start - offset, start].map(|it| data.get(it..).unwrap_or_default());
    let equal = match (old.first_chunk::<64>(), new.first_chunk()) {
        (Some(old), Some(new)) => equal_bytes(old, new),
        _ => (old.iter().zip(new).rev())
            .fold(0, |bits, (old, new)| bits << 1 | u64::from(old == new)),
    };
    match start as i64 - position {
        later @ 0.. => equal.unbounded_shl(later.min(64) as u32),
        sooner => equal.unbounded_shr(-sooner.max(-64) as u32),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bytes_outside_the_data_equal_nothing() {
        let mut rng = fastrand::Rng::with_seed(6);
        for _ in 0..5000 {
            let data: Vec<u8> = (0..rng.usize(..200)).map(|_| rng.u8(..2)).collect();
            let (position, offset) = (rng.i64(-80..280), rng.u32(1..220));
            let byte = |position: i64| data.get(usize::try_from(position).ok()?);
            let is_equal = |position| {
                byte(position).is_some() && byte(position) == byte(position - i64::from(offset))
            };
            let expected = (0..64)
                .map(|bit| u64::from(is_equal(position + bit)) << bit)
                .sum();
            for simd in Simd::supported() {
                assert_eq!(equal_from(simd, &data, position, offset), expected);
            }
        }
    }

    #[test]
    fn the_nearest_difference_on_each_side_ends_the_count() {
        let mut rng = fastrand::Rng::with_seed(5);
        for behind in 0..=BEHIND {
            for ahead in 0..=AHEAD {
                let run = ((1u128 << (behind + ahead)) - 1) << (BEHIND - behind);
                let with_its_ends = run << 1 | run >> 1 | 3 << (BEHIND - 1);
                let equal = run as u64 | rng.u64(..) & !with_its_ends as u64;
                let counted = equal_around(equal as u32, (equal >> 32) as u32);
                assert_eq!(counted, (behind, ahead), "{equal:064b}");
            }
        }
    }
}
