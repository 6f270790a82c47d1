//! huff beside its peers: `cargo bench --bench compare -- [CORPUS] [--only SECTION,...] [--chart FILE]`.
//!
//! `docs/benchmarks.md` describes the method.

mod chart;
mod codecs;
mod corpus;
mod memory;
mod processes;
mod shell;
mod timing;

use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;
use clap::{Parser, ValueEnum};

/// What the whole-process sections run, beyond the tools that every Unix has.
const TOOLS: [&str; 6] = ["gzip", "lz4", "pigz", "taskset", "time", "zstd"];

#[derive(Parser)]
struct Arguments {
    /// A folder with `silesia`, `canterbury` and `weights` in it, or with any files.
    /// Without one, the data is generated
    corpus: Option<PathBuf>,
    /// Run only these sections
    #[arg(long, value_delimiter = ',')]
    only: Vec<Section>,
    /// How often the contenders alternate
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
    Kernels,
    Files,
    Methods,
    Levels,
    Processes,
    Gzip,
    Scale,
    Chart,
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let corpus = corpus::Corpus::load(arguments.corpus.as_deref())?;
    let rounds = arguments.rounds.into();
    let wanted = |section| arguments.only.is_empty() || arguments.only.contains(&section);
    if wanted(Section::Kernels) {
        memory::kernels(&corpus, rounds)?;
    }
    if wanted(Section::Files) {
        memory::files(&corpus, rounds)?;
    }
    if wanted(Section::Methods) {
        memory::methods(&corpus, rounds)?;
    }
    if wanted(Section::Levels) {
        memory::levels(&corpus, rounds)?;
    }
    if ![
        Section::Processes,
        Section::Gzip,
        Section::Scale,
        Section::Chart,
    ]
    .into_iter()
    .any(wanted)
    {
        return Ok(());
    }
    let missing: Vec<_> = TOOLS
        .into_iter()
        .filter(|tool| Command::new(tool).arg("--version").output().is_err())
        .collect();
    if !missing.is_empty() {
        println!(
            "\nThe whole-process sections are left out: they need {}.",
            missing.join(", ")
        );
        return Ok(());
    }
    let shell = processes::prepare(&corpus)?;
    if wanted(Section::Processes) {
        processes::speeds(&shell, rounds)?;
    }
    if wanted(Section::Gzip) {
        processes::gzip(&shell, rounds)?;
    }
    if wanted(Section::Scale) {
        processes::scale(&shell, rounds)?;
    }
    if wanted(Section::Chart) {
        chart::draw(&shell, rounds, arguments.chart.as_deref())?;
    }
    Ok(())
}
