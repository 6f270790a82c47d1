//! A first look at a block, cheap enough for every one: how alike are bytes a short way apart?
//!
//! In an array, each byte is most like the one a record earlier, so the width of a record shows as
//! a peak among the distances.

use super::MAX_WIDTH;
use crate::analysis::sample::window_starts;
use crate::simd::{Simd, pass, prefetch};

const WINDOW: usize = 32;
/// A window and the bytes that it is compared with.
const REACH: usize = WINDOW + MAX_WIDTH;
const BYTES_PER_WINDOW: usize = 1024;
const MIN_WINDOWS: usize = 6;
const MAX_WINDOWS: usize = 192;

/// Equal bytes score this, and one less for each step between them. A window's sum fits a byte.
pub const EQUAL_SCORE: u8 = 7;

/// Text has at most one byte in this many that is a control character, or no part of UTF-8.
const BYTES_PER_ODDITY: u32 = 32;

// Each of these limits trades the time of a search that finds nothing against a gain that is missed.

/// With fewer equal bytes than this, a block may be noise. Base64 has 1 in 64, machine code 1 in 30.
const COLLISIONS_IN_NOISE: f32 = 1.0 / 45.0;

/// Every plane has a table to pay for, which takes about this many records.
const MIN_RECORDS: usize = 256;
/// A file of this size fills one disk block anyway, and finding its layout takes longer than coding.
const PAGE: usize = 4096;

/// A peak must cover this share of the way from the least likeness to equality. Floats with three
/// bytes of noise reach 0.11, and machine code about 0.06.
const LEAST_CONTRAST: f32 = 0.07;
/// The highest of many scores is high partly by luck. This, over the root of the number of
/// windows, allows for that.
const LUCK: f32 = 0.08;
/// A peak is plain to see from this contrast on.
const STRONG_CONTRAST: f32 = 0.25;
/// Bytes of noise have a likeness of 0.027, and those of machine code 0.06 or more.
const NOISE_LIKENESS: f32 = 0.048;
/// The same limit for the least of all the scores, which luck makes lower than their mean.
const NOISE_FLOOR: f32 = 0.03;
/// A divisor of the best distance is a width too if its peaks have this share of the height.
const DIVISOR_HEIGHT: f32 = 0.45;

#[derive(Clone, Copy, Default)]
pub struct Autocorrelation {
    /// The share of bytes that equal the next.
    pub runs: f32,
    /// The chance that two bytes near each other are equal: 1 in 256 for noise.
    collisions: f32,
    pub is_text: bool,
    /// Whether bytes at some distance are no more alike than those of noise.
    pub has_noise: bool,
    pub period: Option<Period>,
}

/// The widths that records may have.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Period {
    /// The distance at which bytes are most alike, unless a divisor is about as good.
    pub clearest: usize,
    /// Its least divisor that shows at all, such as one channel of several.
    pub shortest: usize,
    pub evidence: Evidence,
}

/// What speaks for records.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Evidence {
    /// A low peak, as programs and databases often have.
    Weak,
    /// A high peak, as counters and pixels have, but also the tables of a program.
    Strong,
    /// A peak, and nothing but noise at other distances, as in floats and sound.
    AmidNoise,
}

impl Autocorrelation {
    /// Whether bytes are such a surprise that there may be no repeats at all.
    pub fn may_be_noise(&self) -> bool {
        self.has_noise || self.collisions < COLLISIONS_IN_NOISE
    }

    pub fn at(simd: Simd, block: &[u8]) -> Self {
        if block.len() < REACH {
            // Too short to tell, so nothing is ruled out.
            return Self {
                runs: 1.0,
                collisions: 1.0,
                ..Self::default()
            };
        }
        pass!(Glance, simd, || Self::compute(block))
    }

    #[inline(always)]
    fn compute(block: &[u8]) -> Self {
        let count = (block.len() / BYTES_PER_WINDOW).clamp(MIN_WINDOWS, MAX_WINDOWS);
        let starts = window_starts(block.len(), REACH, count);
        let windows = starts.filter_map(|start| block[start..].first_chunk::<REACH>());
        let [
            mut runs,
            mut collisions,
            mut oddities,
            mut spaces,
            mut padding,
        ] = [[0u8; WINDOW]; 5];
        for window in windows.clone() {
            // The scores read further, and are too slow for their loads to overlap.
            prefetch(&window[REACH - 1]);
            for position in 0..WINDOW {
                let byte = window[position];
                let is_space = (byte == b' ') | (byte.wrapping_sub(b'\t') <= b'\r' - b'\t');
                runs[position] += u8::from(byte == window[position + 1]);
                collisions[position] += u8::from(byte == window[position + 24]);
                spaces[position] += u8::from(is_space);
                let is_padding = byte | window[position + 1] == 0;
                padding[position] += u8::from(is_padding);
                let is_control = byte.is_ascii_control() & !is_space & !is_padding;
                // In UTF-8, only a byte from C0 on starts a character that goes on, for three at most.
                let goes_on = |by: usize| window[position + by] & 0xc0 == 0x80;
                let is_stray = match goes_on(0) {
                    true => goes_on(1) & goes_on(2) & goes_on(3),
                    false => goes_on(1) == byte.is_ascii(),
                };
                oddities[position] += u8::from(is_control | is_stray);
            }
        }
        let sum = |counts: [u8; WINDOW]| counts.iter().map(|&count| u32::from(count)).sum::<u32>();
        let total = (count * WINDOW) as u32;
        // The zeros between the files of an archive count neither way.
        let is_text = sum(spaces) > 0 && sum(oddities) * BYTES_PER_ODDITY <= total - sum(padding);
        let mut look = Self {
            runs: sum(runs) as f32 / total as f32,
            collisions: (sum(runs) + sum(collisions)) as f32 / (2 * total) as f32,
            is_text,
            has_noise: false,
            period: None,
        };
        if block.len() > PAGE {
            let mut scores = [0; MAX_WIDTH];
            let mut scored = 0;
            // Silence and padding are alike at every distance, and would only blur the peaks.
            for window in windows.filter(|window| window[..WINDOW] != [window[WINDOW]; WINDOW]) {
                add_scores(window, &mut scores);
                scored += 1;
            }
            if scored >= MIN_WINDOWS / 2 {
                let floor = scores
                    .iter()
                    .fold(u16::MAX, |least, &score| least.min(score));
                look.has_noise = f32::from(floor) < NOISE_FLOOR * perfect_score(scored);
                look.period = Period::of(&scores, scored, block.len() / MIN_RECORDS);
                // Words and indents make low peaks in any text, but only lines of one width a high one.
                look.period
                    .take_if(|it| is_text && (it.evidence == Evidence::Weak || it.clearest < 3));
            }
        }
        look
    }
}

#[inline(always)]
pub fn likeness(byte: u8, other: u8) -> u8 {
    EQUAL_SCORE.saturating_sub((other.wrapping_sub(byte) as i8).unsigned_abs())
}

fn perfect_score(windows: usize) -> f32 {
    (windows * WINDOW * usize::from(EQUAL_SCORE)) as f32
}

/// Adds to `scores[i]` how alike the bytes are that lie `i + 1` apart.
#[inline(always)]
fn add_scores(window: &[u8; REACH], scores: &mut [u16; MAX_WIDTH]) {
    let mut sums = [0u8; MAX_WIDTH];
    for position in 0..WINDOW {
        let (byte, later) = (window[position], &window[position + 1..][..MAX_WIDTH]);
        for (sum, &other) in sums.iter_mut().zip(later) {
            *sum += likeness(byte, other);
        }
    }
    for (score, sum) in scores.iter_mut().zip(sums) {
        *score += u16::from(sum);
    }
}

impl Period {
    #[inline(always)]
    fn of(scores: &[u16; MAX_WIDTH], windows: usize, widest: usize) -> Option<Self> {
        let perfect = perfect_score(windows);
        let floor = scores
            .iter()
            .fold(u16::MAX, |least, &score| least.min(score));
        let top = scores.iter().fold(0, |most, &score| most.max(score));
        let least_height =
            (LEAST_CONTRAST + LUCK / (windows as f32).sqrt()) * (perfect - f32::from(floor));
        let peak = f32::from(top - floor);
        if peak <= least_height {
            return None;
        }
        let best = 1 + scores.iter().position(|&score| score == top)?;
        // Records are alike two apart too, which a mere pattern within them is not.
        let height = |width: usize| {
            let twice = scores.get(2 * width - 1).unwrap_or(&top);
            f32::from(scores[width - 1].min(*twice) - floor)
        };
        let least_divisor = |share: f32| {
            let mut widths = 1..=best.min(widest);
            widths.find(|&width| height(width) >= share * peak && best.is_multiple_of(width))
        };
        // Bytes that are alike only in pairs are 8-bit numbers stretched to 16.
        let shortest = least_divisor(DIVISOR_HEIGHT).or((best == 1).then_some(2))?;
        // It is the only width if its peaks are as high, but for what luck can put between them.
        let luck = 4.0 * LUCK * perfect / (windows as f32).sqrt();
        let about_as_high = (1.0 - luck / peak).max(DIVISOR_HEIGHT);
        let clearest =
            least_divisor(about_as_high).unwrap_or(if best <= widest { best } else { shortest });
        // Where neighbouring bytes are alike, as in 0.3 as a double, records are a lesser peak.
        let clearest = match clearest {
            1 => sharpest(scores, widest, least_height).unwrap_or(shortest),
            _ => clearest,
        };
        let total: u32 = scores.iter().map(|&score| u32::from(score)).sum();
        let multiples = scores[shortest - 1..].iter().step_by(shortest);
        let others = (MAX_WIDTH - multiples.len()) as f32;
        let off_peak = (total - multiples.map(|&score| u32::from(score)).sum::<u32>()) as f32;
        let evidence = if off_peak < NOISE_LIKENESS * perfect * others {
            Evidence::AmidNoise
        } else if height(clearest) >= STRONG_CONTRAST * (perfect - f32::from(floor)) {
            Evidence::Strong
        } else {
            Evidence::Weak
        };
        Some(Self {
            clearest,
            shortest,
            evidence,
        })
    }
}

/// The width whose first two multiples stand out most from the distances beside them.
fn sharpest(scores: &[u16; MAX_WIDTH], widest: usize, least_height: f32) -> Option<usize> {
    let rise = |distance: usize| {
        let beside = scores[distance - 2].midpoint(scores[distance]);
        scores[distance - 1].saturating_sub(beside)
    };
    let widths = (2..=widest.min(MAX_WIDTH / 2 - 1)).rev();
    let (width, height) = widths
        .map(|width| (width, rise(width).min(rise(2 * width))))
        .max_by_key(|&(_, height)| height)?;
    let is_about_as_high = |&divisor: &usize| width % divisor == 0 && rise(divisor) > height / 2;
    (f32::from(height) > least_height).then(|| (2..width).find(is_about_as_high).unwrap_or(width))
}
