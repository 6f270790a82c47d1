//! `huff inspect`: show a code, how it came about, and how good it is.
//!
//! [`input`] opens the data, [`analysis`] computes, and [`view`] prints.

mod analysis;
mod args;
mod input;
mod view;

use anyhow::{Context, Result, anyhow};

use super::escape::printable;
use analysis::{AnalysisError, Code, Table};
pub use args::InspectArgs;
use input::Input;
use view::{Findings, label};

pub fn run(args: &InspectArgs) -> Result<()> {
    args.check()?;
    let (mut input, code_input) = Input::open_both(args)?;
    let message = args.bits.then(|| input.read_message()).transpose()?;
    if args.compare {
        input.make_rereadable()?;
    }

    let length = args.block_length;
    let code_input = code_input.as_ref();
    let basis = code_input
        .map(|other| other.distribution(length))
        .transpose()?;
    let source = input.distribution(length)?;
    let code = Code::build(basis.as_ref().unwrap_or(&source))
        .with_context(|| code_input.unwrap_or(&input).name.clone())?;

    let encoded = message.map(|message| code.encode(&message)).transpose();
    let decoded = args
        .decode
        .as_ref()
        .map(|bits| code.decode(bits))
        .transpose();
    let findings = Findings {
        input: &input,
        code_input,
        code: &code,
        table: Table::new(&code, &source),
        encoded: encoded.map_err(|error| refusal(&input.name, &error))?,
        decoded: decoded.map_err(|error| refusal("--decode", &error))?,
        comparison: args.compare.then(|| input.compare(length)).transpose()?,
    };

    view::print(args, &findings)
}

/// An error that quotes the user's data, made fit for a terminal.
fn refusal(name: &str, error: &AnalysisError) -> anyhow::Error {
    match error {
        AnalysisError::NoCodeword { symbol, .. } => {
            anyhow!("{name}: {error}: {}", label::symbol(symbol))
        }
        _ => anyhow!("{name}: {}", printable(error.to_string())),
    }
}
