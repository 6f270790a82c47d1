//! `--tree`: the canonical code's tree, in three formats.

pub mod dot;
mod layout;
pub mod svg;
pub mod text;

use anyhow::{Result, ensure};

use super::Findings;
use crate::cli::inspect::analysis::CodeTree;

/// Viewers give up on pictures that are much larger.
const MAX_PICTURE_LEAVES: usize = 1024;

/// The tree, if it is small enough for a picture.
pub fn drawable<'a>(findings: &'a Findings) -> Result<CodeTree<'a>> {
    let rows = &findings.table.rows;
    ensure!(
        rows.len() <= MAX_PICTURE_LEAVES,
        "{}: {} symbols are past the limit of {MAX_PICTURE_LEAVES} for a picture; use --tree text",
        findings.code_input.unwrap_or(findings.input).name,
        rows.len(),
    );
    Ok(CodeTree::new(rows))
}

/// Text for SVG, and for Graphviz, which reads entities too.
fn escape_markup(text: &str) -> String {
    let escape = |character| match character {
        '&' => "&amp;".into(),
        '<' => "&lt;".into(),
        '>' => "&gt;".into(),
        '"' => "&quot;".into(),
        // XML has no way to write these two.
        '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER.into(),
        _ => String::from(character),
    };
    text.chars().map(escape).collect()
}
