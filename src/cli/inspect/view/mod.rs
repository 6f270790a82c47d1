//! How `huff inspect` prints what it found: one module for each view.

mod compare;
mod json;
pub mod label;
mod message;
mod page;
mod report;
mod steps;
mod tree;

use std::io::{self, BufWriter, Write};

use anyhow::{Context, Result};

use super::analysis::{Code, CodeTree, Coded, Cost, Table};
use super::args::{InspectArgs, TreeFormat};
use super::input::Input;
use crate::cli::stream::{STDOUT, Stream};
use page::Page;

/// All that was asked for. It is complete before anything is printed, so a refusal comes alone.
pub struct Findings<'a> {
    pub input: &'a Input,
    /// Where the code came from, if not from `input`.
    pub code_input: Option<&'a Input>,
    pub code: &'a Code<'a>,
    pub table: Table<'a>,
    pub encoded: Option<Vec<Coded<'a>>>,
    pub decoded: Option<Vec<Coded<'a>>>,
    pub costs: Option<Vec<Cost>>,
}

pub fn print(args: &InspectArgs, findings: &Findings) -> Result<()> {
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
