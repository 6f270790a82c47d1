//! Compresses, decompresses or tests one file.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, anyhow, bail, ensure};
use huff::Error;

use super::destination::{self, Destination};
use super::escape::printable;
use super::folder::pack;
use super::folder::restore::{self, Extraction};
use super::plan::{Action, Conversion, Plan, Target};
use super::platform::{self, FileId, FileInfo, FileKind};
use super::progress::Progress;
use super::report::{self, Status, Verbosity};
use super::sink::Sink;
use super::source::Source;
use super::staged::Durability;
use super::stream::is_standard_stream;
use super::transfer::{self, Outcome};
use super::{inputs, suffix, suggest};

pub fn convert_all(conversion: &Conversion, plan: &Plan) -> Result<Status> {
    if matches!(conversion.target, Target::Stdout) {
        destination::refuse_appending_to_an_input(plan)?;
    }
    let mut restored = HashSet::new();
    let mut unread = UnreadInputs::new(conversion, plan);
    Ok(inputs::for_each(plan, |path| {
        if plan.compresses_to().is_some() && is_excluded(path, conversion, plan) {
            return Ok(Status::Success);
        }
        unread.take(path, plan)?;
        let result = match (&conversion.target, plan.compresses_to()) {
            (Target::BesideInput, Some(_)) => compress_once(path, conversion, plan),
            (Target::BesideInput, None) => restore_once(path, &mut restored, conversion, plan),
            _ => convert(path, conversion, plan),
        };
        let status = result.unwrap_or_else(report::failure);
        platform::obey_stop_signals();
        Ok(status)
    }))
}

/// In `huff -f a a.huff`, the first output would take the place of the second input.
#[derive(Default)]
struct UnreadInputs(HashSet<FileId>);

impl UnreadInputs {
    fn new(conversion: &Conversion, plan: &Plan) -> Self {
        let has_several = plan.inputs.len() > 1 || plan.recursive;
        if !(plan.force && has_several && matches!(conversion.target, Target::BesideInput)) {
            return Self::default();
        }
        let skips = conversion.excludes_compressed && plan.compresses_to().is_some();
        let inputs = inputs::all(plan).filter(|path| !(skips && suffix::is_compressed(path)));
        Self(inputs.filter_map(|path| Self::file_at(&path)).collect())
    }

    /// Counts `path` as read, and fails if its output would replace an input that is not.
    fn take(&mut self, path: &Path, plan: &Plan) -> Result<()> {
        let Some(input) = (!self.0.is_empty()).then(|| Self::file_at(path)).flatten() else {
            return Ok(());
        };
        self.0.remove(&input);
        match plan.usual_output(path) {
            Some(output) if FileId::at(&output).is_some_and(|it| self.0.contains(&it)) => {
                let (name, output) = (printable(path), printable(output));
                bail!("{name}: its output would replace {output}, which is a later input")
            }
            _ => Ok(()),
        }
    }

    fn file_at(path: &Path) -> Option<FileId> {
        let file = FileInfo::behind(path).ok()?;
        file.id.filter(|_| !is_standard_stream(path))
    }
}

/// The user asked for this, so only `-v` tells of it.
fn is_excluded(path: &Path, conversion: &Conversion, plan: &Plan) -> bool {
    let is_excluded =
        conversion.excludes_compressed && suffix::is_compressed(path) && platform::is_file(path);
    if is_excluded && plan.verbosity == Verbosity::Verbose {
        report::problem(&printable(path), "skipped: already compressed");
    }
    is_excluded
}

fn compress_once(path: &Path, conversion: &Conversion, plan: &Plan) -> Result<Status> {
    if conversion.may_compress_again || inputs::is_wanted(path, plan) || !platform::is_file(path) {
        return convert(path, conversion, plan);
    }
    let advice = "skipped for its suffix; use -d to decompress it, or -z to compress it again";
    plan.verbosity.warn(&printable(path), advice);
    Ok(Status::Success)
}

/// `a.huff` and `a.gz` both restore to `a`, and not even `-f` asks for one to be lost.
fn restore_once(
    path: &Path,
    restored: &mut HashSet<FileId>,
    conversion: &Conversion,
    plan: &Plan,
) -> Result<Status> {
    let output = || FileId::at(&plan.suffixes.removed(path)?);
    let before = output();
    ensure!(
        before.as_ref().is_none_or(|file| !restored.contains(file)),
        "{}: an earlier input was just restored to the same file; restore this one alone, with -o OUT",
        printable(path)
    );
    let result = convert(path, conversion, plan);
    // An error can come after the output is in place.
    let after = output();
    if result.is_ok() || after != before {
        restored.extend(after);
    }
    result
}

pub fn test(path: &Path, plan: &Plan) -> Result<Status> {
    let source = Source::open(path, plan)?;
    let start = Instant::now();
    let progress = Progress::new(&source.name, source.length, plan.verbosity);
    let input = source.reader(progress, None);
    let summary = huff::decompress_range(input, io::sink(), .., &plan.options)
        .map_err(|error| suggest::explain(error, &source))?;
    source.check_base().with_context(|| source.name.clone())?;
    plan.verbosity
        .summarise(&source.name, &summary, start.elapsed(), "OK");
    Ok(Status::Success)
}

fn convert(path: &Path, conversion: &Conversion, plan: &Plan) -> Result<Status> {
    let action = &conversion.action;
    let mut source = Source::open(path, plan)?;
    if let Some(output) = folder_to_restore(&mut source, conversion, plan)? {
        let extraction = Extraction {
            output: Some(output),
            wanted: Vec::new(),
            zeros: conversion.zeros,
            remove_input: conversion.remove_input,
        };
        return restore::run(&mut source, &extraction, plan);
    }
    ensure!(
        !(plan.compresses_to().is_some() && source.is_base()),
        "{}: is the base, so its output could not restore it; compress it without --base",
        source.name
    );
    let Destination { name, mut sink } = Destination::open(conversion, &source, plan)?;
    // Any other output could keep huff waiting for ever.
    if action.is_live(&source) && sink.is_regular_file() {
        platform::defer_stop_signals();
    }
    let start = Instant::now();
    let progress = progress(action, &source, &sink, plan.verbosity);
    let outcome = match source.folder() {
        Some(folder) => pack::run(folder, &source, progress, &mut sink, plan),
        None => transfer::run(action, &source, progress, &mut sink, &plan.options),
    };
    let outcome = outcome.map_err(|error| match error {
        Error::Write(_) => anyhow!(error).context(name.clone()),
        _ => suggest::explain(error, &source),
    })?;
    source.check_base().with_context(|| source.name.clone())?;

    let removal = match conversion.remove_input {
        true => input_to_remove(&source, &sink, &outcome, plan.verbosity),
        false => None,
    };
    let durability = Durability::on_disk_if(removal.is_some());
    if let Some(warning) = sink.finish(durability).with_context(|| name.clone())? {
        plan.verbosity.warn(&name, warning);
    }
    let (summary, status) = match outcome {
        Outcome::Whole(summary) => (summary, Status::Success),
        Outcome::Flawed(Some(summary)) => (summary, Status::Failure),
        Outcome::Flawed(None) => return Ok(Status::Failure),
    };
    if let Some(path) = removal {
        let bytes_read = match action {
            Action::Compress { .. } => summary.original_size,
            _ => summary.compressed_size,
        };
        source.remove(path, bytes_read, plan.verbosity)?;
    }
    let outcome = format!("written to {name}");
    plan.verbosity
        .summarise(&source.name, &summary, start.elapsed(), &outcome);
    Ok(status)
}

/// The folder to make, if the input is a packed one and the tar itself is not asked for.
fn folder_to_restore(
    source: &mut Source,
    conversion: &Conversion,
    plan: &Plan,
) -> Result<Option<PathBuf>> {
    let output = match (&conversion.action, &conversion.target, source.path) {
        (Action::Decompress { .. }, Target::Path(path), _) => Some(path.clone())
            .filter(|it| !restore::is_named_tar(it) && !destination::is_stream(it)),
        (Action::Decompress { .. }, Target::BesideInput, Some(input)) => {
            restore::usual_folder(input, plan)
        }
        _ => None,
    };
    let Some(output) = output else {
        return Ok(None);
    };
    // An output that suits neither a file nor a folder is refused without waiting for a pipe.
    if source.length.is_none() && FileInfo::at(&output).is_ok() && !platform::is_folder(&output) {
        Destination::open(conversion, source, plan)?;
    }
    let holds_folder = source.holds_folder().with_context(|| source.name.clone())?;
    Ok(holds_folder.then_some(output))
}

fn progress<'a>(
    action: &Action,
    source: &'a Source,
    sink: &Sink,
    verbosity: Verbosity,
) -> Progress<'a> {
    // Text that goes down a pipe tends to end on the screen, in a pager or as a live log.
    let pipes_text = !matches!(action, Action::Compress { .. }) || action.flush_timeout().is_some();
    let shares_the_screen = match sink {
        Sink::Stream(stream, _) if stream.kind() == FileKind::Pipe => {
            pipes_text && verbosity != Verbosity::Verbose
        }
        Sink::Stream(stream, _) => stream.is_terminal(),
        Sink::File(_) | Sink::LiveFile(_) => false,
    };
    match action {
        _ if shares_the_screen => Progress::hidden(),
        Action::Range(_) => Progress::new(&source.name, None, verbosity),
        _ => Progress::new(&source.name, source.length, verbosity),
    }
}

/// What `--rm` may remove. A warning tells why a named input stays.
fn input_to_remove<'a>(
    source: &'a Source,
    sink: &Sink,
    outcome: &Outcome,
    verbosity: Verbosity,
) -> Option<&'a Path> {
    source.path?;
    let reason = match (sink, source.removable_path()) {
        _ if source.is_base() => "not removed: it is the base",
        _ if matches!(outcome, Outcome::Flawed(_)) => "not removed: the output lacks part of it",
        (Sink::Stream(..), _) => "not removed: the output went to a stream or a device",
        (_, Some(path)) => return Some(path),
        (_, None) => "not removed: it is not a regular file",
    };
    verbosity.warn(&source.name, reason);
    None
}
