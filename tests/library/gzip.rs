//! gzip files. Each that huff writes is also read by `flate2`, as an independent decoder.

use std::io::{self, Read, Write};

use huff::internals::{Simd, Stream, with_kernel};
use huff::{Error, Format, Method, Options, decompress_range, list, salvage};

use crate::generators::data::{self, MIB};
use crate::support::{Trickle, compress, error_of, try_decompress};

fn decompress(file: &[u8]) -> Vec<u8> {
    let (ours, mut theirs) = (crate::support::decompress(file), Vec::new());
    flate2::read::MultiGzDecoder::new(file)
        .read_to_end(&mut theirs)
        .unwrap();
    assert!(ours == theirs);
    ours
}

fn gzip(level: u8) -> Options {
    Options::new().format(Format::Gzip).level(level)
}

#[test]
fn every_kind_of_data_at_every_level() {
    for len in [0, 1, 2, 20, 259, 260, 261, 262, 3000, 70_000] {
        for (name, original) in data::kinds(len) {
            for level in 1..=9 {
                let file = compress(&original, &gzip(level));
                assert!(
                    decompress(&file) == original,
                    "{name}, {len} bytes, level {level}"
                );
                assert!(
                    file.len() <= len + len / 1000 + 25,
                    "{name}, {len} bytes, level {level}"
                );
            }
        }
    }
}

#[test]
fn patchworks_and_trees_deeper_than_deflate_allows() {
    let (mut rng, kinds) = (fastrand::Rng::with_seed(15), data::kinds(100_000));
    for _ in 0..100 {
        let original = data::patchwork(&mut rng, &kinds);
        assert!(decompress(&compress(&original, &gzip(rng.u8(1..=9)))) == original);
    }
    let original = data::fibonacci(25);
    assert!(decompress(&compress(&original, &gzip(1))) == original);
}

#[test]
fn matches_reach_the_whole_window_and_no_further() {
    for (period, shrinks) in [(32_768, true), (32_769, false)] {
        let original = data::noise(period).repeat(4);
        let file = compress(&original, &gzip(9));
        assert_eq!(file.len() < original.len() / 2, shrinks);
        assert!(decompress(&file) == original);
    }
}

#[test]
fn many_chunks_make_one_member_whatever_the_threads_and_kernel() {
    let original = [data::text(MIB + 9), data::noise(MIB - 9)].concat();
    for level in [1, 2, 6] {
        let file = compress(&original, &gzip(level).threads(1));
        for simd in Simd::supported() {
            assert!(compress(&original, &with_kernel(gzip(level).threads(3), simd)) == file);
        }
        let listing = list(Stream(&file[..]), &Options::new()).unwrap();
        assert_eq!(
            (listing.frames, listing.original_size),
            (1, original.len() as u64)
        );
    }
}

#[test]
fn a_live_stream_is_flushed_in_whole_bytes() {
    let (original, mut file) = (data::text(3000), Vec::new());
    huff::compress(
        Trickle::new(&original, 7, true),
        &mut file,
        &gzip(6).flush_when_quiet(true),
    )
    .unwrap();
    assert!(decompress(&file) == original);
    // Each flush ends in an empty stored block, and a reader that has that much has the piece.
    let ends = memchr::memmem::find_iter(&file, b"\0\0\xff\xff").map(|start| start + 4);
    let mut sizes: Vec<_> = ends
        .map(|end| try_decompress(&file[..end], &Options::new()).0.len())
        .collect();
    sizes.retain(|&size| size < original.len());
    assert_eq!(sizes, Vec::from_iter((7..original.len()).step_by(7)));
}

#[test]
fn the_default_level_is_six_and_other_models_are_refused() {
    let (text, default) = (data::text(20_000), Options::new().format(Format::Gzip));
    for level in 5..=7 {
        assert_eq!(
            compress(&text, &default) == compress(&text, &gzip(level)),
            level == 6
        );
    }
    for &method in Method::ALL {
        let result = huff::compress(io::empty(), io::sink(), &default.clone().method(method));
        match method {
            Method::Auto | Method::Bytes | Method::Lz => assert!(result.is_ok()),
            _ => assert!(matches!(result, Err(Error::GzipMethod { method: it }) if it == method)),
        }
    }
}

#[test]
fn other_writers_members_and_padding_are_read() {
    let header = flate2::GzBuilder::new()
        .filename("name")
        .comment("comment")
        .extra([1, 2, 0, 0]);
    let mut encoder = header.write(Vec::new(), flate2::Compression::best());
    encoder.write_all(b"first, ").unwrap();
    let file = [
        encoder.finish().unwrap(),
        compress(b"", &gzip(1)),
        compress(b"second", &gzip(6)),
    ]
    .concat();
    assert_eq!(decompress(&file), b"first, second");
    assert_eq!(
        crate::support::decompress(&[&file[..], &[0; 9000]].concat()),
        b"first, second"
    );
    assert!(matches!(
        error_of(&[&file[..], b"\0junk"].concat()),
        Error::TrailingGarbage { .. }
    ));
}

#[test]
fn damage_is_an_error() {
    let original = data::text(400);
    let mut file = compress(&original, &gzip(6));
    for len in 2..file.len() {
        assert!(
            matches!(error_of(&file[..len]), Error::Truncated { .. }),
            "{len}"
        );
    }
    for bit in 0..8 * file.len() {
        file[bit / 8] ^= 1 << (bit % 8);
        let (written, result) = try_decompress(&file, &Options::new());
        assert!(result.is_err() || written == original, "bit {bit}");
        assert!(!matches!(result, Err(Error::Read(_))), "bit {bit}");
        file[bit / 8] ^= 1 << (bit % 8);
    }
}

#[test]
fn all_that_comes_before_the_damage_is_written() {
    for len in [1, 1000, 300_000] {
        let original = data::text(len);
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(&original).unwrap();
        encoder.flush().unwrap();
        let cut = encoder.get_ref().clone();
        let restarted = [cut.clone(), compress(b"again", &gzip(6))].concat();
        let mut bad_checksum = encoder.finish().unwrap();
        *bad_checksum.iter_mut().nth_back(7).unwrap() ^= 1;
        for file in [cut, restarted, bad_checksum] {
            let (written, result) = try_decompress(&file, &Options::new());
            assert!(result.is_err() && written == original, "{len}");
        }
    }
}

#[test]
fn ranges_and_salvage_refuse_it() {
    let (file, options) = (compress(b"text", &gzip(6)), Options::new());
    assert!(matches!(
        decompress_range(Stream(&file[..]), io::sink(), 0..1, &options),
        Err(Error::GzipHasNoBlocks)
    ));
    assert!(matches!(
        salvage(Stream(&file[..]), io::sink(), &options),
        Err(Error::GzipHasNoBlocks)
    ));
}

#[test]
fn the_last_block_with_data_ends_the_stream() {
    // Three bits, a literal and the end of the block fill three bytes.
    assert_eq!(compress(b"a", &gzip(6)).len(), 10 + 3 + 8);
    assert_eq!(
        compress(&data::noise(999), &gzip(6)).len(),
        10 + 5 + 999 + 8
    );
}

#[test]
fn a_change_alters_little_of_an_rsyncable_file() {
    let options = gzip(2).rsyncable(true);
    let mixed = [data::noise(MIB), vec![0; MIB], data::text(2 * MIB)].concat();
    for original in [data::noise(4 * MIB), data::text(4 * MIB), mixed] {
        let file = compress(&original, &options.clone().threads(1));
        assert!(decompress(&file) == original);
        assert!(file.len() < compress(&original, &gzip(2)).len() * 101 / 100);
        let mut in_pieces = Vec::new();
        let input = Trickle::new(&original, 9999, false);
        huff::compress(input, &mut in_pieces, &options).unwrap();
        assert!(in_pieces == file);

        for (place, removed, inserted) in [(0, 0, 1), (70_000, 5, 0), (MIB + 9, 1, 40_000)] {
            let mut changed = original.clone();
            changed.splice(place..place + removed, data::text(inserted));
            let other = compress(&changed, &options);
            let is_equal = |(one, other): &(&u8, &u8)| one == other;
            let before = file.iter().zip(&other).take_while(is_equal).count();
            let backwards = file.iter().rev().zip(other.iter().rev());
            let after = backwards.skip(8).take_while(is_equal).count();
            assert!(before + after + file.len() / 6 > file.len(), "{place}");
        }
    }
}

#[test]
fn an_rsyncable_file_of_any_size_comes_back_even_if_it_is_live() {
    let options = gzip(2).rsyncable(true).flush_when_quiet(true);
    for len in [0, 1, 32 << 10, (256 << 10) - 1, 256 << 10, 700_000] {
        for original in [vec![0; len], data::text(len)] {
            let (input, mut file) = (Trickle::new(&original, 300_000, true), Vec::new());
            huff::compress(input, &mut file, &options).unwrap();
            assert!(decompress(&file) == original, "{len}");
        }
    }
}

/// Its bits are too many to count in 32.
#[test]
#[cfg(target_pointer_width = "32")]
fn a_file_of_over_512_mib_is_read_from_memory() {
    const EMPTY_BLOCK: [u8; 5] = [0, 0, 0, 0xff, 0xff];
    let short = compress(b"text", &gzip(6));
    let (header, rest) = short.split_at(10);
    let (blocks, mut file) = (EMPTY_BLOCK.repeat(MIB / 4), Vec::with_capacity(520 * MIB));
    file.extend(header);
    while file.len() < 513 * MIB {
        file.extend(&blocks);
    }
    file.extend(rest);
    let restored = huff::decompress_to_vec(&file, &Options::new());
    assert_eq!(restored.unwrap(), b"text");
}

#[test]
fn a_header_gives_the_name_and_the_time() {
    for (length, is_kept) in [(1, true), (4096, true), (4097, false)] {
        let name = vec![b'n'; length];
        let builder = flate2::GzBuilder::new().extra([7; 5]).filename(&name[..]);
        let encoder = builder
            .comment("c")
            .mtime(99)
            .write(Vec::new(), Default::default());
        let file = encoder.finish().unwrap();
        let header = huff::GzipHeader::read(&file[..]).unwrap();
        assert_eq!(header.name, is_kept.then_some(name));
        assert_eq!((header.modified, header.size), (99, 20 + length as u64));
        assert!(huff::GzipHeader::read(&file[..19 + length]).is_err());
        assert!(huff::GzipHeader::read(&file[1..]).is_err());
    }
}
