//! Files made to be slow or large. A decoder whose work outgrew its input and output would not
//! finish these.

use std::io;

use huff::internals::{Model, Stream};
use huff::{Method, Options, salvage};

use crate::generators::data::{self, MIB};
use crate::support::{blocks, compress, compress_with, decompress, forge, header_for, records};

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
    let (size, header) = (original.len(), header_for(Model::Bytes, &original));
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
fn salvage_does_not_decode_a_flood_of_the_largest_blocks_in_vain() {
    let options = Options::new().level(7);
    let file = compress(&vec![0; 8 * MIB], &options);
    let block = &file[records(&file)[1].1.clone()];
    let (mut header, payload) = crate::support::blocks(&file)[0];
    header.crc ^= 1;
    let forged = forge([(header, payload)]);
    let forged = &forged[records(&forged)[1].1.clone()];
    let flood = [&file[..6], &block.repeat(20_000), &forged.repeat(200_000)].concat();
    let report = salvage(Stream(&flood[..]), io::sink(), &options).unwrap();
    assert_eq!(report.summary.original_size, 8 * MIB as u64);
    assert!(report.summary.compressed_size < 20_020 * block.len() as u64);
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
            let file = compress(&original, &Options::new().level(level));
            assert!(file.len() < original.len() / 50);
            assert!(decompress(&file) == original);
        }
    }
}
