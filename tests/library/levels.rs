//! The match search: levels stay in order, and no kernel or odd input changes what it finds.

use std::ops::RangeInclusive;

use huff::internals::{Simd, with_kernel};
use huff::{Compressor, Format, Method, Options};

use crate::generators::data::{self, MIB};
use crate::support::{compress, decompress};

/// A table or a header may differ by a few bytes, which is more than any share of a tiny file.
const FEW_BYTES: f64 = 16.0;

fn assert_in_order(name: &str, original: &[u8], tolerance: f64) {
    let size_at = |level| compress(original, &Options::new().level(level)).len() as f64;
    let sizes: Vec<_> = (1..=9).map(size_at).collect();
    let is_no_larger = |lower: &f64, higher: &f64| *higher <= lower * (1.0 + tolerance) + FEW_BYTES;
    assert!(sizes.is_sorted_by(is_no_larger), "{name}: {sizes:?}");
}

/// A line for each second, with a counter in it.
fn log(lines: u32) -> Vec<u8> {
    let line = |id| {
        let (day, hour, minute, second) = (1 + id / 86_400, id / 3600 % 24, id / 60 % 60, id % 60);
        format!(
            "2026-01-{day:02}T{hour:02}:{minute:02}:{second:02} INFO request id={id} status=200\n"
        )
    };
    (0..lines).map(line).collect::<String>().into_bytes()
}

/// Counters, tables and logs on which a wider search, left to itself, does worse.
fn regular_lines(size: usize) -> [(&'static str, Vec<u8>); 5] {
    let lines = |line: &dyn Fn(u64) -> String| {
        let all = (0..).flat_map(|index| line(index).into_bytes());
        all.take(size).collect()
    };
    let noise = |index| fastrand::Rng::with_seed(index).u64(..);
    [
        ("counter", lines(&|index| format!("{index:010}\n"))),
        (
            "sentence",
            lines(&|index| format!("This is line {index} of the file.\n")),
        ),
        (
            "users",
            lines(&|id| format!("{id},user{id},user{id}@example.com,{}\n", id % 100)),
        ),
        (
            "json",
            lines(&|id| format!("{{\"id\": {id}, \"score\": {}}}\n", id * 7 % 100)),
        ),
        (
            "hashes",
            lines(&|id| format!("request {:016x} done in {} ms\n", noise(id), id % 89)),
        ),
    ]
}

#[test]
fn a_higher_level_is_never_larger() {
    for (name, original) in data::kinds(3000).into_iter().chain(data::kinds(150_000)) {
        assert_in_order(name, &original, 0.005);
    }
    assert_in_order("log", &log(5000), 0.02);
    for (name, original) in regular_lines(150_000) {
        assert_in_order(name, &original, 0.02);
    }
}

#[test]
#[ignore = "slow without optimisation"]
fn a_higher_level_is_never_larger_over_several_blocks() {
    assert_in_order("text", &data::text(17 * MIB), 0.005);
    for (lines, size) in [(30_000, 600_000), (350_000, 10 * MIB)] {
        assert_in_order("log", &log(lines), 0.02);
        for (name, original) in regular_lines(size) {
            assert_in_order(name, &original, 0.02);
        }
    }
}

/// The encoder changes its ways at powers of two: its samples, tables, searches and blocks.
fn assert_no_leaps(powers: RangeInclusive<u32>) {
    let longest = (1 << powers.end()) + 1;
    let inputs = [
        ("text", data::text(longest)),
        ("log", log(longest as u32 / 40 + 1)),
        ("floats", data::f32s(longest)),
    ];
    for (name, original) in inputs {
        for level in 1..=9 {
            let mut compressor = Compressor::new(&Options::new().level(level)).unwrap();
            let mut file = Vec::new();
            for len in powers.clone().map(|power| 1 << power) {
                let sizes = [len - 1, len, len + 1].map(|len| {
                    compressor.compress(&original[..len], &mut file).unwrap();
                    file.len() as f64
                });
                let is_close = |size: &f64, next: &f64| *next <= 1.03 * size + 2.0 * FEW_BYTES;
                assert!(
                    sizes.is_sorted_by(is_close),
                    "{name}, -{level}, {len}: {sizes:?}"
                );
            }
        }
    }
}

#[test]
fn one_more_byte_costs_little_at_any_length() {
    assert_no_leaps(0..=17);
}

#[test]
#[ignore = "slow without optimisation"]
fn one_more_byte_costs_little_in_long_inputs() {
    assert_no_leaps(18..=21);
}

#[test]
fn every_kernel_finds_the_same_matches() {
    let (mut rng, mut kinds) = (fastrand::Rng::with_seed(21), data::kinds(60_000));
    kinds.push(("log", log(1200)));
    let long: Vec<u8> = kinds
        .iter()
        .flat_map(|(_, bytes)| &bytes[..24_000])
        .copied()
        .collect();
    for level in 2..=9 {
        for original in [&long, &data::patchwork(&mut rng, &kinds)] {
            for format in [Format::Huff, Format::Gzip] {
                let options = Options::new()
                    .method(Method::Lz)
                    .format(format)
                    .level(level);
                let with = |simd| compress(original, &with_kernel(options.clone(), simd));
                let files: Vec<_> = Simd::supported().into_iter().map(with).collect();
                assert!(files.iter().all(|file| *file == files[0]), "level {level}");
                assert!(decompress(&files[0]) == *original, "level {level}");
            }
        }
    }
}

#[test]
fn runs_and_periods_come_to_almost_nothing() {
    let mut rng = fastrand::Rng::with_seed(22);
    // Longer than a stretch of the search, so that each is cut somewhere.
    let runs = (0..60).flat_map(|_| vec![rng.u8(..); rng.usize(1..20_000)]);
    let mut inputs = vec![
        runs.collect(),
        (0..600_000).map(|index| index as u8).collect(),
    ];
    inputs.push((0..600_000).map(|index| !(index as u8)).collect());
    inputs.extend([1, 2, 3, 7, 64, 100].map(|period| data::noise(period).repeat(600_000 / period)));
    for (index, original) in inputs.iter().enumerate() {
        for level in 2..=9 {
            let file = compress(original, &Options::new().method(Method::Lz).level(level));
            assert!(
                file.len() < 1000,
                "input {index}, level {level}: {}",
                file.len()
            );
            assert!(decompress(&file) == *original);
        }
    }
}

#[test]
fn a_period_that_looks_like_numbers_is_spelt_out_once() {
    for period in (68..=128).step_by(4) {
        let original = data::noise(period).repeat(2 * MIB / period);
        let size = compress(&original, &Options::new()).len();
        assert!(size < period + 80, "period {period}: {size}");
    }
}

#[test]
fn gzip_hardly_grows_noise_with_a_rare_repeat() {
    let noise = data::noise(2 * MIB);
    let pieces = noise
        .chunks(4000)
        .map(|piece| [&piece[..8], piece].concat());
    let original = pieces.collect::<Vec<_>>().concat();
    for level in [1, 2, 6, 7] {
        let file = compress(&original, &Options::new().format(Format::Gzip).level(level));
        assert!(
            file.len() <= original.len() + original.len() / 10_000 + 32,
            "level {level}"
        );
        assert!(decompress(&file) == original);
    }
}
