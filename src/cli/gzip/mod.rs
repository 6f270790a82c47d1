//! The command under gzip's names. It has GNU gzip's flags, messages and exit codes, and opens,
//! writes and removes files with huff's own parts.

mod args;
mod decode;
mod header;
mod list;
mod replace;

use std::collections::HashSet;
use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, anyhow};
use huff::Error;

use self::args::Flags;
use self::decode::Outcome;
use self::header::{Header, Relabelled};
use self::list::{Checksum, Table};
use super::destination::{self, Destination};
use super::escape::printable;
use super::inputs;
use super::plan::{Action, Conversion, Plan, Task};
use super::platform::{self, FileId, FileInfo};
use super::progress::Progress;
use super::report::{self, Verbosity};
use super::source::Source;
use super::staged::Durability;
use super::stream::{self, STDOUT, is_standard_stream};

/// The exit code of a run that left something undone, but did not fail.
const WARNING: u8 = 2;

pub fn run(implied_flags: Option<&str>) -> ExitCode {
    run_all(implied_flags).unwrap_or_else(|error| {
        report_failure(error);
        ExitCode::FAILURE
    })
}

fn run_all(implied_flags: Option<&str>) -> Result<ExitCode> {
    // A parent that ignores SIGPIPE has its way.
    #[cfg(unix)]
    if platform::is_pipe_signal_ignored() {
        platform::outlive_closed_pipe();
    }
    let printed = |text: String| stream::print(text).map(|()| ExitCode::SUCCESS);
    let flags = match Flags::of_process(implied_flags) {
        Err(help) if !help.use_stderr() => return printed(help.to_string()),
        flags => flags?,
    };
    if flags.version {
        let (version, licence) = (env!("CARGO_PKG_VERSION"), env!("CARGO_PKG_LICENSE"));
        return printed(format!("gzip (huff) {version}\nLicence: {licence}\n"));
    }
    let plan = flags.plan()?;
    huff::kernel()?;
    if flags.stdout && matches!(plan.task, Task::Convert(_)) {
        destination::refuse_appending_to_an_input(&plan)?;
    }
    // zgrep and its kin read with -cdfq. Up to version 1.12, they fail if gzip then dies of a
    // reader that has seen enough.
    if flags.stdout && plan.force && plan.verbosity == Verbosity::Quiet {
        platform::outlive_closed_pipe();
    }
    let mut run = Run {
        flags: &flags,
        plan: &plan,
        table: Table::new(plan.verbosity),
        outputs: HashSet::new(),
        has_warned: false,
        has_failed: false,
    };
    plan.inputs.iter().for_each(|operand| run.take(operand));
    run.table.finish()?;
    Ok(match (run.has_failed, run.has_warned) {
        (true, _) => ExitCode::FAILURE,
        (_, true) => WARNING.into(),
        _ => ExitCode::SUCCESS,
    })
}

fn report_failure(error: anyhow::Error) {
    if error.is::<clap::Error>() {
        report::failure(error);
    } else {
        // Like GNU gzip, it sets a complaint about the data apart from any of that data.
        let gap = if error.is::<BadData>() { "\n" } else { "" };
        report::line(format_args!("{gap}gzip: {error:#}"));
    }
}

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct BadData(String);

/// Puts the name of the file that is at fault to an error of the library's.
fn named(error: Error, source: &Source, output: &str) -> anyhow::Error {
    match error {
        Error::Write(cause) => anyhow!(cause).context(output.to_owned()),
        Error::Read(cause) => anyhow!(cause).context(source.name.clone()),
        _ => BadData(format!("{}: {}", source.name, decode::cause(&error))).into(),
    }
}

struct Run<'a> {
    flags: &'a Flags,
    plan: &'a Plan,
    table: Table,
    /// The files that have been written.
    outputs: HashSet<FileId>,
    has_warned: bool,
    has_failed: bool,
}

impl Run<'_> {
    fn take(&mut self, operand: &Path) {
        let path = self.located(operand);
        let is_shunned = self.replaces(&path) && !self.plan.force && platform::is_link(&path);
        if !(inputs::is_folder(&path) && self.plan.recursive) || is_shunned {
            let result = self.work_on(&path);
            return self.record(result);
        }
        for entry in inputs::entries(&path) {
            let result = entry.and_then(|entry| {
                let is_wanted = self.flags.stdout || inputs::is_wanted(entry.path(), self.plan);
                if !is_wanted || entry.file_type().is_dir() {
                    return Ok(());
                }
                // A stray FIFO or device could keep the walk waiting for ever.
                let path = entry.path();
                if FileInfo::behind(path).is_ok_and(|it| it.is_special()) {
                    let name = printable(path);
                    self.warn(format_args!("{name} is not a regular file -- ignored"));
                    return Ok(());
                }
                self.work_on(path)
            });
            self.record(result);
        }
    }

    /// `gzip -d a` means `a.gz`, if there is no `a`.
    fn located(&self, operand: &Path) -> PathBuf {
        let is_missing =
            |path| FileInfo::at(path).is_err_and(|it| it.kind() == ErrorKind::NotFound);
        let (suffixes, reads) = (&self.plan.suffixes, self.plan.compresses_to().is_none());
        let lacks_suffix = operand.file_name().is_some() && suffixes.removed(operand).is_none();
        if !reads || is_standard_stream(operand) || !lacks_suffix || !is_missing(operand) {
            return operand.to_owned();
        }
        let found = suffixes.candidates(operand).find(|path| path.exists());
        found.unwrap_or_else(|| suffixes.added(operand, huff::Format::Gzip))
    }

    /// Whether a new file takes the place of `path`.
    fn replaces(&self, path: &Path) -> bool {
        matches!(self.plan.task, Task::Convert(_))
            && !self.flags.stdout
            && !is_standard_stream(path)
    }

    fn work_on(&mut self, path: &Path) -> Result<()> {
        if inputs::is_folder(path) {
            let name = printable(path);
            self.warn(format_args!("{name} is a directory -- ignored"));
            return Ok(());
        }
        match &self.plan.task {
            Task::Convert(conversion) if self.replaces(path) => self.replace(path, conversion),
            Task::Convert(conversion) => self.filter(&Source::open(path, self.plan)?, conversion),
            Task::Test => self.test(&Source::open(path, self.plan)?),
            _ => self.list(&Source::open(path, self.plan)?),
        }
    }

    fn filter(&mut self, source: &Source, conversion: &Conversion) -> Result<()> {
        let Destination { name, mut sink } = Destination::open(conversion, source, self.plan)?;
        let stored_name = source.path.filter(|_| !self.flags.no_name);
        let outcome = match conversion.action {
            Action::Compress { .. } => self.encode(source, stored_name, &mut sink, &name)?,
            _ => self.decode(source, &mut sink, self.plan.force, &name)?,
        };
        let durability = Durability::on_disk_if(self.flags.synchronous);
        sink.finish(durability).context(name)?;
        if source.path.is_some() || self.plan.compresses_to().is_some() {
            self.summarise(source, &outcome, STDOUT, self.flags.keep);
        }
        Ok(())
    }

    fn test(&mut self, source: &Source) -> Result<()> {
        self.decode(source, io::sink(), false, "")?;
        self.tell(source, " OK");
        Ok(())
    }

    fn list(&mut self, source: &Source) -> Result<()> {
        let mut crc = Checksum::default();
        let file = self.decode(source, &mut crc, false, "")?;
        let stored = self.flags.name.then_some(&file.header);
        let time = stored.and_then(Header::time);
        let time = time.or(source.stream.info.modified);
        let path = source.path.unwrap_or(STDOUT.as_ref());
        let name = stored.and_then(|header| header.path_beside(path));
        let name = name.or_else(|| self.plan.suffixes.removed(source.path?));
        self.table
            .add(&file, crc, time, name.as_deref().unwrap_or(path))
    }

    fn encode(
        &mut self,
        source: &Source,
        stored_name: Option<&Path>,
        output: impl Write + Send,
        output_name: &str,
    ) -> Result<Outcome> {
        let mut seconds = Some(0);
        if source.length.is_some() && !self.flags.no_name {
            seconds = source.stream.info.modified.and_then(header::seconds);
        }
        if seconds.is_none() {
            let name = &source.name;
            self.warn(format_args!(
                "{name}: its timestamp is out of range for gzip, and is not stored"
            ));
        }
        let header = header::encode(stored_name, seconds.unwrap_or(0), self.flags.level.0);
        let input = source.reader(Progress::hidden(), None);
        let summary = huff::compress(input, Relabelled::new(output, header), &self.plan.options)
            .map_err(|error| named(error, source, output_name))?;
        Ok(Outcome {
            // The summary counts the library's own header, which is a bare one.
            header: Header::read(&header::encode(None, 0, None)[..]),
            original_size: summary.original_size,
            compressed_size: summary.compressed_size,
            has_garbage: false,
        })
    }

    fn decode(
        &mut self,
        source: &Source,
        output: impl Write + Send,
        copies_plain_data: bool,
        output_name: &str,
    ) -> Result<Outcome> {
        let outcome = decode::decode(source, output, copies_plain_data, &self.plan.options)
            .map_err(|error| named(error, source, output_name))?;
        if outcome.has_garbage {
            let name = &source.name;
            self.warn(format_args!(
                "{name}: decompression OK, trailing garbage ignored"
            ));
        }
        Ok(outcome)
    }

    fn summarise(&self, source: &Source, outcome: &Outcome, output: &str, is_kept: bool) {
        let (original, compressed) = (outcome.original_size, outcome.compressed_size);
        let saving = list::saving(original, compressed.saturating_sub(outcome.header.overhead));
        match (source.path, is_kept) {
            (None, _) => self.tell(source, saving),
            (_, true) => self.tell(source, format_args!("{saving} -- created {output}")),
            (_, false) => self.tell(source, format_args!("{saving} -- replaced with {output}")),
        }
    }

    /// Prints the line of `-v`.
    fn tell(&self, source: &Source, news: impl Display) {
        match (self.plan.verbosity, source.path) {
            (Verbosity::Verbose, Some(_)) => report::line(format_args!("{}:\t{news}", source.name)),
            (Verbosity::Verbose, None) => report::line(news),
            _ => {}
        }
    }

    fn remark(&self, message: impl Display) {
        if self.plan.verbosity != Verbosity::Quiet {
            report::line(format_args!("gzip: {message}"));
        }
    }

    fn warn(&mut self, message: impl Display) {
        self.has_warned = true;
        self.remark(message);
    }

    fn record(&mut self, result: Result<()>) {
        if let Err(error) = result {
            // A pager that quits early is no failure, and nobody is left to read the other files.
            if report::is_closed_pipe(&error) {
                self.remark(format_args!("{error:#}"));
                std::process::exit(if self.has_failed { 1 } else { WARNING.into() });
            }
            self.has_failed = true;
            report_failure(error);
        }
    }
}
