//! Compresses, decompresses or tests one file.

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, anyhow, bail};
use huff::internals::{decompress_input, decompress_range, salvage};
use huff::{Error, Options, Summary};

use super::destination::{self, Destination, Sink};
use super::escape::printable;
use super::inputs;
use super::plan::{Action, Conversion, Plan, Target};
use super::platform::FileKind;
use super::progress::Progress;
use super::report::{self, Status, Verbosity};
use super::source::Source;
use super::staged::Durability;
use super::suffix;

pub fn convert_all(conversion: &Conversion, plan: &Plan) -> Result<Status> {
    if matches!(conversion.target, Target::Stdout) {
        destination::refuse_appending_to_an_input(&plan.inputs)?;
    }
    let mut restored = HashSet::new();
    Ok(inputs::for_each(plan, |path| {
        match (&conversion.target, plan.compresses_to()) {
            (Target::BesideInput, Some(_)) => compress_once(path, conversion, plan),
            (Target::BesideInput, None) => restore_once(path, &mut restored, conversion, plan),
            _ => convert(path, conversion, plan),
        }
    }))
}

fn compress_once(path: &Path, conversion: &Conversion, plan: &Plan) -> Result<Status> {
    if conversion.may_compress_again || inputs::is_wanted(path, plan) || !path.is_file() {
        return convert(path, conversion, plan);
    }
    let advice = "skipped for its suffix; use -d to decompress it, or -z to compress it again";
    plan.verbosity.warn(&printable(path.as_os_str()), advice);
    Ok(Status::Success)
}

/// `a.huff` and `a.gz` both restore to `a`, and not even `-f` asks for one to be lost.
fn restore_once(
    path: &Path,
    restored: &mut HashSet<PathBuf>,
    conversion: &Conversion,
    plan: &Plan,
) -> Result<Status> {
    let output = suffix::removed(path).and_then(|output| std::path::absolute(output).ok());
    if output
        .as_ref()
        .is_some_and(|output| restored.contains(output))
    {
        let name = printable(path.as_os_str());
        bail!("{name}: an earlier input was just restored to the same name; use -o OUT");
    }
    let status = convert(path, conversion, plan)?;
    restored.extend(output);
    Ok(status)
}

pub fn test(path: &Path, plan: &Plan) -> Result<Status> {
    let source = Source::open(path, plan)?;
    let start = Instant::now();
    let progress = match plan.verbosity {
        Verbosity::Quiet => Progress::hidden(),
        _ => Progress::new(&source.name, source.length),
    };
    let summary = decompress_input(source.reader(progress, None), io::sink(), &plan.options)
        .with_context(|| source.name.clone())?;
    plan.verbosity
        .summarise(&source.name, &summary, start.elapsed(), "OK");
    Ok(Status::Success)
}

fn convert(path: &Path, conversion: &Conversion, plan: &Plan) -> Result<Status> {
    let action = &conversion.action;
    let source = Source::open(path, plan)?;
    let Destination { name, mut sink } = Destination::open(&conversion.target, &source, plan)?;
    let start = Instant::now();
    let progress = progress(action, &source, &sink, plan.verbosity);
    let (summary, status) = run(action, &source, progress, sink.writer(), &plan.options).map_err(
        |error| match error {
            Error::Write(_) => anyhow!(error).context(name.clone()),
            _ => anyhow!(error).context(source.name.clone()),
        },
    )?;

    let removal = conversion
        .remove_input
        .then(|| input_to_remove(&source, &sink, plan.verbosity))
        .flatten();
    if let Sink::File(file) = sink {
        if let Err(error) = file.take_attributes_of(&source.stream) {
            let message = format_args!("cannot copy the permissions and times: {error}");
            plan.verbosity.warn(&name, message);
        }
        let durability = match removal {
            Some(_) => Durability::OnDisk,
            None => Durability::Cached,
        };
        file.publish(durability).with_context(|| name.clone())?;
    }
    if let Some(path) = removal {
        let bytes_read = match action {
            Action::Compress { .. } => summary.original_size,
            _ => summary.compressed_size,
        };
        source.remove_if_unchanged(path, bytes_read)?;
    }
    let outcome = format!("written to {name}");
    plan.verbosity
        .summarise(&source.name, &summary, start.elapsed(), &outcome);
    Ok(status)
}

/// A failing status comes with an output worth keeping; an error does not.
fn run(
    action: &Action,
    source: &Source,
    progress: Progress,
    output: impl Write + Send,
    options: &Options,
) -> Result<(Summary, Status), Error> {
    let flush_timeout = match action {
        Action::Compress { flush_timeout, .. } => *flush_timeout,
        _ => None,
    };
    let input = source.reader(progress, flush_timeout);
    let summary = match action {
        Action::Compress { .. } => huff::compress(input, output, options)?,
        Action::Decompress => decompress_input(input, output, options)?,
        Action::Extract(range) => decompress_range(input, output, range.clone(), options)?,
        Action::Salvage => {
            let salvaged = salvage(input, output, options)?;
            for loss in &salvaged.losses {
                report::problem(&source.name, loss);
            }
            if salvaged.more_losses > 0 {
                let more = salvaged.more_losses;
                report::problem(&source.name, format_args!("and {more} more losses"));
            }
            if !salvaged.losses.is_empty() {
                return Ok((salvaged.summary, Status::Failure));
            }
            salvaged.summary
        }
    };
    Ok((summary, Status::Success))
}

fn progress<'a>(
    action: &Action,
    source: &'a Source,
    sink: &Sink,
    verbosity: Verbosity,
) -> Progress<'a> {
    // Text that goes down a pipe tends to end on the screen, in a pager or as a live log.
    let pipes_text = match action {
        Action::Compress { flush_timeout, .. } => flush_timeout.is_some(),
        _ => true,
    };
    let shares_the_screen = match sink {
        Sink::Stream(stream) if stream.kind() == FileKind::Pipe => {
            pipes_text && verbosity != Verbosity::Verbose
        }
        Sink::Stream(stream) => stream.is_terminal(),
        Sink::File(_) => false,
    };
    match action {
        _ if shares_the_screen || verbosity == Verbosity::Quiet => Progress::hidden(),
        Action::Extract(_) => Progress::new(&source.name, None),
        _ => Progress::new(&source.name, source.length),
    }
}

/// What `--rm` may remove. A warning tells why a named input stays.
fn input_to_remove<'a>(source: &'a Source, sink: &Sink, verbosity: Verbosity) -> Option<&'a Path> {
    source.path?;
    let reason = match (sink, source.removable_path()) {
        (Sink::File(_), Some(path)) => return Some(path),
        (Sink::File(_), None) => "not removed: it is not a regular file",
        (Sink::Stream(_), _) => "not removed: the output went to a stream or a device",
    };
    verbosity.warn(&source.name, reason);
    None
}
