//! huff's gzip reader against zlib's, on what zlib writes and on damaged copies of that.

use std::io::{self, Write};

use fastrand::Rng;
use flate2::{Compression, Decompress, FlushDecompress, GzBuilder, Status};
use huff::internals::{Simd, with_kernel};
use huff::{Error, Format, Options};

use crate::generators::data;
use crate::support::{Trickle, compress, decompress, error_of, try_decompress};

/// A flush after each piece ends a block, so short pieces take the fixed code.
fn zlib_file(original: &[u8], level: u32, piece: usize) -> Vec<u8> {
    let mut encoder = GzBuilder::new().write(Vec::new(), Compression::new(level));
    for piece in original.chunks(piece) {
        encoder.write_all(piece).unwrap();
        encoder.flush().unwrap();
    }
    encoder.finish().unwrap()
}

/// What zlib decodes, and whether the file is one whole member.
fn zlib_verdict(file: &[u8]) -> (Vec<u8>, bool) {
    let (mut decoder, mut output) = (Decompress::new_gzip(15), Vec::with_capacity(1 << 22));
    let status = decoder.decompress_vec(file, &mut output, FlushDecompress::None);
    let is_whole =
        matches!(status, Ok(Status::StreamEnd)) && decoder.total_in() == file.len() as u64;
    (output, is_whole)
}

#[test]
fn every_kind_of_block_is_read_by_every_kernel_in_pieces_of_any_size() {
    let mut kinds = data::kinds(320_000);
    kinds.push(("long codewords", data::fibonacci(25)));
    for period in [1, 2, 3, 7, 15, 16, 17, 31, 33, 32_000] {
        kinds.push(("periodic", data::noise(period).repeat(320_000 / period)));
    }
    for (name, original) in kinds {
        for (level, piece) in [(0, 70_000), (1, 300), (6, usize::MAX)] {
            let file = zlib_file(&original, level, piece);
            for (simd, read_size) in Simd::supported().into_iter().zip([7, usize::MAX, 1000]) {
                let (input, mut restored) = (Trickle::new(&file, read_size, false), Vec::new());
                huff::decompress(input, &mut restored, &with_kernel(Options::new(), simd)).unwrap();
                assert!(restored == original, "{name}, level {level}, {simd:?}");
            }
        }
    }
}

#[test]
fn a_damaged_file_gives_the_same_bytes_and_verdict_as_with_zlib() {
    let (mut rng, kinds) = (Rng::with_seed(21), data::kinds(1500));
    for (name, original) in &kinds {
        let ours = compress(original, &Options::new().format(Format::Gzip));
        for intact in [
            zlib_file(original, 9, 900),
            zlib_file(original, 1, 40),
            ours,
        ] {
            for _ in 0..200 {
                let mut file = intact.clone();
                // Half of the damage goes to the first block's code lengths.
                let reach = if rng.bool() { 60 } else { usize::MAX };
                file[rng.usize(2..intact.len().min(reach))] ^= 1 << rng.u8(..8);
                if rng.u8(..4) == 0 {
                    file.truncate(rng.usize(2..file.len()));
                }
                let (written, result) = try_decompress(&file, &Options::new());
                assert!(
                    (written, result.is_ok()) == zlib_verdict(&file),
                    "{name}: {result:?}"
                );
            }
        }
    }
}

#[test]
fn a_header_may_have_a_checksum() {
    let mut file = zlib_file(b"text", 6, 9);
    file[3] |= 2;
    let crc = crc32fast::hash(&file[..10]).to_le_bytes();
    file.splice(10..10, [crc[0], crc[1]]);
    assert_eq!(decompress(&file), b"text");
    file[10] ^= 1;
    assert!(matches!(error_of(&file), Error::DamagedGzip { .. }));
}

#[test]
fn a_match_cannot_reach_into_the_member_before() {
    let first = zlib_file(b"aaaa", 6, 9);
    // A last block with the fixed code, which starts with a match of distance 1.
    let file = [&first[..], &first[..10], &[0x03, 0x02, 0x00], &[0; 30]].concat();
    let (written, result) = try_decompress(&file, &Options::new());
    assert!(written == b"aaaa" && matches!(result, Err(Error::DamagedGzip { .. })));
}

#[test]
fn a_flushed_piece_is_passed_on_before_the_next_read() {
    let mut encoder = GzBuilder::new().write(Vec::new(), Compression::fast());
    encoder.write_all(b"a line").unwrap();
    encoder.flush().unwrap();
    let (file, mut written) = (encoder.get_ref(), Vec::new());
    let result = huff::decompress(
        Trickle::new(file, file.len(), true),
        &mut written,
        &Options::new(),
    );
    assert!(matches!(result, Err(Error::Read(error)) if error.kind() == io::ErrorKind::WouldBlock));
    assert_eq!(written, b"a line");
}
