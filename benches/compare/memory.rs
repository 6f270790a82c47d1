//! In memory on one thread, with counting, tables and huff's checksum included.

use anyhow::{Result, ensure};
use huff::internals::{Simd, with_kernel};
use huff::{Method, Options};

use crate::codecs::{Codec, Huff, Huff0, Zstd};
use crate::corpus::{Corpus, File};
use crate::timing::{Comparison, few, order, timed};

pub fn kernels(corpus: &Corpus, rounds: usize) -> Result<()> {
    heading("Kernels, `--method bytes`, beside huff0");
    for simd in Simd::supported().into_iter().rev() {
        let options = with_kernel(Options::new().method(Method::Bytes), simd);
        contest(
            simd.name(),
            &options,
            &mut Huff0::default(),
            &corpus.main,
            rounds,
        )?;
    }
    Ok(())
}

pub fn files(corpus: &Corpus, rounds: usize) -> Result<()> {
    heading("Each file, default settings, beside huff0");
    for file in corpus.main.iter().chain(&corpus.others) {
        contest(
            &file.name,
            &Options::new(),
            &mut Huff0::default(),
            std::slice::from_ref(file),
            rounds,
        )?;
    }
    Ok(())
}

pub fn methods(corpus: &Corpus, rounds: usize) -> Result<()> {
    heading("Methods, beside `--method bytes`");
    let mut bytes = Huff::new(&Options::new().method(Method::Bytes))?;
    for method in [
        Method::Auto,
        Method::Planes,
        Method::Runs,
        Method::Pairs,
        Method::Adaptive,
    ] {
        let rounds = if method == Method::Adaptive {
            few(rounds)
        } else {
            rounds
        };
        contest(
            method.name(),
            &Options::new().method(method),
            &mut bytes,
            &corpus.main,
            rounds,
        )?;
    }
    let first = &corpus.main[..1];
    contest(
        &format!("auto, {} alone", first[0].name),
        &Options::new(),
        &mut bytes,
        first,
        rounds,
    )
}

pub fn levels(corpus: &Corpus, rounds: usize) -> Result<()> {
    heading("Levels, beside libzstd");
    for (level, zstd_level) in [
        (2, 1),
        (3, 2),
        (4, 3),
        (5, 3),
        (6, 5),
        (7, 7),
        (8, 9),
        (9, 9),
    ] {
        let name = format!("-{level} beside zstd -{zstd_level}");
        let rounds = if level > 5 { few(rounds) } else { rounds };
        contest(
            &name,
            &Options::new().level(level),
            &mut Zstd::new(zstd_level),
            &corpus.main,
            rounds,
        )?;
    }
    Ok(())
}

fn heading(title: &str) {
    println!("\n## {title}\n");
    println!(
        "| | bytes | size | peer's | encode MB/s | peer's | ratio | decode MB/s | peer's | ratio |"
    );
    println!("| --- |{}", " ---: |".repeat(9));
}

/// Prints one row. Every round trip is verified.
fn contest(
    name: &str,
    options: &Options,
    peer: &mut dyn Codec,
    files: &[File],
    rounds: usize,
) -> Result<()> {
    let codecs: [&mut dyn Codec; 2] = [&mut Huff::new(options)?, peer];
    let turns = 1 + 2 * rounds;
    let (mut encoding, mut decoding) = (vec![[0.0; 2]; turns], vec![[0.0; 2]; turns]);
    let mut sizes = [0; 2];
    for turn in 0..turns {
        sizes = [0; 2];
        for File { name, bytes } in files {
            for who in order(turn) {
                sizes[who] += timed(&mut encoding[turn][who], || codecs[who].compress(bytes));
            }
            for who in order(turn) {
                let restored = timed(&mut decoding[turn][who], || {
                    codecs[who].decompress(bytes.len())
                });
                ensure!(restored == bytes, "{name} did not survive the round trip");
            }
        }
    }
    let total = files.iter().map(|file| file.bytes.len()).sum::<usize>() as f64;
    let [size, peer_size] = sizes.map(|size| 100.0 * size as f64 / total);
    print!("| {name} | {} | {size:.2}% | {peer_size:.2}% |", sizes[0]);
    // The first turn only warms the buffers up.
    for Comparison { ratio, seconds } in [
        Comparison::of(&encoding[1..]),
        Comparison::of(&decoding[1..]),
    ] {
        let [speed, peer_speed] = seconds.map(|seconds| total / seconds / 1e6);
        print!(" {speed:.0} | {peer_speed:.0} | {ratio:.2} |");
    }
    println!();
    Ok(())
}
