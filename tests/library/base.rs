//! Files that are stored against a base.

use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex};

use huff::{Decompressor, Encoder, Error, Format, Options};

use crate::entry_points::read_every_way;
use crate::far::through_every_route;
use crate::generators::data::{self, MIB};
use crate::support::{compress, try_decompress};

pub fn against(base: &[u8]) -> Options {
    Options::new().base(Cursor::new(base.to_vec()))
}

#[test]
fn a_new_version_costs_only_its_changes() {
    let old = [data::text(2 * MIB), data::noise(MIB)].concat();
    let new = data::edited(&[&old[MIB..], &old[..MIB]].concat(), 100);
    for options in [against(&old), against(&old).level(1).long(1 << 20)] {
        assert!(through_every_route(&new, &options).len() < 100 * 50);
    }
}

#[test]
fn any_base_serves_any_input() {
    let kinds = [
        Vec::new(),
        vec![7],
        data::text(5000),
        data::f32s(70_001),
        vec![0; 70_000],
    ];
    for base in &kinds {
        for original in &kinds {
            let file = through_every_route(original, &against(base));
            assert!(file.len() <= compress(original, &Options::new()).len() * 101 / 100 + 30);
        }
    }
}

#[test]
fn a_compressed_base_is_read_as_each_input_needs() {
    let old = data::text(300_000);
    let new = data::edited(&old, 5);
    for format in [Format::Huff, Format::Gzip] {
        let packed = compress(&old, &Options::new().format(format));
        let (longer, options) = ([&packed[..], b"more"].concat(), against(&packed));
        let by_content = through_every_route(&new, &options);
        assert!(by_content == compress(&new, &against(&old)));
        let by_bytes = through_every_route(&longer, &options);
        assert!(by_bytes.len() < 100);

        let (mut compressor, mut file) = (huff::Compressor::new(&options).unwrap(), Vec::new());
        for (input, expected) in [
            (&new, &by_content),
            (&longer, &by_bytes),
            (&new, &by_content),
        ] {
            compressor.compress(input, &mut file).unwrap();
            assert!(&file == expected);
        }
        let (joined, options) = ([by_bytes, by_content].concat(), against(&packed));
        let both = [&longer[..], &new].concat();
        assert!(huff::decompress_to_vec(&joined, &options).unwrap() == both);
        file.clear();
        huff::salvage(&joined[..], &mut file, &options).unwrap();
        assert!(file == both);
    }
}

#[test]
fn a_base_in_another_format_serves_only_its_like() {
    let zip = [b"PK\x03\x04", &data::noise(9000)[..]].concat();
    let file = compress(&zip, &against(&zip));
    assert!(file.len() < 100 && huff::decompress_to_vec(&file, &against(&zip)).unwrap() == zip);
    let error = huff::compress_to_vec(b"plain text", &against(&zip)).unwrap_err();
    assert!(
        matches!(&error, Error::UnpackBase(cause) if matches!(**cause, Error::OtherFormat { .. }))
    );
}

#[test]
fn close_numbers_are_stored_as_differences_behind_any_header() {
    for (width, heads) in [
        (1, [0, 0]),
        (2, [1000, 1177]),
        (4, [9001, 10]),
        (8, [3, 200_000]),
    ] {
        let numbers = data::noise(2 * MIB + 80_000);
        let old = [data::text(heads[0]), numbers.clone()].concat();
        let new = [data::text(heads[1]), data::nudged(&numbers, width)].concat();
        let file = through_every_route(&new, &against(&old));
        // Each number moves by one of three steps, and the shift may take a while to find.
        let expected = numbers.len() / width / 4 + 2 * heads[1];
        assert!(file.len() < expected + 10_000, "{width}: {}", file.len());
    }
}

#[test]
fn a_missing_or_wrong_base_is_refused_before_any_output() {
    let old = data::noise(50_000);
    // The first block would decode without the base, and the change is in a part that none needs.
    let file = compress(&[&vec![0; 2 * MIB], &old[..9000]].concat(), &against(&old));
    let needed = huff::list(&file[..], &Options::new()).unwrap().bases[0];
    assert_eq!((needed.size, needed.crc), (50_000, crc32fast::hash(&old)));
    let mut changed = old.clone();
    changed[40_000] ^= 1;
    for (options, message) in [
        (Options::new(), "none was given"),
        (against(&changed), "wrong or changed base"),
        (against(&old[..49_999]), "wrong or changed base"),
    ] {
        let outcomes = read_every_way(&file, &options, &mut Decompressor::new(&options).unwrap());
        for (restored, result) in outcomes {
            let error = result.unwrap_err().to_string();
            assert!(
                restored.is_empty()
                    && error.contains(message)
                    && error.contains(&needed.to_string())
            );
        }
    }
    let gzip = huff::compress_to_vec(b"", &against(&old).format(Format::Gzip));
    assert!(matches!(gzip, Err(Error::GzipCannotCopy)));
}

#[test]
fn salvage_uses_the_base_even_if_the_frames_header_is_lost() {
    let old = data::noise(50_000);
    let (mut file, mut rescued) = (compress(&old[99..], &against(&old)), Vec::new());
    file[8] ^= 1;
    huff::salvage(&file[..], &mut rescued, &against(&old)).unwrap();
    assert!(rescued == old[99..]);
}

#[derive(Clone)]
struct Shared(Arc<Mutex<Cursor<Vec<u8>>>>);

impl Read for Shared {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.lock().unwrap().read(buffer)
    }
}

impl Seek for Shared {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.lock().unwrap().seek(to)
    }
}

#[test]
fn a_base_that_changes_while_in_use_is_noticed() {
    let changes: [fn(&mut Vec<u8>); 2] = [|base| base[70_000] ^= 1, |base| base.truncate(70_000)];
    for change in changes {
        let old = data::noise(100_000);
        let base = Shared(Arc::new(Mutex::new(Cursor::new(old.clone()))));
        let options = Options::new().base(base.clone());
        let file = compress(&old, &options);
        change(base.0.lock().unwrap().get_mut());
        let (restored, result) = try_decompress(&file, &options);
        assert!(restored.is_empty() && matches!(result, Err(Error::BaseChanged)));
        let result = huff::compress(&old[..], io::sink(), &options);
        assert!(matches!(result, Err(Error::BaseChanged)));

        let mut encoder = Encoder::new(Vec::new(), &options).unwrap();
        encoder.write_all(&old).unwrap();
        for error in [encoder.flush(), encoder.try_finish()].map(Result::unwrap_err) {
            assert!(matches!(error.downcast(), Ok(Error::BaseChanged)));
        }
        assert!(encoder.get_ref().is_empty());
    }
}
