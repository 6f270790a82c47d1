//! Every way of compressing writes the same bytes, and every way of reading gives the same verdict.

use std::io::{Cursor, Write};

use huff::{
    Compressor, Decoder, Decompressor, Encoder, Error, Format, Method, Options, SeekableDecoder,
};

use crate::generators::data::{self, MIB};
use crate::support::{Trickle, compress, compress_live, compress_with, drain, try_decompress};

pub type Outcome = (Vec<u8>, Result<(), Error>);

/// What each way to decompress a whole file gives. `decompressor` has the same options.
pub fn read_every_way(
    file: &[u8],
    options: &Options,
    decompressor: &mut Decompressor,
) -> Vec<Outcome> {
    let (mut reused, mut seeking) = (b"left over".to_vec(), Vec::new());
    let into_reused = decompressor.decompress(file, &mut reused);
    let into_seeking = huff::decompress_range(Cursor::new(file), &mut seeking, .., options);
    let piece = 1 + file.len() / 300;
    let mut outcomes = vec![
        try_decompress(file, options),
        (reused, into_reused),
        (seeking, into_seeking.map(drop)),
        drain(Decoder::new(file, options).unwrap()),
        drain(Decoder::new(Trickle::new(file, piece, true), options).unwrap()),
    ];
    match SeekableDecoder::new(Cursor::new(file), options) {
        Ok(decoder) => outcomes.push(drain(decoder)),
        Err(Error::GzipHasNoBlocks) => assert!(file.starts_with(&[0x1f, 0x8b])),
        Err(error) => outcomes.push((Vec::new(), Err(error))),
    }
    outcomes
}

#[test]
fn every_entry_point_writes_the_same_bytes_and_reads_them_back() {
    let long = [data::text(2 * MIB), data::f32s(300_000)].concat();
    let gzip = || Options::new().format(Format::Gzip);
    let quick = [
        Options::new().level(1),
        Options::new(),
        gzip().level(1),
        gzip().level(2),
    ];
    let sizes = [long.len(), 0, 2 * MIB, 1, 4096];
    let quick = quick.map(|options| (options, &sizes[..]));
    let methods = Method::ALL
        .iter()
        .map(|&method| Options::new().method(method).level(6));
    let others = methods
        .chain([gzip()])
        .map(|options| (options, &[30_000, 0, 500][..]));
    for (options, sizes) in quick.into_iter().chain(others) {
        let mut compressor = Compressor::new(&options).unwrap();
        let mut decompressor = Decompressor::new(&options).unwrap();
        let mut reused = Vec::new();
        for &size in sizes {
            let original = &long[..size];
            let file = compress(original, &options);
            compressor.compress(original, &mut reused).unwrap();
            assert!(reused == file, "{options:?}, {size}");
            assert!(huff::compress_to_vec(original, &options).unwrap() == file);
            let mut encoder = Encoder::new(Vec::new(), &options).unwrap();
            for piece in original.chunks(1 + size / 3) {
                encoder.write_all(piece).unwrap();
            }
            assert!(encoder.finish().unwrap() == file, "{options:?}, {size}");

            assert!(huff::decompress_to_vec(&file, &options).unwrap() == original);
            for (restored, result) in read_every_way(&file, &options, &mut decompressor) {
                result.unwrap();
                assert!(restored == original, "{options:?}, {size}");
            }
        }
    }
}

#[test]
fn an_encoder_with_threads_writes_the_same_bytes_however_it_is_flushed() {
    let original = data::text(MIB + 1).repeat(18);
    let write = |mut encoder: Encoder<Vec<u8>>, ends: &[usize]| {
        let mut start = 0;
        for &end in ends {
            if start > 0 {
                encoder.flush().unwrap();
            }
            encoder.write_all(&original[start..end]).unwrap();
            start = end;
        }
        encoder.finish().unwrap()
    };
    let quick = || Options::new().level(1).threads(2);
    let flushed = [10, 4 * MIB + 5, 4 * MIB + 9, 8 * MIB, 11 * MIB];
    let cases = [
        (quick(), &[original.len()][..]),
        (quick(), &[0]),
        (quick().level(2), &flushed),
        (quick().level(2).format(Format::Gzip), &flushed[..3]),
        (quick().long(4 << 20), &[3 * MIB]),
        (quick().base(Cursor::new(data::text(MIB))), &[3 * MIB + 1]),
    ];
    for (options, ends) in cases {
        let threaded = write(Encoder::with_threads(Vec::new(), &options).unwrap(), ends);
        let serial = write(Encoder::new(Vec::new(), &options).unwrap(), ends);
        assert!(threaded == serial, "{options:?}, {ends:?}");
    }
}

/// Each cut, a flip in each byte, and things that may or may not follow a file.
fn variants(file: &[u8]) -> Vec<Vec<u8>> {
    let padding = vec![0; file.len().wrapping_neg() % 512];
    let mut variants = vec![
        [file, &padding].concat(),
        [file, &padding, &[0]].concat(),
        [file, &padding, file].concat(),
        [file, b"garbage"].concat(),
    ];
    for place in 0..file.len() {
        let mut flipped = file.to_vec();
        flipped[place] ^= 1 << (place % 8);
        variants.extend([file[..place].to_vec(), flipped]);
    }
    variants
}

#[test]
fn every_entry_point_gives_the_same_bytes_and_verdict_on_damage() {
    let (text, options) = (data::text(200), Options::new());
    let frames = [
        compress_live(Method::Adaptive, &text, 70),
        compress_with(Method::Auto, b""),
        compress_with(Method::Lz, &text),
    ];
    let member = flate2::GzBuilder::new()
        .filename("name")
        .comment("comment")
        .extra([1, 2, 3]);
    let mut member = member.write(Vec::new(), flate2::Compression::default());
    member.write_all(&text).unwrap();
    let members = [
        member.finish().unwrap(),
        compress(&text, &Options::new().format(Format::Gzip)),
    ];

    let mut decompressor = Decompressor::new(&options).unwrap();
    for file in [frames.concat(), members.concat()] {
        let mut accepted = 0;
        for variant in variants(&file) {
            let outcomes = read_every_way(&variant, &options, &mut decompressor);
            let describe = |(bytes, result): &Outcome| (bytes.clone(), format!("{result:?}"));
            for (route, outcome) in outcomes.iter().enumerate() {
                assert_eq!(describe(outcome), describe(&outcomes[0]), "route {route}");
            }
            let is_accepted = huff::decompress_to_vec(&variant, &options).is_ok();
            assert_eq!(is_accepted, outcomes[0].1.is_ok());
            accepted += usize::from(is_accepted);
        }
        // Padding is accepted, and so are flips in the unchecked parts of gzip's headers.
        assert!((1..file.len() / 4).contains(&accepted));
    }
}

#[test]
fn a_reused_vector_is_written_in_place() {
    let (original, options) = (data::text(100_000), Options::new());
    let file = compress(&original, &options);
    let mut decompressor = Decompressor::new(&options).unwrap();
    let mut restored = Vec::new();
    decompressor.decompress(&file, &mut restored).unwrap();
    let mut compressor = Compressor::new(&options).unwrap();
    let mut compressed = Vec::new();
    compressor.compress(&original, &mut compressed).unwrap();
    // A vector that is freed and made again may well get the same address.
    let allocated = allocation_counter::measure(|| {
        decompressor.decompress(&file, &mut restored).unwrap();
        compressor.compress(&original, &mut compressed).unwrap();
    });
    assert!(allocated.bytes_max < file.len() as u64 / 2, "{allocated:?}");
}
