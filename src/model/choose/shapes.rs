//! Whether a block is worth the search for its shape.
//!
//! The search takes longer the wider the records are, and hardly less for a short block. Programs
//! and databases have many short stretches that look like records, so the shorter a block is, the
//! better the evidence must be.

use super::PLAIN_BLOCK;
use super::look::{Evidence, Look, Period};
use crate::buffer::Buffer;
use crate::model::Modeller;
use crate::model::planes::Shape;
use crate::model::planes::search::{self, Found};
use crate::model::sample::{coded_size, take_windows};

/// A block of this size repays a search on any evidence.
const LONG: usize = 128 * 1024;
/// A shorter one that is not amid noise needs this many records, or that many of up to one number.
const RECORDS_IF_SHORT: usize = 4096;
const NUMBERS_IF_SHORT: usize = 1024;
const ONE_NUMBER: usize = 8;

/// The share of the size of plain bytes that single bytes of the record must promise. Noise gains
/// from nothing else, so a little is enough there. Elsewhere, matches would gain more than that.
const MUST_PROMISE_AMID_NOISE: f32 = 0.98;
const MUST_PROMISE: f32 = 0.88;

/// The same where no period shows, and for each wider record over the one before.
const MUST_PROMISE_UNSEEN: f32 = 0.95;

/// Bytes that code to more than this share, by a sample of these windows, hold no numbers.
const EVEN: f32 = 0.99;
const EVENNESS_WINDOW: usize = 64;
const EVENNESS_WINDOWS: usize = 32;

/// The widths to try where no period shows.
const COMMON_WIDTHS: [usize; 6] = [1, 2, 3, 4, 6, 8];

/// `input_so_far` counts the bytes up to the end of the block or beyond.
pub fn if_promising(
    modeller: &mut Modeller,
    sample: &mut Buffer,
    block: &[u8],
    look: Look,
    input_so_far: u64,
) -> Option<Found> {
    let found = look
        .period
        .and_then(|period| at_period(modeller, block, period, input_so_far));
    if found.is_some() || !look.has_noise || block.len() < LONG {
        return found;
    }
    // Loud sound and scattered decimals show no period, since no two of their bytes are alike.
    let (simd, space) = (modeller.simd(), &mut modeller.planes);
    let scale = take_windows(block, EVENNESS_WINDOW, EVENNESS_WINDOWS, sample);
    if coded_size(simd, sample, scale) > EVEN * block.len() as f32 {
        return None;
    }
    let (mut widths, mut to_beat) = (Vec::new(), MUST_PROMISE_UNSEEN);
    for &width in &COMMON_WIDTHS[1..] {
        let promise = search::promise(simd, space, block, width);
        if promise < to_beat {
            widths.push(width);
            to_beat = MUST_PROMISE_UNSEEN * promise;
        }
    }
    search::best_shape(simd, space, block, &widths)
}

fn at_period(
    modeller: &mut Modeller,
    block: &[u8],
    period: Period,
    input_so_far: u64,
) -> Option<Found> {
    let (simd, space, len) = (modeller.simd(), &mut modeller.planes, block.len());
    let mut widths = widths(period);
    let must_promise = match period.evidence {
        Evidence::AmidNoise => MUST_PROMISE_AMID_NOISE,
        _ if len >= LONG => MUST_PROMISE,
        Evidence::Weak => return None,
        // The end of a long input, or one array in it, takes only a small part of the time.
        Evidence::Strong if input_so_far >= PLAIN_BLOCK as u64 => MUST_PROMISE,
        Evidence::Strong => {
            let is_one_number = period.clearest <= ONE_NUMBER;
            let fewest = if is_one_number {
                NUMBERS_IF_SHORT
            } else {
                RECORDS_IF_SHORT
            };
            // Single bytes take next to no search.
            widths.retain(|&width| width == 1 || len / period.clearest >= fewest);
            MUST_PROMISE
        }
    };
    widths.retain(|&width| search::promise(simd, space, block, width) < must_promise);
    search::best_shape(simd, space, block, &widths)
}

/// The best shape, however little it gains.
pub fn best(modeller: &mut Modeller, block: &[u8]) -> Shape {
    let simd = modeller.simd();
    let period = Look::at(simd, block).period;
    let widths = period.map_or(COMMON_WIDTHS.to_vec(), widths);
    let found = search::best_shape(simd, &mut modeller.planes, block, &widths);
    found.map_or_else(Shape::of_bytes, |found| found.shape)
}

/// Narrowest first.
fn widths(period: Period) -> Vec<usize> {
    let mut widths = vec![period.shortest, period.clearest];
    widths.dedup();
    widths
}
