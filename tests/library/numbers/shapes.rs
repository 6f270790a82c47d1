//! Each kind of array comes near the bits that went into it.

use fastrand::Rng;
use huff::{Method, Options};

use super::support::*;

const COUNT: usize = 30_000;

/// The bytes that `COUNT` records of so many bits take, and a tenth more.
fn about(bits: f64) -> f64 {
    1.1 * bits * COUNT as f64 / 8.0
}

#[test]
fn the_same_numbers_cost_the_same_in_any_size_order_and_place() {
    let channels = [sound(1, COUNT), sound(2, COUNT)];
    for count in [1, 2] {
        let mut sizes = Vec::new();
        for (bytes, shift) in [(2, 0), (3, 0), (3, 8), (4, 0), (4, 16)] {
            for big_endian in [false, true] {
                let column = |channel: &Vec<i64>| {
                    let shifted: Vec<_> = channel.iter().map(|number| number << shift).collect();
                    integers(&shifted, bytes, big_endian)
                };
                let columns: Vec<_> = channels[..count].iter().map(column).collect();
                sizes.push(size(&[text(sizes.len() * 13), records(&columns)].concat()));
            }
        }
        sizes.sort_by(f64::total_cmp);
        assert!(sizes[9] < 1.05 * sizes[0], "{sizes:?}");
        assert!(sizes[9] < about(6.0 * count as f64), "{sizes:?}");
    }
}

#[test]
fn shapes_are_described_in_plain_words() {
    let stereo = [1, 2].map(|seed| integers(&sound(seed, COUNT), 3, false));
    let cents = walk(3, COUNT, 5)
        .into_iter()
        .map(|it| (it + 90_000) as f64 / 100.0);
    let times: Vec<_> = (0..)
        .zip(walk(4, COUNT, 4))
        .map(|(index, it)| (1_700_000_000 + 9 * index + it) * 1000)
        .collect();
    let cases = [
        (
            records(&stereo),
            "6 bytes: two 24-bit little-endian integers, second differences",
        ),
        (
            records(&[floats(cents, 8, true)]),
            "8 bytes: one 64-bit big-endian float in steps of 1/100, differences",
        ),
        (
            records(&[integers(&times, 8, false)]),
            "8 bytes: one 64-bit little-endian number in steps of 1000, differences",
        ),
        (
            weights(4 * COUNT),
            "4 bytes: one 32-bit little-endian float",
        ),
    ];
    for (original, words) in cases {
        assert_eq!(
            Packed::new(&original).first_shape(),
            format!("records of {words}")
        );
    }
}

#[test]
fn records_of_every_width() {
    const RECORDS: usize = 5000;
    let rng = &mut Rng::with_seed(5);
    for width in 1..=64 {
        let (mut columns, mut left) = (Vec::new(), width);
        let big_endian = rng.bool();
        while left > 0 {
            let size = rng.choice([1, 2, 3, 4, 8]).unwrap();
            if size <= left {
                let start = rng.i64(0..1 << 40);
                let numbers: Vec<_> = walk(rng.u64(..), RECORDS, 3)
                    .iter()
                    .map(|it| it + start)
                    .collect();
                columns.push(integers(&numbers, size, big_endian));
                left -= size;
            }
        }
        let mut original = [text(rng.usize(..200)), records(&columns)].concat();
        original.truncate(original.len() - width / 2);
        let ideal = (columns.len() * RECORDS) as f64 * 3.2 / 8.0;
        let packed = Packed::new(&original);
        assert!(
            packed.size() < 1.15 * ideal + 600.0,
            "width {width}: {} for {ideal}",
            packed.size()
        );
    }
}

#[test]
fn colours_gain_from_each_other_from_any_first_byte() {
    let light = walk(7, COUNT, 4);
    let colour = |seed| {
        let tinted = light.iter().zip(walk(seed, COUNT, 1));
        integers(
            &tinted.map(|(light, tint)| light + tint).collect::<Vec<_>>(),
            1,
            false,
        )
    };
    let channels = [
        colour(8),
        colour(9),
        colour(10),
        integers(&[255; COUNT], 1, false),
    ];
    for count in [3, 4] {
        for header in 0..count {
            let size = size(&[text(header), records(&channels[..count])].concat());
            assert!(size < about(4.2 + 2.0 * 2.1), "{count}, {header}: {size}");
        }
    }
}

#[test]
fn decimals_keep_their_gain_among_values_that_do_not_fit() {
    let prices: Vec<_> = walk(11, COUNT, 6)
        .iter()
        .map(|&it| (it + 50_000) as f64 / 100.0)
        .collect();
    let awkward = [
        f64::NAN,
        -0.0,
        f64::INFINITY,
        f64::MIN_POSITIVE / 4.0,
        1.0 / 3.0,
    ];
    for bytes in [4, 8] {
        let size_with = |change: &dyn Fn(usize, f64) -> f64| {
            let changed = prices
                .iter()
                .enumerate()
                .map(|(index, &price)| change(index, price));
            size(&records(&[floats(changed, bytes, false)]))
        };
        assert!(size_with(&|_, price| price) < about(6.0));
        assert!(
            size_with(&|index, price| if index % 900 < 300 { f64::NAN } else { price })
                < about(5.0)
        );
        assert!(
            size_with(&|index, price| if index % 101 == 0 {
                awkward[index % 5]
            } else {
                price
            }) < about(6.5)
        );
        assert!(size_with(&|_, price| (price * 100.0).round() * 0.01) < about(7.0));
    }
}

#[test]
fn even_steps_cost_nearly_nothing() {
    let time = |index: i64| (1_600_000_000 + 300 * index + index / 1000 * 7200) * 1_000_000_000;
    let mut times: Vec<_> = (0..COUNT as i64).map(time).collect();
    (times[77], times[20_000]) = (i64::MIN, i64::MAX);
    assert!(size(&records(&[integers(&times, 8, false)])) < about(0.25));
}

#[test]
fn arrays_in_an_archive_cost_what_they_do_alone() {
    let stereo = records(&[1, 2].map(|seed| integers(&sound(seed, COUNT), 3, false)));
    let prices = walk(12, COUNT, 5)
        .into_iter()
        .map(|it| (it + 90_000) as f64 / 100.0);
    let members = [
        stereo[..100_000].to_vec(),
        stereo[100_001..].to_vec(),
        records(&[floats(prices, 8, false)]),
        text(150_000),
        records(&[integers(&walk(13, COUNT, 7), 4, true)]),
        weights(COUNT),
    ];
    let mut archive = Vec::new();
    for member in &members {
        archive.extend(text(100));
        archive.resize(archive.len().next_multiple_of(512), 0);
        archive.extend(member);
        archive.resize(archive.len().next_multiple_of(512), 0);
    }
    let alone: f64 = members.iter().map(|member| size(member)).sum();
    assert!(
        size(&archive) < 1.04 * alone,
        "{} for {alone}",
        size(&archive)
    );
}

#[test]
fn planes_can_be_forced_on_an_input_too_short_to_be_looked_at() {
    let original = records(&[integers(&sound(14, 1000), 3, true)]);
    let packed = Packed::with(&original, &Options::new().method(Method::Planes));
    assert!(packed.size() < 1000.0, "{}", packed.first_shape());
}
