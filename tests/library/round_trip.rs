//! Whatever goes in comes out, and the file is the same however it was made.

use std::io::{self, Read, Write};

use huff::internals::{Simd, with_kernel};
use huff::{Compressor, Error, Format, Method, Options};

use crate::generators::data::{self, MIB};
use crate::support::{Trickle, compress, decompress, try_decompress};

/// Every kernel must write the same file, and read it back.
fn check(name: &str, original: &[u8], options: &Options) {
    let compressed = compress(original, options);
    for simd in Simd::supported() {
        let options = with_kernel(options.clone(), simd);
        let case = format!("{name}, {} bytes, {options:?}", original.len());
        assert!(
            compress(original, &options) == compressed,
            "other bytes: {case}"
        );
        let (restored, result) = try_decompress(&compressed, &options);
        assert!(result.is_ok() && restored == original, "{result:?}: {case}");
    }
}

fn every_method() -> impl Iterator<Item = Options> {
    Method::ALL
        .iter()
        .map(|&method| Options::new().method(method))
}

#[test]
fn every_kind_of_data_with_every_method() {
    for len in [0, 1, 2, 3, 9, 64, 257, 4095, 4096, 32_769, 70_003] {
        for (name, original) in data::kinds(len) {
            every_method().for_each(|options| check(name, &original, &options));
        }
    }
}

#[test]
fn every_kind_of_data_at_every_level() {
    for len in [0, 1, 13, 14, 40, 700, 40_001] {
        for (name, original) in data::kinds(len) {
            (1..=9).for_each(|level| check(name, &original, &Options::new().level(level)));
        }
    }
}

#[test]
fn patchworks_with_any_settings() {
    let (mut rng, kinds) = (fastrand::Rng::with_seed(10), data::kinds(100_000));
    for _ in 0..150 {
        let options = Options::new()
            .method(Method::ALL[rng.usize(..Method::ALL.len())])
            .level(rng.u8(1..=9));
        check("patchwork", &data::patchwork(&mut rng, &kinds), &options);
    }
}

/// Passes round their work up to whole vectors. What lies past a list's end depends on the kernel
/// and on earlier inputs, and a short input is nearly all end.
#[test]
fn leftovers_in_the_working_space_change_nothing() {
    let mut rng = fastrand::Rng::with_seed(11);
    let lz = Options::new().method(Method::Lz);
    for options in [Options::new(), lz, Options::new().format(Format::Gzip)] {
        for level in 1..=9 {
            let options = options.clone().level(level).threads(1);
            let (mut reused, mut compressed) = (Compressor::new(&options).unwrap(), Vec::new());
            for _ in 0..100 {
                let longest = 1 << rng.u8(4..9);
                let (len, letters) = (rng.usize(..longest), rng.u8(2..6));
                let original: Vec<_> = (0..len).map(|_| rng.u8(..letters)).collect();
                check("few letters", &original, &options);
                reused.compress(&original, &mut compressed).unwrap();
                assert_eq!(compressed, compress(&original, &options), "{options:?}");
            }
        }
    }
}

#[test]
fn the_deepest_trees() {
    for symbols in [16, 28] {
        every_method().for_each(|options| check("Fibonacci", &data::fibonacci(symbols), &options));
    }
}

#[test]
fn matches_across_the_largest_block() {
    let start = data::noise(1000);
    let original = [
        &start[..],
        &vec![0; 8 * MIB - 2000],
        &start,
        b"and one more block",
    ]
    .concat();
    let compressed = compress(&original, &Options::new().level(9));
    assert!(compressed.len() < 1200);
    assert!(decompress(&compressed) == original);
}

#[test]
fn threads_and_the_way_input_arrives_change_nothing() {
    let long = [data::text(MIB + 5), data::bf16(MIB), data::sparse(MIB)].concat();
    for options in every_method().chain([Options::new().level(2)]) {
        for original in [&long[..], &long[..2 * MIB]] {
            let expected = compress(original, &options.clone().threads(1));
            let options = options.clone().threads(5);
            let mut compressed = Vec::new();
            huff::compress(
                Trickle::new(original, 4099, false),
                &mut compressed,
                &options,
            )
            .unwrap();
            assert!(compressed == expected, "{options:?}");

            let mut restored = Vec::new();
            huff::decompress(
                Trickle::new(&compressed, 777, false),
                &mut restored,
                &options,
            )
            .unwrap();
            assert!(restored == original, "{options:?}");
        }
    }
}

#[test]
fn files_in_a_row_give_their_originals_in_a_row() {
    let parts = [
        data::text(5000),
        Vec::new(),
        data::noise(10),
        data::sparse(MIB + 1),
    ];
    let files = parts
        .iter()
        .zip(every_method())
        .flat_map(|(part, options)| compress(part, &options));
    assert!(decompress(&files.collect::<Vec<_>>()) == parts.concat());
}

#[test]
fn a_level_out_of_range_is_refused() {
    for level in [0, 10] {
        let result = huff::compress(io::empty(), io::sink(), &Options::new().level(level));
        assert!(matches!(result, Err(Error::Level { level: stated }) if stated == level));
    }
}

struct Broken;

impl Read for Broken {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::ErrorKind::TimedOut.into())
    }
}

impl Write for Broken {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Err(io::ErrorKind::StorageFull.into())
    }
}

#[test]
fn a_failing_reader_or_writer_stops_every_thread() {
    let (original, options) = (data::text(3 * MIB + 9), Options::new().threads(4));
    let mut partial = Vec::new();
    let result = huff::compress(original.chain(Broken), &mut partial, &options);
    assert!(matches!(result, Err(Error::Read(_))));
    assert!(matches!(
        try_decompress(&partial, &options).1,
        Err(Error::Truncated { .. })
    ));
    assert!(matches!(
        huff::compress(io::repeat(1), Broken, &options),
        Err(Error::Write(_))
    ));

    let compressed = compress(&original, &options);
    let result = huff::decompress(
        compressed[..compressed.len() / 2].chain(Broken),
        io::sink(),
        &options,
    );
    assert!(matches!(result, Err(Error::Read(_))));
    assert!(matches!(
        huff::decompress(&compressed[..], Broken, &options),
        Err(Error::Write(_))
    ));
}
