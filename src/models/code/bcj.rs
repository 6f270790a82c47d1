//! The BCJ filter: turns the relative targets of instructions into absolute ones, and back. Whether
//! some bytes are such an instruction never depends on what is changed, so any bytes come back.

use std::hint::select_unpredictable;
use std::ops::Range;

use crate::simd::lz::Bytes;
use crate::simd::{Simd, padded, pass};

/// The values are those of the format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Machine {
    /// Calls.
    X86 = 0,
    /// Calls, and operands that are relative to the instruction.
    X86_64 = 1,
    /// Calls, and the addresses of pages.
    Arm64 = 2,
}

impl Machine {
    pub const ALL: [Self; 3] = [Self::X86, Self::X86_64, Self::Arm64];

    pub fn name(self) -> &'static str {
        ["x86", "x86-64", "ARM64"][self as usize]
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    ToAbsolute,
    ToRelative,
}

pub const CALL: u8 = 0xe8;
/// The size of a distance.
pub const OPERAND: usize = 4;
/// Sites are listed for this many bytes at a time.
pub const WINDOW: usize = 2048;
pub type Sites = [u32; WINDOW + 64];

/// Changes `range` of `block`.
pub fn apply(
    simd: Simd,
    machine: Machine,
    direction: Direction,
    block: &mut [u8],
    range: Range<usize>,
) {
    use {Direction::*, Machine::*};
    // Each case gets a loop of its own, with nothing left to decide inside it.
    pass!(Filter, simd, |simd| match (machine, direction) {
        (Arm64, _) => arm64(direction, block, range),
        (_, ToAbsolute) => x86(simd, machine, ToAbsolute, block, range),
        (_, ToRelative) => x86(simd, machine, ToRelative, block, range),
    });
}

/// Lists the positions in `range` for which `find` sets a bit. It gets the 64 bytes from some position
/// on, and those from the position before.
#[inline(always)]
pub fn list_sites<'a>(
    simd: Simd,
    block: &[u8],
    range: Range<usize>,
    sites: &'a mut Sites,
    find: impl Fn(&Bytes, &Bytes) -> u64,
) -> &'a [u32] {
    let mut listed = 0;
    for base in range.clone().step_by(64) {
        let space = &mut None;
        let bytes: &[u8; 65] = padded(&block[base - 1..], space);
        let live = u64::MAX >> 64usize.saturating_sub(range.end - base);
        let found = find(&bytes[1..].as_chunks().0[0], &bytes.as_chunks().0[0]) & live;
        let list = &mut sites[listed..].as_chunks_mut().0[0];
        simd.list_bits(found, base as u32, list);
        listed += found.count_ones() as usize;
    }
    &sites[..listed]
}

/// A bit for each byte that a distance follows.
#[inline(always)]
pub fn x86_sites(simd: Simd, machine: Machine, bytes: &Bytes, before: &Bytes) -> u64 {
    let has_loads = machine == Machine::X86_64;
    let mut is_site = [0; 64];
    for lane in 0..64 {
        // The opcodes are mov and lea, and the byte after them means "relative to here".
        let is_load = has_loads & (before[lane] & 0xf9 == 0x89) & (bytes[lane] & 0xc7 == 0x05);
        is_site[lane] = u8::from(is_load | (bytes[lane] == CALL)).wrapping_neg();
    }
    simd.equal(&is_site, &[u8::MAX; 64])
}

/// The positions in `range` that have a byte before them and a whole operand after them.
#[inline(always)]
pub fn windows(range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let end = range.end.saturating_sub(OPERAND);
    (range.start + 1..end)
        .step_by(WINDOW)
        .map(move |start| start..end.min(start + WINDOW))
}

#[inline(always)]
fn x86(simd: Simd, machine: Machine, direction: Direction, block: &mut [u8], range: Range<usize>) {
    let (mut list, mut free) = ([0; _], 0);
    for window in windows(range) {
        let find = |bytes: &_, before: &_| x86_sites(simd, machine, bytes, before);
        for &site in list_sites(simd, block, window, &mut list, find) {
            let [last_byte, operand @ ..] =
                &mut block[site as usize..][..1 + OPERAND].as_chunks_mut::<5>().0[0];
            // What lies in an operand may have changed, so it tells nothing.
            if site < free + u32::from(*last_byte != CALL) {
                continue;
            }
            free = site + 1 + OPERAND as u32;
            *operand = match direction {
                // The high bytes vary least, so they go beside the opcode.
                Direction::ToAbsolute => moved(u32::from_le_bytes(*operand), free).to_be_bytes(),
                Direction::ToRelative => {
                    moved(u32::from_be_bytes(*operand), free.wrapping_neg()).to_le_bytes()
                }
            };
        }
    }
}

/// Adds `step` to a number within 16 MiB of zero, wrapping round in that range. Any other number is
/// hardly a distance, and stays.
#[inline(always)]
fn moved(number: u32, step: u32) -> u32 {
    let near = |number: u32| ((number << 7) as i32 >> 7) as u32;
    let moved = near(number.wrapping_add(step));
    select_unpredictable(near(number) == number, moved, number)
}

#[inline(always)]
fn arm64(direction: Direction, block: &mut [u8], range: Range<usize>) {
    let positions = (range.start as u32..).step_by(4);
    let sign = match direction {
        Direction::ToAbsolute => 1,
        Direction::ToRelative => u32::MAX,
    };
    for (bytes, position) in block[range].as_chunks_mut().0.iter_mut().zip(positions) {
        let word = u32::from_le_bytes(*bytes);
        let put = |field: u32, mask: u32| word & !mask | field & mask;
        let target = word.wrapping_add((position >> 2).wrapping_mul(sign));
        let as_call = put(target, 0x03ff_ffff);
        // The page's two lowest bits are apart from the rest.
        let page =
            (word >> 3 & !3 | word >> 29 & 3).wrapping_add((position >> 12).wrapping_mul(sign));
        let as_page = put((page & !3) << 3 & 0x00ff_ffe0 | page << 29, 0x60ff_ffe0);
        let changed = if word >> 26 == 0b10_0101 {
            as_call
        } else if word & 0x9f00_0000 == 0x9000_0000 {
            as_page
        } else {
            word
        };
        *bytes = changed.to_le_bytes();
    }
}
