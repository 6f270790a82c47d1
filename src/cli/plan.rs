//! What to do, once the flags have been checked against each other.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::Duration;

use huff::{Format, Method, Options};

use super::args::{General, Request};
use super::base::Base;
use super::escape::printable;
use super::folder::pack;
use super::folder::restore::Extraction;
use super::inputs::is_folder;
use super::platform::{self, FileKind};
use super::report::{Verbosity, usage_error};
use super::source::Source;
use super::sparse::Zeros;
use super::stream::{STANDARD_STREAM, is_standard_stream};
use super::suffix::{self, Suffixes};

const ADAPTIVE_FLUSH_MILLISECONDS: u32 = 50;

const SEVERAL_INPUTS: &str = "'huff FILE...' compresses each by itself, and \
    'huff compress FOLDER OUT' packs all that is in one folder";

pub struct Plan {
    pub task: Task,
    /// Never empty.
    pub inputs: Vec<PathBuf>,
    pub options: Options,
    /// As `--long` and `--threads` gave them.
    pub window: Option<u64>,
    pub threads: usize,
    /// Set once the flags are known to be right.
    pub base: Option<Base>,
    pub suffixes: Suffixes,
    pub force: bool,
    pub recursive: bool,
    pub verbosity: Verbosity,
}

pub enum Task {
    Convert(Conversion),
    Test,
    List(ListStyle),
    ListFiles(ListStyle),
    Extract(Extraction),
}

/// A task that turns each input into an output.
pub struct Conversion {
    pub action: Action,
    pub target: Target,
    /// Whether OUT was given without `-o`.
    pub out_is_operand: bool,
    pub zeros: Zeros,
    pub remove_input: bool,
    pub excludes_compressed: bool,
    /// Whether the user said so outright. Otherwise `huff a.huff` has most likely lost its `-d`.
    pub may_compress_again: bool,
}

pub enum Action {
    Compress {
        format: Format,
        flush_timeout: Option<Duration>,
    },
    Decompress {
        /// Whether an input in no compressed format passes through.
        copies_plain_data: bool,
    },
    Range(Range<u64>),
    Salvage,
}

impl Action {
    pub fn flush_timeout(&self) -> Option<Duration> {
        match self {
            Self::Compress { flush_timeout, .. } => *flush_timeout,
            _ => None,
        }
    }

    /// Whether it compresses `source` as that arrives.
    pub fn is_live(&self, source: &Source) -> bool {
        let may_wait = matches!(source.stream.kind(), FileKind::Pipe | FileKind::OtherDevice);
        may_wait && self.flush_timeout().is_some()
    }
}

pub enum Target {
    /// The input's name with the suffix added or removed; stdout for stdin.
    BesideInput,
    Stdout,
    Path(PathBuf),
}

#[derive(Clone, Copy)]
pub enum ListStyle {
    Table,
    Json,
}

impl Plan {
    pub fn new(mut request: Request) -> Result<Self, clap::Error> {
        if request.files.is_empty() {
            request.files.push(STANDARD_STREAM.into());
        }
        let chosen = request.general.suffix.clone();
        let suffixes = Suffixes::new(chosen, suffix::USUAL).map_err(usage_error)?;
        let task = task(&request, &suffixes)?;
        Ok(Self {
            options: options(&request, &task),
            window: request.compression.long,
            threads: request.general.threads.unwrap_or(0),
            task,
            base: None,
            suffixes,
            force: request.general.force,
            recursive: request.general.recursive,
            verbosity: verbosity(&request.general),
            inputs: request.files,
        })
    }

    /// The format being written, if the plan is to compress.
    pub fn compresses_to(&self) -> Option<Format> {
        match self.task {
            Task::Convert(Conversion {
                action: Action::Compress { format, .. },
                ..
            }) => Some(format),
            _ => None,
        }
    }

    /// The name with its suffix added, or removed if it has one.
    pub fn usual_output(&self, input: &Path) -> Option<PathBuf> {
        match self.compresses_to() {
            Some(format) if platform::is_folder(input) => {
                let mut tar = pack::named(input)?.into_os_string();
                tar.push(".tar");
                Some(self.suffixes.added(tar.as_ref(), format))
            }
            Some(format) => Some(self.suffixes.added(input, format)),
            None => self.suffixes.removed(input),
        }
    }

    /// Refuses what would lose a folder's names or files. gzip's names have GNU's rules instead.
    pub fn check_folders(&self) -> Result<(), clap::Error> {
        let (Task::Convert(conversion), Some(_)) = (&self.task, self.compresses_to()) else {
            return Ok(());
        };
        let Some(name) = self.inputs.iter().find(|it| is_folder(it)).map(printable) else {
            return Ok(());
        };
        let is_joined = matches!(conversion.target, Target::Stdout);
        refuse_if(
            is_joined && self.recursive,
            &format!(
                "-r with --stdout would join the files in '{name}' and lose their names; \
                 to pack the folder, leave out -r: 'huff -c FOLDER' or 'huff compress FOLDER OUT'"
            ),
        )?;
        refuse_if(
            is_joined && self.inputs.len() > 1,
            &format!("'{name}' is a folder, and needs an output of its own; {SEVERAL_INPUTS}"),
        )?;
        refuse_if(
            conversion.remove_input && !self.recursive,
            &format!("--rm does not remove a folder; pack '{name}' without it"),
        )
    }
}

fn refuse_if(mistake: bool, message: &str) -> Result<(), clap::Error> {
    if mistake {
        return Err(usage_error(message));
    }
    Ok(())
}

fn task(request: &Request, suffixes: &Suffixes) -> Result<Task, clap::Error> {
    let only_reads = request.list || request.test;
    refuse_if(request.json && !request.list, "--json needs --list")?;
    refuse_if(request.lists_files && !request.list, "--files needs --list")?;
    if let Some(wanted) = &request.extract {
        let output = request.writing.output.clone();
        refuse_if(
            output.as_deref().is_some_and(is_standard_stream),
            "extract makes a folder; 'huff -dc ARCHIVE' writes the tar to stdout",
        )?;
        return Ok(Task::Extract(Extraction {
            output,
            wanted: wanted.clone(),
            zeros: zeros(request),
            remove_input: false,
        }));
    }
    refuse_if(
        recovers_part(request) && (only_reads || !request.decompress),
        "--range and --salvage work only with --decompress",
    )?;
    refuse_if(
        only_reads && (request.writing.rm || request.writing.output.is_some()),
        "--test and --list write no file, so they take neither --output nor --rm",
    )?;
    // As in gzip, -l and -t win over -d wherever they stand.
    let style = match request.json {
        true => ListStyle::Json,
        false => ListStyle::Table,
    };
    Ok(match (request.list, request.lists_files) {
        (true, true) => Task::ListFiles(style),
        (true, false) => Task::List(style),
        _ if request.test => Task::Test,
        _ => Task::Convert(conversion(request, suffixes)?),
    })
}

fn recovers_part(request: &Request) -> bool {
    request.recovery.salvage || request.recovery.range.is_some()
}

fn conversion(request: &Request, suffixes: &Suffixes) -> Result<Conversion, clap::Error> {
    let target = match &request.writing.output {
        Some(path) if is_standard_stream(path) => Target::Stdout,
        Some(path) => Target::Path(path.clone()),
        None if request.writing.stdout => Target::Stdout,
        None => Target::BesideInput,
    };
    let advice = match (request.decompress, request.general.recursive) {
        (true, _) => "leave it out to restore each beside its input",
        (false, true) => "to pack a folder into it, leave out -r",
        (false, false) => SEVERAL_INPUTS,
    };
    refuse_if(
        matches!(target, Target::Path(_)) && (request.files.len() > 1 || request.general.recursive),
        &format!("OUT takes one input; {advice}"),
    )?;
    let reads_only_stdin = request.files.iter().all(|path| is_standard_stream(path));
    let writes_stdout = match target {
        Target::BesideInput => reads_only_stdin,
        Target::Stdout => true,
        Target::Path(_) => false,
    };
    if recovers_part(request) {
        refuse_if(
            request.writing.rm,
            "--range and --salvage refuse --rm: their output is not the whole original",
        )?;
        refuse_if(
            matches!(target, Target::BesideInput) && !reads_only_stdin,
            "--range and --salvage need an explicit OUT, or --stdout",
        )?;
    }
    let action = match &request.recovery.range {
        Some(range) => Action::Range(range.clone()),
        None if request.recovery.salvage => Action::Salvage,
        // Compression flags are ignored here, because `tar -I 'huff -9'` only appends -d.
        None if request.decompress => Action::Decompress {
            copies_plain_data: request.general.force && writes_stdout,
        },
        None => compress_action(request, &target, suffixes)?,
    };
    Ok(Conversion {
        action,
        target,
        out_is_operand: request.out_is_operand,
        zeros: zeros(request),
        remove_input: request.writing.rm,
        excludes_compressed: request.compression.exclude_compressed,
        may_compress_again: request.compress || request.general.force,
    })
}

fn zeros(request: &Request) -> Zeros {
    match request.decompress && !request.writing.no_sparse {
        true => Zeros::AsHoles,
        false => Zeros::Written,
    }
}

fn compress_action(
    request: &Request,
    target: &Target,
    suffixes: &Suffixes,
) -> Result<Action, clap::Error> {
    let flags = &request.compression;
    let named_format = match (target, &request.general.suffix) {
        (Target::Path(path), _) => suffix::format_of(path),
        (_, Some(chosen)) => suffix::format_ending(chosen),
        _ => None,
    };
    if let (Target::Path(path), None) = (target, flags.format.or(named_format))
        && suffix::is_compressed(path)
        && !suffixes.is_chosen(path)
    {
        return Err(usage_error(format!(
            "the name '{}' promises a format that huff does not write; \
             end it in .huff or .gz, or insist with --format huff",
            printable(path)
        )));
    }
    let format = flags.format.or(named_format).unwrap_or_default();
    let method = flags.method.unwrap_or_default();
    refuse_if(
        format == Format::Gzip && !matches!(method, Method::Auto | Method::Bytes | Method::Lz),
        &format!("a gzip file cannot hold --method {method}; use auto, bytes or lz"),
    )?;
    refuse_if(
        flags.rsyncable && format != Format::Gzip,
        "--rsyncable works only for gzip: end OUT in .gz, or use --format gzip",
    )?;
    refuse_if(
        format == Format::Gzip && (flags.long.is_some() || request.general.base.is_some()),
        "a gzip file cannot hold what --long and --base find; leave them out, or write a .huff file",
    )?;
    let default_timeout = (method == Method::Adaptive).then_some(ADAPTIVE_FLUSH_MILLISECONDS);
    let milliseconds = flags.flush_timeout.or(default_timeout);
    Ok(Action::Compress {
        format,
        flush_timeout: milliseconds.map(|count| Duration::from_millis(count.into())),
    })
}

fn options(request: &Request, task: &Task) -> Options {
    let options = platform::options_within_limits().threads(request.general.threads.unwrap_or(0));
    let Task::Convert(conversion) = task else {
        return options;
    };
    let Action::Compress { format, .. } = conversion.action else {
        return options;
    };
    let options = options
        .format(format)
        .method(request.compression.method.unwrap_or_default())
        .long(request.compression.long.unwrap_or(0))
        .rsyncable(request.compression.rsyncable)
        .flush_when_quiet(conversion.action.flush_timeout().is_some());
    match request.compression.level.0 {
        Some(level) => options.level(level),
        None => options,
    }
}

fn verbosity(flags: &General) -> Verbosity {
    match (flags.quiet, flags.verbose) {
        (true, _) => Verbosity::Quiet,
        (_, true) => Verbosity::Verbose,
        _ => Verbosity::Normal,
    }
}
