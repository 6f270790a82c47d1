//! Messages on stderr, and the exit status.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;
use std::time::Duration;

use clap::error::{ContextKind, ContextValue, ErrorKind};

use super::escape::printable;
use super::platform;

/// How a run ended, from best to worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Success = 0,
    Failure = 1,
    Usage = 2,
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(status as u8)
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Verbosity {
    Quiet,
    #[default]
    Normal,
    Verbose,
}

impl Verbosity {
    /// Tells of something that was left undone, but is no failure.
    pub fn warn(self, name: &str, message: impl Display) {
        if self != Self::Quiet {
            problem(name, message);
        }
    }

    /// With `-v`, tells how the work on one file went.
    pub fn summarise(self, name: &str, sizes: &huff::Summary, time: Duration, outcome: &str) {
        if self != Self::Verbose {
            return;
        }
        let speed = sizes.original_size as f64 / time.as_secs_f64().max(1e-6);
        line(format_args!(
            "{name}: {} bytes, {} compressed ({}), {}/s, {outcome}",
            sizes.original_size,
            sizes.compressed_size,
            percentage(ratio(sizes.compressed_size, sizes.original_size)),
            decimal_bytes(speed),
        ));
    }
}

/// Compressed size over original size; an empty original has none.
pub fn ratio(compressed_size: u64, original_size: u64) -> Option<f64> {
    (original_size > 0).then(|| compressed_size as f64 / original_size as f64)
}

pub fn percentage(ratio: Option<f64>) -> String {
    ratio.map_or_else(|| "-".into(), |ratio| format!("{:.1}%", 100.0 * ratio))
}

pub fn decimal_bytes(mut bytes: f64) -> String {
    for unit in ["B", "kB", "MB", "GB"] {
        if bytes < 999.95 {
            return format!("{bytes:.1} {unit}");
        }
        bytes /= 1000.0;
    }
    format!("{bytes:.1} TB")
}

pub fn problem(name: &str, message: impl Display) {
    line(format_args!("huff: {name}: {message}"));
}

/// A mistake in the arguments that their definitions cannot express.
pub fn usage_error(message: impl Display) -> clap::Error {
    let message = format!("{message}\n\nFor more information, try '--help'.\n");
    clap::Error::raw(ErrorKind::InvalidValue, message)
}

/// Prints `error` and gives the status it calls for. A closed pipe ends the process instead.
pub fn failure(error: anyhow::Error) -> Status {
    if is_closed_pipe(&error) {
        platform::die_of_closed_pipe();
    }
    match error.downcast::<clap::Error>() {
        Ok(usage) => {
            let _ = with_arguments_escaped(usage).print();
            Status::Usage
        }
        Err(error) => {
            line(format_args!("huff: {error:#}"));
            Status::Failure
        }
    }
}

pub fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let cause = error.root_cause().downcast_ref::<io::Error>();
    cause.is_some_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}

/// clap quotes a rejected argument as it is, and a glob can put any name there.
fn with_arguments_escaped(mut error: clap::Error) -> clap::Error {
    for kind in [ContextKind::InvalidArg, ContextKind::InvalidValue] {
        if let Some(ContextValue::String(argument)) = error.get(kind) {
            let escaped = printable(argument);
            if escaped != *argument {
                error.insert(kind, ContextValue::String(escaped));
                // The tip would quote it again.
                error.remove(ContextKind::Suggested);
            }
        }
    }
    error
}

/// One write, so that lines from parallel runs do not mix. A failure has nowhere to be told.
pub fn line(text: impl Display) {
    let _ = io::stderr().write_all(format!("{text}\n").as_bytes());
}
