//! Where some bytes occurred before. Only *anchors* are noted: places that a rule on their bytes
//! picks, so that both copies of a repeat pick the same ones.

use std::ops::Range;

use memmap2::MmapMut;

use super::map;
use crate::common::Error;
use crate::simd::{GOLDEN_RATIO, Simd, pass, prefetch};

/// The bytes from an anchor on that two places must share.
const HASHED: usize = 32;
/// About one place in so many is an anchor.
pub const SPACING: u64 = 64;
/// Regular data could have an anchor at every other place.
const MAX_IN_VECTOR: usize = 3;

/// One anchor in so many has a part of the table to itself. It stays there long after the others of
/// its age are overwritten, so that a table of fixed size still finds long repeats from far back.
const LASTING_RARITY: u64 = 32;
const LASTING_SHARE: usize = 4;

/// An entry is a place, and above it some bits of its hash.
const PLACE_BITS: u32 = 46;
const PLACES: u64 = (1 << PLACE_BITS) - 1;
pub const ENTRY_SIZE: usize = size_of::<u64>();

#[derive(Clone, Copy)]
pub struct Anchor {
    pub place: usize,
    pub hash: u64,
}

/// Anchors are listed for at most this many bytes at a time.
pub const STEP: usize = 4096;

/// Appends the anchors in `range` of `bytes`.
pub fn list_anchors(simd: Simd, bytes: &[u8], range: Range<usize>, anchors: &mut Vec<Anchor>) {
    pass!(ListFarAnchors, simd, |simd| {
        let (mut places, mut count) = ([0; STEP / 64 * MAX_IN_VECTOR], 0);
        for start in range.clone().step_by(64) {
            let Some(ahead) = bytes[start..].first_chunk::<{ 64 + HASHED }>() else {
                break;
            };
            let mut mixes = [0u8; 64];
            for (place, mix) in mixes.iter_mut().enumerate() {
                let thrice = |byte: u8| byte.wrapping_add(byte).wrapping_add(byte);
                let near = thrice(ahead[place] ^ 0x5a).wrapping_add(ahead[place + 3]);
                let far = thrice(ahead[place + 6]) ^ ahead[place + 10];
                *mix = thrice(thrice(near) ^ far).wrapping_add(ahead[place + 1]);
            }
            let mut bits = simd.at_most(&mixes, &[(256 / SPACING - 1) as u8; 64]);
            let found = MAX_IN_VECTOR.min(bits.count_ones() as usize);
            for place in &mut places[count..][..MAX_IN_VECTOR] {
                *place = (start - range.start) as u16 + bits.trailing_zeros() as u16;
                bits &= bits.wrapping_sub(1);
            }
            count += found;
        }
        anchors.extend(places[..count].iter().map(|&place| {
            let place = range.start + usize::from(place);
            let words = bytes[place..][..HASHED].as_chunks().0.iter();
            let mix = |hash: u64, &word| {
                (hash.rotate_left(23) ^ u64::from_le_bytes(word)).wrapping_mul(GOLDEN_RATIO)
            };
            let hash = words.fold(0, mix);
            let hash = (hash ^ hash >> 32).wrapping_mul(GOLDEN_RATIO);
            Anchor { place, hash }
        }));
    });
}

pub struct Index {
    table: MmapMut,
    /// The entries before those for lasting anchors, if it has any.
    common: usize,
}

impl Index {
    /// For data of which it is too small to note every anchor if `is_crowded`.
    pub fn new(entries: usize, is_crowded: bool) -> Result<Self, Error> {
        Ok(Self {
            table: map(entries * ENTRY_SIZE)?,
            common: entries - usize::from(is_crowded) * entries / LASTING_SHARE,
        })
    }

    pub fn size(&self) -> usize {
        self.table.len()
    }

    #[inline]
    fn slot(&self, anchor: Anchor) -> usize {
        let lasting = self.table.len() / ENTRY_SIZE - self.common;
        let (first, count) = match lasting > 0 && anchor.hash.is_multiple_of(LASTING_RARITY) {
            true => (self.common, lasting),
            false => (0, self.common),
        };
        first + ((u128::from(anchor.hash) * count as u128) >> 64) as usize
    }

    #[inline]
    fn check(anchor: Anchor) -> u64 {
        ((anchor.hash / LASTING_RARITY) | 1) << PLACE_BITS
    }

    #[inline]
    pub fn prefetch(&self, anchor: Anchor) {
        let start = ENTRY_SIZE * self.slot(anchor);
        prefetch(self.table.as_ptr().wrapping_add(start));
    }

    /// Where the anchor's bytes most likely occurred. Only a comparison can make sure.
    #[inline]
    pub fn get(&self, anchor: Anchor) -> Option<u64> {
        let entry = u64::from_ne_bytes(self.table.as_chunks().0[self.slot(anchor)]);
        (entry & !PLACES == Self::check(anchor)).then_some(entry & PLACES)
    }

    #[inline]
    pub fn insert(&mut self, anchor: Anchor, place: u64) {
        let (slot, entry) = (self.slot(anchor), Self::check(anchor) | place & PLACES);
        self.table.as_chunks_mut().0[slot] = entry.to_ne_bytes();
    }
}
