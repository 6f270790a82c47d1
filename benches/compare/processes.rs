//! The whole command, on files in the page cache, beside the tools that people have.

use std::fs;

use anyhow::Result;

use crate::corpus::{Corpus, random_bytes};
use crate::shell::{ONE_CORE, Shell, WATCH};
use crate::timing::{Comparison, Pair, order, turns};

/// Enough that memory which grew with the input would show.
const HUGE: usize = 1_000_000_000;
/// Enough to fill every buffer of every thread.
const RANDOM: usize = 128 << 20;
const SMALL_FILES: usize = 10_000;
const SMALL_FILE: usize = 1500;

pub fn speeds(shell: &Shell, corpus: &Corpus, rounds: usize) -> Result<()> {
    let all = &corpus.main().name;
    let first = &corpus.main().files[0].bytes;
    shell.write("tiny", &first[..first.len().min(1000)])?;
    shell.write("random", &random_bytes(RANDOM))?;
    heading(
        "Whole processes, on a set joined into one file; huff is at its default level unless a row gives one",
    );
    let one_core = ["huff -T1", "lz4", "zstd --single-thread", "gzip"];
    let [huff, lz4, zstd, gzip] = one_core.map(|tool| format!("{ONE_CORE} {tool}"));
    for (input, [tool, level], [peer, peer_level]) in [
        (all.as_str(), [huff.as_str(), ""], [lz4.as_str(), ""]),
        (all, [&huff, ""], [&zstd, " -1"]),
        (all, [&huff, ""], [&gzip, " -6"]),
        (all, ["huff", ""], ["zstd -T0", " -1"]),
        (all, ["huff", ""], [&huff, ""]),
        (all, ["huff", " -1"], ["pigz", " -H"]),
        ("random", ["huff", ""], ["zstd -T0", " -1"]),
    ] {
        let writers = [format!("{tool}{level}"), format!("{peer}{peer_level}")];
        write_contest(
            shell,
            [&writers[0], &writers[1]],
            input,
            [tool, peer],
            rounds,
        )?;
        contest(
            shell,
            &[format!("{tool} -dc ours"), format!("{peer} -dc theirs")],
            rounds,
        )?;
    }
    shell.save(&format!("huff -c {all}"), "ours")?;
    let copy = format!("dd if={all} of=out bs=128K status=none");
    let pipe = format!("cat {all} | cat | cat");
    for contenders in [
        [format!("huff compress {all} out"), copy.clone()],
        ["huff decompress ours out".into(), copy],
        [format!("cat {all} | huff | cat"), pipe.clone()],
        ["cat ours | huff -d | cat".into(), pipe],
    ] {
        contest(shell, &contenders, rounds)?;
    }
    contest(
        shell,
        &["huff -c tiny".into(), "gzip -c tiny".into()],
        50 * rounds,
    )
}

pub fn gzip(shell: &Shell, corpus: &Corpus, rounds: usize) -> Result<()> {
    heading("gzip files, as whole processes, with each set joined into one file");
    let checkers = ["gzip", "gzip"];
    for set in &corpus.general {
        for (level, peer_level) in [(2, 1), (6, 6), (9, 9)] {
            let huff = format!("{ONE_CORE} huff -T1 --format gzip -{level}");
            let peer = format!("{ONE_CORE} libdeflate-gzip -{peer_level}");
            write_contest(shell, [&huff, &peer], &set.name, checkers, rounds)?;
        }
        let file = format!("{}.gz", set.name);
        shell.save(&format!("libdeflate-gzip -6 -c {}", set.name), &file)?;
        let readers =
            ["huff -T1", "libdeflate-gzip"].map(|tool| format!("{ONE_CORE} {tool} -dc {file}"));
        for reader in &readers {
            shell.run(&format!("{reader} | cmp - {}", set.name))?;
        }
        contest(shell, &readers, rounds)?;
    }
    for writers in [
        ["huff -T2 --format gzip -1", "pigz -p2 -H"],
        ["huff -T2 --format gzip -6", "pigz -p2 -6"],
    ] {
        write_contest(shell, writers, &corpus.main().name, checkers, rounds)?;
    }
    Ok(())
}

/// Peak memory, a range of a huge file, and many small files.
pub fn scale(shell: &Shell, corpus: &Corpus, rounds: usize) -> Result<()> {
    let all = corpus.main().joined();
    shell.write("huge", &all.repeat(HUGE.div_ceil(all.len())))?;
    shell.write("random", &random_bytes(RANDOM))?;
    println!(
        "\n## Peak memory; `huge` is copies of {}\n",
        corpus.main().name
    );
    println!("| command | input | MB | MiB to compress | MiB to decompress |");
    println!("| --- | --- | ---: | ---: | ---: |");
    let sets = corpus
        .general
        .iter()
        .chain(&corpus.numbers)
        .chain(&corpus.weights);
    for set in sets {
        shell.write(&set.name, &set.joined())?;
        peak_memory(shell, "huff -T2", &set.name)?;
    }
    peak_memory(shell, "huff -T2", "random")?;
    peak_memory(shell, "huff -T2", "huge")?;
    peak_memory(shell, "huff -T1 -9", &corpus.everyday().name)?;

    heading(&format!(
        "A range of `huge`, and {SMALL_FILES} files of {SMALL_FILE} bytes in `many`"
    ));
    let range = format!(
        "huff -dc --range {}:1M huge.huff",
        shell.size("huge")? - (1 << 20)
    );
    contest(shell, &[range, "huff -dc huge.huff".into()], rounds)?;
    fs::create_dir(shell.path("many"))?;
    for (index, piece) in all.chunks(SMALL_FILE).cycle().take(SMALL_FILES).enumerate() {
        fs::write(shell.path(&format!("many/{index}")), piece)?;
    }
    let time = |line: &str| {
        let seconds = shell.time(line)?;
        shell.run("find many -name *.* -delete")?;
        Ok(seconds)
    };
    let lines = ["huff -r many", "zstd -q -1 -r many"].map(String::from);
    report(&lines, [time(&lines[0])?, time(&lines[1])?], rounds, time)?;
    println!(" | | |");
    Ok(())
}

fn peak_memory(shell: &Shell, huff: &str, input: &str) -> Result<()> {
    shell.save(
        &format!("{WATCH} {huff} -c {input}"),
        &format!("{input}.huff"),
    )?;
    let compress = shell.peak_memory()?;
    shell.run(&format!("{WATCH} {huff} -dc {input}.huff | cmp - {input}"))?;
    let decompress = shell.peak_memory()?;
    let megabytes = shell.size(input)? as f64 / 1e6;
    println!("| `{huff}` | {input} | {megabytes:.0} | {compress:.1} | {decompress:.1} |");
    Ok(())
}

pub fn heading(title: &str) {
    println!("\n## {title}\n");
    println!(
        "| command | ms | peer's command | ms | speed, times the peer's | rounds \
         | size | peer's size | size, times the peer's |"
    );
    println!("| --- | ---: | --- |{}", " ---: |".repeat(6));
}

/// Prints one row, without sizes.
pub fn contest(shell: &Shell, lines: &[String; 2], rounds: usize) -> Result<()> {
    let first = [shell.time(&lines[0])?, shell.time(&lines[1])?];
    report(lines, first, rounds, |line| shell.time(line))?;
    println!(" | | |");
    Ok(())
}

/// Prints one row, with sizes. It leaves the files `ours` and `theirs`, which `readers` verify.
pub fn write_contest(
    shell: &Shell,
    writers: [&str; 2],
    input: &str,
    readers: [&str; 2],
    rounds: usize,
) -> Result<()> {
    let lines = writers.map(|writer| format!("{writer} -c {input}"));
    let (mut first, mut percents) = ([0.0; 2], [0.0; 2]);
    for (who, file) in ["ours", "theirs"].into_iter().enumerate() {
        first[who] = shell.save(&lines[who], file)?;
        percents[who] = 100.0 * shell.size(file)? as f64 / shell.size(input)? as f64;
        shell.run(&format!("{} -dc {file} | cmp - {input}", readers[who]))?;
    }
    report(&lines, first, rounds, |line| shell.time(line))?;
    let [size, peer_size] = percents;
    println!(" {size:.2}% | {peer_size:.2}% | {:.3} |", size / peer_size);
    Ok(())
}

/// Runs the turns that follow the `first`, and prints a row as far as its sizes.
fn report(
    lines: &[String; 2],
    first: Pair,
    rounds: usize,
    time: impl Fn(&str) -> Result<f64>,
) -> Result<()> {
    let mut turns = vec![first; turns(rounds, first)];
    for (turn, seconds) in turns.iter_mut().enumerate().skip(1) {
        for who in order(turn) {
            seconds[who] = time(&lines[who])?;
        }
    }
    let Comparison {
        ratio,
        seconds,
        rounds,
    } = Comparison::of(&turns);
    for (line, seconds) in lines.iter().zip(seconds) {
        print!("| `{}` | {:.2} ", line.replace('|', "\\|"), 1e3 * seconds);
    }
    print!("| {ratio:.2} | {rounds} |");
    Ok(())
}
