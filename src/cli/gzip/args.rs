//! GNU gzip's flags, and the plan that they stand for.

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;
use huff::{Format, Method};

use crate::cli::args::{Compression, General, Request, Writing};
use crate::cli::plan::Plan;
use crate::cli::platform;
use crate::cli::suffix::{Known, Suffixes};
use crate::cli::values::Level;

const SUFFIXES: &[Known] = &[
    (".gz", "", Format::Gzip),
    (".z", "", Format::Gzip),
    ("-z", "", Format::Gzip),
    ("-gz", "", Format::Gzip),
    ("_z", "", Format::Gzip),
    (".bgz", "", Format::Gzip),
    (".tgz", ".tar", Format::Gzip),
    (".taz", ".tar", Format::Gzip),
];

/// Levels 2 and 3 make programs larger than GNU gzip's `-1` does, so they act as this one.
const LOWEST_USUAL_LEVEL: u8 = 4;

/// The long flags that the variable `GZIP` may hold. None changes what becomes of a file.
const HARMLESS_FLAGS: [&str; 4] = ["--fast", "--best", "--rsyncable", "--synchronous"];

/// huff in the place of GNU gzip: replaces each FILE with FILE.gz, or the reverse
#[derive(Parser)]
#[command(
    name = "gzip",
    args_override_self = true,
    infer_long_args = true,
    mut_arg("1", |flag| flag.help("Fastest")),
    mut_arg("2", |flag| flag.hide(true)),
    mut_arg("9", |flag| flag.help("Smallest; the default is -6"))
)]
pub struct Flags {
    /// Files to work on; with none, or -, filter stdin to stdout
    #[arg(value_name = "FILE")]
    files: Vec<OsString>,

    /// Write to stdout, and keep the input
    #[arg(short = 'c', long, alias = "to-stdout")]
    pub stdout: bool,

    /// Decompress
    #[arg(short, long, alias = "uncompress")]
    decompress: bool,

    /// Replace existing files; take links and terminals; with -dc, copy data that is not compressed
    #[arg(short, long)]
    force: bool,

    /// Keep the input
    #[arg(short, long)]
    pub keep: bool,

    /// Show the sizes of compressed files
    #[arg(short, long)]
    list: bool,

    /// Store neither the name nor the time
    #[arg(short, long, overrides_with = "name")]
    pub no_name: bool,

    /// Restore the stored name and time
    #[arg(short = 'N', long)]
    pub name: bool,

    /// Show no warnings
    #[arg(short, long, alias = "silent", overrides_with = "verbose")]
    quiet: bool,

    /// Work on the files inside folders, at any depth
    #[arg(short, long)]
    recursive: bool,

    /// Keep the effect of a change local, for rsync
    #[arg(long)]
    rsyncable: bool,

    /// Use this suffix in place of .gz
    #[arg(short = 'S', long, allow_hyphen_values = true)]
    suffix: Option<OsString>,

    /// Wait for the output to reach the disk even if the input is kept
    #[arg(long)]
    pub synchronous: bool,

    /// Verify compressed files without writing anything
    #[arg(short, long)]
    test: bool,

    /// Use at most N threads; 0, the default, means one for each core
    #[arg(short = 'T', long, value_name = "N")]
    threads: Option<usize>,

    /// Print how much each file shrank
    #[arg(short, long)]
    verbose: bool,

    #[command(flatten)]
    pub level: Level,

    /// Print the version and the licence
    #[arg(short = 'V', long, short_alias = 'L', alias = "license")]
    pub version: bool,

    /// Ask before replacing a file even if stdin is no terminal
    #[arg(long, alias = "-presume-input-tty", hide = true)]
    pub presume_input_tty: bool,
}

impl Flags {
    pub fn of_process(implied: Option<&str>) -> Result<Self, clap::Error> {
        let mut arguments = platform::arguments();
        let program = arguments.next();
        let defaults = std::env::var_os("GZIP").unwrap_or_default();
        let defaults = defaults.to_string_lossy();
        let defaults = defaults.split_whitespace().filter_map(harmless_part);
        let start = program.into_iter().chain(implied.map(OsString::from));
        Self::try_parse_from(start.chain(defaults).chain(arguments))
    }

    pub fn plan(&self) -> Result<Plan> {
        let suffixes = Suffixes::new(self.suffix.clone(), SUFFIXES).map_err(anyhow::Error::msg)?;
        let plan = Plan::new(Request {
            files: self.files.iter().map(PathBuf::from).collect(),
            decompress: self.decompress,
            test: self.test,
            list: self.list,
            writing: Writing {
                stdout: self.stdout,
                ..Writing::default()
            },
            general: General {
                force: self.force,
                recursive: self.recursive,
                threads: self.threads,
                quiet: self.quiet,
                verbose: self.verbose,
                ..General::default()
            },
            compression: Compression {
                level: Level(self.level.0.map(|level| match level {
                    2 | 3 => LOWEST_USUAL_LEVEL,
                    _ => level,
                })),
                // Otherwise level 1 would find no matches.
                method: Some(Method::Lz),
                format: Some(Format::Gzip),
                rsyncable: self.rsyncable,
                ..Compression::default()
            },
            ..Request::default()
        })?;
        Ok(Plan { suffixes, ..plan })
    }
}

/// What counts of a word in the variable `GZIP`, such as `-9` of `-9n`.
fn harmless_part(word: &str) -> Option<OsString> {
    if word.starts_with("--") {
        return HARMLESS_FLAGS.contains(&word).then(|| word.into());
    }
    let letters = word.strip_prefix('-')?.split('S').next()?;
    let level = letters.chars().rfind(|it| matches!(it, '1'..='9'))?;
    Some(format!("-{level}").into())
}
