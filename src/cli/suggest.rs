//! Catches slips that would parse, such as `huff decompres a b`, before any file is touched,
//! and adds to errors what to type instead.

use std::path::PathBuf;

use anyhow::anyhow;
use clap::error::{ContextKind, ContextValue, ErrorKind};
use huff::Error;

use super::escape::printable;
use super::platform::FileInfo;
use super::report::usage_error;
use super::source::Source;

const LEVELS: &str = "levels run from -1 to -9";

/// Spelled out, because building the argument definitions again would slow every start.
const COMMANDS: &[&str] = &[
    "compress",
    "decompress",
    "extract",
    "test",
    "list",
    "inspect",
    "completions",
    "man",
    "help",
];

/// Fails if the first operand is no file but looks like a subcommand.
pub fn refuse_mistyped_command(operands: &[PathBuf]) -> Result<(), clap::Error> {
    let Some(first) = operands.first() else {
        return Ok(());
    };
    let Some(command) = first.to_str().and_then(closest_command) else {
        return Ok(());
    };
    let follows_double_dash = std::env::args_os()
        .take_while(|argument| argument != first.as_os_str())
        .any(|argument| argument == "--");
    if follows_double_dash || FileInfo::at(first).is_ok() {
        return Ok(());
    }
    let name = printable(first);
    let rule = match name == command {
        true => " A command comes before any option.",
        false => "",
    };
    Err(usage_error(format!(
        "there is no file '{name}'; did you mean 'huff {command}'?{rule}"
    )))
}

/// zstd's `-12` would count as `-1 -2`.
pub fn refuse_two_digit_level() -> Result<(), clap::Error> {
    let mut is_suffix = false;
    let words = std::env::args_os().take_while(|argument| argument != "--");
    // Only a suffix may start with a hyphen.
    let mut flags = words.filter(|word| {
        let takes_suffix = match word.as_encoded_bytes() {
            [b'-', b'-', name @ ..] => name == b"suffix",
            [b'-', others @ .., b'S'] => !others.contains(&b'S'),
            _ => false,
        };
        let is_flag = !is_suffix;
        is_suffix = is_flag && takes_suffix;
        is_flag
    });
    match flags.find_map(|flag| two_digit_level(flag.as_encoded_bytes())) {
        Some(level) => Err(usage_error(format!(
            "there is no level '-{level}': {LEVELS}"
        ))),
        None => Ok(()),
    }
}

/// In a word of short flags, such as `-k19`.
fn two_digit_level(word: &[u8]) -> Option<String> {
    let letters = word.strip_prefix(b"-").filter(|it| !it.starts_with(b"-"))?;
    // What follows these is their value.
    let flags = letters.split(|letter| b"oST".contains(letter)).next()?;
    let mut numbers = flags.split(|letter| !letter.is_ascii_digit());
    let number = numbers.find(|digits| digits.len() > 1)?;
    Some(String::from_utf8_lossy(number).into())
}

/// Tells what huff has in place of a flag of zstd's.
pub fn with_advice(error: clap::Error) -> clap::Error {
    let (ErrorKind::UnknownArgument, Some(ContextValue::String(flag))) =
        (error.kind(), error.get(ContextKind::InvalidArg))
    else {
        return error;
    };
    match flag.as_str() {
        "--patch-from" | "-D" => usage_error(format!(
            "there is no flag '{flag}': use --base FILE, to compress and to decompress"
        )),
        "-0" | "--ultra" => refuse_two_digit_level()
            .err()
            .unwrap_or_else(|| usage_error(format!("there is no flag '{flag}': {LEVELS}"))),
        _ => error,
    }
}

/// Adds the input's name to an error of the library's, and the base's name or the way out.
pub fn explain(error: Error, source: &Source) -> anyhow::Error {
    let error = match (error, &source.base) {
        (error @ Error::BaseMissing { .. }, _) => anyhow!("{error}; add --base FILE"),
        (Error::UnpackBase(cause), Some(base)) => base.cannot_unpack(*cause),
        (
            error @ (Error::WrongBase { .. } | Error::BaseChanged | Error::ReadBase(_)),
            Some(base),
        ) => anyhow!(error).context(base.name()),
        (error @ Error::OtherFormat { format }, _) => anyhow!("{error}; {}", opener(format)),
        (Error::GzipHasNoBlocks, _) => anyhow!(
            "a gzip file has no independent blocks, so --range and --salvage cannot read it"
        ),
        (error, _) => anyhow!(error),
    };
    error.context(source.name.clone())
}

/// Names the command that opens a file in another `format`.
pub fn opener(format: &str) -> String {
    match format {
        "zip" => "open it with 'unzip'".into(),
        "7z" => "open it with '7z x'".into(),
        "compress" => "open it with 'uncompress'".into(),
        "pack" | "SCO compress" | "gzip 0.5" => "open it with GNU's 'gzip -d'".into(),
        tool => format!("open it with '{tool} -d'"),
    }
}

fn closest_command(word: &str) -> Option<&'static str> {
    if word.contains(['.', '/']) {
        return None;
    }
    let word = word.to_ascii_lowercase();
    // The last of equals wins, which sends "uncompress" to "decompress".
    let candidates = COMMANDS.iter().rev().filter_map(|&command| {
        let edits = strsim::osa_distance(&word, command);
        let is_typo = edits <= command.len().div_ceil(4).min(2);
        let is_abbreviation = word.len() >= 3 && command.starts_with(&word);
        (is_typo || is_abbreviation).then_some((command, edits))
    });
    let (command, _) = candidates.min_by_key(|&(_, edits)| edits)?;
    Some(command)
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;
    use crate::cli::args::Cli;

    #[test]
    fn the_list_names_every_subcommand() {
        let mut cli = Cli::command();
        cli.build();
        let names: Vec<_> = cli.get_subcommands().map(|sub| sub.get_name()).collect();
        assert_eq!(names, COMMANDS);
    }
}
