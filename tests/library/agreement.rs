//! The library does what `docs/format.md` says: it agrees with a decoder written from that page.

mod copies;
mod edges;
mod fields;
mod nesting;
mod verdicts;

use fastrand::Rng;
use huff::internals::BlockHeader;
use huff::{Method, Options};

use crate::generators::data::{self, MIB};
use crate::reference;
use crate::support::{blocks, compress, compress_live, compress_with};

fn every_setting() -> Vec<Options> {
    let methods = Method::ALL.iter().map(|&it| Options::new().method(it));
    let levels = [1, 2, 5, 9].map(|level| Options::new().level(level));
    methods.chain(levels).collect()
}

#[track_caller]
fn assert_restores(name: &str, file: &[u8], original: &[u8]) {
    let case = format!("{name}, {} bytes", original.len());
    match reference::decode(file) {
        Ok(restored) => assert!(restored == original, "other bytes: {case}"),
        Err(error) => panic!("{error}: {case}"),
    }
}

fn check_every_setting(name: &str, original: &[u8]) {
    // Many settings write the same file, and the reference decoder is slow.
    let mut seen = Vec::new();
    for options in every_setting() {
        let file = compress(original, &options);
        if !seen.contains(&file) {
            assert_restores(&format!("{name}, {options:?}"), &file, original);
            seen.push(file);
        }
    }
}

#[test]
fn every_kind_of_data_with_every_setting() {
    for len in [0, 1, 2, 9, 64, 257, 5003] {
        for (name, original) in data::kinds(len) {
            check_every_setting(name, &original);
        }
    }
}

#[test]
fn spans_of_several_segments() {
    for (name, original) in data::kinds(66_001) {
        assert_restores(name, &compress_with(Method::Bytes, &original), &original);
    }
    check_every_setting("text", &data::text(70_003));
    let original = data::bf16(4 * 65_536 + 2);
    assert_restores("bf16", &compress_with(Method::Planes, &original), &original);
}

#[test]
fn patchworks() {
    let (mut rng, kinds) = (Rng::with_seed(20), data::kinds(8000));
    for _ in 0..15 {
        check_every_setting("patchwork", &data::patchwork(&mut rng, &kinds));
    }
}

#[test]
fn deep_trees() {
    for symbols in [10, 22] {
        check_every_setting("Fibonacci", &data::fibonacci(symbols));
    }
}

#[test]
fn long_runs_literals_and_matches() {
    // Each side of every length at which a field overflows into the next.
    let lengths = (5..9).chain(32..37).chain(254..265).chain(287..293);
    let (mut runs, mut repeats) = (Vec::new(), Vec::new());
    for len in lengths.chain([20_000]) {
        runs.extend(vec![len as u8; len]);
        repeats.extend(data::noise(len).repeat(2));
    }
    assert_restores("runs", &compress_with(Method::Runs, &runs), &runs);
    let far = [data::noise(500), vec![0; 2 * MIB], data::noise(500)].concat();
    for original in [runs, repeats, far] {
        for level in [2, 5, 9] {
            let file = compress(&original, &Options::new().level(level));
            assert_restores("matches", &file, &original);
        }
    }
}

#[test]
fn frames_in_a_row() {
    let parts = [data::text(900), Vec::new(), data::sparse(MIB + 1)];
    let files = parts.iter().flat_map(|it| compress_with(Method::Auto, it));
    assert_restores("frames", &files.collect::<Vec<_>>(), &parts.concat());
}

#[test]
fn a_masked_payload() {
    let inner = compress_with(Method::Auto, &data::noise(1000));
    let outer = compress_with(Method::Auto, &inner);
    assert!(blocks(&outer)[0].0.masked);
    assert_restores("masked", &outer, &inner);
}

#[test]
fn live_adaptive_blocks_both_coded_and_raw() {
    let original = [data::text(3000), data::noise(600), data::text(9000)].concat();
    for piece in [1, 7, 500] {
        let file = compress_live(Method::Adaptive, &original, piece);
        let is_raw = |header: &BlockHeader| header.payload_size == header.size;
        let mut continuing = blocks(&file).into_iter().filter(|it| it.0.continues);
        assert!(continuing.any(|(header, _)| is_raw(&header)));
        assert!(piece == 1 || continuing.any(|(header, _)| !is_raw(&header)));
        assert_restores("live", &file, &original);
    }
}

#[test]
fn the_worked_example_is_what_the_library_writes() {
    let page = include_str!("../../docs/format.md");
    let (_, example) = page.split_once("## A file taken apart").unwrap();
    let original = example.split('\'').nth(1).unwrap().as_bytes();
    let file: Vec<u8> = example
        .lines()
        .filter_map(|row| row.strip_prefix("| `")?.split('`').next())
        .flat_map(str::split_whitespace)
        .map(|hex| u8::from_str_radix(hex, 16).unwrap())
        .collect();
    assert!(example.contains(&format!("these {} bytes", file.len())));
    assert_eq!(file, compress_with(Method::Bytes, original));
    assert_restores("the example", &file, original);
}
