//! Skipping the search for matches loses nothing, and neither does making it.

use fastrand::Rng;
use huff::internals::Model;
use huff::{Method, Options};

use super::support::*;

fn size_with_matches(original: &[u8]) -> f64 {
    Packed::with(original, &Options::new().method(Method::Lz)).size()
}

#[test]
fn data_without_repeats_is_written_as_at_level_1() {
    for original in [noise(1, MIB + 999), weights(300_000)] {
        let level_1 = Packed::with(&original, &Options::new().level(1));
        assert_eq!(size(&original), level_1.size());
    }
}

#[test]
fn no_repeat_in_noise_or_numbers_is_missed() {
    let twice = |part: &[u8], gap| [&noise(2, 5000), part, &noise(3, gap), part].concat();
    let rng = &mut Rng::with_seed(4);
    let tokens = noise(5, 12 * 3000);
    let mut token = |count: usize| &tokens[12 * rng.usize(..count)..][..12];
    let cases = [
        twice(&noise(6, 600 * KIB), 1),
        twice(&noise(7, 30 * KIB), MIB + 13),
        twice(&weights(150_000), 3),
        [noise(8, 700 * KIB), text(20 * KIB), noise(9, 200 * KIB)].concat(),
        (0..20)
            .flat_map(|seed| [noise(seed, 40 * KIB), vec![0; 600]].concat())
            .collect(),
        (0..50_000).flat_map(|_| token(3000)).copied().collect(),
        (0..20_000)
            .flat_map(|seed| [token(20), &noise(seed, 12)].concat())
            .collect(),
        (0..40_000)
            .flat_map(|seed| [token(8), &noise(seed, 25)].concat())
            .collect(),
        (0..40_000)
            .flat_map(|seed| [token(8), &noise(seed, 20)].concat())
            .collect(),
    ];
    for (index, original) in cases.iter().enumerate() {
        assert!(
            size(original) <= 1.001 * size_with_matches(original),
            "case {index}"
        );
    }
}

#[test]
fn numbers_between_texts_keep_their_planes() {
    let text = text(400 * KIB);
    let (before, after) = text.split_at(200 * KIB);
    let original = [
        before,
        &records(&[integers(&sound(1, 200_000), 2, false)]),
        after,
    ]
    .concat();
    for level in [2, 9] {
        let blocks = Packed::with(&original, &Options::new().level(level)).blocks();
        let has_planes: Vec<_> = blocks
            .iter()
            .map(|block| block.0 == Model::Planes)
            .collect();
        assert_eq!(has_planes, [false, true, false]);
    }
}

#[test]
fn no_level_is_larger_than_level_1() {
    let rng = &mut Rng::with_seed(10);
    let letters = |count: u8| {
        noise(11, 200 * KIB)
            .iter()
            .map(|byte| b'a' + byte % count)
            .collect()
    };
    let sparse = noise(12, 200 * KIB)
        .iter()
        .map(|&byte| if byte < 4 { byte } else { 0 })
        .collect();
    let kinds: [Vec<u8>; 7] = [
        letters(2),
        letters(16),
        sparse,
        text(200 * KIB),
        noise(13, 200 * KIB),
        weights(50 * KIB),
        records(&[integers(&walk(14, 25 * KIB, 2), 8, false)]),
    ];
    for round in 0..150 {
        let mut original = Vec::new();
        for _ in 0..rng.usize(1..4) {
            let (kind, longest) = (&kinds[rng.usize(..kinds.len())], 1 << rng.u32(6..18));
            let len = rng.usize(1..longest);
            original.extend(&kind[rng.usize(..kind.len() - len)..][..len]);
        }
        let levels = [1, 2 + round % 2, 4 + round % 6];
        let sizes =
            levels.map(|level| Packed::with(&original, &Options::new().level(level)).size());
        assert!(
            sizes[1].max(sizes[2]) <= 1.005 * sizes[0],
            "{} bytes at {levels:?}: {sizes:?}",
            original.len()
        );
    }
}
