//! The argument definitions. Help, completions and the man page are generated from them.

use std::ffi::OsString;
use std::ops::Range;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
use clap_complete::Shell;
use huff::{Format, Method};

use super::inspect::InspectArgs;
use super::values::{self, Level};

const USAGE: &str = "huff [OPTIONS] [FILE]...\n       huff <COMMAND> [OPTIONS] [ARGS]...";

pub const EXAMPLES: &str = "  \
  huff data.bin                        write data.bin.huff and keep data.bin
  huff -d data.bin.huff                get data.bin back
  huff -1 weights.bin                  top speed: no search for repeats
  huff -9 --rm *.log                   compress harder, and remove the originals
  huff compress notes.txt notes.gz     write a standard gzip file
  huff --long backup.tar               find repeats that lie far apart
  huff --base v1.tar v2.tar            store only what has changed
  huff src                             pack a folder as src.tar.huff
  huff extract src.tar.gz              unpack a tar into one new folder
  huff -dc --range 1G:4K big.huff      read 4 KiB from the middle
  huff decompress --salvage bad.huff rescued";

/// A very fast, safe file compressor built on Huffman coding
#[derive(Parser)]
#[command(
    name = "huff",
    bin_name = "huff",
    override_usage = USAGE,
    after_help = format!("Examples:\n{EXAMPLES}"),
    args_conflicts_with_subcommands = true,
    args_override_self = true
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,

    #[command(flatten)]
    pub request: Request,

    /// Print the version and the vector kernel in use
    #[arg(short = 'V', long)]
    pub version: bool,
}

// Deferred: a run builds the arguments of at most one of them.
#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Compress a file or a folder IN to OUT
    Compress(CompressArgs),
    /// Decompress a huff or gzip file IN to OUT
    Decompress(DecompressArgs),
    /// Unpack a compressed tar, or only some paths of it, into a new folder
    Extract(ExtractArgs),
    /// Verify compressed files without writing anything
    Test(TestArgs),
    /// Show the sizes, blocks and methods of compressed files, and what huff found in them
    List(ListArgs),
    /// Show the Huffman code for some data, how it came about, and how good it is
    Inspect(InspectArgs),
    /// Print a completion script for a shell
    Completions {
        /// The shell that will load the script
        shell: Shell,
    },
    /// Print the man page
    Man,
}

// gzip's form of the command line. The subcommands that work on files translate to it.
#[derive(Args, Default)]
pub struct Request {
    /// Files or folders to work on; with none, or -, filter stdin to stdout
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// Compress (the default)
    #[arg(short = 'z', long, overrides_with = "decompress")]
    pub compress: bool,

    /// Decompress huff or gzip files
    #[arg(short, long, alias = "uncompress")]
    pub decompress: bool,

    /// Verify compressed files without writing anything
    #[arg(short, long)]
    pub test: bool,

    /// Show the sizes, blocks and methods of compressed files, and what huff found in them
    #[arg(short, long)]
    pub list: bool,

    /// With --list, show the files in an archive
    #[arg(long = "files")]
    pub lists_files: bool,

    /// With --list, print JSON
    #[arg(long)]
    pub json: bool,

    #[command(flatten)]
    pub writing: Writing,

    #[command(flatten)]
    pub general: General,

    #[command(flatten)]
    pub compression: Compression,

    #[command(flatten)]
    pub recovery: Recovery,

    /// Whether OUT was given without `-o`, where a pattern can put it by accident.
    #[arg(skip)]
    pub out_is_operand: bool,

    /// The paths that `extract` was given.
    #[arg(skip)]
    pub extract: Option<Vec<PathBuf>>,
}

#[derive(Args, Default)]
pub struct General {
    /// Replace existing files; let compressed data go to or come from a terminal; with -dc,
    /// copy data that is not compressed
    #[arg(short, long)]
    pub force: bool,

    /// Work on each file inside folders by itself, at any depth
    #[arg(short, long)]
    pub recursive: bool,

    /// Give compressed files this suffix, and know them by it
    #[arg(short = 'S', long, allow_hyphen_values = true)]
    pub suffix: Option<OsString>,

    /// Store the input against FILE, such as its last version; decompression needs FILE too
    #[arg(long, value_name = "FILE")]
    pub base: Option<PathBuf>,

    /// Use at most N threads; 0, the default, means one for each core
    #[arg(short = 'T', long, value_name = "N")]
    pub threads: Option<usize>,

    /// Show no warnings and no progress bar
    #[arg(short, long, overrides_with = "verbose")]
    pub quiet: bool,

    /// Print the sizes, the size ratio and the speed for each file
    #[arg(short, long)]
    pub verbose: bool,
}

#[derive(Args, Default)]
pub struct Writing {
    /// Write to stdout
    #[arg(short = 'c', long, alias = "to-stdout", conflicts_with = "output")]
    pub stdout: bool,

    /// Write to OUT
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,

    /// Keep the input (the default)
    #[arg(short, long, overrides_with = "rm")]
    pub keep: bool,

    /// Remove the input once its output is complete and on disk
    #[arg(long)]
    pub rm: bool,

    /// Write long runs of zeros out, where decompression would leave holes in a file
    #[arg(long)]
    pub no_sparse: bool,
}

#[derive(Args, Default)]
pub struct Compression {
    #[command(flatten)]
    pub level: Level,

    /// Find repeats up to SIZE back, with that much memory both ways: 128M if not given, 2G at most
    #[arg(
        long,
        value_name = "SIZE",
        value_parser = values::window,
        num_args = 0..=1,
        require_equals = true,
        default_missing_value = "128M"
    )]
    pub long: Option<u64>,

    /// How to prepare the data for Huffman coding; overrides the level's choice
    #[arg(long, value_parser = values::method())]
    pub method: Option<Method>,

    /// The kind of file to write; the default is huff, or gzip when OUT ends in .gz
    #[arg(long, value_parser = values::format())]
    pub format: Option<Format>,

    /// Pass on what has been read when a pipe is quiet for MS milliseconds (50 with adaptive)
    #[arg(long, value_name = "MS")]
    pub flush_timeout: Option<u32>,

    /// Skip files with the suffix of a compressed format, such as .gz, .zip or .jpg
    #[arg(long)]
    pub exclude_compressed: bool,

    /// Write gzip in a way that keeps the effect of a change local, for rsync
    #[arg(long)]
    pub rsyncable: bool,

    /// Accepted for gzip's sake: huff never stores a name or a time
    #[arg(short = 'n', long, hide = true)]
    pub no_name: bool,
}

#[derive(Args, Default)]
pub struct Recovery {
    /// Decompress only these bytes of the original, or with no LENGTH all the rest; K, M and G are powers of 1024
    #[arg(long, value_name = "OFFSET:LENGTH", value_parser = values::range)]
    pub range: Option<Range<u64>>,

    /// Decompress what is intact in a damaged file, with zeros for the rest
    #[arg(long, conflicts_with = "range")]
    pub salvage: bool,
}

#[derive(Args)]
struct InAndOut {
    /// The file or folder to read; stdin if missing or -
    #[arg(value_name = "IN")]
    input: Option<PathBuf>,

    /// The file or folder to write, or - for stdout; the default is IN with its suffix added or removed
    #[arg(value_name = "OUT", conflicts_with_all = ["output", "stdout"])]
    out: Option<PathBuf>,

    #[command(flatten)]
    writing: Writing,

    #[command(flatten)]
    general: General,
}

#[derive(Args)]
pub struct CompressArgs {
    #[command(flatten)]
    files: InAndOut,

    #[command(flatten)]
    compression: Compression,
}

#[derive(Args)]
pub struct DecompressArgs {
    #[command(flatten)]
    files: InAndOut,

    #[command(flatten)]
    recovery: Recovery,
}

#[derive(Args)]
#[command(mut_arg("recursive", |it| it.hide(true)), mut_arg("force", |it| it.hide(true)))]
pub struct ExtractArgs {
    /// A tar in huff's or gzip's format, or - for stdin
    archive: PathBuf,

    /// Files or folders to take, as 'huff list --files' names them; the default is all
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// The folder to make; the default is named after the archive's top folder, or the archive
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,

    /// Write long runs of zeros out, and leave no holes
    #[arg(long)]
    no_sparse: bool,

    #[command(flatten)]
    general: General,
}

#[derive(Args)]
pub struct TestArgs {
    /// Files to verify; stdin if there are none
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    #[command(flatten)]
    general: General,
}

#[derive(Args)]
pub struct ListArgs {
    /// Files to describe; stdin if there are none
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Show the files in an archive
    #[arg(long = "files")]
    lists_files: bool,

    /// Print JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    general: General,
}

impl From<InAndOut> for Request {
    fn from(args: InAndOut) -> Self {
        Self {
            files: Vec::from_iter(args.input),
            out_is_operand: args.out.is_some(),
            writing: Writing {
                output: args.out.or(args.writing.output),
                ..args.writing
            },
            general: args.general,
            ..Self::default()
        }
    }
}

impl From<CompressArgs> for Request {
    fn from(args: CompressArgs) -> Self {
        Self {
            compress: true,
            compression: args.compression,
            ..args.files.into()
        }
    }
}

impl From<DecompressArgs> for Request {
    fn from(args: DecompressArgs) -> Self {
        Self {
            decompress: true,
            recovery: args.recovery,
            ..args.files.into()
        }
    }
}

impl From<ExtractArgs> for Request {
    fn from(args: ExtractArgs) -> Self {
        Self {
            decompress: true,
            files: vec![args.archive],
            extract: Some(args.paths),
            writing: Writing {
                output: args.output,
                no_sparse: args.no_sparse,
                ..Writing::default()
            },
            general: args.general,
            ..Self::default()
        }
    }
}

impl From<TestArgs> for Request {
    fn from(args: TestArgs) -> Self {
        Self {
            test: true,
            files: args.files,
            general: args.general,
            ..Self::default()
        }
    }
}

impl From<ListArgs> for Request {
    fn from(args: ListArgs) -> Self {
        Self {
            list: true,
            json: args.json,
            lists_files: args.lists_files,
            files: args.files,
            general: args.general,
            ..Self::default()
        }
    }
}
