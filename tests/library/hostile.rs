//! Files made to be slow or large. A decoder whose work outgrew its input and output would not
//! finish these; `tests/cli` checks the memory.

use std::io;

use huff::internals::{BlockHeader, Model, Stream, salvage};
use huff::{Method, Options};

use crate::data::{self, MIB};
use crate::support::{blocks, compress_with, forge};

fn original_size(file: &[u8]) -> u64 {
    huff::decompress(file, io::sink(), &Options::new().threads(2))
        .unwrap()
        .original_size
}

#[test]
fn floods_of_tiny_blocks_and_frames() {
    const COPIES: usize = 30_000;
    let tiny = b"abababababababacabababababababababababab";
    for &method in Method::ALL {
        let file = compress_with(method, tiny);
        let (header, payload) = blocks(&file)[0];
        // Adaptive blocks may not straddle a group, so stay within one.
        let copies = COPIES.min(MIB / tiny.len());
        assert_eq!(
            original_size(&forge(vec![(header, payload); copies])),
            (copies * tiny.len()) as u64
        );
    }
    assert_eq!(
        original_size(&compress_with(Method::Auto, &[]).repeat(COPIES)),
        0
    );
}

#[test]
fn a_flood_of_one_byte_spans_and_of_the_largest_blocks() {
    let original = [vec![9; MIB], vec![0; 7 * MIB]].concat();
    let mut payload = [1, 9].repeat(MIB);
    payload.extend([0xfd, 0xff, 0xff, 0x0d, 0]);
    let (size, crc) = (original.len(), crc32fast::hash(&original));
    let header = BlockHeader {
        model: Model::Bytes,
        continues: false,
        masked: false,
        offset: 0,
        size,
        payload_size: 0,
        crc,
    };
    assert_eq!(
        original_size(&forge(vec![(header, &payload[..]); 4])),
        4 * size as u64
    );
}

#[test]
fn salvage_gets_through_a_flood_of_false_starts() {
    let file = compress_with(Method::Auto, &data::text(500));
    let flood = [&file[..6], &b"\xf8h\x01".repeat(100_000), &file[6..]].concat();
    let report = salvage(Stream(&flood[..]), io::sink(), &Options::new()).unwrap();
    assert_eq!(
        (report.summary.original_size, report.losses.len()),
        (500, 1)
    );

    let report = salvage(
        Stream(&file[..6].repeat(5000)[..]),
        io::sink(),
        &Options::new(),
    )
    .unwrap();
    assert_eq!(report.losses.len() as u64 + report.more_losses, 5000);
}

#[test]
fn inputs_that_trouble_match_finders() {
    let periodic = |period: usize| data::noise(period).repeat(MIB / period);
    let near_misses: Vec<u8> = data::noise(MIB / 200)
        .iter()
        .flat_map(|&byte| [vec![0; 199], vec![byte]].concat())
        .collect();
    for original in [
        periodic(1),
        periodic(2),
        periodic(3),
        periodic(31),
        near_misses,
    ] {
        for level in [2, 5, 9] {
            let file = crate::support::compress(&original, &Options::new().level(level));
            assert!(file.len() < original.len() / 50);
            assert!(crate::support::decompress(&file) == original);
        }
    }
}
