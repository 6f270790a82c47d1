//! Inputs that repeat themselves and a base, with flushes anywhere. All ways of reading give them
//! back, and after damage salvage gives nothing wrong.
//!
//! The input is a level, a method, a window, a place to damage, and then steps of four bytes.
#![no_main]

use std::io::{Cursor, Read, Seek, SeekFrom, Write};

use huff::internals::Stream;
use huff::{Encoder, Extent, Method, Options, SeekableDecoder};
use huff_fuzz::{BASE, against_base};

/// More than a stretch of the finder, and still quick.
const LONGEST: usize = 200_000;

fn piece([kind, start, len, salt]: [u8; 4], so_far: &[u8]) -> Vec<u8> {
    let len = 1 + usize::from(len).pow(2) / 4;
    let from = |bytes: &[u8]| {
        let rest = &bytes[bytes.len() * usize::from(start) / 256..];
        rest[..len.min(rest.len())].to_vec()
    };
    match kind % 5 {
        0 => from(so_far),
        1 => from(&BASE),
        2 => (from(&BASE).iter().map(|byte| byte & salt)).collect(),
        3 => vec![salt; len],
        _ => {
            let (mut numbers, width) = (from(&BASE), 1 << (salt % 4));
            let lowest = numbers.iter_mut().step_by(width);
            lowest.for_each(|byte| *byte = byte.wrapping_add(*byte % 3));
            numbers
        }
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&[level, method, window, place], steps)) = input.split_first_chunk() else {
        return;
    };
    let options = if level < 128 {
        Options::new()
    } else {
        against_base()
    };
    let method = Method::ALL
        .get(usize::from(method))
        .copied()
        .unwrap_or_default();
    let options = options.threads(1).level(1 + level % 7).method(method);
    let options = &options.long(u64::from(window).pow(2) * 4);

    let (mut encoder, mut original) = (Encoder::new(Vec::new(), options).unwrap(), Vec::new());
    for &step in steps.as_chunks().0.iter().take(64) {
        let piece = piece(step, &original);
        encoder.write_all(&piece).unwrap();
        original.extend(piece);
        if step[0] >= 128 {
            encoder.flush().unwrap();
        }
        if original.len() > LONGEST {
            break;
        }
    }
    let mut file = encoder.finish().unwrap();
    assert!(huff::decompress_to_vec(&file, options).unwrap() == original);

    let start = original.len() * usize::from(place) / 256;
    let (mut sought, mut piped, mut read) = (Vec::new(), Vec::new(), Vec::new());
    huff::decompress_range(Cursor::new(&file), &mut sought, start as u64.., options).unwrap();
    huff::decompress_range(Stream(&file[..]), &mut piped, start as u64.., options).unwrap();
    let mut decoder = SeekableDecoder::new(Cursor::new(&file), options).unwrap();
    decoder.seek(SeekFrom::Start(start as u64)).unwrap();
    decoder.read_to_end(&mut read).unwrap();
    assert!(
        [sought, piped, read]
            .iter()
            .all(|it| *it == original[start..])
    );

    let (place, mut rescued) = (file.len() * usize::from(place) / 256, Vec::new());
    file[place] ^= 1 << (window % 8);
    if let Ok(report) = huff::salvage(&file[..], &mut rescued, options) {
        for loss in report.losses {
            match loss.extent {
                Extent::Zeroed(lost) => original[lost.start as usize..lost.end as usize].fill(0),
                Extent::Nothing => {}
                _ => return,
            }
        }
        assert!(rescued == original);
    }
});
