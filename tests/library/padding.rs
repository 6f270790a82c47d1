//! The zeros that tar adds after the last frame.

use huff::internals::Stream;
use huff::{Error, Options, decompress_range, list, salvage};

use crate::generators::data;
use crate::support::{Trickle, compress, decompress, error_of};

fn padded(file: &[u8], len: usize) -> Vec<u8> {
    [file, &vec![0; len - file.len()]].concat()
}

#[test]
fn every_way_of_reading_accepts_zeros_up_to_a_multiple_of_512() {
    let (text, options) = (data::text(300), &Options::new());
    let (file, original) = (compress(&text, options).repeat(2), text.repeat(2));
    for len in [file.len().next_multiple_of(512), 10_240, 1 << 20] {
        let file = padded(&file, len);
        let input = || Stream(Trickle::new(&file, 999, false));
        assert!(decompress(&file) == original);
        assert_eq!(list(input(), options).unwrap().compressed_size, len as u64);
        let (mut part, mut salvaged) = (Vec::new(), Vec::new());
        decompress_range(input(), &mut part, 590..700, options).unwrap();
        assert_eq!(part, original[590..]);
        let report = salvage(input(), &mut salvaged, options).unwrap();
        assert!(report.losses.is_empty() && salvaged == original);
    }
}

#[test]
fn other_zeros_are_an_error() {
    let options = &Options::new();
    let file = compress(b"text", options);
    for bad in [
        padded(&file, 511),
        padded(&file, 513),
        [&padded(&file, 511)[..], b"x"].concat(),
        padded(&[padded(&file, 512), file.clone()].concat(), 1024),
    ] {
        let end = file.len() as u64;
        assert!(matches!(error_of(&bad), Error::TrailingGarbage { offset } if offset == end));
        assert!(list(Stream(&bad[..]), options).is_err());
        let report = salvage(Stream(&bad[..]), std::io::sink(), options).unwrap();
        assert_eq!(report.losses.len(), 1);
    }
    assert!(matches!(error_of(&[0; 512]), Error::NotHuff));
    error_of(&padded(&file[..file.len() - 9], 512));
}
