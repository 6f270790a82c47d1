//! Any bytes as a file, through every way to read one. They must agree with each other.
//!
//! It runs twice: as it is, and with the header checks made good, so that changed fields get in.
#![no_main]

use std::io::Cursor;

use huff::internals::{Record, Stream};
use huff::{Error, decompress_range, list, salvage};

/// A full output ends the run, as a full disk would.
const OUTPUT_SIZE: usize = 1 << 18;

fn with_headers_made_good(file: &[u8]) -> Vec<u8> {
    let mut file = file.to_vec();
    for start in 0..file.len() {
        // Where the varints start, how many there are, and how many bytes follow them.
        let (first, varints, fixed) = match file[start..] {
            [0xf8, b'h', b'u', b'f', 1, 1, ..] => (6, 1, 0),
            [0xf8, b'h', b'u', b'f', 1, flags @ (2 | 3), ..] => (6, flags - 1, 4),
            [0xf8, b'h', b'e', ..] => (3, 1, 4),
            [0xf8, b'h', kind, ..] if kind & 0x40 == 0 => {
                (3, 3 + u8::from(kind % 16 == 11) + kind / 128, 4)
            }
            _ => continue,
        };
        let last_varint_byte = (start + first..file.len())
            .filter(|&place| file[place] < 0x80)
            .nth(usize::from(varints) - 1);
        if let Some(check) = last_varint_byte
            .map(|place| place + 1 + fixed)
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
    let options = &huff_fuzz::against_base().threads(1);
    let listing = list(Stream(file), options);
    let whole = written(|output| huff::decompress(file, output, options));
    let part = written(|output| decompress_range(Stream(file), output, 5..300, options));
    // This one goes back for the blocks that it skipped and turns out to need.
    let tail = written(|output| decompress_range(Cursor::new(file), output, 1500.., options));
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
        let tail = tail.ok().map(|(bytes, _)| bytes);
        assert_eq!(tail.as_deref(), original.get(1500..));
    }
}

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    read_every_way(file);
    let mended = with_headers_made_good(file);
    if mended != file {
        read_every_way(&mended);
    }
});
