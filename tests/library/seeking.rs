//! `SeekableDecoder`.

use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom};
use std::marker::PhantomData;
use std::rc::Rc;

use huff::{Method, Options, SeekableDecoder};

use crate::generators::data::{self, MIB};
use crate::support::{Seekable, compress_at_level_1, compress_live, compress_with, drain};

fn read_at(reader: &mut (impl Read + Seek), to: SeekFrom, size: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.seek(to)?;
    reader.take(size).read_to_end(&mut bytes).map(|_| bytes)
}

#[test]
fn it_behaves_like_a_cursor_over_the_original() {
    let (live, numbers) = (data::sparse(MIB + 70_000), data::bf16(MIB + 1));
    // The last two frames have blocks at the same offsets, which must not be taken for each other's.
    let (text, other) = (data::text(9000), data::f32s(9000));
    let mut file = [
        compress_live(Method::Adaptive, &live, 30_011),
        compress_at_level_1(&numbers),
        compress_with(Method::Auto, b""),
        compress_live(Method::Adaptive, &text, 1000),
        compress_live(Method::Adaptive, &other, 1000),
    ]
    .concat();
    file.resize(file.len().next_multiple_of(512), 0);
    let mut input = Cursor::new([b"before", &file[..]].concat());
    input.set_position(6);
    let mut decoder = SeekableDecoder::new(input, &Options::new()).unwrap();
    let mut original = Cursor::new([live, numbers, text, other].concat());

    let (len, mut rng) = (original.get_ref().len() as u64, fastrand::Rng::with_seed(3));
    let chosen = [
        SeekFrom::Start(len + 5),
        SeekFrom::Start(MIB as u64 - 1),
        SeekFrom::End(-18_000),
        SeekFrom::End(-7000),
        SeekFrom::End(0),
        SeekFrom::End(100),
        SeekFrom::Start(u64::MAX),
        SeekFrom::Start(0),
    ];
    let random = (0..40).map(|_| match rng.u8(..3) {
        0 => SeekFrom::Start(rng.u64(..len)),
        1 => SeekFrom::End(-rng.i64(0..20_000)),
        _ => SeekFrom::Current(rng.i64(-1500..40_000)),
    });
    for to in chosen.into_iter().chain(random) {
        let expected = read_at(&mut original, to, 1500).unwrap();
        assert!(
            read_at(&mut decoder, to, 1500).unwrap() == expected,
            "{to:?}"
        );
        assert_eq!(decoder.stream_position().unwrap(), original.position());
    }
    let before_start = decoder.seek(SeekFrom::End(-1 - len as i64));
    assert_eq!(before_start.unwrap_err().kind(), ErrorKind::InvalidInput);
    assert_eq!(decoder.stream_position().unwrap(), original.position());
}

#[test]
fn it_reads_only_the_blocks_it_needs_and_outlives_damage() {
    let original = data::noise(8 * MIB);
    let mut file = compress_at_level_1(&original);
    file[1000] ^= 1;
    let mut decoder = SeekableDecoder::new(Seekable::new(&file), &Options::new()).unwrap();
    let mut read = |start: usize| read_at(&mut decoder, SeekFrom::Start(start as u64), 50);
    assert_eq!(read(5).unwrap_err().kind(), ErrorKind::InvalidData);
    for start in [6 * MIB + 500, 6 * MIB, 7 * MIB - 50] {
        assert_eq!(read(start).unwrap(), original[start..][..50]);
    }
    assert!(decoder.get_ref().bytes_read < 2 * MIB + 64 * 1024);
}

#[test]
fn a_cut_file_has_no_end_to_seek_from() {
    let file = compress_at_level_1(&data::noise(2 * MIB));
    let cut = Cursor::new(&file[..MIB + 9000]);
    let mut decoder = SeekableDecoder::new(cut, &Options::new()).unwrap();
    assert_eq!(
        decoder.seek(SeekFrom::End(0)).unwrap_err().kind(),
        ErrorKind::UnexpectedEof
    );
    assert_eq!(drain(decoder).0.len(), MIB);
}

/// Fails one read or seek, and is not `Send`.
struct FailingOnce<'a> {
    file: Cursor<&'a [u8]>,
    calls_left: i32,
    local: PhantomData<Rc<()>>,
}

impl FailingOnce<'_> {
    fn call(&mut self) -> io::Result<()> {
        self.calls_left -= 1;
        match self.calls_left {
            0 => Err(ErrorKind::WouldBlock.into()),
            _ => Ok(()),
        }
    }
}

impl Read for FailingOnce<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.call().and_then(|()| self.file.read(buffer))
    }
}

impl Seek for FailingOnce<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.call().and_then(|()| self.file.seek(to))
    }
}

#[test]
fn a_readers_error_loses_nothing() {
    let original = data::noise(60_000);
    let file = compress_live(Method::Adaptive, &original, 10_000);
    for calls_left in 4..40 {
        let input = FailingOnce {
            file: Cursor::new(&file),
            calls_left,
            local: PhantomData,
        };
        let mut decoder = SeekableDecoder::new(input, &Options::new()).unwrap();
        decoder.seek(SeekFrom::Start(35_000)).unwrap();
        let (bytes, result) = drain(decoder);
        assert!(result.is_ok() && bytes == original[35_000..]);
    }
}
