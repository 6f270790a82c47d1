//! Listing and ranges, which hop from header to header.

use std::ops::Range;

use huff::internals::Stream;
use huff::{Error, Method, Options, decompress_range, list_seekable};

use crate::generators::data::{self, MIB};
use crate::support::{
    Seekable, blocks, compress, compress_at_level_1, compress_live, compress_with,
};

fn extract(file: &[u8], range: Range<usize>, bytes_read: &mut usize) -> Result<Vec<u8>, Error> {
    let (mut part, range) = (Vec::new(), range.start as u64..range.end as u64);
    let mut input = Seekable::new(file);
    decompress_range(&mut input, &mut part, range.clone(), &Options::new())?;
    *bytes_read = input.bytes_read;
    let mut piped = Vec::new();
    decompress_range(Stream(file), &mut piped, range, &Options::new())?;
    assert!(piped == part);
    Ok(part)
}

#[test]
fn any_range_across_frames_and_adaptive_groups() {
    let parts = [
        data::text(MIB + 70_000),
        data::bf16(MIB + 1),
        Vec::new(),
        data::text(9000),
    ];
    let file = [
        compress_live(Method::Adaptive, &parts[0], 30_011),
        compress_with(Method::Auto, &parts[1]),
        compress_with(Method::Auto, &parts[2]),
        compress(&parts[3], &Options::new().level(5)),
    ]
    .concat();
    let original = parts.concat();
    let (len, mut rng) = (original.len(), fastrand::Rng::with_seed(14));
    let starts = [
        0,
        1,
        MIB - 1,
        MIB,
        MIB + 69_999,
        MIB + 70_000,
        len - 9001,
        len - 1,
        len,
    ];
    for start in starts.into_iter().chain((0..6).map(|_| rng.usize(..len))) {
        for size in [0, 2, 100_000] {
            let part = extract(&file, start..start + size, &mut 0).unwrap();
            assert!(
                part == original[start..len.min(start + size)],
                "{start}:{size}"
            );
        }
    }
    assert!(matches!(
        extract(&file, len + 1..len + 2, &mut 0),
        Err(Error::RangePastEnd { .. })
    ));
}

#[test]
fn a_range_reads_only_its_own_block_and_the_headers() {
    let original = data::noise(8 * MIB);
    let mut file = compress_at_level_1(&original);
    file[1000] ^= 1;
    let (range, mut bytes_read) = (6 * MIB + 5..6 * MIB + 50, 0);
    assert!(extract(&file, range.clone(), &mut bytes_read).unwrap() == original[range]);
    assert!(bytes_read < MIB + 64 * 1024);
    assert!(matches!(
        extract(&file, 0..1, &mut 0),
        Err(Error::Damaged { .. })
    ));
}

#[test]
fn a_range_at_the_default_level_reads_only_its_own_block() {
    let original = data::text(MIB).repeat(9);
    let file = compress(&original, &Options::new());
    let payloads = blocks(&file).into_iter().map(|(_, payload)| payload.len());
    let largest = payloads.max().unwrap();
    for range in [5..50, 4 * MIB - 9..4 * MIB, 9 * MIB - 1..9 * MIB] {
        let mut bytes_read = 0;
        assert!(extract(&file, range.clone(), &mut bytes_read).unwrap() == original[range]);
        assert!(bytes_read < largest + 64 * 1024 && bytes_read < file.len() / 2);
    }
}

#[test]
fn a_listing_counts_blocks_by_method_and_notices_a_cut() {
    let first = compress_at_level_1(&[data::noise(2 * MIB), data::text(MIB)].concat());
    let file = [first, compress_with(Method::Runs, &data::sparse(5000))].concat();
    let mut input = Seekable::new(&file);
    let listing = list_seekable(&mut input, &Options::new()).unwrap();
    assert_eq!(huff::list(&file[..], &Options::new()).unwrap(), listing);
    assert_eq!(
        (listing.original_size, listing.compressed_size),
        (3 * MIB as u64 + 5000, file.len() as u64)
    );
    assert_eq!((listing.frames, listing.blocks), (2, 4));
    assert_eq!(
        listing.methods,
        [("bytes", 1), ("runs", 1), ("stored", 2)].into()
    );
    assert!(input.bytes_read < 64 * 1024);

    let cut = list_seekable(Seekable::new(&file[..MIB]), &Options::new());
    assert!(matches!(cut, Err(Error::Truncated { offset }) if offset == MIB as u64));
}
