//! Codes chosen by context: what they gain, where the levels take them, and their layout.

use fastrand::Rng;
use huff::internals::{Model, Simd, with_kernel};
use huff::{Error, Method, Options};

use crate::generators::data;
use crate::generators::shapes::shape;
use crate::reference;
use crate::support::{blocks, compress, decompress, forge, header_for, varint};

fn with_matches(level: u8, original: &[u8]) -> Vec<u8> {
    let options = Options::new().method(Method::Lz).level(level);
    let file = compress(original, &options);
    assert!(decompress(&file) == original);
    assert!(reference::decode(&file).unwrap() == original);
    file
}

/// The options of the first section.
fn options_of(file: &[u8]) -> u8 {
    match blocks(file)[0].1 {
        &[first, options, ..] if first & 0x40 != 0 => options,
        _ => 0,
    }
}

/// In each row, some numbers have risen a little from the row above.
fn rows(count: usize, width: usize) -> Vec<u8> {
    let (mut rng, mut row) = (Rng::with_seed(1), data::noise(width));
    let next = |_| {
        for number in row.iter_mut().step_by(9) {
            *number = number.wrapping_add(rng.u8(1..4));
        }
        row.clone()
    };
    (0..count).flat_map(next).collect()
}

#[test]
fn the_default_takes_contexts_only_for_a_large_gain_and_level_2_never() {
    let mut rows = rows(6000, 72);
    // With a second number in each field, no row but the last has much in common with the next.
    let (mut rng, prose) = (Rng::with_seed(3), data::text(400_000));
    for position in (73..rows.len()).step_by(9) {
        rows[position] = rows[position - 72].wrapping_add(rng.u8(1..4));
    }
    let [quick, default] = [2, 3].map(|level| with_matches(level, &rows));
    assert_eq!([options_of(&quick), options_of(&default) & 1], [0, 1]);
    assert!(default.len() < quick.len() * 9 / 10);
    assert_eq!(options_of(&with_matches(3, &prose)), 0);
}

#[test]
fn letters_are_coded_by_the_letter_before() {
    let (mut rng, mut letter) = (Rng::with_seed(2), 0u8);
    let next = |_| {
        letter = letter.wrapping_mul(5).wrapping_add(rng.u8(..) & 0x47 ^ 9) % 32;
        letter
    };
    // Each has three bits of news, of the five that one code would spend.
    let letters: Vec<u8> = (0..40_000).map(next).collect();
    assert!(8 * with_matches(7, &letters).len() < letters.len() * 36 / 10);
}

#[test]
fn offsets_between_records_are_scaled() {
    let (mut rng, values) = (Rng::with_seed(3), data::noise(24 * 500));
    let value = |_| &values[24 * rng.usize(..500)..][..24];
    let original: Vec<u8> = (0..20_000).flat_map(value).copied().collect();
    let file = with_matches(3, &original);
    assert_eq!(options_of(&file) & 0x40, 0x40);
    // A match takes about 12 bits with the scale, and over 14 without.
    assert!(
        8 * (file.len() - values.len()) < 13 * 20_000,
        "{}",
        file.len()
    );
}

#[test]
fn regular_lines_are_smallest_at_level_9() {
    let clock = |it: u32| format!("{:02}:{:02} INFO job={} ok\n", it / 60, it % 60, 1000 + it);
    let report = |it| format!("line {it:06} of the report is fine\n");
    for line in [&clock as &dyn Fn(u32) -> String, &report] {
        let lines: String = (0..5000).map(line).collect();
        let [seventh, ninth] = [7, 9].map(|level| with_matches(level, lines.as_bytes()).len());
        assert!(ninth <= seventh, "{ninth} and {seventh}");
    }
}

#[test]
fn every_kernel_writes_and_reads_the_same_contexts() {
    for seed in 0..12 {
        let (name, original) = shape(seed, 40_000 + 10_000 * seed as usize);
        let level = [6, 7][seed as usize % 2];
        let file = with_matches(level, &original);
        for simd in Simd::supported() {
            let options = with_kernel(Options::new().method(Method::Lz).level(level), simd);
            assert!(compress(&original, &options) == file, "{name}");
            assert!(huff::decompress_to_vec(&file, &options).unwrap() == original);
        }
    }
}

#[test]
fn a_long_block_has_several_sections() {
    let original = rows(25_000, 72);
    assert_eq!(blocks(&with_matches(3, &original))[0].1[0] & 0x80, 0x80);
}

/// A section for each source. One stream serves all contexts, so they show only in their deltas.
fn forged_sections(rng: &mut Rng) -> (Vec<u8>, usize) {
    const MATCHES: usize = 20;
    let raw = |bytes: Vec<u8>| [varint(4 * (bytes.len() - 1)), bytes].concat();
    let (mut payload, mut total) = (Vec::new(), 0);
    for source in 0..6 {
        let mut tokens: Vec<u8> = (0..MATCHES)
            .map(|_| rng.u8(..7) << 5 | rng.u8(20..31))
            .collect();
        tokens[0] = 6 << 5;
        let literals = 3 + tokens.iter().map(|it| usize::from(it >> 5)).sum::<usize>();
        let size = literals
            + tokens
                .iter()
                .map(|it| usize::from(it % 32) + 2)
                .sum::<usize>();
        // With one repeat code and two low bits, the codes from 2 to 5 stand for themselves.
        payload.extend([0xe0, 0b110_0001, 3].into_iter().chain(varint(size - 1)));
        payload.extend([literals, MATCHES, 0, 0, 0].map(varint).concat());
        payload.extend([source, 5 - source, rng.u8(..20)]);
        let deltas = (0..128).map(|_| [4 * 3 + 1, 0x80 * rng.u8(..2)]);
        payload.extend(deltas.flatten().chain([0]));
        payload.extend(raw((0..literals).map(|_| rng.u8(..)).collect()));
        payload.extend(raw(tokens));
        payload.extend(raw((0..MATCHES).map(|_| rng.u8(2..6)).collect()));
        total += size;
    }
    (payload, total)
}

#[test]
fn every_source_is_read_as_the_format_says() {
    for seed in 0..20 {
        let (payload, size) = forged_sections(&mut Rng::with_seed(seed));
        let mut header = header_for(Model::Lz, &vec![0; size]);
        let error = reference::decode(&forge([(header, &payload[..])])).unwrap_err();
        header.crc = error.downcast::<reference::WrongCrc>().unwrap().actual;
        let file = forge([(header, &payload[..])]);
        assert!(decompress(&file) == reference::decode(&file).unwrap());
    }
}

/// Older releases know the escape only as a method that they lack, and must meet it first.
#[test]
fn a_block_with_a_newer_method_anywhere_in_it_is_escaped() {
    let program = crate::generators::programs::Machine::X86.program(100_000);
    let repeated = [data::text(50_000), data::noise(3 << 20)]
        .concat()
        .repeat(2);
    for (original, options, model) in [
        (program, Options::new(), Model::Code),
        (repeated, Options::new().long(1 << 23), Model::Far),
    ] {
        let file = compress(&original, &options);
        let (header, _) = blocks(&file)[0];
        assert_eq!((header.model, header.escaped), (model, true));
        assert!(reference::decode(&file).unwrap() == original);
    }
    let file = compress(&data::text(50_000), &Options::new().level(1));
    assert!(!blocks(&file)[0].0.escaped);
}

#[test]
fn a_method_behind_the_escape_is_named_as_unknown() {
    let mut file = compress(&data::text(100).repeat(4), &Options::new());
    // After the frame's header, the sync, the kind and the offset.
    assert_eq!(file[10] % 64, Model::Lz as u8);
    file[10] += 5;
    let end = 6 + blocks(&compress(&data::text(100).repeat(4), &Options::new()))[0]
        .0
        .stored_size();
    let check = crc32fast::hash(&file[6..end - 2]).to_le_bytes();
    file[end - 2..end].copy_from_slice(&check[..2]);
    let error = huff::decompress_to_vec(&file, &Options::new()).unwrap_err();
    assert!(
        matches!(error, Error::UnknownMethod { method: 20, .. }),
        "{error}"
    );
}
