//! The command line: arguments become a [`Plan`], which runs once for each input.

mod args;
mod base;
mod clock;
mod convert;
mod destination;
mod escape;
mod folder;
mod gzip;
mod inputs;
mod inspect;
mod links;
mod list;
mod live;
mod manual;
mod name;
mod plain;
mod plan;
mod platform;
mod progress;
mod report;
mod shrinking;
mod sink;
mod source;
mod sparse;
mod staged;
mod stream;
mod suffix;
mod suggest;
mod table;
mod transfer;
mod values;

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::process::ExitCode;

use anyhow::Result;
use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};

use args::{Cli, Command, Request};
use name::Name;
use plan::{Plan, Task};
use report::Status;

/// Runs the command that the process's arguments describe.
pub fn run() -> ExitCode {
    match Name::of_process() {
        Name::Gzip(flags) => gzip::run(flags),
        Name::Huff(flags) => dispatch(flags).unwrap_or_else(report::failure).into(),
    }
}

fn dispatch(implied_flags: Option<&'static str>) -> Result<Status> {
    let mut arguments: Vec<OsString> = platform::arguments().collect();
    if let Some(flags) = implied_flags {
        // After a flag no word is a subcommand, so `huffcat list` reads the file of that name.
        arguments.insert(1, flags.into());
    }
    if arguments.len() <= 1 && io::stdin().is_terminal() {
        return greet();
    }
    let cli = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli,
        Err(help) if help.kind() == ErrorKind::DisplayHelp => {
            return printed(stream::confirm_stdout(help.print()));
        }
        Err(error) => return Err(suggest::with_advice(error).into()),
    };
    if cli.version {
        let (version, kernel) = (env!("CARGO_PKG_VERSION"), huff::kernel()?);
        return printed(stream::print(format!("huff {version} ({kernel})\n")));
    }
    match cli.command {
        None => {
            if implied_flags.is_none() {
                suggest::refuse_mistyped_command(&cli.request.files)?;
            }
            execute(cli.request)
        }
        Some(Command::Compress(args)) => execute(args.into()),
        Some(Command::Decompress(args)) => execute(args.into()),
        Some(Command::Extract(args)) => execute(args.into()),
        Some(Command::Test(args)) => execute(args.into()),
        Some(Command::List(args)) => execute(args.into()),
        Some(Command::Inspect(args)) => printed(inspect::run(&args)),
        Some(Command::Completions { shell }) => printed(manual::print_completions(shell)),
        Some(Command::Man) => printed(manual::print_man_page()),
    }
}

fn execute(request: Request) -> Result<Status> {
    suggest::refuse_two_digit_level()?;
    let base = request.general.base.clone();
    let mut plan = Plan::new(request)?;
    plan.check_folders()?;
    if let Some(path) = base {
        let (base, file) = base::Base::open(&path)?;
        let options = plan.options.unpack_base_into(base::temporary_file);
        (plan.base, plan.options) = (Some(base), options.base(file));
    }
    // A bad HUFF_SIMD is one error, not one for each file.
    huff::kernel()?;
    match &plan.task {
        Task::Convert(conversion) => convert::convert_all(conversion, &plan),
        Task::Test => Ok(inputs::for_each(&plan, |path| convert::test(path, &plan))),
        Task::List(style) => list::list_all(*style, &plan),
        Task::ListFiles(style) => folder::list::list_all(*style, &plan),
        Task::Extract(extraction) => {
            let mut source = source::Source::open(&plan.inputs[0], &plan)?;
            let result = folder::restore::run(&mut source, extraction, &plan);
            platform::obey_stop_signals();
            result
        }
    }
}

/// Nobody types `huff` alone to compress the keyboard.
fn greet() -> Result<Status> {
    if io::stdout().is_terminal() {
        printed(stream::confirm_stdout(Cli::command().print_help()))
    } else {
        Err(report::usage_error("no input: name a file, or use - to read the terminal").into())
    }
}

fn printed(result: Result<()>) -> Result<Status> {
    result.map(|()| Status::Success)
}
