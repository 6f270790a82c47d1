//! The command line: arguments become a [`Plan`], which runs once for each input.

mod args;
mod convert;
mod destination;
mod escape;
mod inputs;
mod inspect;
mod list;
mod live;
mod manual;
mod plan;
mod platform;
mod progress;
mod report;
mod source;
mod staged;
mod stream;
mod suffix;
mod suggest;
mod values;

use std::io::{self, IsTerminal};
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};
use huff::internals::Simd;

use args::{Cli, Command, Request};
use plan::{Plan, Task};
use report::Status;

/// Runs the command that the process's arguments describe.
pub fn run() -> ExitCode {
    platform::survive_file_size_limit();
    dispatch().unwrap_or_else(report::failure).into()
}

fn dispatch() -> Result<Status> {
    if std::env::args_os().len() <= 1 && io::stdin().is_terminal() {
        return greet();
    }
    let cli = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(help) if help.kind() == ErrorKind::DisplayHelp => {
            return printed(help.print().context(stream::STDOUT));
        }
        Err(error) => return Err(error.into()),
    };
    if cli.version {
        let (version, kernel) = (env!("CARGO_PKG_VERSION"), Simd::chosen()?.name());
        return printed(stream::print(format!("huff {version} ({kernel})\n")));
    }
    match cli.command {
        None => {
            suggest::refuse_mistyped_command(&cli.request.files)?;
            execute(cli.request)
        }
        Some(Command::Compress(args)) => execute(args.into()),
        Some(Command::Decompress(args)) => execute(args.into()),
        Some(Command::Test(args)) => execute(args.into()),
        Some(Command::List(args)) => execute(args.into()),
        Some(Command::Inspect(args)) => printed(inspect::run(&args)),
        Some(Command::Completions { shell }) => printed(manual::print_completions(shell)),
        Some(Command::Man) => printed(manual::print_man_page()),
    }
}

fn execute(request: Request) -> Result<Status> {
    suggest::refuse_two_digit_level()?;
    let plan = Plan::new(request)?;
    // A bad HUFF_SIMD is one error, not one for each file.
    Simd::chosen()?;
    match &plan.task {
        Task::Convert(conversion) => convert::convert_all(conversion, &plan),
        Task::Test => Ok(inputs::for_each(&plan, |path| convert::test(path, &plan))),
        Task::List(style) => list::list_all(*style, &plan),
    }
}

/// Nobody types `huff` alone to compress the keyboard.
fn greet() -> Result<Status> {
    if io::stdout().is_terminal() {
        printed(Cli::command().print_help().context(stream::STDOUT))
    } else {
        Err(args::usage_error("no input: name a file, or use - to read the terminal").into())
    }
}

fn printed(result: Result<()>) -> Result<Status> {
    result.map(|()| Status::Success)
}
