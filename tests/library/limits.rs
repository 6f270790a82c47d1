//! The cap on the output, and the limit on the address space.

use std::io::{self, Cursor, Seek, SeekFrom, Write};

use huff::{Compressor, Decompressor, Encoder, Error, Format, Options, SeekableDecoder};

use crate::entry_points::read_every_way;
use crate::generators::data::{self, MIB};
use crate::support::{compress, compress_at_level_1, records};

fn capped(limit: usize) -> Options {
    Options::new().max_output(limit as u64)
}

fn is_refused<T>(result: Result<T, Error>) -> bool {
    matches!(result, Err(Error::OutputLimit { .. }))
}

#[test]
fn every_route_gives_up_to_the_cap_and_no_more() {
    let part = data::sparse(300_000);
    let original = part.repeat(2);
    for format in [Format::Huff, Format::Gzip] {
        let file = compress(&part, &Options::new().format(format)).repeat(2);
        for limit in [0, 1000, part.len(), original.len() - 1, original.len()] {
            let options = capped(limit);
            let mut decompressor = Decompressor::new(&options).unwrap();
            // The cap is for each call.
            let _ = decompressor.decompress(&file, &mut Vec::new());
            let outcomes = read_every_way(&file, &options, &mut decompressor);
            let size = outcomes[0].0.len();
            for (bytes, result) in outcomes {
                assert!(size <= limit && bytes == original[..size]);
                assert_eq!(result.is_ok(), limit == original.len());
                assert_eq!(is_refused(result), limit < original.len());
            }
            let listing = huff::list(&file[..], &options);
            assert_eq!(
                is_refused(listing),
                format == Format::Gzip && limit < original.len()
            );
        }
        let empty = compress(b"", &Options::new().format(format));
        assert_eq!(huff::decompress_to_vec(&empty, &capped(0)).unwrap(), b"");
    }
}

#[test]
fn a_bomb_is_refused_before_its_memory_is_taken() {
    for format in [Format::Huff, Format::Gzip] {
        let bomb = compress(&vec![0; MIB], &Options::new().format(format)).repeat(1000);
        for limit in [100, 5 * MIB] {
            let mut restored = Vec::new();
            let mut decompressor = Decompressor::new(&capped(limit)).unwrap();
            assert!(is_refused(decompressor.decompress(&bomb, &mut restored)));
            assert!(restored.capacity() < 1000 + limit + limit / 10);
        }
    }
}

#[test]
fn a_range_counts_its_own_bytes_and_a_seek_cannot_pass_the_cap() {
    let file = compress_at_level_1(&data::sparse(2 * MIB));
    let (input, start) = (|| Cursor::new(&file), MIB as u64 - 5);
    let extract =
        |size| huff::decompress_range(input(), io::sink(), start..start + size, &capped(10));
    assert_eq!(extract(10).unwrap().original_size, 10);
    assert!(is_refused(extract(11)));

    let mut decoder = SeekableDecoder::new(input(), &capped(MIB)).unwrap();
    let error = decoder.seek(SeekFrom::End(0)).unwrap_err();
    assert_eq!(error.kind(), io::ErrorKind::FileTooLarge);
}

#[test]
fn salvage_counts_its_zeros_too() {
    let mut file = compress_at_level_1(&data::text(MIB + 1000));
    let last_block = records(&file)[2].1.clone();
    for _ in ["intact", "damaged"] {
        for limit in [10, MIB + 999, MIB + 1000] {
            let mut rescued = Vec::new();
            let result = huff::salvage(&file[..], &mut rescued, &capped(limit));
            assert_eq!(is_refused(result), limit < MIB + 1000);
            assert!(rescued.len() <= limit);
        }
        file[last_block.end - 50] ^= 1;
    }
}

#[test]
fn every_route_heeds_the_address_space() {
    let (original, options) = (data::sparse(MIB), Options::new().address_space(3 << 20));
    let file = compress(&original, &Options::new());
    let mut decompressor = Decompressor::new(&options).unwrap();
    for (_, result) in read_every_way(&file, &options, &mut decompressor) {
        assert!(matches!(result, Err(Error::OutOfMemory { .. })));
    }
    let result = Compressor::new(&options)
        .unwrap()
        .compress(&original, &mut Vec::new());
    assert!(matches!(result, Err(Error::OutOfMemory { .. })));
    let result = Encoder::new(io::sink(), &options)
        .unwrap()
        .write_all(&original);
    assert_eq!(result.unwrap_err().kind(), io::ErrorKind::OutOfMemory);
}
