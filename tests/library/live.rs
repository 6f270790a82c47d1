//! Live streams: what has arrived is passed on before the next read.

use std::io::{self, Read, Write};
use std::sync::Mutex;

use huff::{Extent, Format, Method, Options};

use crate::generators::data::{self, MIB};
use crate::support::{
    Seekable, Trickle, blocks, compress, compress_in_pieces, compress_live, decompress, records,
};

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

fn log(lines: usize) -> Vec<String> {
    let rng = &mut fastrand::Rng::with_seed(9);
    let line = |time| {
        let (page, bytes) = (rng.u32(..900), rng.u16(..));
        format!(
            "2031-05-01 {time} gateway answered GET /shop/catalogue/page/{page} with 200 OK, {bytes} bytes\n"
        )
    };
    (50_000..).take(lines).map(line).collect()
}

#[test]
fn matches_reach_across_flushes_in_either_format() {
    let (lines, gzip) = (log(14_000), Options::new().format(Format::Gzip));
    let original = lines.concat().into_bytes();
    assert!(original.len() > MIB);
    for (options, percent) in [(Options::new(), 40), (gzip, 30)] {
        let file = compress_in_pieces(&lines, &options);
        assert!(file.len() < original.len() * percent / 100 && decompress(&file) == original);
        // Which thread gets which piece must not matter.
        let [one, three] = [1, 3].map(|threads| {
            let (options, mut file) = (options.clone().flush_when_quiet(true), Vec::new());
            huff::compress(
                Trickle::new(&original, 5000, true),
                &mut file,
                &options.threads(threads),
            )
            .unwrap();
            file
        });
        assert!(one == three && decompress(&one) == original);
    }
}

#[test]
fn a_flushed_piece_keeps_its_best_model_and_can_be_matched() {
    let numbers = data::walks::<4>(50_000, 1);
    let file = compress_in_pieces(&[&numbers, &numbers], &Options::new());
    assert!(file.len() < compress(&numbers, &Options::new()).len() + 100);
    assert!(decompress(&file) == numbers.repeat(2));
}

#[test]
fn damage_in_a_flushed_stream_costs_the_rest_of_its_mib() {
    let original = data::text(MIB + 50_000);
    let mut file = compress_live(Method::Auto, &original, 10_000);
    let place = records(&file)[4].1.end - 1;
    file[place - 20] ^= 1;
    let mut rescued = Vec::new();
    let report = huff::salvage(&file[..], &mut rescued, &Options::new()).unwrap();
    assert_eq!(report.losses[0].extent, Extent::Zeroed(30_000..MIB as u64));
    assert!(report.losses.len() == 1 && rescued[MIB..] == original[MIB..]);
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
