//! Shell completions and the man page, generated from the argument definitions.

use std::io::{self, Write};

use anyhow::Result;
use clap::{Command, CommandFactory};
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use super::args::{Cli, EXAMPLES};
use super::stream;

const DESCRIPTION: &str = "huff compresses each FILE to FILE.huff, and with -d restores it. \
    A folder becomes FILE.tar.huff, and comes back as a new folder. \
    By default (-3) it works out what the data is, searches it for repeats and Huffman codes the \
    result; -1 leaves the search out, -2 is quicker, and -4 to -9 search harder. \
    Up to -6 it chooses among repeats by a rule of \
    thumb, and from -7 on by their cost in bits. \
    The input is kept unless --rm is given. An output file appears whole or not at all, and \
    takes the input's permissions and times. Only the first argument can be a command; \
    ./test or -- test names a file called test. Called as unhuff, huff decompresses, and as \
    huffcat it decompresses to stdout. As gzip, gunzip or zcat, it takes the flags of GNU gzip, \
    and does what that does under the same name.";

const ENVIRONMENT: &str = "HUFF_SIMD forces a vector kernel: portable, avx2, avx512 or neon. \
    An unknown or unsupported name is an error.";

const EXIT_STATUS: &str = "0 on success, 1 if any file failed, 2 for a usage error.";

pub fn print_completions(shell: Shell) -> Result<()> {
    // The generator panics if a write fails, so it gets a buffer.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "huff", &mut script);
    stream::print(script)
}

/// One page for everything: clap_mangen alone would refer to a page for each subcommand.
pub fn print_man_page() -> Result<()> {
    let mut huff = Cli::command().disable_help_subcommand(true);
    huff.build();
    let man = Man::new(huff.clone()).source(concat!("huff ", env!("CARGO_PKG_VERSION")));
    let mut page = Vec::new();
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    verbatim_section("SYNOPSIS", &usage(&huff), &mut page)?;
    section("DESCRIPTION", DESCRIPTION, &mut page)?;
    man.render_options_section(&mut page)?;
    Roff::new()
        .control("SH", ["COMMANDS"])
        .to_writer(&mut page)?;
    for command in huff.get_subcommands() {
        subcommand(command, &huff, &mut page)?;
    }
    verbatim_section("EXAMPLES", EXAMPLES, &mut page)?;
    section("ENVIRONMENT", ENVIRONMENT, &mut page)?;
    section("EXIT STATUS", EXIT_STATUS, &mut page)?;
    stream::print(page)
}

/// Describes `command`, with only the options that the page has not yet explained.
fn subcommand(command: &Command, huff: &Command, page: &mut Vec<u8>) -> io::Result<()> {
    let about = command.get_about().map(ToString::to_string);
    Roff::new()
        .control("SS", [usage(command).as_str()])
        .text([roman(about.unwrap_or_default())])
        .to_writer(page)?;
    let remainder = command.clone().mut_args(|arg| {
        let is_explained = huff.get_arguments().any(|old| old.get_id() == arg.get_id());
        let is_hidden = arg.is_hide_set() || (is_explained && !arg.is_positional());
        arg.hide(is_hidden)
    });
    let mut options = Vec::new();
    Man::new(remainder).render_options_section(&mut options)?;
    let lines = options.split_inclusive(|&byte| byte == b'\n');
    lines
        .filter(|line| !line.starts_with(b".SH"))
        .try_for_each(|line| page.write_all(line))
}

fn usage(command: &Command) -> String {
    let usage = command.clone().render_usage().to_string();
    usage.trim_start_matches("Usage: ").to_owned()
}

fn section(title: &str, text: &str, page: &mut Vec<u8>) -> io::Result<()> {
    Roff::new()
        .control("SH", [title])
        .text([roman(text)])
        .to_writer(page)
}

fn verbatim_section(title: &str, text: &str, page: &mut Vec<u8>) -> io::Result<()> {
    let mut roff = Roff::new();
    roff.control("SH", [title]).control("nf", []);
    for line in text.lines() {
        roff.text([roman(line.trim_start())]);
    }
    roff.control("fi", []).to_writer(page)
}
