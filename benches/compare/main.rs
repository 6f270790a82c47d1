//! huff beside its peers: `cargo bench --features peers -- [CORPUS] [--only SECTION,...] [--chart FILE]`.
//!
//! `docs/benchmarks.md` describes the method.

mod chart;
mod codecs;
mod contest;
mod corpus;
mod far;
mod filter;
mod memory;
mod pcodec;
mod processes;
mod shell;
mod timing;
mod wide;

use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;

use anyhow::Result;
use clap::{Parser, ValueEnum};

use crate::codecs::Huff;
use crate::corpus::Corpus;
use crate::filter::Filter;
use crate::shell::Shell;

/// What the whole-process sections run, beyond the tools that every Unix has.
const TOOLS: [&str; 8] = [
    "gzip",
    "libdeflate-gzip",
    "lz4",
    "pigz",
    "taskset",
    "time",
    "xz",
    "zstd",
];

#[derive(Parser)]
struct Arguments {
    /// A folder with `silesia`, `ordinary`, `programs`, `text`, `numbers`, `weights`, `large` and
    /// `wide` in it, or with any files. Without one, the data is generated
    corpus: Option<PathBuf>,
    /// Run only these sections
    #[arg(long, value_delimiter = ',')]
    only: Vec<Section>,
    /// How often the contenders alternate. Slow rows get fewer rounds, and say how many
    #[arg(long, default_value_t = 7, value_parser = clap::value_parser!(u16).range(1..))]
    rounds: u16,
    /// Draw size against speed into this SVG file
    #[arg(long)]
    chart: Option<PathBuf>,
    /// `cargo bench` passes this
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Section {
    /// Each kind of data beside gzip -6, zstd -3 and xz -6
    Kinds,
    /// Each file and kind of `wide`, with numbers, weights and folders, beside zstd -3
    Wide,
    /// `wide` at level 9, beside xz -6
    WideBest,
    /// The default level and level 2 beside lz4, zstd and level 1
    Default,
    /// Each file at the default level and at level 2
    Files,
    /// Huffman coding alone beside huff0
    Kernels,
    /// Each `--method`
    Methods,
    /// Short buffers
    Pieces,
    /// Weights and arrays beside zstd and pco
    Numbers,
    /// Inputs that could make a match search slow
    Patterns,
    /// Levels 2 to 7 beside zstd
    Levels,
    /// Levels 8 and 9 beside zstd
    Best,
    /// The command beside other commands
    Processes,
    /// `--long` and `--base` beside zstd
    Far,
    /// Writing and reading gzip files
    Gzip,
    /// Peak memory, a range of a huge file, and many small files
    Scale,
    /// Size against speed
    Chart,
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let corpus = &Corpus::load(arguments.corpus.as_deref())?;
    let rounds = arguments.rounds.into();
    let sections = match &arguments.only[..] {
        [] => Section::value_variants(),
        only => only,
    };
    for section in sections {
        let start = Instant::now();
        match section {
            Section::Kinds if lacks(&["gzip", "xz"]) => Ok(()),
            Section::Kinds => memory::kinds(corpus, rounds),
            Section::Wide => wide::default(corpus, rounds),
            Section::WideBest if lacks(&["xz"]) => Ok(()),
            Section::WideBest => corpus.wide.iter().try_for_each(|set| {
                wide::by_kind(set, &mut Huff::at(9)?, &mut { Filter::XZ }, rounds)
            }),
            Section::Default => memory::default(corpus, rounds),
            Section::Files => memory::files(corpus, rounds),
            Section::Kernels => memory::kernels(corpus, rounds),
            Section::Methods => memory::methods(corpus, rounds),
            Section::Pieces => memory::pieces(corpus, rounds),
            Section::Numbers => memory::numbers(corpus, rounds),
            Section::Patterns => memory::patterns(),
            Section::Levels => memory::levels(corpus, &memory::MIDDLE_LEVELS, rounds),
            Section::Best => memory::levels(corpus, &memory::BEST_LEVELS, rounds),
            Section::Processes => {
                with_tools(corpus, |shell| processes::speeds(shell, corpus, rounds))
            }
            Section::Far => with_tools(corpus, |shell| far::copies(shell, corpus, rounds)),
            Section::Gzip => with_tools(corpus, |shell| processes::gzip(shell, corpus, rounds)),
            Section::Scale => with_tools(corpus, |shell| processes::scale(shell, corpus, rounds)),
            Section::Chart => with_tools(corpus, |shell| {
                let sets = Vec::from_iter(corpus.text.iter().chain([corpus.main()]));
                chart::draw(shell, &sets, rounds, arguments.chart.as_deref())
            }),
        }?;
        eprintln!("\nThat section took {} s.", start.elapsed().as_secs());
    }
    Ok(())
}

/// Whether any of `tools` is missing. If so, it says that the section is left out.
fn lacks(tools: &[&str]) -> bool {
    let is_missing = |tool: &&str| Command::new(tool).arg("--version").output().is_err();
    let missing: Vec<_> = tools.iter().copied().filter(is_missing).collect();
    if !missing.is_empty() {
        println!("\nA section is left out: it needs {}.", missing.join(", "));
    }
    !missing.is_empty()
}

/// Runs a whole-process section in a folder that holds each general set, joined, under its name.
fn with_tools(corpus: &Corpus, section: impl FnOnce(&Shell) -> Result<()>) -> Result<()> {
    if lacks(&TOOLS) {
        return Ok(());
    }
    let shell = Shell::new()?;
    for set in &corpus.general {
        shell.write(&set.name, &set.joined())?;
    }
    section(&shell)
}
