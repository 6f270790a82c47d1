//! Repeats from far back: what they save, and what ranges and salvage make of them.

use std::io::{Cursor, Read, Seek, SeekFrom, Write};

use fastrand::Rng;
use huff::internals::{Model, Stream};
use huff::{
    Compressor, Decompressor, Encoder, Error, Extent, Format, Method, Options, SeekableDecoder,
};

use crate::entry_points::read_every_way;
use crate::generators::data::{self, MIB};
use crate::support::{Seekable, blocks, compress, compress_in_pieces, records, try_decompress};

fn long() -> Options {
    Options::new().long(128 << 20)
}

/// Every way of writing gives the same file, and every way of reading gives the original.
pub fn through_every_route(original: &[u8], options: &Options) -> Vec<u8> {
    let file = compress(original, &options.clone().threads(3));
    let (mut compressor, mut reused) = (Compressor::new(options).unwrap(), Vec::new());
    compressor
        .compress(&original[original.len() / 2..], &mut reused)
        .unwrap();
    compressor.compress(original, &mut reused).unwrap();
    assert!(reused == file);
    let mut encoder = Encoder::new(Vec::new(), options).unwrap();
    encoder.write_all(original).unwrap();
    assert!(encoder.finish().unwrap() == file);
    let decompressor = &mut Decompressor::new(options).unwrap();
    for (restored, result) in read_every_way(&file, options, decompressor) {
        result.unwrap();
        assert!(restored == original);
    }
    file
}

/// MiBs of noise, of which those with the same number are equal.
fn pattern(numbers: &[usize]) -> Vec<u8> {
    let piece = |&number: &usize| data::noise(MIB + number).split_off(number);
    numbers.iter().map(piece).collect::<Vec<_>>().concat()
}

#[test]
fn a_later_version_costs_only_its_changes() {
    let first = data::text(2 * MIB + 77);
    let second = data::edited(&first, 50);
    let original = [&first[..], &second, &data::edited(&second, 51)].concat();
    for options in [long().level(1), long(), long().method(Method::Pairs)] {
        let file = through_every_route(&original, &options);
        assert!(
            file.len() < compress(&first, &options).len() * 103 / 100,
            "{options:?}"
        );
    }
}

#[test]
fn without_repeats_only_the_headers_grow() {
    for original in [data::text(2 * MIB + 5), data::f32s(2 * MIB + 5), Vec::new()] {
        let (plain, file) = (
            compress(&original, &Options::new()),
            compress(&original, &long()),
        );
        assert_eq!(file.len(), plain.len() + 6 + blocks(&plain).len());
    }
}

#[test]
fn the_window_is_as_long_as_asked_and_copies_do_not_use_it_up() {
    let options = Options::new().level(1).long(2 * MIB as u64);
    let size = |numbers: &[usize]| through_every_route(&pattern(numbers), &options).len() / MIB;
    assert_eq!(size(&[0, 1, 0, 1, 0, 1, 0, 1]), 2);
    assert_eq!(size(&[0, 1, 2, 0]), 4);
    // This takes the window round its ring.
    assert_eq!(size(&[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 9, 10]), 11);
}

#[test]
fn numbers_stay_in_step_around_a_copy() {
    let numbers = data::walks::<4>(6 * MIB, 1);
    let mut original = numbers.clone();
    for (index, start) in (4 * MIB..6 * MIB).step_by(100_000).enumerate() {
        original.copy_within(5000 * index..5000 * index + 3001, start);
    }
    assert!(compress(&original, &long()).len() < compress(&original, &Options::new()).len());
}

#[test]
fn every_method_and_level_can_be_flushed_between_copies() {
    let (noise, text) = (data::noise(3000), data::text(3000));
    let pieces = [
        &noise[..],
        &text[..100],
        &text,
        &[&text[..500], &noise].concat(),
        &text[..300],
        b".",
    ];
    let methods = Method::ALL.iter().map(|&it| long().method(it));
    for options in methods.chain((1..=9).map(|it| long().level(it))) {
        let file = compress_in_pieces(&pieces, &options);
        assert!(file.len() < 3000 + 3900, "{options:?}");
        assert!(crate::reference::decode(&file).unwrap() == pieces.concat());
        assert!(huff::decompress_to_vec(&file, &options).unwrap() == pieces.concat());
    }
}

#[test]
fn a_range_reads_only_its_own_blocks_and_their_sources() {
    let original = pattern(&[0, 1, 2, 3, 4, 5, 1, 6, 1]);
    let file = compress(&original, &long().level(1));
    let range = 8 * MIB + 5..8 * MIB + 500;
    let (mut input, mut part) = (Seekable::new(&file), Vec::new());
    huff::decompress_range(
        &mut input,
        &mut part,
        range.start as u64..range.end as u64,
        &long(),
    )
    .unwrap();
    assert!(part == original[range.clone()] && input.bytes_read < MIB + 100_000);

    let mut decoder = SeekableDecoder::new(Seekable::new(&file), &long()).unwrap();
    decoder.seek(SeekFrom::Start(range.start as u64)).unwrap();
    decoder.read_exact(&mut part).unwrap();
    assert!(part == original[range] && decoder.get_ref().bytes_read < MIB + 100_000);
}

#[test]
fn a_range_goes_back_to_a_source_that_was_read_ahead() {
    let noise = data::noise(4500);
    let (first, repeated, last) = (&noise[..1500], &noise[1500..3000], &noise[3000..]);
    let second = [repeated, &vec![0; 4 * MIB - 1500], repeated, last].concat();
    let file = [compress(first, &Options::new()), compress(&second, &long())].concat();
    let (start, mut part) = ((first.len() + 4 * MIB) as u64, Vec::new());
    huff::decompress_range(Cursor::new(file), &mut part, start..start + 100, &long()).unwrap();
    assert_eq!(part, repeated[..100]);
}

#[test]
fn any_range_of_joined_frames_comes_back() {
    let (rng, text) = (&mut Rng::with_seed(20), data::text(40_000));
    let mut pieces = |count| -> Vec<_> {
        let mut piece = || match rng.u8(..3) {
            0 => data::noise(rng.usize(1..30_000)),
            _ => text[rng.usize(..20_000)..][..rng.usize(1..20_000)].to_vec(),
        };
        (0..count).map(|_| piece()).collect()
    };
    let frames = [
        (pieces(150), 3, 100_000),
        (pieces(5), 3, 0),
        (pieces(60), 1, 1 << 20),
    ];
    let (mut file, mut original) = (Vec::new(), Vec::new());
    for (pieces, level, window) in frames {
        file.extend(compress_in_pieces(
            &pieces,
            &Options::new().level(level).long(window),
        ));
        original.extend(pieces.concat());
    }
    let options = &Options::new().threads(2);
    let mut decoder = SeekableDecoder::new(Cursor::new(&file), options).unwrap();
    for _ in 0..40 {
        let start = rng.usize(..original.len());
        let expected = &original[start..original.len().min(start + (1 << rng.u32(..21)))];
        let range = start as u64..(start + expected.len()) as u64;
        let (mut sought, mut piped, mut read) = (Vec::new(), Vec::new(), vec![0; expected.len()]);
        huff::decompress_range(Cursor::new(&file), &mut sought, range.clone(), options).unwrap();
        huff::decompress_range(Stream(&file[..]), &mut piped, range.clone(), options).unwrap();
        decoder.seek(SeekFrom::Start(range.start)).unwrap();
        decoder.read_exact(&mut read).unwrap();
        assert!(
            sought == expected && piped == expected && read == expected,
            "{range:?}"
        );
    }
}

#[test]
fn damage_costs_a_block_and_those_that_copy_from_it() {
    let original = pattern(&[0, 1, 2, 1, 0, 2, 0]);
    let intact = compress(&original, &long().level(1));
    let lost_with = |place: usize| {
        let (mut file, mut rescued) = (intact.clone(), Vec::new());
        file[place] ^= 4;
        let (written, result) = try_decompress(&file, &long());
        assert!(result.is_err() && original.starts_with(&written));
        let report = huff::salvage(&file[..], &mut rescued, &long()).unwrap();
        let mut expected = original.clone();
        let lost = report.losses.iter().filter_map(|loss| match &loss.extent {
            Extent::Zeroed(range) => {
                expected[range.start as usize..range.end as usize].fill(0);
                Some((
                    range.start >> 20,
                    loss.cause.to_string().contains("copies from"),
                ))
            }
            _ => None,
        });
        let lost: Vec<_> = lost.collect();
        assert!(rescued == expected);
        let part =
            huff::decompress_range(Cursor::new(&file), Vec::new(), 5 << 20..6 << 20, &long());
        (lost, part.is_ok())
    };
    let places = records(&intact);
    assert_eq!(
        lost_with(places[2].1.end - 9),
        (vec![(1, false), (3, true)], true)
    );
    assert_eq!(
        lost_with(places[3].1.end - 9),
        (vec![(2, false), (5, true)], false)
    );
    assert_eq!(
        lost_with(places[2].1.start + 4),
        (vec![(1, false), (3, true)], false)
    );
    // The last block copies from the first, and not from this copy of it.
    assert_eq!(lost_with(places[5].1.start + 12).0, [(4, false)]);
    assert_eq!(lost_with(7), (vec![], false));
}

#[test]
fn a_block_with_copies_costs_only_those_that_copy_its_damaged_bytes() {
    let noise = data::noise(9000);
    let pieces = [0..3000, 2000..9000, 3000..6000, 0..500, 6000..9000].map(|it| &noise[it]);
    let mut file = compress_in_pieces(&pieces, &long().level(1));
    let place = records(&file)[2].1.end - 100;
    file[place] ^= 1;
    let report = huff::salvage(&file[..], Vec::new(), &long()).unwrap();
    let [damaged, dependent] = &report.losses[..] else {
        panic!("{report:?}");
    };
    assert_eq!(damaged.extent, Extent::Zeroed(3000..10_000));
    assert_eq!(dependent.extent, Extent::Zeroed(13_500..16_500));
    assert!(dependent.cause.to_string().contains("copies from"));
}

#[test]
fn a_window_over_a_limit_is_refused() {
    let original = data::noise(100_000).repeat(3);
    let file = compress(&original, &long().level(1).long((128 << 20) + 1));
    assert_eq!(blocks(&file)[0].0.model, Model::Far);
    let read = |options: Options| {
        read_every_way(&file, &options, &mut Decompressor::new(&options).unwrap())
    };
    for (restored, result) in read(Options::new()) {
        assert!(restored.is_empty() && matches!(result, Err(Error::WindowLimit { .. })));
    }
    let allowed = Options::new().max_window(1 << 30);
    for (_, result) in read(allowed.clone().address_space(100 << 20)) {
        assert!(matches!(result, Err(Error::OutOfMemory { .. })));
    }
    assert!(
        read(allowed)
            .iter()
            .all(|(restored, _)| *restored == original)
    );
    assert_eq!(
        huff::list(&file[..], &Options::new()).unwrap().window,
        (128 << 20) + 1
    );

    let refusal = |options| huff::compress_to_vec(b"", &options).unwrap_err();
    assert!(matches!(
        refusal(long().long((2 << 30) + 1)),
        Error::WindowLimit { .. }
    ));
    assert!(matches!(
        refusal(long().address_space(100 << 20)),
        Error::OutOfMemory { .. }
    ));
    assert!(matches!(
        refusal(long().format(Format::Gzip)),
        Error::GzipCannotCopy
    ));
}
