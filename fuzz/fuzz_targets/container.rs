//! Any bytes as a file, through every way to read one. They must agree with each other.
//!
//! It runs twice: as it is, and with the header checks made good, so that changed fields get in.
#![no_main]

use std::io::Cursor;

use huff::internals::{Record, Stream, decompress_range, list, salvage};
use huff::{Error, Options};

/// A full output ends the run, as a full disk would.
const OUTPUT_SIZE: usize = 1 << 18;

fn with_headers_made_good(file: &[u8]) -> Vec<u8> {
    let mut file = file.to_vec();
    for start in 0..file.len() {
        let varints = match file[start..] {
            [0xf8, b'h', ..0x40, ..] => 3,
            [0xf8, b'h', b'e', ..] => 1,
            _ => continue,
        };
        let last_varint_byte = (start + 3..file.len())
            .filter(|&place| file[place] < 0x80)
            .nth(varints - 1);
        if let Some(check) = last_varint_byte
            .map(|place| place + 5)
            .filter(|check| check + 2 <= file.len())
        {
            let crc = crc32fast::hash(&file[start..check]).to_le_bytes();
            file[check..check + 2].copy_from_slice(&crc[..2]);
        }
    }
    file
}

fn written<T>(
    run: impl FnOnce(&mut Cursor<&mut [u8]>) -> Result<T, Error>,
) -> Result<(Vec<u8>, T), Error> {
    let mut bytes = vec![0; OUTPUT_SIZE];
    let mut output = Cursor::new(&mut bytes[..]);
    let result = run(&mut output)?;
    let len = output.position() as usize;
    bytes.truncate(len);
    Ok((bytes, result))
}

fn read_every_way(file: &[u8]) {
    let options = &Options::new().threads(1);
    let listing = list(Stream(file), options);
    let whole = written(|output| huff::decompress(file, output, options));
    let part = written(|output| decompress_range(Stream(file), output, 5..300, options));
    let salvaged = written(|output| salvage(Stream(file), output, options));
    let is_intact = salvaged
        .as_ref()
        .is_ok_and(|(_, report)| report.losses.is_empty());
    let Ok((original, _)) = whole else {
        return assert!(!is_intact);
    };
    assert_eq!(listing.unwrap().original_size, original.len() as u64);
    if Record::parse(file, 0).is_ok() {
        assert!(is_intact && salvaged.unwrap().0 == original);
        let expected = original.get(5..original.len().min(300));
        assert_eq!(part.ok().as_ref().map(|(bytes, _)| &bytes[..]), expected);
    }
}

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    read_every_way(file);
    let mended = with_headers_made_good(file);
    if mended != file {
        read_every_way(&mended);
    }
});
