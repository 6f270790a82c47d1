//! Short matches in a base: messages against samples, and edits in every line.

use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use fastrand::Rng;
use huff::internals::Stream;
use huff::{Compressor, Decompressor, Error, Options};

use crate::base::against;
use crate::far::through_every_route;
use crate::generators::data::{self, MIB};
use crate::reference;
use crate::support::{blocks, compress};

fn messages(seed: u64, count: usize) -> Vec<Vec<u8>> {
    let rng = &mut Rng::with_seed(seed);
    let mut message = |_| {
        let state = ["queued", "running", "failed"][rng.usize(..3)];
        let (id, load) = (rng.u32(..), rng.f32());
        format!(
            r#"{{"service":"scheduler","request_id":{id},"job":{{"state":"{state}","owner":"nobody","retries":0}},"host":{{"region":"north","load":{load:.3},"healthy":true}}}}"#
        )
    };
    (0..count).map(|it| message(it).into_bytes()).collect()
}

#[test]
fn a_message_costs_little_more_than_its_own_values() {
    let samples = messages(1, 300).concat();
    for base in [[data::noise(MIB), samples.clone()].concat(), samples] {
        let options = against(&base);
        for message in messages(2, 10) {
            let file = through_every_route(&message, &options);
            assert!(blocks(&file)[0].1.len() < 30, "{}", file.len());
            assert!(reference::decode_against(&file, Some(&base)).unwrap() == message);
        }
    }
}

#[test]
fn inputs_of_any_length_gain_from_samples_at_any_level() {
    let base = data::text(60_000);
    for len in [1, 5, 300, 3000, 16 * 1024, 16 * 1024 + 1, 40_000] {
        let input = data::edited(&base[7000..][..len + len / 9 + 99], 1 + len / 25)[..len].to_vec();
        for (level, window) in [(2, 0), (3, 1 << 20), (9, 0)] {
            let file = through_every_route(&input, &against(&base).level(level).long(window));
            let alone = compress(&input, &Options::new().level(level).long(window));
            assert!(file.len() < alone.len() + 10, "{len} at {level}");
            assert!(reference::decode_against(&file, Some(&base)).unwrap() == input);
        }
    }
}

#[test]
fn a_good_dictionary_hides_no_copy_from_further_back() {
    let base = messages(3, 20_000).concat();
    // From level 4 on, copies are always looked for.
    let (options, mut found) = (against(&base), 0);
    for step in 0..12 {
        let input = &base[5000 + step * (base.len() - MIB) / 12..][..4000];
        let [usual, best] =
            [3, 4].map(|level| compress(input, &options.clone().level(level)).len());
        assert!(usual <= best + 50, "{step}: {usual} and {best}");
        found += usize::from(usual < 80);
    }
    assert!(found > 0);
}

struct Counted(Cursor<Vec<u8>>, Arc<AtomicUsize>);

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1.fetch_add(1, Relaxed);
        self.0.read(buffer)
    }
}

impl Seek for Counted {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

#[test]
fn a_base_is_prepared_once_for_all_threads() {
    let (reads, inputs) = (Arc::new(AtomicUsize::new(0)), messages(2, 50));
    let base = Cursor::new(messages(1, 10_000).concat());
    let options = Options::new().base(Counted(base, reads.clone()));
    let expected: Vec<_> = inputs.iter().map(|it| compress(it, &options)).collect();
    let before = reads.load(Relaxed);
    let work = || {
        let mut compressor = Compressor::new(&options).unwrap();
        let mut decompressor = Decompressor::new(&options).unwrap();
        let (mut file, mut restored) = (Vec::new(), Vec::new());
        for (input, expected) in inputs.iter().zip(&expected).rev() {
            compressor.compress(input, &mut file).unwrap();
            decompressor.decompress(&file, &mut restored).unwrap();
            assert!((&file, &restored) == (expected, input));
        }
    };
    std::thread::scope(|scope| (0..3).for_each(|_| drop(scope.spawn(work))));
    assert_eq!(reads.load(Relaxed), before);
}

/// An export, and the same without a row near its start.
fn renumbered(count: usize, letters: usize) -> [Vec<u8>; 2] {
    let rng = &mut Rng::with_seed(4);
    let mut row =
        |_| String::from_iter((0..rng.usize(letters / 2..letters)).map(|_| rng.lowercase()));
    let rows: Vec<_> = (0..count).map(&mut row).collect();
    [rows.clone(), [&rows[..5], &rows[6..]].concat()].map(|rows| {
        let lines = rows.iter().enumerate();
        lines
            .flat_map(|(number, row)| format!("{number},{row}\n").into_bytes())
            .collect()
    })
}

#[test]
fn rows_that_were_numbered_again_cost_a_few_bytes_each() {
    const ROWS: usize = 30_000;
    // Short rows are not in the base's index, so they are looked for only near their own offset.
    for (letters, head) in [(20, 9000), (50, 2 * MIB)] {
        let [old, new] = renumbered(ROWS, letters);
        let old = [data::noise(head), old].concat();
        let file = through_every_route(&new, &against(&old));
        assert!(file.len() < 4 * ROWS, "{letters}: {}", file.len());
        assert!(reference::decode_against(&file, Some(&old)).unwrap() == new);

        let report = huff::salvage(&file[..], io::sink(), &Options::new()).unwrap();
        assert!(matches!(report.losses[0].cause, Error::BaseMissing { .. }));
    }
}

#[test]
fn a_window_can_copy_from_a_primed_block() {
    let [old, new] = renumbered(220_000, 20);
    let input = [&new[..], &new[..100_000]].concat();
    let options = against(&old).long(16 << 20);
    let file = through_every_route(&input, &options);
    let (start, mut end) = (input.len() - 1000, Vec::new());
    huff::decompress_range(Stream(&file[..]), &mut end, start as u64.., &options).unwrap();
    assert!(end == input[start..]);
    assert_eq!(blocks(&file)[0].0.model.name(), "primed");
}
