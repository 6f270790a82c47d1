//! Catches slips that would parse, such as `huff decompres a b`, before any file is touched.

use std::path::PathBuf;

use super::escape::printable;
use super::report::usage_error;

/// Spelled out, because building the argument definitions again would slow every start.
const COMMANDS: &[&str] = &[
    "compress",
    "decompress",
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
    if follows_double_dash || first.symlink_metadata().is_ok() {
        return Ok(());
    }
    let name = printable(first);
    let rule = if name == command {
        " A command comes before any option."
    } else {
        ""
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
    let is_level = |flag: &[u8]| matches!(flag, [b'-', b'1'..=b'9', b'0'..=b'9', ..]);
    match flags.find(|flag| is_level(flag.as_encoded_bytes())) {
        Some(flag) => Err(usage_error(format!(
            "there is no level '{}': levels run from -1 to -9",
            printable(&flag)
        ))),
        None => Ok(()),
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
