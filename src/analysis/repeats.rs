//! Finds out whether bytes repeat themselves, in a fraction of the time of a search.
//!
//! Positions are noted at one stride and looked up at another. The two have no common factor, so
//! whatever the distance of a repeat, they meet in it now and then. A string that comes many times
//! is met more often than its share, so the scan errs towards seeing too much.

use std::collections::HashMap;

use crate::simd::{GOLDEN_RATIO, word_at};

/// The strides meet about so often in bytes that all repeat. More would see rarer repeats, in a
/// time that grows with the root of this.
const MEETINGS: usize = 128;
const SHORTEST_STRIDE: usize = 7;

/// The longest string that a scan compares.
pub const LONGEST: usize = 64;

/// Roughly the share of `bytes` that repeat in strings of at least `len`, up to 1. Each repeat
/// counts as much as `weigh` says, from its source, its position and its length.
pub fn share(bytes: &[u8], len: usize, weigh: impl Fn(usize, usize, usize) -> f32) -> f32 {
    let noted_every = (bytes.len() / MEETINGS).isqrt().max(SHORTEST_STRIDE) | 1;
    let looked_up_every = noted_every + 2;
    let end = bytes.len().saturating_sub(LONGEST);
    let slots = (end / noted_every + 1).next_power_of_two();
    // An entry is a position, and above it some more bits of its hash.
    let position_mask = bytes.len().next_power_of_two() - 1;
    let entry = |position: usize| {
        let words = match len {
            ..=8 => word_at(bytes, position) << (64 - 8 * len),
            _ => {
                word_at(bytes, position)
                    ^ word_at(bytes, position + len / 2 - 4).rotate_left(21)
                    ^ word_at(bytes, position + len - 8).rotate_left(43)
            }
        };
        let hash = (words ^ words >> 32).wrapping_mul(GOLDEN_RATIO);
        let entry = (hash >> 8) as usize & !position_mask | position;
        ((hash >> 40) as usize & (slots - 1), entry as u32)
    };
    let all = (end / looked_up_every / noted_every).max(1) as f32;
    let (mut table, mut noted, mut seen) = (vec![0; slots], 0, 0.0);
    for position in (looked_up_every..end).step_by(looked_up_every) {
        while noted < position {
            let (slot, entry) = entry(noted);
            (table[slot], noted) = (entry, noted + noted_every);
        }
        let (slot, entry) = entry(position);
        if (table[slot] ^ entry) as usize <= position_mask {
            let source = table[slot] as usize & position_mask;
            let pairs = bytes[source..].iter().zip(&bytes[position..][..LONGEST]);
            let equal = pairs.take_while(|(a, b)| a == b).count();
            if equal >= len {
                seen += weigh(source, position, equal);
                if seen >= all {
                    return 1.0;
                }
            }
        }
    }
    seen / all
}

/// Repeats of whole lines, which may be too short and too rare for any sample to meet.
#[derive(Clone, Copy, Default)]
pub struct Lines {
    /// Their share of the bytes, without the lines that come often.
    share: f32,
    count: f32,
}

impl Lines {
    /// What a forecast of `size` may come to, if it missed them and each takes so many bits.
    pub fn bound(self, size: f32, bits: f32) -> f32 {
        size * (1.0 - self.share) + self.count * bits / 8.0
    }
}

/// Looks at the start of `text`, and at the lines that their hash picks, so at every copy of those.
pub fn of_lines(all: &[u8]) -> Lines {
    const MOST_SCANNED: usize = 1 << 20;
    const ONE_IN: u64 = 8;
    const OFTEN: u32 = 24;
    let text = &all[..MOST_SCANNED.min(all.len() / 2)];
    let (mut copies, mut start) = (HashMap::new(), 0);
    let (mut new_bytes, mut repeated_bytes, mut repeats) = (1, 0, 0);
    for end in memchr::memchr_iter(b'\n', text) {
        let line = &text[std::mem::replace(&mut start, end)..end];
        let Some(last) = line.last_chunk().filter(|_| line.len() >= 16) else {
            continue;
        };
        let mix = |hash: u64, word: &[u8; 8]| {
            hash.rotate_left(23).wrapping_add(u64::from_le_bytes(*word))
        };
        let sum = line.as_chunks().0.iter().chain([last]).fold(0, mix);
        let hash = (sum ^ sum >> 32).wrapping_mul(GOLDEN_RATIO);
        if hash < u64::MAX / ONE_IN {
            let earlier: &mut u32 = copies.entry(hash).or_default();
            // The first half has too little before it to tell.
            match *earlier {
                _ if end < text.len() / 2 => {}
                0 => new_bytes += line.len(),
                1..OFTEN => (repeated_bytes, repeats) = (repeated_bytes + line.len(), repeats + 1),
                _ => {}
            }
            *earlier += 1;
        }
    }
    Lines {
        share: repeated_bytes as f32 / (repeated_bytes + new_bytes) as f32,
        count: (2 * ONE_IN * repeats) as f32 * all.len() as f32 / text.len().max(1) as f32,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_repeat_shows_at_any_distance() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..50 {
            let mut bytes = vec![0; rng.usize(20_000..400_000)];
            rng.fill(&mut bytes);
            assert_eq!(share(&bytes, 6, |_, _, _| 1.0), 0.0);
            let quarter = bytes.len() / 4;
            bytes.copy_within(..quarter, rng.usize(quarter..3 * quarter));
            assert!((0.08..0.3).contains(&share(&bytes, 6, |_, _, _| 1.0)));
        }
    }
}
