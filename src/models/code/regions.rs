//! Finds where the filter pays, from the bytes alone: where targets recur more than distances do.

use std::mem::replace;
use std::ops::Range;

use super::bcj::{self, CALL, Machine, OPERAND, Sites, list_sites};
use crate::analysis::sample::window_starts;
use crate::simd::lz::Bytes;
use crate::simd::{GOLDEN_RATIO, Simd, pass, word_at};

/// A region is made of steps of this size.
const STEP: usize = 8 * 1024;
/// In each, this many more targets than distances must have been seen before.
const LEAST_GAIN: i32 = 4;

/// A sample has a window of this size for each so many bytes, within these limits.
const SAMPLE_WINDOW: usize = 128;
const BYTES_PER_WINDOW: usize = 4096;
const SAMPLE_WINDOWS: (usize, usize) = (8, 96);
/// Machine code has a call in about 50 bytes, and noise seems to have one in 16,000. More would
/// find smaller programs in an archive, and weigh more blocks in vain.
const BYTES_PER_CALL: f32 = 1000.0;
/// In fewer bytes than this, too few targets recur.
const SHORTEST: usize = 16 * 1024;

/// Copies of some code are alike until the filter parts them. One distance in 2 to this power is
/// looked up, with the bytes around it, to see that.
const COPY_SAMPLING_BITS: u32 = 4;
/// A parted copy loses this many times what a recurring target gains.
const COPY_WEIGHT: i32 = 2 << COPY_SAMPLING_BITS;

pub struct Region {
    pub machine: Machine,
    pub range: Range<usize>,
}

/// About how many calls some bytes hold.
pub struct Calls {
    x86: f32,
    arm64: f32,
}

impl Calls {
    pub fn estimate(simd: Simd, bytes: &[u8]) -> Self {
        let (mut x86, mut arm64, mut scale) = (0, [0; 4], 0.0);
        if bytes.len() >= SHORTEST {
            let count = (bytes.len() / BYTES_PER_WINDOW).clamp(SAMPLE_WINDOWS.0, SAMPLE_WINDOWS.1);
            scale = bytes.len() as f32 / (count * SAMPLE_WINDOW) as f32;
            let starts = window_starts(bytes.len(), SAMPLE_WINDOW + 2 * OPERAND, count);
            pass!(CountCalls, simd, || {
                for start in starts.map(|start| start & !3) {
                    let window = &bytes[start..][..SAMPLE_WINDOW + OPERAND];
                    let mut lanes = [0u8; SAMPLE_WINDOW];
                    for (position, lane) in lanes.iter_mut().enumerate() {
                        let at = |later: usize| window[position + later];
                        // In unlinked objects the distance is still zero.
                        let is_near = (at(4).wrapping_add(1) < 2) & (at(1) | at(2) != 0);
                        x86 += u32::from((at(0) == CALL) & is_near);
                        *lane = u8::from(
                            (at(3) == 0x94) & (at(2) < 4) | (at(3) == 0x97) & (at(2) > 0xfb),
                        );
                    }
                    for lanes in lanes.as_chunks::<4>().0 {
                        (0..4).for_each(|phase| arm64[phase] += u32::from(lanes[phase]));
                    }
                }
            });
        }
        Self {
            x86: scale * x86 as f32,
            arm64: scale * arm64.into_iter().fold(0, u32::max) as f32,
        }
    }

    /// Whether they are more than chance would give.
    pub fn are_many(&self, len: usize) -> bool {
        (self.x86 + self.arm64) * BYTES_PER_CALL > len as f32
    }
}

/// What was last seen with each hash.
pub struct Seen {
    distances: [u32; 4096],
    targets: [u32; 4096],
    /// With the step that it was in.
    copies: [(u32, u32); 8192],
}

impl Default for Seen {
    fn default() -> Self {
        Self {
            distances: [0; _],
            targets: [0; _],
            copies: [(0, 0); _],
        }
    }
}

/// What the filter would gain in one step, in recurrences.
#[derive(Clone, Copy, Default)]
struct Gains {
    calls: i32,
    loads: i32,
    /// By where in a word of the block the instructions start.
    arm64: [i32; 4],
    /// Through calls, and through loads.
    lost_to_copies: [i32; 2],
}

pub fn find(simd: Simd, block: &[u8], seen: &mut Seen) -> Vec<Region> {
    let calls = Calls::estimate(simd, block);
    let mut steps = vec![Gains::default(); block.len().div_ceil(STEP)];
    let is_likely = |count: f32| 4.0 * count * BYTES_PER_CALL > block.len() as f32;
    let sites = &mut [0; _];
    pass!(WeighTargets, simd, |simd| {
        if is_likely(calls.x86) {
            weigh_x86(simd, block, seen, sites, &mut steps);
        }
        if is_likely(calls.arm64) {
            weigh_arm64(simd, block, seen, sites, &mut steps);
        }
    });

    // A program is all for one machine, so its loads are judged together.
    let paying = steps.iter().filter(|it| it.calls >= LEAST_GAIN);
    let has_loads = paying.map(|it| it.loads).sum::<i32>() > 0;
    let mut regions: Vec<Region> = Vec::new();
    for (start, step) in (0..).step_by(STEP).zip(steps) {
        let with_loads = step.calls + step.loads - step.lost_to_copies[1];
        let x86 = match has_loads {
            true => (with_loads, Machine::X86_64, 0),
            false => (step.calls, Machine::X86, 0),
        };
        let arm64 = (0..4).map(|phase| (step.arm64[phase], Machine::Arm64, phase));
        let (gain, machine, phase) =
            arm64.fold(x86, |best, it| if it.0 > best.0 { it } else { best });
        let end = block.len().min(start + STEP);
        let goes_on =
            |it: &Region| (it.range.end, it.machine, it.range.start % 4) == (start, machine, phase);
        match regions.last_mut() {
            _ if gain - step.lost_to_copies[0] < LEAST_GAIN => {}
            Some(last) if goes_on(last) => last.range.end = end,
            _ => regions.push(Region {
                machine,
                range: end.min(start + phase)..end,
            }),
        }
    }
    regions
}

#[inline(always)]
fn weigh_x86(simd: Simd, block: &[u8], seen: &mut Seen, list: &mut Sites, steps: &mut [Gains]) {
    *seen = Seen::default();
    for window in bcj::windows(0..block.len()) {
        let find = |bytes: &_, before: &_| bcj::x86_sites(simd, Machine::X86_64, bytes, before);
        let (step, mut gains) = (window.start / STEP, [0; 2]);
        for &site in list_sites(simd, block, window, list, find) {
            let word = word_at(block, site as usize);
            let distance = (word >> 8) as u32;
            let kind = usize::from(word as u8 != CALL);
            gains[kind] += seen.gain(distance, distance.wrapping_add(site));
            seen.note_copy(word, kind, step, steps);
        }
        steps[step].calls += gains[0];
        steps[step].loads += gains[1];
    }
}

#[inline(always)]
fn weigh_arm64(simd: Simd, block: &[u8], seen: &mut Seen, list: &mut Sites, steps: &mut [Gains]) {
    *seen = Seen::default();
    for window in bcj::windows(2..block.len()) {
        let find =
            |bytes: &Bytes, _: &_| simd.equal(bytes, &[0x94; _]) | simd.equal(bytes, &[0x97; _]);
        let step = window.start / STEP;
        for &last_byte in list_sites(simd, block, window, list, find) {
            let (position, word) = (last_byte - 3, word_at(block, last_byte as usize - 3));
            let target = (word as u32).wrapping_add(position >> 2) << 6;
            steps[step].arm64[position as usize % 4] += seen.gain(word as u32, target);
            seen.note_copy(word, 0, step, steps);
        }
    }
}

impl Seen {
    /// 1 if only the target has been seen before, and -1 if only the distance has.
    #[inline(always)]
    fn gain(&mut self, distance: u32, target: u32) -> i32 {
        let recurs = |table: &mut [u32; 4096], value: u32| {
            let slot = &mut table[(value.wrapping_mul((GOLDEN_RATIO >> 32) as u32) >> 20) as usize];
            i32::from(replace(slot, value) == value)
        };
        recurs(&mut self.targets, target) - recurs(&mut self.distances, distance)
    }

    /// `word` is an instruction with a distance, and what follows it.
    #[inline(always)]
    fn note_copy(&mut self, word: u64, kind: usize, step: usize, steps: &mut [Gains]) {
        let hash = (word.wrapping_mul(GOLDEN_RATIO) >> 32) as u32;
        if hash >> (32 - COPY_SAMPLING_BITS) == 0 {
            let slot = &mut self.copies[(hash >> 15) as usize];
            let (earlier, earlier_step) = replace(slot, (hash, step as u32));
            // Nearby, it is more likely an idiom than a copy.
            if earlier == hash && earlier_step as usize + 1 < step {
                steps[step].lost_to_copies[kind] += COPY_WEIGHT;
                steps[earlier_step as usize].lost_to_copies[kind] += COPY_WEIGHT;
            }
        }
    }
}
