//! What the fast levels leave out: the places inside long matches, and counting every byte.

use fastrand::Rng;
use huff::internals::{Simd, with_kernel};
use huff::{Method, Options};

use crate::generators::data;
use crate::support::{compress, compress_at_level_1, compress_with, decompress};

/// Each record is the one before, with so many bytes changed.
fn drifting_records(rng: &mut Rng, width: usize, changes: usize, len: usize) -> Vec<u8> {
    let (mut record, mut records) = (data::noise(width), Vec::new());
    while records.len() < len {
        for _ in 0..changes {
            record[rng.usize(..width)] = rng.u8(..);
        }
        records.extend(&record);
    }
    records
}

#[test]
fn a_changed_byte_among_long_matches_costs_little_more_than_itself() {
    let original = drifting_records(&mut Rng::with_seed(1), 1000, 10, 300_000);
    for level in 2..=6 {
        let size = compress(&original, &Options::new().method(Method::Lz).level(level)).len();
        assert!(size < 1000 + 3 * 10 * 300, "level {level}: {size}");
    }
}

#[test]
fn long_and_short_matches_take_turns_alike_on_every_kernel() {
    let (mut rng, text) = (Rng::with_seed(2), data::text(20_000));
    for _ in 0..40 {
        let mut original = Vec::new();
        for _ in 0..3 {
            let (width, len) = (rng.usize(1..300), rng.usize(..30_000));
            let changes = rng.usize(..=width / 16 + 1);
            original.extend(drifting_records(&mut rng, width, changes, len));
            original.extend(&text[rng.usize(text.len() / 2..text.len())..]);
        }
        let options = Options::new().method(Method::Lz).level(rng.u8(2..=4));
        let file = compress(&original, &options);
        assert!(decompress(&file) == original);
        for simd in Simd::supported() {
            assert!(compress(&original, &with_kernel(options.clone(), simd)) == file);
        }
    }
}

#[test]
fn a_code_from_a_sample_takes_the_bytes_that_it_missed() {
    let mut original = data::text(400_000);
    for byte in 0..=u8::MAX {
        original[1500 * usize::from(byte) + 100] = byte;
    }
    let file = compress_at_level_1(&original);
    assert!(decompress(&file) == original);
    assert!(file.len() < compress_with(Method::Bytes, &original).len() * 101 / 100);
}

#[test]
fn four_letters_leave_no_room_for_a_fifth() {
    let letters = data::noise(400_000)
        .into_iter()
        .map(|byte| b"ACGT"[usize::from(byte % 4)]);
    assert!(compress_at_level_1(&letters.collect::<Vec<_>>()).len() < 100_100);
}
