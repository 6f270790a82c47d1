//! huff beside its peers: `cargo bench --bench compare -- [CORPUS] [SECTION...] [--chart FILE]`.
//!
//! `docs/benchmarks.md` describes the method.

mod codecs;
mod corpus;
mod memory;
mod timing;

use std::path::PathBuf;

use anyhow::Result;
use clap::{Parser, ValueEnum};

#[derive(Parser)]
struct Arguments {
    /// A folder with `silesia`, `canterbury` and `weights` in it, or with any files.
    /// Without one, the data is generated
    corpus: Option<PathBuf>,
    /// Run only these sections
    #[arg(long, value_delimiter = ',')]
    only: Vec<Section>,
    /// How often the contenders alternate
    #[arg(long, default_value_t = 11, value_parser = clap::value_parser!(u16).range(1..))]
    rounds: u16,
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
    Ok(())
}
