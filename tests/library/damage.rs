//! Damage gives a specific error or the exact original, and never a wrong byte.

use huff::internals::{BlockHeader, Buffer, Model, Record, Simd, with_kernel};
use huff::{Damage, Error, Method, Options};

use crate::generators::data::{self, MIB};
use crate::generators::programs::Machine;
use crate::support::*;

/// A small file for each model and layout, with its original.
fn small_files() -> Vec<(Vec<u8>, Vec<u8>)> {
    let cases = [
        (Method::Auto, data::noise(40)),
        (Method::Bytes, data::text(300)),
        (Method::Bytes, data::fibonacci(17)),
        (Method::Planes, data::walks::<2>(501, 1)),
        (
            Method::Code,
            Machine::X86_64.program(20_000)[..300].repeat(2),
        ),
        (Method::Runs, data::sparse(5000)),
        (Method::Pairs, data::text(2001)[..61].repeat(9)),
        (
            Method::Lz,
            [data::text(300).repeat(3), vec![7; 400]].concat(),
        ),
    ];
    let mut files: Vec<_> = cases
        .map(|(method, original)| (compress_with(method, &original), original))
        .into();
    files.push((
        compress_live(Method::Adaptive, &data::text(300), 110),
        data::text(300),
    ));
    files
}

#[test]
fn every_truncation_is_reported_with_its_offset() {
    for (file, original) in small_files() {
        assert!(matches!(error_of(&[]), Error::Empty));
        for len in 1..file.len() {
            let (written, result) = try_decompress(&file[..len], &Options::new().threads(1));
            assert!(
                matches!(result, Err(Error::Truncated { offset }) if offset == len as u64),
                "{result:?}"
            );
            assert!(original.starts_with(&written));
        }
    }
}

#[test]
fn every_flipped_bit_is_caught_or_harmless() {
    for simd in Simd::supported() {
        let options = with_kernel(Options::new().threads(1), simd);
        for (mut file, original) in small_files() {
            for bit in 0..8 * file.len() {
                file[bit / 8] ^= 1 << (bit % 8);
                let (written, result) = try_decompress(&file, &options);
                assert!(original.starts_with(&written), "bit {bit}");
                assert!(result.is_err() || written == original, "bit {bit}");
                file[bit / 8] ^= 1 << (bit % 8);
            }
        }
    }
}

#[test]
fn blocks_out_of_place_are_caught_before_they_are_written() {
    let original = data::text(3 * MIB);
    let file = compress_at_level_1(&original);
    let (one, two) = (MIB as u64, 2 * MIB as u64);
    let cases: [(&[usize], usize, Damage); 5] = [
        (
            &[0, 1, 3, 4],
            2,
            Damage::MissingBlock {
                expected: one,
                found: two,
            },
        ),
        (
            &[0, 1, 3, 2, 4],
            2,
            Damage::MissingBlock {
                expected: one,
                found: two,
            },
        ),
        (
            &[0, 1, 2, 2, 3, 4],
            3,
            Damage::RepeatedBlock {
                expected: two,
                found: one,
            },
        ),
        (
            &[0, 1, 2, 4],
            3,
            Damage::TotalSize {
                stated: 3 * one,
                found: two,
            },
        ),
        (&[0, 1, 0, 1, 2, 3, 4], 2, Damage::UnfinishedFrame),
    ];
    for (order, first_bad, expected) in cases {
        let (written, result) =
            try_decompress(&rearranged(&file, order), &Options::new().threads(3));
        let position = rearranged(&file, &order[..first_bad]).len() as u64;
        assert!(
            matches!(result, Err(Error::Damaged { offset, cause }) if (offset, cause) == (position, expected))
        );
        assert!(written == original[..(first_bad - 1) * MIB]);
    }
}

#[test]
fn a_splice_of_two_files_is_caught() {
    let [first, second] = [1, 2].map(|byte| compress_at_level_1(&vec![byte; 2 * MIB]));
    let spliced = [rearranged(&first, &[0, 1]), rearranged(&second, &[2, 3])].concat();
    assert!(matches!(
        error_of(&spliced),
        Error::Damaged {
            cause: Damage::FrameChecksum,
            ..
        }
    ));
}

#[test]
fn what_is_not_huff_is_named() {
    let file = compress_with(Method::Auto, b"hello");
    let end = file.len() as u64;
    for garbage in [&b"\0"[..], b"garbage", b"\xf8hello", b"\x1f\x8b"] {
        assert!(
            matches!(error_of(&[&file, garbage].concat()), Error::TrailingGarbage { offset } if offset == end)
        );
    }
    assert!(matches!(error_of(b"plain text"), Error::NotHuff));
    let others: [(&[u8], _); 5] = [
        (b"\x28\xb5\x2f\xfd\x04", "zstd"),
        (b"\xfd7zXZ\0\0", "xz"),
        (b"BZh91AY", "bzip2"),
        (b"\x04\x22\x4d\x18\x64", "lz4"),
        (b"PK\x03\x04\x14", "zip"),
    ];
    for (start, name) in others {
        assert!(matches!(error_of(start), Error::OtherFormat { format } if format == name));
    }
}

#[test]
fn what_a_later_release_might_write_is_refused_by_name() {
    let file = compress_with(Method::Auto, b"hello");
    let with = |place: usize, byte| [&file[..place], &[byte], &file[place + 1..]].concat();
    assert!(matches!(
        error_of(&with(4, 2)),
        Error::UnknownVersion {
            version: 2,
            offset: 0
        }
    ));
    assert!(matches!(
        error_of(&with(5, 128)),
        Error::UnknownFlags {
            flags: 128,
            offset: 0
        }
    ));
}

fn cause_of(model: Model, size: usize, payload: &[u8]) -> Damage {
    let header = BlockHeader {
        model,
        payload_size: 0,

        ..BlockHeader::stored(0, size)
    };
    match error_of(&forge([(header, payload)])) {
        Error::Damaged { offset: 6, cause } => cause,
        other => panic!("{other:?}"),
    }
}

#[test]
fn sound_headers_around_unsound_contents_are_refused() {
    let limit = 8 * MIB as u64;
    assert_eq!(
        cause_of(Model::Bytes, 8 * MIB + 1, &[0]),
        Damage::TooLarge {
            size: limit + 1,
            limit
        }
    );
    let huge = usize::MAX >> 1;
    assert_eq!(
        cause_of(Model::Bytes, huge, &[0]),
        Damage::TooLarge {
            size: huge as u64,
            limit
        }
    );
    assert_eq!(cause_of(Model::Stored, 3, b"abc"), Damage::Checksum);
    assert_eq!(cause_of(Model::Stored, 3, b"ab"), Damage::PayloadTooShort);
    assert_eq!(
        cause_of(Model::Bytes, 5, &[4 << 2 | 1, b'a', 0]),
        Damage::PayloadTooLong
    );
    assert_eq!(
        cause_of(Model::Bytes, 5, &[5 << 2 | 1, b'a']),
        Damage::TooLarge { size: 6, limit: 5 }
    );
    assert_eq!(
        cause_of(Model::SimplePlanes, 5, &[0x40]),
        Damage::PlaneLayout { layout: 0x40 }
    );
    assert_eq!(
        cause_of(Model::Runs, 9, &[1, 0, b'a', 0, 3]),
        Damage::WrongLength
    );
    assert_eq!(cause_of(Model::Adaptive, MIB + 1, &[0]), Damage::Group);
    // One literal, then a match from two bytes back.
    let lz = [1, 1, 0, 0, 0, 0, b'a', 0, 1 << 5 | 16, 0, 2];
    assert_eq!(cause_of(Model::FixedLz, 20, &lz), Damage::MatchOutsideBlock);
}

#[test]
fn a_continued_adaptive_block_needs_the_one_before() {
    let file = compress_live(Method::Adaptive, &data::text(200), 100);
    let orphan = forge([blocks(&file)[1]]);
    assert!(matches!(
        error_of(&orphan),
        Error::Damaged {
            cause: Damage::Group,
            ..
        }
    ));
}

#[test]
fn the_header_check_catches_every_flipped_bit_of_the_longest_header() {
    let (offset, size) = (1 << 62, 8 * MIB);
    let header = BlockHeader {
        model: Model::Lz,
        payload_size: 1,
        crc: 1,
        ..BlockHeader::stored(offset, size)
    };
    let mut bytes = Buffer::default();
    Record::Block(header).write(&mut bytes);
    for bit in 0..8 * bytes.len() {
        bytes[bit / 8] ^= 1 << (bit % 8);
        assert!(
            !matches!(Record::parse(&bytes, 0), Ok(Some(_))),
            "bit {bit}"
        );
        bytes[bit / 8] ^= 1 << (bit % 8);
    }
}
