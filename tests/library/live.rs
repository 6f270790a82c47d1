//! Live streams: what has arrived is passed on before the next read.

use std::io::{self, Read, Write};
use std::sync::Mutex;

use huff::{Method, Options};

use crate::data::{self, MIB};
use crate::support::{Seekable, blocks, compress_live, decompress, records};

struct Shared<'a>(&'a Mutex<Vec<u8>>);

impl Write for Shared<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Gives one piece a read, and notes how much output there was at each.
struct Watcher<'a> {
    pieces: std::vec::IntoIter<&'a [u8]>,
    output: &'a Mutex<Vec<u8>>,
    seen: Vec<usize>,
}

impl Read for Watcher<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.seen.push(self.output.lock().unwrap().len());
        self.pieces.next().unwrap_or_default().read(buffer)
    }
}

#[test]
fn the_decompressor_passes_on_each_block_before_it_reads_again() {
    for method in [Method::Adaptive, Method::Auto] {
        let file = compress_live(method, &data::text(90), 30);
        let pieces: Vec<_> = records(&file)
            .into_iter()
            .map(|(_, place)| &file[place])
            .collect();
        let output = Mutex::default();
        let mut watcher = Watcher {
            pieces: pieces.into_iter(),
            output: &output,
            seen: Vec::new(),
        };
        huff::decompress(&mut watcher, Shared(&output), &Options::new().threads(1)).unwrap();
        assert_eq!(watcher.seen, [0, 0, 30, 60, 90, 90]);
    }
}

#[test]
fn adaptive_state_is_carried_within_a_group_and_never_beyond() {
    let original = data::text(2 * MIB + 1000);
    let file = compress_live(Method::Adaptive, &original, 1001);
    for (header, _) in blocks(&file) {
        assert_eq!(header.continues, header.offset % MIB as u64 != 0);
    }
    assert!(file.len() < original.len() * 6 / 10);
    assert!(decompress(&file) == original);

    let (input, mut restored) = (Seekable::new(&file), Vec::new());
    huff::decompress_range(input, &mut restored, .., &Options::new().threads(3)).unwrap();
    assert!(restored == original);
}

#[test]
fn every_method_can_be_flushed_anywhere() {
    let original = [data::text(2000), data::noise(300), data::text(2000)].concat();
    for &method in Method::ALL {
        for piece in [1, 7, 500] {
            let file = compress_live(method, &original[..original.len().min(300 * piece)], piece);
            assert!(blocks(&file).iter().all(|(header, _)| header.size <= piece));
            assert!(decompress(&file) == original[..original.len().min(300 * piece)]);
        }
    }
}
