//! How `huff inspect` prints what it found: one module for each view.

mod compare;
mod json;
pub mod label;
mod message;
mod page;
mod report;
mod steps;
mod surprise;
mod tree;
mod verdict;

use std::io::{self, BufWriter, Write};

use anyhow::{Context, Result};

use super::analysis::{Code, Comparison, Spelled, Table, TreeKind};
use super::args::{InspectArgs, TreeFormat};
use super::input::Input;
use crate::cli::stream::{STDOUT, Stream};
use page::Page;
use tree::Drawing;

/// All that was asked for. It is complete before anything is printed, so a refusal comes alone.
pub struct Findings<'a> {
    pub input: &'a Input,
    /// Where the code came from, if not from `input`.
    pub code_input: Option<&'a Input>,
    pub code: &'a Code<'a>,
    pub table: Table<'a>,
    pub encoded: Option<Vec<Spelled<'a>>>,
    pub decoded: Option<Vec<Spelled<'a>>>,
    pub comparison: Option<Comparison>,
}

pub fn print(args: &InspectArgs, findings: &Findings) -> Result<()> {
    let picture = |kind| Drawing::for_picture(findings, kind);
    let mut out = BufWriter::new(Stream::stdout().context(STDOUT)?);
    let written = match args.tree() {
        Some((TreeFormat::Dot, kind)) => tree::dot::write(&mut out, &picture(kind)?),
        Some((TreeFormat::Svg, kind)) => tree::svg::write(&mut out, &picture(kind)?),
        _ if args.json => json::write(&mut out, findings),
        _ => write_text(&mut Page::for_stdout(&mut out), args, findings),
    };
    written.and_then(|()| out.flush()).context(STDOUT)
}

fn write_text(page: &mut Page, args: &InspectArgs, findings: &Findings) -> io::Result<()> {
    let write_tree_if = |page: &mut Page, kind| match args.tree() {
        Some((_, asked)) if asked == kind => {
            tree::text::write(page.section()?, &Drawing::new(findings, kind))
        }
        _ => Ok(()),
    };
    if args.shows_report() {
        report::write(page.section()?, findings)?;
    }
    // Each tree follows the half of the steps that makes it.
    if args.steps {
        steps::write_merges(page.section()?, findings.code)?;
    }
    write_tree_if(page, TreeKind::Merges)?;
    if args.steps && !findings.table.rows.is_empty() {
        steps::write_assignment(page.section()?, &findings.table.rows)?;
    }
    write_tree_if(page, TreeKind::Canonical)?;
    let has_message = findings.encoded.is_some() || findings.decoded.is_some();
    if has_message && args.steps && args.message_tree() == TreeKind::Merges {
        let note = "The message uses the codewords of the tree, not the canonical ones.";
        page.section()?.paragraph(note)?;
    }
    if let Some(encoded) = &findings.encoded {
        message::write_encoded(page.section()?, encoded)?;
    }
    if let Some(decoded) = &findings.decoded {
        message::write_decoded(page.section()?, decoded)?;
    }
    if let Some(comparison) = &findings.comparison {
        compare::write(page.section()?, comparison)?;
    }
    Ok(())
}
