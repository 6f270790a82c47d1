//! Finds out whether noise or numbers repeat themselves, in a fraction of the time of a search.
//!
//! An *anchor* is a position where the low bits of two bytes have set values. That depends on content
//! alone, so both copies of a repeat have the same anchors, however far apart and however aligned.
//! Only the few anchors are looked up in a table.

use std::ops::Range;

use crate::analysis::sample::middle;
use crate::simd::{GOLDEN_RATIO, Simd, equal_bytes, pass, set_bits};

/// A chunk gets about this many anchors, so that each stands for a fifth of one per cent.
const ANCHORS: usize = 512;
/// With this many slots each, few anchors push another out of the table.
const SLOTS_PER_ANCHOR: usize = 4;
/// The bits that an anchor fixes in its first byte, and at most in its second. The low bits of a
/// number are its most varied.
const FIRST_BITS: u32 = 5;
const MAX_SECOND_BITS: u32 = 6;
/// Their values. Any would do that letters can have, and that are near each other, as the bytes of
/// smooth data are.
const FIRST_VALUE: u8 = 11;
const SECOND_VALUE: u8 = 13;

/// A few short strings, used again and again, could all lack such an anchor. So this much of a
/// block is scanned once more, with anchors that fix only their first byte.
const CLOSE_SLICE: usize = 8 * 1024;

/// Data with this many times more or fewer anchors than noise is too regular to judge by them.
const UNEVENNESS: usize = 8;
/// Fewer anchors than this could all miss a repeat that matters.
const MIN_ANCHORS: usize = 16;

/// In data that codes to less than this share, 8 bytes repeat by chance, and cost no more than
/// a match does.
const CALM_SHARE: f32 = 0.5;

/// Bytes are tested for anchors in groups, and equal bytes are counted by the page.
const GROUP: usize = 256;
const PAGE: usize = 4096;
/// A page stands out from noise with half as many equal bytes again as the mean, and this many more.
const EQUAL_BY_LUCK: usize = 32;
/// Such pages are worth a search once their equal bytes are one in this many of the block. In
/// text, that is a fifth of one per cent of the block.
const BYTES_PER_EXCESS: usize = 8192;

/// What the scan saw in one block.
#[derive(Default)]
pub struct Repeats {
    /// The bytes of noise that one anchor stands for.
    spacing: usize,
    len: usize,
    anchors: usize,
    /// The anchors whose first 8 bytes were seen before, those whose first 32 were, and those of
    /// these that were last seen in another block.
    short: usize,
    long: usize,
    far: usize,
    /// Where the earliest of those blocks starts.
    pub first_source: Option<usize>,
    /// Whether some part is far more regular than the rest, as a header between packed files is.
    has_regular_part: bool,
    /// What a closer scan of a slice saw.
    close: Option<Box<Repeats>>,
}

impl Repeats {
    /// The share of the block that repeats, if the anchors can tell. Only what is hard to predict
    /// needs anchors, and `coded_size` says how much that is.
    pub fn share(&self, coded_size: f32) -> Option<f32> {
        let fewest = MIN_ANCHORS.max(coded_size as usize / self.spacing / UNEVENNESS);
        let is_telling = (fewest..self.most_anchors()).contains(&self.anchors);
        let is_calm = coded_size < CALM_SHARE * self.len as f32;
        let share = |seen: &Self| {
            let repeated = if is_calm { seen.long } else { seen.short };
            repeated as f32 / seen.anchors.max(MIN_ANCHORS) as f32
        };
        is_telling.then(|| share(self).max(self.close.as_deref().map_or(0.0, share)))
    }

    /// The share of its anchors, however uneven, that start a long repeat.
    pub fn long_share(&self) -> f32 {
        self.long as f32 / self.anchors.max(1) as f32
    }

    /// The share of the block that repeats another block.
    pub fn far_share(&self) -> f32 {
        self.far as f32 / self.anchors.max(MIN_ANCHORS) as f32
    }

    /// For a block that looks like noise: whether a search would find nothing.
    pub fn rule_out_matches(&self) -> bool {
        !self.has_regular_part && self.share(self.len as f32) == Some(0.0)
    }

    fn most_anchors(&self) -> usize {
        UNEVENNESS * self.len / self.spacing
    }
}

#[derive(Default)]
struct Scanner {
    seen: Vec<Seen>,
    equal_by_page: Vec<u16>,
}

/// An anchor in the table.
#[derive(Clone, Copy, Default)]
struct Seen {
    /// Hashes of its first 8 bytes, and of its first 32. Only the long one shows a repeat between
    /// blocks, since any two texts share words.
    short: u32,
    long: u16,
    block: u16,
}

/// What makes a position an anchor.
#[derive(Clone, Copy)]
struct Rule {
    /// How far the second byte is from the first.
    gap: usize,
    second_mask: u8,
}

impl Rule {
    /// The bytes of noise for each anchor.
    fn spacing(self) -> usize {
        (usize::from(self.second_mask) + 1) << FIRST_BITS
    }

    /// Zero at an anchor.
    #[inline(always)]
    fn misfit(self, first: u8, second: u8) -> u8 {
        (first ^ FIRST_VALUE) & ((1 << FIRST_BITS) - 1) | (second ^ SECOND_VALUE) & self.second_mask
    }
}

/// The repeats of each of `blocks`, of which there are fewer than 65,536.
pub fn scan(
    simd: Simd,
    chunk: &[u8],
    blocks: impl Iterator<Item = Range<usize>>,
    width: usize,
) -> Vec<Repeats> {
    let bits = (chunk.len() / ANCHORS).max(1).ilog2();
    let second_bits = bits.saturating_sub(FIRST_BITS).min(MAX_SECOND_BITS);
    let rule = Rule {
        // A record apart, both bytes are from the same plane, and some plane is varied.
        gap: width,
        second_mask: (1 << second_bits) - 1,
    };
    let close = Rule {
        second_mask: 0,
        ..rule
    };
    let [mut scanner, mut close_scanner] = [Scanner::default(), Scanner::default()];
    scanner.forget(chunk.len(), rule);
    let mut starts = Vec::new();
    let scan_block = |(index, range): (u16, Range<usize>)| {
        starts.push(range.start);
        let slice = middle(&chunk[range.clone()], CLOSE_SLICE);
        close_scanner.forget(slice.len(), close);
        let repeats = scanner.scan_block(simd, &chunk[range], index, rule);
        Repeats {
            first_source: repeats.first_source.map(|index| starts[index]),
            close: Some(Box::new(close_scanner.scan_block(simd, slice, 0, close))),
            ..repeats
        }
    };
    (0..).zip(blocks).map(scan_block).collect()
}

impl Scanner {
    /// Empties the table, and gives it room for the anchors of `len` bytes.
    fn forget(&mut self, len: usize, rule: Rule) {
        let slots = (SLOTS_PER_ANCHOR * len / rule.spacing()).next_power_of_two();
        self.seen.clear();
        self.seen.resize(slots, Seen::default());
    }

    fn scan_block(&mut self, simd: Simd, bytes: &[u8], index: u16, rule: Rule) -> Repeats {
        let mut repeats = Repeats {
            spacing: rule.spacing(),
            len: bytes.len(),
            ..Repeats::default()
        };
        pass!(Scan, simd, || self.scan_pages(
            bytes,
            index,
            rule,
            &mut repeats
        ));
        repeats.has_regular_part = self.excess_of_equal() * BYTES_PER_EXCESS > bytes.len();
        repeats
    }

    #[inline(always)]
    fn scan_pages(&mut self, bytes: &[u8], index: u16, rule: Rule, repeats: &mut Repeats) {
        self.equal_by_page.clear();
        let (firsts, _) = bytes.as_chunks::<GROUP>();
        let (seconds, _) = bytes
            .get(rule.gap..)
            .unwrap_or_default()
            .as_chunks::<GROUP>();
        let pages = firsts
            .chunks(PAGE / GROUP)
            .zip(seconds.chunks(PAGE / GROUP));
        let mut start = 0;
        for (firsts, seconds) in pages {
            let mut equal = [0u8; 64];
            // Noting the groups first keeps a branch that depends on the data out of this loop.
            let mut with_anchors = 0;
            for (group, (firsts, seconds)) in firsts.iter().zip(seconds).enumerate() {
                with_anchors |= u64::from(test_group(rule, firsts, seconds, &mut equal)) << group;
            }
            for group in set_bits(with_anchors) {
                for position in anchors(rule, &firsts[group], &seconds[group]) {
                    self.note(&bytes[start + group * GROUP + position..], index, repeats);
                }
            }
            self.equal_by_page
                .push(equal.iter().map(|&count| u16::from(count)).sum());
            if repeats.anchors >= repeats.most_anchors() {
                return;
            }
            start += PAGE;
        }
    }

    #[inline(always)]
    fn note(&mut self, from_anchor: &[u8], index: u16, repeats: &mut Repeats) {
        let Some(bytes) = from_anchor.first_chunk::<32>() else {
            return;
        };
        let mix = |hash: u64, &word| {
            (hash.rotate_left(32) ^ u64::from_le_bytes(word)).wrapping_mul(GOLDEN_RATIO)
        };
        let (words, _) = bytes.as_chunks();
        let short = mix(mix(0, &words[0]), &[0; 8]);
        let seen = Seen {
            short: (short >> 32) as u32,
            long: (words[1..].iter().fold(short, mix) >> 48) as u16,
            block: index,
        };
        let slot = (short >> 16) as usize & (self.seen.len() - 1);
        let earlier = std::mem::replace(&mut self.seen[slot], seen);
        repeats.anchors += 1;
        if earlier.short == seen.short {
            repeats.short += 1;
            repeats.long += usize::from(earlier.long == seen.long);
            if earlier.long == seen.long && earlier.block != index {
                let source = usize::from(earlier.block);
                repeats.far += 1;
                repeats.first_source = Some(repeats.first_source.unwrap_or(source).min(source));
            }
        }
    }

    /// How many more equal bytes than the mean there are in the pages that stand out.
    fn excess_of_equal(&self) -> usize {
        let counts = self.equal_by_page.iter().map(|&count| usize::from(count));
        let mean = counts.clone().sum::<usize>() / counts.len().max(1);
        let standing_out = counts.filter(|&count| count > mean + mean / 2 + EQUAL_BY_LUCK);
        standing_out.map(|count| count - mean).sum()
    }
}

/// Whether a group has an anchor. Adds its equal bytes to `equal` on the way.
#[inline(always)]
fn test_group(
    rule: Rule,
    firsts: &[u8; GROUP],
    seconds: &[u8; GROUP],
    equal: &mut [u8; 64],
) -> bool {
    let mut least = [u8::MAX; 64];
    for row in 0..GROUP / 64 {
        for lane in 0..64 {
            let (first, second) = (firsts[64 * row + lane], seconds[64 * row + lane]);
            least[lane] = least[lane].min(rule.misfit(first, second));
            equal[lane] += u8::from(first == second);
        }
    }
    least.iter().fold(false, |any, &misfit| any | (misfit == 0))
}

#[inline(always)]
fn anchors(rule: Rule, firsts: &[u8; GROUP], seconds: &[u8; GROUP]) -> impl Iterator<Item = usize> {
    let mut misfits = [0; GROUP];
    for position in 0..GROUP {
        misfits[position] = rule.misfit(firsts[position], seconds[position]);
    }
    let mut rows = [0; GROUP / 64];
    let mut with_anchors = 0;
    for (row, misfits) in misfits.as_chunks::<64>().0.iter().enumerate() {
        rows[row] = equal_bytes(misfits, &[0; 64]);
        with_anchors |= u64::from(rows[row] != 0) << row;
    }
    set_bits(with_anchors).flat_map(move |row| set_bits(rows[row]).map(move |lane| 64 * row + lane))
}
