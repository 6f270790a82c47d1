//! Each model gains on the data that it is for, and the default finds it.

use huff::internals::Model;
use huff::{Method, Options};

use crate::generators::data::{self, MIB};
use crate::support::{blocks, compress, compress_at_level_1, compress_with, decompress};

fn size(method: Method, original: &[u8]) -> f64 {
    compress_with(method, original).len() as f64
}

#[test]
fn noise_hardly_grows() {
    assert!(compress_with(Method::Auto, &[]).len() <= 16);
    for len in [1, 127, 128, 16_383, 16_384, MIB, 2 * MIB + 1] {
        for &method in Method::ALL {
            assert!(compress_with(method, &data::noise(len)).len() <= len + len / 10_000 + 32);
        }
    }
}

#[test]
fn level_1_picks_the_model_that_fits() {
    let len = 200_000;
    let cases = [
        (data::noise(len), Model::Stored),
        (data::text(len), Model::Bytes),
        (data::sparse(len), Model::Runs),
        (data::bf16(len), Model::Planes),
        (data::f32s(len), Model::Planes),
        (data::f64s(len), Model::Planes),
        (data::walks::<1>(len, 4), Model::Planes),
        (data::walks::<2>(len, 1), Model::Planes),
        (data::walks::<2>(len, 2), Model::Planes),
        (data::walks::<4>(len, 1), Model::Planes),
    ];
    for (index, (original, model)) in cases.iter().enumerate() {
        let compressed = compress_at_level_1(original);
        assert_eq!(blocks(&compressed)[0].0.model, *model, "case {index}");
        assert!(decompress(&compressed) == *original);
    }
}

#[test]
fn the_default_is_level_3_and_finds_repeats() {
    let original = data::text(20_000).repeat(5);
    let file = compress(&original, &Options::new());
    for level in 2..=4 {
        assert_eq!(
            file == compress(&original, &Options::new().level(level)),
            level == 3
        );
    }
    assert!(file.len() < compress_at_level_1(&original).len() / 4);
}

#[test]
fn numbers_gain_alike_behind_any_header() {
    for original in [
        data::bf16(100_000),
        data::f32s(100_000),
        data::walks::<2>(100_000, 2),
        data::f64s(100_000),
    ] {
        let aligned = size(Method::Auto, &original);
        assert!(aligned < 0.96 * size(Method::Bytes, &original));
        for header in 1..8 {
            let shifted = [&b"header!"[..header], &original].concat();
            // A plane's code may be shaped another way, which is worth some tenths of a per cent.
            assert!(
                size(Method::Auto, &shifted) < 1.007 * aligned + 40.0,
                "{header}"
            );
        }
    }
}

#[test]
fn a_few_strays_do_not_cost_a_bit_for_every_byte() {
    let mut bytes = vec![7; 200_000];
    for place in [0, 1, 999, 70_000, 199_999] {
        bytes[place] = place as u8;
    }
    let compressed = compress_with(Method::Bytes, &bytes);
    assert!(compressed.len() < 100);
    assert!(decompress(&compressed) == bytes);
}

/// Its codes are shaped for speed, where those of `Method::Bytes` are optimal.
#[test]
fn level_1_is_hardly_worse_than_bytes() {
    let (mut rng, kinds) = (fastrand::Rng::with_seed(12), data::kinds(100_000));
    for _ in 0..300 {
        let original = data::patchwork(&mut rng, &kinds);
        let chosen = compress_at_level_1(&original).len() as f64;
        assert!(chosen <= 1.01 * size(Method::Bytes, &original));
    }
}

#[test]
fn pairs_beat_bytes_on_text() {
    let text = data::text(200_001);
    assert!(size(Method::Pairs, &text) < 0.98 * size(Method::Bytes, &text));
    assert!(size(Method::Pairs, &b"ab".repeat(50_000)) < 40.0);
}

#[test]
fn adaptive_matches_a_steady_source_and_follows_a_drifting_one() {
    let text = data::text(200_000);
    assert!(size(Method::Adaptive, &text) < 1.01 * size(Method::Bytes, &text));

    // With a and f swapped halfway, no static code does better than 2.6 bits a letter.
    let mut rng = fastrand::Rng::with_seed(13);
    for half in [3000, 200_000] {
        let mut draw = |letters: &[u8; 6]| {
            let share = rng.u8(..100);
            letters[[5, 15, 30, 48, 70]
                .iter()
                .filter(|&&bound| share >= bound)
                .count()]
        };
        let drifting: Vec<u8> = (0..2 * half)
            .map(|index| draw(if index < half { b"abcdef" } else { b"fbcdea" }))
            .collect();
        assert!(8.0 * size(Method::Adaptive, &drifting) < 2.6 * drifting.len() as f64);
    }
}

#[test]
fn a_method_overrides_the_level() {
    // Every method shrinks this, and would not be chosen for all of it.
    let original = [data::text(3000), data::sparse(9000)].concat();
    for &method in Method::ALL.iter().filter(|&&it| it != Method::Auto) {
        for level in 1..=9 {
            let file = compress(&original, &Options::new().level(level).method(method));
            let models = blocks(&file).into_iter().map(|it| it.0.model.name());
            assert_eq!(Vec::from_iter(models), [method.name()], "level {level}");
            assert!(method != Method::Bytes || file == compress_with(method, &original));
        }
    }
}
