//! `Encoder` and `Decoder` over awkward writers and readers, and their errors.

use std::cell::RefCell;
use std::fmt::Debug;
use std::fs::File;
use std::io::{self, BufRead, ErrorKind, Read, Write};
use std::panic::{self, AssertUnwindSafe, RefUnwindSafe, UnwindSafe};
use std::rc::Rc;

use huff::{
    Compressor, Decoder, Decompressor, Encoder, Error, Format, Method, Options, SeekableDecoder,
};

use crate::generators::data::{self, MIB};
use crate::support::{Trickle, compress, decompress, drain, error_of, try_decompress};

/// A pipe that is not `Send`. Reading it while it is empty gives `WouldBlock`.
#[derive(Clone, Default)]
struct Pipe(Rc<RefCell<Vec<u8>>>);

impl Write for Pipe {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut bytes = self.0.borrow_mut();
        match (&bytes[..]).read(buffer)? {
            0 => Err(ErrorKind::WouldBlock.into()),
            count => Ok(bytes.drain(..count).len()),
        }
    }
}

/// Takes little at a time, and fails every other call with the next of three errors.
#[derive(Default)]
struct Fitful {
    bytes: Vec<u8>,
    calls: usize,
}

impl Write for Fitful {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.flush()?;
        self.bytes.write(&bytes[..bytes.len().min(999)])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.calls += 1;
        match self.calls % 6 {
            1 => Err(ErrorKind::Interrupted.into()),
            3 => Err(ErrorKind::WouldBlock.into()),
            5 => Err(ErrorKind::StorageFull.into()),
            _ => Ok(()),
        }
    }
}

fn persist<T>(mut call: impl FnMut() -> io::Result<T>) -> T {
    loop {
        match call() {
            Ok(value) => return value,
            Err(error) => assert!(matches!(
                error.kind(),
                ErrorKind::WouldBlock | ErrorKind::StorageFull
            )),
        }
    }
}

fn both_formats() -> [Options; 2] {
    [
        Options::new().level(1),
        Options::new().format(Format::Gzip).level(2),
    ]
}

#[test]
fn a_flush_lets_the_other_end_read_all_so_far() {
    let adaptive = Options::new().method(Method::Adaptive);
    for options in both_formats().into_iter().chain([Options::new(), adaptive]) {
        let pipe = Pipe::default();
        let mut encoder = Encoder::new(pipe.clone(), &options).unwrap();
        let mut decoder = Decoder::new(pipe.clone(), &options).unwrap();
        assert_eq!(decoder.read(&mut []).unwrap(), 0);
        for size in [0, 1, 300, 0, 5000, 300] {
            let (message, mut received) = (data::text(size), Vec::new());
            encoder.write_all(&message).unwrap();
            encoder.flush().unwrap();
            let quiet = decoder.read_to_end(&mut received).unwrap_err();
            assert_eq!((quiet.kind(), received), (ErrorKind::WouldBlock, message));
        }
    }
}

#[test]
fn a_flush_in_the_middle_of_a_chunk_keeps_the_later_ones_in_place() {
    let original = data::sparse(MIB + 5000);
    for options in both_formats()
        .into_iter()
        .chain([Options::new().method(Method::Adaptive)])
    {
        let mut encoder = Encoder::new(Vec::new(), &options).unwrap();
        for piece in original.chunks(MIB - 1000) {
            encoder.write_all(piece).unwrap();
            encoder.flush().unwrap();
        }
        assert!(decompress(&encoder.finish().unwrap()) == original);
    }
}

#[test]
fn a_writers_errors_lose_nothing() {
    let original = data::text(MIB + 5000);
    for options in both_formats() {
        let mut encoder = Encoder::new(Fitful::default(), &options).unwrap();
        let mut rest = &original[..];
        while !rest.is_empty() {
            rest = &rest[persist(|| encoder.write(rest))..];
        }
        persist(|| encoder.try_finish());
        assert!(encoder.write(b"more").is_err());
        assert!(encoder.get_ref().bytes == compress(&original, &options));
    }
}

#[test]
fn a_full_writer_fails_the_finish() {
    let mut room = [0; 10];
    let mut encoder = Encoder::new(&mut room[..], &Options::new()).unwrap();
    encoder.write_all(b"more than fits").unwrap();
    assert_eq!(encoder.finish().unwrap_err().kind(), ErrorKind::WriteZero);
}

#[test]
fn a_dropped_encoder_leaves_a_file_that_is_refused() {
    for options in both_formats() {
        let mut file = Vec::new();
        let mut encoder = Encoder::new(&mut file, &options).unwrap();
        encoder.write_all(b"flushed").unwrap();
        encoder.flush().unwrap();
        encoder.write_all(b"not flushed").unwrap();
        drop(encoder);
        let (restored, result) = try_decompress(&file, &options);
        assert_eq!(restored, b"flushed");
        assert!(matches!(result, Err(Error::Truncated { .. })));
    }
}

#[test]
fn a_decoder_hides_interruptions_and_stays_at_its_end() {
    let original = data::text(3000);
    for options in both_formats() {
        let file = compress(&original, &options);
        let mut decoder = Decoder::new(Trickle::new(&file, 1, false), &options).unwrap();
        for &expected in &original {
            let mut byte = [0];
            assert_eq!((decoder.read(&mut byte).unwrap(), byte), (1, [expected]));
        }
        for _ in 0..2 {
            assert_eq!(decoder.fill_buf().unwrap(), b"");
        }
    }
}

#[test]
fn a_decoder_never_reads_on_after_damage() {
    for options in both_formats() {
        let mut file = compress(&data::text(3000), &options).repeat(2);
        file[500] ^= 1;
        let mut decoder = Decoder::new(&file[..], &options).unwrap();
        let first = drain(&mut decoder).1.unwrap_err();
        for _ in 0..2 {
            let later = decoder.read(&mut [0]).unwrap_err();
            assert_eq!(later.kind(), ErrorKind::InvalidData);
            let later = later.downcast::<Error>().unwrap();
            assert_eq!(later.to_string(), first.to_string());
        }
    }
}

#[test]
fn an_encoder_finishes_on_request_when_dropped_but_not_in_a_panic() {
    for options in both_formats() {
        for panics in [false, true] {
            let mut file = Vec::new();
            let outcome = panic::catch_unwind(AssertUnwindSafe(|| {
                let encoder = Encoder::new(&mut file, &options).unwrap();
                let mut writer: Box<dyn Write + Send> = Box::new(encoder.auto_finish());
                writer.write_all(b"text").unwrap();
                assert!(!panics);
            }));
            assert_eq!(outcome.is_err(), panics);
            assert_eq!(file == compress(b"text", &options), !panics);
        }
    }
}

#[test]
fn a_single_frame_gives_back_all_that_follows_and_does_not_wait_for_it() {
    for options in both_formats() {
        for original in [vec![], data::text(3000)] {
            let file = compress(&original, &options);
            for rest in [&[][..], &file, &[0; 512], &data::noise(300_000)] {
                let input = [&file, rest].concat();
                for piece in [1, 100, usize::MAX] {
                    let reader = Trickle::new(&input, piece, true);
                    let mut decoder = Decoder::new(reader, &options).unwrap().single_frame();
                    let (restored, result) = drain(&mut decoder);
                    assert!(result.is_ok() && restored == original);
                    assert_eq!(decoder.read(&mut [0]).unwrap(), 0);
                    assert!(drain(decoder.into_rest()).0 == rest);
                }
            }
            let quiet = Pipe(Rc::new(file.clone().into()));
            let mut decoder = Decoder::new(quiet, &options).unwrap().single_frame();
            let count = decoder.read_to_end(&mut Vec::new()).unwrap();
            assert_eq!(count, original.len());
            let cut = Decoder::new(&file[..file.len() - 1], &options).unwrap();
            let (_, result) = drain(cut.single_frame());
            assert!(matches!(result, Err(Error::Truncated { .. })));
        }
    }
}

#[test]
fn errors_convert_with_a_fitting_kind_and_name_no_flag() {
    let [huff, gzip] = both_formats().map(|options| compress(b"text", &options));
    let no_method = Options::new().format(Format::Gzip).method(Method::Runs);
    let no_blocks = huff::salvage(&gzip[..], io::sink(), &Options::new());
    for (error, kind) in [
        (error_of(b""), ErrorKind::UnexpectedEof),
        (error_of(&huff[..9]), ErrorKind::UnexpectedEof),
        (error_of(b"plain text"), ErrorKind::InvalidData),
        (
            Compressor::new(&Options::new().level(0)).unwrap_err(),
            ErrorKind::InvalidInput,
        ),
        (
            Encoder::new(io::sink(), &no_method).unwrap_err(),
            ErrorKind::InvalidInput,
        ),
        (no_blocks.unwrap_err(), ErrorKind::Unsupported),
    ] {
        let (message, error) = (error.to_string(), io::Error::from(error));
        assert_eq!((error.kind(), &error.to_string()), (kind, &message));
        assert!(!message.contains(" -") && error.downcast::<Error>().is_ok());
    }
    let own = Error::Write(io::Error::from_raw_os_error(28));
    assert_eq!(io::Error::from(own).raw_os_error(), Some(28));
}

/// The auto traits are promises too. This only has to compile.
const _: () = {
    const fn shared<T: Send + Sync + Unpin + Debug>() {}
    const fn plain<T: Send + Sync + Unpin + Debug + UnwindSafe + RefUnwindSafe>() {}
    shared::<(Error, huff::Salvage)>();
    plain::<(
        Options,
        Method,
        Format,
        huff::Summary,
        huff::Damage,
        huff::Listing,
    )>();
    plain::<(
        Compressor,
        Decompressor,
        Encoder<File>,
        Decoder<File>,
        SeekableDecoder<File>,
    )>();
};
