//! `huff inspect`: show a code, how it came about, and how good it is.
//!
//! [`input`] opens the data, [`analysis`] computes, and [`view`] prints.

mod analysis;
mod args;
mod input;
mod view;

use anyhow::{Context, Result, anyhow};

use super::escape::printable;
use super::platform;
use analysis::{AnalysisError, Code, Memory, Table, split_blocks};
pub use args::InspectArgs;
use input::Input;
use view::{Findings, label};

/// What the views take for each byte of a name that they spell out, with its escapes and copies.
const NEED_PER_SHOWN_BYTE: usize = 32;
/// The same for each symbol of a message, with the longest codeword.
const NEED_PER_SHOWN_SYMBOL: usize = 640;

pub fn run(args: &InspectArgs) -> Result<()> {
    args.check()?;
    let memory = &Memory::new(platform::memory_for_work());
    let (mut input, code_input) = Input::open_both(args, memory)?;
    let message = args.bits.then(|| input.read_message(memory)).transpose()?;
    if args.compare {
        input.make_rereadable()?;
    }

    let length = args.block_length;
    let code_input = code_input.as_ref();
    let basis = code_input.map(|other| other.distribution(length, memory));
    let basis = basis.transpose()?;
    let source = input.distribution(length, memory)?;
    let code = Code::build(basis.as_ref().unwrap_or(&source))
        .with_context(|| code_input.unwrap_or(&input).name.clone())?;

    let shown_symbols =
        message.as_ref().map_or(0, Vec::len) + args.decode.as_ref().map_or(0, String::len);
    let longest = code.basis().symbols().iter().map(|it| it.size()).max();
    let name_need = NEED_PER_SHOWN_BYTE * longest.unwrap_or(0);
    let need = (shown_symbols + 1).saturating_mul(NEED_PER_SHOWN_SYMBOL + name_need);
    memory.claim(need).with_context(|| input.name.clone())?;

    let tree = args.message_tree();
    let encode = |message: Vec<_>| code.encode(split_blocks(&message, input.unit, length)?, tree);
    let encoded = message.map(encode).transpose();
    let decoded = (args.decode.as_ref().map(|bits| code.decode(bits, tree))).transpose();
    let compare = || input.compare(length, memory);
    let findings = Findings {
        input: &input,
        code_input,
        code: &code,
        table: Table::new(&code, &source),
        encoded: encoded.map_err(|error| refusal(&input.name, &error))?,
        decoded: decoded.map_err(|error| refusal("--decode", &error))?,
        comparison: args.compare.then(compare).transpose()?,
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
