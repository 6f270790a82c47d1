//! Finds numbers that are close to those of the base, as those of a fine-tuned model are.
//!
//! They may share no run of bytes, so no index finds them. But their high bytes are mostly equal,
//! and that shows at which shift the two files line up.

use super::base::BaseReader;
use crate::common::{Buffer, Error};
use crate::far::payload::delta::{WIDTHS, estimate};
use crate::far::payload::{FarCopy, Origin, kept_ranges};
use crate::simd::{Simd, pass};

/// A stretch is judged by so many windows of so many bytes.
const WINDOWS: usize = 16;
const WINDOW: usize = 256;
const SAMPLE: usize = WINDOWS * WINDOW;
const WIDEST: usize = 8;
/// A shift is sought for so many bytes.
const PROBE: usize = 512;

/// Roughly what a copy takes in its list. More would favour differences over short copies.
const COPY_SIZE: f32 = 4.0;
/// Copies that get a stretch under this share of its size are left alone. Less would spend more
/// time on stretches with little to gain.
const NOT_WORTH_A_LOOK: f32 = 0.002;
/// Differences must get a stretch under this share of its other estimate, which knows no matches.
/// More would take them where matches do better.
const MARGIN: f32 = 0.97;
/// A line-up is not questioned while its differences grow by less than this. Less would find a new
/// one sooner, and search more often in vain.
const DRIFT: f32 = 1.15;

/// Sweeps of the base for a new shift go this far each way, each after the one before has failed.
const REACHES: [u64; 5] = [256 << 10, 1 << 20, 4 << 20, 16 << 20, 64 << 20];
/// So that they take a small share of the time, their reaches together are no more than this, and
/// one for each so many bytes of the input.
const FREE_REACH: u64 = 6 << 20;
const BYTES_PER_REACH: u64 = 16;

/// How the input's numbers lie beside the base's.
#[derive(Clone, Copy, Default, PartialEq)]
struct LineUp {
    /// From a place in the input to its base value.
    shift: i64,
    width: u8,
    /// Numbers start at the input's offsets that leave this when divided by the width.
    phase: u8,
}

#[derive(Default)]
pub struct BaseValues {
    /// The last that paid, with the share of the size that it left.
    last: Option<(LineUp, f32)>,
    failed_sweeps: usize,
    total_reach: u64,
    samples: Samples,
}

pub struct Stretch<'a> {
    pub simd: Simd,
    pub base: &'a mut BaseReader,
    pub bytes: &'a [u8],
    /// Where they start in the input, and in their chunk.
    pub offset: u64,
    pub start: usize,
    /// Whether the chunk ends with them.
    pub is_last: bool,
}

impl BaseValues {
    /// Replaces the stretch's copies, which are those from `first` on, with one of numbers if that
    /// is smaller. Returns where the stretch now ends in its chunk.
    pub fn improve(
        &mut self,
        stretch: &mut Stretch,
        copies: &mut Vec<FarCopy>,
        first: usize,
    ) -> Result<usize, Error> {
        let range = stretch.start..stretch.start + stretch.bytes.len();
        if range.len() < SAMPLE + 2 * WIDEST {
            return Ok(range.end);
        }
        let (own, offset) = (&copies[first..], stretch.offset - stretch.start as u64);
        let kept: usize = kept_ranges(own, range.clone()).map(|it| it.len()).sum();
        let shift_of = |it: &FarCopy| it.source as i64 - (offset + u64::from(it.start)) as i64;
        let copied = (copies.iter().rev().take(8)).find(|it| it.origin == Origin::Base);
        let share = |bytes: usize| bytes as f32 / range.len() as f32;
        // A sample may miss the copies from elsewhere, which would turn into noise.
        let worth = |shift: i64| {
            let is_foreign = |it: &FarCopy| it.origin != Origin::Base || shift_of(it) != shift;
            let foreign = own
                .iter()
                .filter(|it| is_foreign(it) && it.len > PROBE as u32);
            COPY_SIZE * share(own.len()) - share(foreign.map(|it| it.len as usize).sum())
        };
        if share(kept) + COPY_SIZE * share(own.len()) < NOT_WORTH_A_LOOK {
            return Ok(range.end);
        }
        let Some(line_up) = self.choose(stretch, copied.map(shift_of), share(kept), &worth)? else {
            return Ok(range.end);
        };

        // The base values must be whole numbers, and in the base.
        let (width, origin) = (i64::from(line_up.width), Origin::Numbers(line_up.width));
        let to_base = offset as i64 + line_up.shift;
        let to_phase =
            |place: i64| (offset as i64 + place - i64::from(line_up.phase)).rem_euclid(width);
        let start = (range.start as i64).max(-to_base) + width - 1;
        let end = (range.end as i64).min(stretch.base.size() as i64 - to_base);
        let (start, end) = (start - to_phase(start), end - to_phase(end));
        copies.truncate(first);
        let source = (start + to_base) as u64;
        match copies.last_mut() {
            Some(last)
                if (last.origin, last.end() as i64, last.source_range().end)
                    == (origin, start, source) =>
            {
                last.len += (end - start) as u32;
            }
            _ => copies.push(FarCopy {
                origin,
                source,
                start: start as u32,
                len: (end - start) as u32,
            }),
        }
        Ok(match stretch.is_last {
            true => range.end,
            false => end as usize,
        })
    }

    /// `kept` is the share of the stretch that copies leave, and `worth` what differences at a
    /// shift would gain by replacing those.
    fn choose(
        &mut self,
        stretch: &mut Stretch,
        copied: Option<i64>,
        kept: f32,
        worth: &dyn Fn(i64) -> f32,
    ) -> Result<Option<LineUp>, Error> {
        let samples = &mut self.samples;
        let last = self.last.map(|(line_up, _)| line_up);
        let mut best = None;
        if let Some((line_up, share)) = self.last
            && samples.take(stretch, line_up.shift)?
        {
            let share_now = samples.share(stretch, line_up);
            best = (share_now <= DRIFT * share).then_some((line_up, share_now));
        }
        let shift = last.map_or(0, |it| it.shift);
        if best.is_none() {
            for shift in [shift].into_iter().chain(copied.filter(|&it| it != shift)) {
                best = better(best, samples.line_up(stretch, shift)?);
            }
        }
        let pays = |stretch: &Stretch, samples: &mut Samples, best: Option<(LineUp, f32)>| {
            best.filter(|&(line_up, share)| {
                let alone = samples.share_alone(stretch, line_up);
                share < MARGIN * (worth(line_up.shift) + kept * alone)
            })
        };
        best = pays(stretch, samples, best);
        let reach = REACHES[self.failed_sweeps % REACHES.len()].min(stretch.base.size());
        let is_affordable =
            self.total_reach + reach <= FREE_REACH + stretch.offset / BYTES_PER_REACH;
        if best.is_none() && kept > 0.5 && is_affordable && !stretch.probe().is_ascii() {
            let swept = stretch.sweep(copied.filter(|_| last.is_none()).unwrap_or(shift), reach)?;
            let swept = samples.line_up(stretch, swept)?;
            best = pays(stretch, samples, swept);
            self.failed_sweeps += 1;
            self.total_reach += reach;
        }
        if best.is_some() {
            (self.last, self.failed_sweeps) = (best, 0);
        }
        Ok(best.map(|(line_up, _)| line_up))
    }
}

fn better(one: Option<(LineUp, f32)>, other: Option<(LineUp, f32)>) -> Option<(LineUp, f32)> {
    let both = one.into_iter().chain(other);
    both.min_by(|a, b| a.1.total_cmp(&b.1))
}

/// Windows of a stretch and of its base values. Each starts at a multiple of [`WIDEST`] in the input.
#[derive(Default)]
struct Samples {
    own: Buffer,
    base_values: Buffer,
    planes: Buffer,
}

impl Samples {
    /// False means that too little of the stretch has base values at this shift.
    fn take(&mut self, stretch: &mut Stretch, shift: i64) -> Result<bool, Error> {
        let (offset, len) = (stretch.offset as i64, stretch.bytes.len() as i64);
        let start = (offset.max(-shift) as u64).next_multiple_of(WIDEST as u64) as i64;
        let room = (offset + len).min(stretch.base.size() as i64 - shift) - start;
        if room < (len / 2).max(SAMPLE as i64) {
            return Ok(false);
        }
        self.own.clear();
        self.base_values.clear();
        for window in 0..WINDOWS {
            let start = start + (window * (room as usize / WINDOWS / WIDEST * WIDEST)) as i64;
            let own = &stretch.bytes[(start - offset) as usize..][..WINDOW];
            self.own.extend(own);
            let base_values = self.base_values.lengthen(WINDOW);
            stretch.base.read((start + shift) as u64, base_values)?;
        }
        Ok(true)
    }

    fn share(&mut self, stretch: &Stretch, line_up: LineUp) -> f32 {
        let range = usize::from(line_up.phase)..usize::from(line_up.phase) + SAMPLE - WIDEST;
        let (own, base_values) = (&self.own[range.clone()], &self.base_values[range]);
        let planes = self.planes.spare(SAMPLE);
        estimate(stretch.simd, line_up.width, own, base_values, planes)
    }

    /// The same without the base: as it is, or as differences from the number before.
    fn share_alone(&mut self, stretch: &Stretch, LineUp { width, phase, .. }: LineUp) -> f32 {
        let (before, len) = (&self.own[phase.into()..], SAMPLE - 2 * WIDEST);
        let own = &before[width.into()..][..len];
        let planes = self.planes.spare(SAMPLE);
        let mut share = |others: &[u8]| estimate(stretch.simd, width, own, &others[..len], planes);
        share(before).min(share(&[0; SAMPLE]))
    }

    /// The best width and phase for a shift.
    fn line_up(
        &mut self,
        stretch: &mut Stretch,
        shift: i64,
    ) -> Result<Option<(LineUp, f32)>, Error> {
        if !self.take(stretch, shift)? {
            return Ok(None);
        }
        // A number's high byte is the most often equal, and the next number starts after it.
        let mut equal = [0u32; WIDEST];
        let words = [&self.own, &self.base_values].map(|it| it.as_chunks::<WIDEST>().0);
        for (own, base_values) in words[0].iter().zip(words[1]) {
            for place in 0..WIDEST {
                equal[place] += u32::from(own[place] == base_values[place]);
            }
        }
        let mut best = None;
        for width in WIDTHS {
            let fall = |phase: &u8| {
                let starts = (usize::from(*phase)..WIDEST).step_by(width.into());
                let at = |place: usize| i64::from(equal[place % WIDEST]);
                starts.map(|it| at(it + WIDEST - 1) - at(it)).sum::<i64>()
            };
            let phase = (0..width).max_by_key(fall).unwrap_or_default();
            let line_up = LineUp {
                shift,
                width,
                phase,
            };
            best = better(best, Some((line_up, self.share(stretch, line_up))));
        }
        Ok(best)
    }
}

impl<'a> Stretch<'a> {
    fn probe(&self) -> &'a [u8] {
        &self.bytes[self.bytes.len() / 2..][..PROBE]
    }

    /// The shift, within `reach` of `around`, at which most bytes of the probe equal their base values.
    fn sweep(&mut self, around: i64, reach: u64) -> Result<i64, Error> {
        const SWEEP_STEP: usize = 16 * 1024;
        /// Even doubles that share only their highest byte score more than this.
        const LEAST_SCORE: u32 = PROBE as u32 / 9;
        let (probe, _) = self.probe().as_chunks::<64>();
        let place = (self.offset + self.bytes.len() as u64 / 2) as i64;
        let middle = (place + around).max(0) as u64;
        let end = self.base.size().min(middle + reach + PROBE as u64);
        let (mut start, mut best) = (middle.saturating_sub(reach), (LEAST_SCORE, around));
        let mut piece = [0; SWEEP_STEP + PROBE];
        while start + PROBE as u64 <= end {
            let piece = &mut piece[..(end - start).min((SWEEP_STEP + PROBE) as u64) as usize];
            self.base.read(start, piece)?;
            pass!(Sweep, self.simd, |simd| {
                for (skipped, base_values) in piece.windows(PROBE).enumerate() {
                    let equal = |index: usize| {
                        simd.equal(&probe[index], &base_values.as_chunks().0[index])
                            .count_ones()
                    };
                    // The first quarter rules most shifts out.
                    if 5 * (equal(0) + equal(1)) > best.0 {
                        let score = (0..probe.len()).map(equal).sum();
                        if score > best.0 {
                            best = (score, (start + skipped as u64) as i64 - place);
                        }
                    }
                }
            });
            start += SWEEP_STEP as u64;
        }
        Ok(best.1)
    }
}
