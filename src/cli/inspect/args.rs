//! The arguments of `huff inspect`.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{ArgGroup, ValueEnum};

use super::analysis::{BlockLength, TreeKind, Unit};
use crate::cli::report::usage_error;

const EXAMPLES: &str = "\
Examples:
  huff inspect --text abracadabra --steps --bits
  huff inspect --weights a=0.7,b=0.2,c=0.1 -k 2
  huff inspect --weights-from letters.csv
  huff inspect --tree svg --tree-of merges notes.txt > tree.svg
  huff inspect --code-from old.log new.log
  huff inspect --compare data.bin";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(group(ArgGroup::new("input").args(["file", "text", "weights", "weights_from"])))]
pub struct InspectArgs {
    /// The file to inspect; - or none reads standard input
    #[arg(value_name = "FILE")]
    pub(super) file: Option<PathBuf>,

    /// Inspect STRING
    #[arg(long, value_name = "STRING", allow_hyphen_values = true)]
    pub(super) text: Option<OsString>,

    /// Inspect a distribution, as counts (a=5,b=2 or "a:5 b:2") or probabilities (a=0.75,b=1/4)
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    pub(super) weights: Option<String>,

    /// Read the weights from a table, a list or JSON; - reads standard input
    #[arg(long, value_name = "FILE")]
    pub(super) weights_from: Option<PathBuf>,

    /// Take the characters of UTF-8 text as symbols, not its bytes
    #[arg(long)]
    chars: bool,

    /// Code blocks of N symbols (1 to 4), up to 1048576 distinct blocks
    #[arg(short = 'k', value_name = "N", default_value = "1", value_parser = block_length)]
    pub(super) block_length: BlockLength,

    /// Build the code from FILE, and cost it on the input
    #[arg(long, value_name = "FILE", conflicts_with = "code_weights")]
    pub(super) code_from: Option<PathBuf>,

    /// Build the code from a distribution, and cost it on the input
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    pub(super) code_weights: Option<String>,

    /// Show every merge, and how the lengths become codes
    #[arg(long)]
    pub(super) steps: bool,

    /// Draw the code's tree
    #[arg(long, value_name = "FORMAT")]
    tree: Option<TreeFormat>,

    /// Which tree to draw [default: merges with --steps, otherwise canonical]
    #[arg(long, value_name = "TREE")]
    tree_of: Option<TreeKind>,

    /// Show the encoded input, of up to 64 KiB
    #[arg(long)]
    pub(super) bits: bool,

    /// Decode a string of 0 and 1 with the code
    #[arg(long, value_name = "BITS")]
    pub(super) decode: Option<String>,

    /// Compare with other codes and huff's methods, and explain the default's choice
    #[arg(long)]
    pub(super) compare: bool,

    /// Print one JSON object
    #[arg(long, conflicts_with_all = ["steps", "tree", "tree_of"])]
    pub(super) json: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum TreeFormat {
    Text,
    Dot,
    Svg,
}

impl InspectArgs {
    pub(super) fn unit(&self) -> Unit {
        match self.chars {
            true => Unit::Character,
            false => Unit::Byte,
        }
    }

    /// `--bits` and `--decode` use the codewords of the tree that is drawn with them.
    pub(super) fn message_tree(&self) -> TreeKind {
        self.tree().map_or(TreeKind::Canonical, |(_, kind)| kind)
    }

    /// The tree to draw, if any. `--tree-of` alone draws it as text.
    pub(super) fn tree(&self) -> Option<(TreeFormat, TreeKind)> {
        let format = self.tree.or(self.tree_of.and(Some(TreeFormat::Text)))?;
        let kind = self.tree_of.or(self.steps.then_some(TreeKind::Merges));
        Some((format, kind.unwrap_or(TreeKind::Canonical)))
    }

    /// A picture is a whole file, so it allows no other view.
    pub(super) fn check(&self) -> Result<(), clap::Error> {
        let is_picture = matches!(self.tree, Some(TreeFormat::Dot | TreeFormat::Svg));
        if is_picture && self.shows_more_than_a_tree() {
            return Err(usage_error(
                "--tree dot and --tree svg write a whole file, \
                 and cannot be used with --steps, --bits, --decode or --compare; \
                 --tree-of merges draws the tree that --steps builds",
            ));
        }
        Ok(())
    }

    fn shows_more_than_a_tree(&self) -> bool {
        self.steps || self.bits || self.decode.is_some() || self.compare
    }

    /// The report is what is shown when nothing else is asked for.
    pub(super) fn shows_report(&self) -> bool {
        self.tree().is_none() && !self.shows_more_than_a_tree()
    }
}

fn block_length(text: &str) -> Result<BlockLength, String> {
    (text.parse().ok().and_then(BlockLength::new))
        .ok_or_else(|| format!("expected a number from 1 to {}", BlockLength::MAX.get()))
}
