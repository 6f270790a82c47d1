//! The whole command, on files in the page cache, beside the tools that people have.

use std::fs;

use anyhow::Result;

use crate::corpus::Corpus;
use crate::shell::Shell;
use crate::timing::{Comparison, few, order};

const BIG: u64 = 200_000_000;
const SMALL_FILES: usize = 10_000;

/// Writes the files that the commands name: `first`, `all`, `big` and `tiny`.
pub fn prepare(corpus: &Corpus) -> Result<Shell> {
    let shell = Shell::new()?;
    let all: Vec<u8> = corpus
        .main
        .iter()
        .flat_map(|file| &file.bytes)
        .copied()
        .collect();
    fs::write(shell.path("first"), &corpus.main[0].bytes)?;
    fs::write(shell.path("tiny"), &all[..all.len().min(1000)])?;
    // A small corpus is repeated, so that a few copies of `all` make `big`.
    fs::write(
        shell.path("all"),
        all.repeat((16_usize << 20).div_ceil(all.len())),
    )?;
    let copies = BIG.div_ceil(shell.size("all")?) as usize;
    shell.save(&format!("cat{}", " all".repeat(copies)), "big")?;
    shell.save("huff -c big", "big.huff")?;
    shell.run("huff -dc big.huff | cmp - big")?;
    Ok(shell)
}

pub fn speeds(shell: &Shell, rounds: usize) -> Result<()> {
    shell.save("lz4 -c big", "big.lz4")?;
    shell.save("zstd -1 -c big", "big.zst")?;
    heading(&format!(
        "Whole process; `big` has {} bytes",
        shell.size("big")?
    ));
    let copy = "dd if=big of=out bs=128K status=none";
    for contenders in [
        ["huff -c big", "pigz -H -c big"],
        ["huff -c big", "lz4 -c big"],
        ["huff -c big", "zstd -1 -T0 -c big"],
        ["huff -dc big.huff", "lz4 -dc big.lz4"],
        ["huff -dc big.huff", "zstd -dc big.zst"],
        ["taskset -c 0,1 huff -c big", "taskset -c 0 huff -c big"],
        [
            "taskset -c 0,1 huff -dc big.huff",
            "taskset -c 0 huff -dc big.huff",
        ],
        ["huff compress big out", copy],
        ["huff decompress big.huff out", copy],
        ["cat big | huff | cat", "cat big | cat | cat"],
        ["cat big.huff | huff -d | cat", "cat big | cat | cat"],
        ["huff -T1 --method adaptive -c first", "gzip -6 -c first"],
    ] {
        contest(shell, contenders, rounds)?;
    }
    contest(shell, ["huff -c tiny", "gzip -c tiny"], 50 * rounds)
}

pub fn gzip(shell: &Shell, rounds: usize) -> Result<()> {
    let contests = [
        ["huff -T2 --format gzip -1 -c all", "pigz -p2 -H -c all"],
        ["huff -T2 --format gzip -6 -c all", "pigz -p2 -6 -c all"],
    ];
    heading("Writing gzip files");
    for contenders in contests {
        contest(shell, contenders, few(rounds))?;
    }
    println!();
    for [huff, peer] in contests {
        let [peer_size, size] = [shell.save(peer, "all.gz")?, shell.save(huff, "all.gz")?];
        shell.run("gzip -dc all.gz | cmp - all")?;
        let change = 100.0 * (size as f64 / peer_size as f64 - 1.0);
        println!("`{huff}` writes {size} bytes, {change:+.2}% beside `{peer}`.");
    }
    Ok(())
}

/// Ten times the input, a range of it, many small files, and the memory of each.
pub fn scale(shell: &Shell, rounds: usize) -> Result<()> {
    let size = shell.save(&format!("cat{}", " big".repeat(10)), "huge")?;
    shell.save("huff -c huge", "huge.huff")?;
    let range = format!("huff -dc --range {}:1M huge.huff", size - (1 << 20));
    heading(&format!(
        "Scale; `huge` is ten times `big`, and `many` holds {SMALL_FILES} files"
    ));
    contest(shell, ["huff -c big", "huff -c huge"], few(rounds))?;
    contest(
        shell,
        ["huff -dc big.huff", "huff -dc huge.huff"],
        few(rounds),
    )?;
    contest(shell, [&range, "huff -dc huge.huff"], few(rounds))?;
    many_files(shell, few(rounds))?;

    shell.save("huff -9 -c all", "best.huff")?;
    println!("\n| command | peak MiB |\n| --- | ---: |");
    for command in [
        "huff -T2 -c big",
        "huff -T2 -c huge",
        "huff -T2 -dc big.huff",
        "huff -T2 -dc huge.huff",
        "huff -T1 -9 -c all",
        "huff -T1 -dc best.huff",
    ] {
        println!("| `{command}` | {:.1} |", shell.peak_memory(command)?);
    }
    Ok(())
}

fn many_files(shell: &Shell, rounds: usize) -> Result<()> {
    let all = fs::read(shell.path("all"))?;
    fs::create_dir(shell.path("many"))?;
    for (index, piece) in all.chunks(1500).take(SMALL_FILES).enumerate() {
        fs::write(shell.path(&format!("many/{index}")), piece)?;
    }
    report(["huff -r many", "zstd -q -1 -r many"], rounds, |line| {
        let seconds = shell.time(line)?;
        shell.run("find many -name *.* -delete")?;
        Ok(seconds)
    })
}

fn heading(title: &str) {
    println!("\n## {title}\n");
    println!("| command | ms | beside | ms | times as fast |");
    println!("| --- | ---: | --- | ---: | ---: |");
}

fn contest(shell: &Shell, contenders: [&str; 2], rounds: usize) -> Result<()> {
    report(contenders, rounds, |line| shell.time(line))
}

/// Prints one row.
fn report(contenders: [&str; 2], rounds: usize, time: impl Fn(&str) -> Result<f64>) -> Result<()> {
    let mut turns = vec![[0.0; 2]; 2 * rounds];
    for (turn, seconds) in turns.iter_mut().enumerate() {
        for who in order(turn) {
            seconds[who] = time(contenders[who])?;
        }
    }
    let Comparison { ratio, seconds } = Comparison::of(&turns);
    for (line, seconds) in contenders.into_iter().zip(seconds) {
        print!("| `{}` | {:.2} ", line.replace('|', "\\|"), 1e3 * seconds);
    }
    println!("| {ratio:.2} |");
    Ok(())
}
