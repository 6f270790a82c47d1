//! `huff inspect`: show a code, how it came about, and how good it is.

mod args;
mod compare;
mod input;
mod json;
mod label;
mod message;
mod page;
mod report;
mod steps;
mod tree;

use std::io::{self, BufWriter, Write};

use anyhow::{Context, Result, anyhow};
use huff::internals::analysis::{AnalysisError, Code, CodeTree, Coded, Cost, Table};

use super::stream::{STDOUT, Stream};
pub use args::InspectArgs;
use args::TreeFormat;
use input::Input;
use page::Page;

/// All that was asked for. It is complete before anything is printed, so a refusal comes alone.
struct Findings<'a> {
    input: &'a Input,
    /// Where the code came from, if not from `input`.
    code_input: Option<&'a Input>,
    code: &'a Code<'a>,
    table: Table<'a>,
    encoded: Option<Vec<Coded<'a>>>,
    decoded: Option<Vec<Coded<'a>>>,
    costs: Option<Vec<Cost>>,
}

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
        costs: args.compare.then(|| input.compare(length)).transpose()?,
    };

    print(args, &findings)
}

fn print(args: &InspectArgs, findings: &Findings) -> Result<()> {
    let source = findings.table.source;
    let mut out = BufWriter::new(Stream::stdout().context(STDOUT)?);
    let written = match args.tree {
        Some(TreeFormat::Dot) => tree::dot::write(&mut out, &tree::drawable(findings)?, source),
        Some(TreeFormat::Svg) => tree::svg::write(&mut out, &tree::drawable(findings)?, source),
        _ if args.json => json::write(&mut out, findings),
        _ => write_text(&mut Page::for_stdout(&mut out), args, findings),
    };
    written.and_then(|()| out.flush()).context(STDOUT)
}

fn write_text(page: &mut Page, args: &InspectArgs, findings: &Findings) -> io::Result<()> {
    let table = &findings.table;
    if args.shows_report() {
        report::write(page.section()?, findings)?;
    }
    if args.steps {
        steps::write(page.section()?, findings.code)?;
    }
    if args.tree.is_some() {
        tree::text::write(page.section()?, &CodeTree::new(&table.rows), table.source)?;
    }
    if let Some(encoded) = &findings.encoded {
        message::write_encoded(page.section()?, encoded)?;
    }
    if let Some(decoded) = &findings.decoded {
        message::write_decoded(page.section()?, decoded)?;
    }
    if let Some(costs) = &findings.costs {
        compare::write(page.section()?, costs)?;
    }
    Ok(())
}

/// An error that quotes the user's data, made fit for a terminal.
fn refusal(name: &str, error: &AnalysisError) -> anyhow::Error {
    match error {
        AnalysisError::NoCodeword { symbol, .. } => {
            anyhow!("{name}: {error}: {}", label::symbol(symbol))
        }
        _ => anyhow!("{name}: {}", label::printable_text(&error.to_string())),
    }
}
