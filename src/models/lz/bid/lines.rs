//! Finds out how much of a text is lines that repeat from far back, which no trial on a slice sees.
//!
//! Only some lines are looked up. They are picked by their contents, so all copies of one are.

use crate::simd::{GOLDEN_RATIO, Simd, pass, set_bits, word_at};

/// About so many lines are picked, for a table with this many positions.
const PICKED: usize = 256;
const POSITIONS: usize = 2048;

/// Of the lines that would be new to a slice of `near` bytes, the share that are new to all of `text`.
pub fn novelty(simd: Simd, text: &[u8], near: usize) -> f32 {
    let first = &text[..near.min(text.len())];
    let lines = memchr::memchr_iter(b'\n', first).count() * (text.len() / first.len());
    let threshold = u64::MAX / (lines / PICKED).max(1) as u64;
    let mut seen = [(0, 0); POSITIONS];
    let (mut new, mut far, mut start) = (u64::from(lines == 0), 0, 0);
    pass!(ScanLines, simd, |simd| {
        for (base, bytes) in (0..).step_by(64).zip(text.as_chunks().0) {
            for position in set_bits(simd.equal(bytes, &[b'\n'; 64])) {
                let line =
                    &text[std::mem::replace(&mut start, base + position + 1)..base + position];
                let [head, middle] = [word_at(line, 0), word_at(line, line.len() / 2)];
                let glance = (head.rotate_left(23) ^ middle).wrapping_add(line.len() as u64);
                if (glance ^ glance >> 32).wrapping_mul(GOLDEN_RATIO) <= threshold {
                    let hash = crc32fast::hash(line);
                    match std::mem::replace(
                        &mut seen[hash as usize % POSITIONS],
                        (hash, start as u32),
                    ) {
                        (other, _) if other != hash => new += line.len() as u64,
                        (_, position) => {
                            far += line.len() as u64 * (start - position as usize).min(near) as u64
                                / near as u64
                        }
                    }
                }
            }
        }
    });
    // If no line was picked, there are few distinct ones.
    new as f32 / (new + far).max(1) as f32
}
