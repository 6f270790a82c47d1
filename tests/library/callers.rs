//! A caller's reader or writer that fails, panics or waits.

use std::io::{self, ErrorKind, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::thread;

use huff::{Error, Format, Options};

use crate::generators::data::{self, MIB};
use crate::support::compress;

/// Every read or write runs the closure.
struct Calling<F>(F);

impl<F: FnMut() -> io::Result<()>> Read for Calling<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0().map(|()| buffer.len())
    }
}

impl<F: FnMut() -> io::Result<()>> Write for Calling<F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0().map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_readers_own_error_is_never_taken_for_damage() {
    use ErrorKind::{InvalidData, InvalidInput, UnexpectedEof};
    for format in [Format::Huff, Format::Gzip] {
        let options = Options::new().format(format);
        let file = compress(&data::text(200), &options);
        for kind in [InvalidData, InvalidInput, UnexpectedEof] {
            for len in 0..=file.len() {
                let failing = Calling(|| Err(io::Error::new(kind, "mine")));
                let result = huff::decompress(file[..len].chain(failing), io::sink(), &options);
                assert!(
                    matches!(&result, Err(Error::Read(error)) if error.to_string() == "mine"),
                    "{format:?}, {len}: {result:?}"
                );
            }
        }
    }
}

#[test]
fn a_panic_on_another_thread_keeps_its_message() {
    let (caller, options) = (thread::current().id(), Options::new().level(1).threads(3));
    let panicking = || {
        Calling(move || match thread::current().id() == caller {
            true => Ok(()),
            false => panic!("mine"),
        })
    };
    let in_reader = || huff::compress(panicking(), io::sink(), &options);
    let in_writer = || huff::compress(io::repeat(1), panicking(), &options);
    for run in [&in_reader as &dyn Fn() -> _, &in_writer] {
        let panic = catch_unwind(AssertUnwindSafe(run)).unwrap_err();
        assert_eq!(panic.downcast_ref(), Some(&"mine"));
    }
}

#[test]
fn a_failure_ends_the_wait_for_a_reader_that_is_interrupted() {
    let quiet = || Calling(|| Err(ErrorKind::Interrupted.into()));
    let full = || Calling(|| Err(ErrorKind::StorageFull.into()));
    let (original, options) = (data::text(MIB), Options::new().level(1).threads(2));
    let result = huff::compress(original.chain(quiet()), full(), &options);
    assert!(matches!(result, Err(Error::Write(_))));
    let file = compress(&original, &options);
    let result = huff::decompress(file.chain(quiet()), full(), &options);
    assert!(matches!(result, Err(Error::Write(_))));
    let result = huff::decompress(b"hi".chain(quiet()), io::sink(), &options);
    assert!(matches!(result, Err(Error::NotHuff)));
}
