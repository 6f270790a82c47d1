//! On seeded shapes of data, the default is near the best forced method, and the levels are in order.

use std::ops::Range;

use huff::{Method, Options};

use crate::generators::data::{self, MIB};
use crate::generators::shapes::shape;
use crate::support::{compress, decompress};

/// A table or a header may differ by so much, which is more than any share of a tiny file.
const FEW_BYTES: f64 = 64.0;

fn size(original: &[u8], options: Options) -> f64 {
    compress(original, &options).len() as f64
}

/// A sample can mislead, so a few shapes may be out. None may be out by much.
fn assert_near_best(seeds: Range<u64>, lens: Range<usize>) {
    let (mut far_off, mut out_of_order) = (Vec::new(), Vec::new());
    for seed in seeds.clone() {
        let (name, original) = shape(seed, fastrand::Rng::with_seed(seed).usize(lens.clone()));
        let file = compress(&original, &Options::new());
        assert!(decompress(&file) == original, "{name}, seed {seed}");
        let methods = [Method::Lz, Method::Planes, Method::Runs, Method::Bytes];
        let forced = methods.map(|method| size(&original, Options::new().method(method)));
        let ratio = file.len() as f64 / (forced.into_iter().fold(f64::MAX, f64::min) + FEW_BYTES);
        assert!(ratio < 1.5, "{name}, seed {seed}: {ratio} of the best");
        far_off.extend((ratio > 1.15).then_some((name, seed, ratio)));

        let sizes = [1, 3, 5].map(|level| size(&original, Options::new().level(level)));
        let is_in_order = sizes.is_sorted_by(|lower, higher| *higher < 1.1 * lower + FEW_BYTES);
        out_of_order.extend((!is_in_order).then_some((name, seed, sizes)));
    }
    let allowed = seeds.count() / 40;
    assert!(far_off.len() <= allowed, "{far_off:?}");
    assert!(out_of_order.len() <= allowed, "{out_of_order:?}");
}

#[test]
fn the_default_is_near_the_best_method_and_the_levels_are_in_order() {
    assert_near_best(0..48, 30_000..200_000);
}

#[test]
#[ignore = "slow without optimisation"]
fn the_same_holds_for_long_inputs() {
    assert_near_best(2000..2120, 200_000..5 * MIB);
}

#[test]
fn numbers_that_repeat_from_piece_to_piece_are_stored_once() {
    let once = data::f32s(MIB + 4000);
    let ratio = size(&once.repeat(3), Options::new()) / once.len() as f64;
    assert!(ratio < 1.0, "{ratio}");
}

#[test]
fn pages_cost_the_same_at_any_offset() {
    let (name, pages) = shape(8, MIB + MIB / 2);
    assert_eq!(name, "pages");
    let sizes = [0, 512, 1536, 2560, 3073]
        .map(|offset| size(&[&vec![0; offset], &pages[..]].concat(), Options::new()));
    let least = sizes.into_iter().fold(f64::MAX, f64::min);
    assert!(sizes.iter().all(|&size| size < 1.05 * least), "{sizes:?}");
}

#[test]
fn a_table_in_the_last_half_of_prose_is_found() {
    let row = |id: u32| format!("{id},{},{}.{:02}\n", id * 7 % 13, id / 9, id % 100);
    let table = (0..60_000).map(row).collect::<String>().into_bytes();
    let original = [data::text(MIB), table].concat();
    let with_matches = size(&original, Options::new().method(Method::Lz));
    assert!(size(&original, Options::new()) < 0.8 * with_matches);
}

#[test]
fn matches_too_short_for_a_probe_are_found_at_a_repeat_offset() {
    let once = data::noise(200_000);
    let twice: Vec<u8> = once.chunks(4).flat_map(|value| value.repeat(2)).collect();
    let size = size(&twice, Options::new().method(Method::Lz));
    assert!(size < 1.1 * once.len() as f64, "{size}");
}

#[test]
fn rows_of_runs_are_matched_with_the_row_above() {
    let pixel = |index: usize| ((index % 900 + 2 * (index / 900)) / 20) as u8;
    let picture: Vec<u8> = (0..900 * 900).map(pixel).collect();
    let size = size(&picture, Options::new().method(Method::Lz));
    assert!(size < 6.0 * 900.0, "{size}");
}
