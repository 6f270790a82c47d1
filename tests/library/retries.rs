//! The decoders over a reader that keeps failing: the same call, made again, gets on.

use std::cell::Cell;
use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom};

use huff::{Decoder, Error, Format, Method, Options, SeekableDecoder};

use crate::generators::data;
use crate::support::{compress, compress_in_pieces, compress_live, compress_with};

/// Gives a few bytes at a time, and fails each read or seek for which `fails` says so.
struct Flaky<'a, F> {
    file: Cursor<&'a [u8]>,
    calls: usize,
    fails: F,
}

impl<'a, F: Fn(usize) -> bool> Flaky<'a, F> {
    fn new(file: &'a [u8], fails: F) -> Self {
        let (file, calls) = (Cursor::new(file), 0);
        Self { file, calls, fails }
    }

    fn attempt(&mut self) -> io::Result<()> {
        self.calls += 1;
        match (self.fails)(self.calls) {
            true => Err(ErrorKind::TimedOut.into()),
            false => Ok(()),
        }
    }
}

impl<F: Fn(usize) -> bool> Read for Flaky<'_, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.attempt()?;
        (&mut self.file).take(5).read(buffer)
    }
}

impl<F: Fn(usize) -> bool> Seek for Flaky<'_, F> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.attempt()?;
        self.file.seek(to)
    }
}

fn persist<T>(mut call: impl FnMut() -> io::Result<T>) -> T {
    for _ in 0..100_000 {
        match call() {
            Ok(value) => return value,
            Err(error) => assert_eq!(error.kind(), ErrorKind::TimedOut),
        }
    }
    panic!("it does not get on");
}

fn read_to_end(reader: &mut impl Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    persist(|| reader.read_to_end(&mut bytes));
    bytes
}

/// Blocks that need those before them, an empty frame, a plain one, copies, and padding.
fn file_and_original() -> (Vec<u8>, Vec<u8>) {
    let text = data::text(3000);
    let mut file = compress_live(Method::Adaptive, &text, 400);
    file.extend(compress_with(Method::Auto, b""));
    file.extend(compress_with(Method::Auto, &text));
    let versions = [&text[..1000], &text[500..1500], &text[..1000]];
    file.extend(compress_in_pieces(
        &versions,
        &Options::new().level(1).long(5000),
    ));
    file.resize(file.len().next_multiple_of(512), 0);
    (file, [text.repeat(2), versions.concat()].concat())
}

#[test]
fn a_decoder_gets_on_when_every_other_call_fails() {
    let (huff, original) = file_and_original();
    let gzip = Options::new().format(Format::Gzip);
    let members = original.chunks(3000).flat_map(|it| compress(it, &gzip));
    for file in [huff, members.chain([0; 20]).collect()] {
        let reader = Flaky::new(&file, |call| call % 2 == 1);
        let mut decoder = Decoder::new(reader, &Options::new()).unwrap();
        assert!(read_to_end(&mut decoder) == original);
    }
}

#[test]
fn a_seekable_decoder_gets_on_however_often_calls_fail() {
    let (file, original) = file_and_original();
    for period in 2..6 {
        let is_open = Cell::new(false);
        let reader = Flaky::new(&file, |call| is_open.get() && call % period == 0);
        let mut decoder = SeekableDecoder::new(reader, &Options::new()).unwrap();
        is_open.set(true);
        for back in [10, 3100, 6000, 4000] {
            // A call that fails and is given up must not mislead the next.
            decoder.seek(SeekFrom::Start(2000)).unwrap();
            let _ = decoder.read(&mut [0]);
            let start = persist(|| decoder.seek(SeekFrom::End(-back)));
            assert!(read_to_end(&mut decoder) == original[start as usize..]);
        }
    }
}

#[test]
fn opening_a_seekable_decoder_hides_no_error_and_can_be_tried_again() {
    let (file, original) = file_and_original();
    for bad_call in 1..20 {
        let mut reader = Flaky::new(&file, |call| call == bad_call);
        let opened = SeekableDecoder::new(&mut reader, &Options::new()).map(drop);
        assert_eq!(
            matches!(opened, Err(Error::Read(_))),
            reader.calls >= bad_call
        );
        if opened.is_err() {
            let mut decoder = SeekableDecoder::new(&mut reader, &Options::new()).unwrap();
            assert!(read_to_end(&mut decoder) == original);
        }
    }
}
