//! `--tree`: either tree of the code, in three formats.

pub mod dot;
mod layout;
mod subtree;
pub mod svg;
pub mod text;

use anyhow::{Result, ensure};

use super::Findings;
use crate::cli::inspect::analysis::TreeKind;
use subtree::Subtree;

/// Viewers give up on pictures that are much larger.
const MAX_PICTURE_LEAVES: usize = 1024;

/// A tree, and the words that explain it in every format.
pub struct Drawing<'a> {
    kind: TreeKind,
    root: Subtree<'a>,
    /// Whether the code was built for a source other than the input.
    has_other_source: bool,
}

impl<'a> Drawing<'a> {
    pub fn new(findings: &'a Findings<'a>, kind: TreeKind) -> Self {
        Self {
            kind,
            root: match kind {
                TreeKind::Merges => Subtree::of_merges(findings.code),
                TreeKind::Canonical => Subtree::canonical(&findings.table),
            },
            has_other_source: findings.code_input.is_some(),
        }
    }

    /// Refuses a tree that is too large for a picture.
    pub fn for_picture(findings: &'a Findings<'a>, kind: TreeKind) -> Result<Self> {
        let leaves = findings.table.rows.len();
        ensure!(
            leaves <= MAX_PICTURE_LEAVES,
            "{}: {leaves} symbols are past the limit of {MAX_PICTURE_LEAVES} for a picture; \
             use --tree text",
            findings.code_input.unwrap_or(findings.input).name,
        );
        Ok(Self::new(findings, kind))
    }

    fn title(&self) -> &'static str {
        match self.kind {
            TreeKind::Merges => "The tree of the merges",
            TreeKind::Canonical => "The tree of the canonical code",
        }
    }

    /// What the numbers on the nodes are.
    fn unit(&self) -> &'static str {
        self.root.source.blocks().map_or("probability", |_| "count")
    }

    /// The lines under the title. Each format says for itself how a leaf reads.
    fn legend(&self, leaf: String) -> Vec<String> {
        let mut lines = vec![leaf];
        if self.kind == TreeKind::Merges {
            lines.push("Step 1 made node 1, and so on.".into());
        }
        if self.has_other_source {
            let source = match self.kind {
                TreeKind::Merges => "the code's source",
                TreeKind::Canonical => "the input",
            };
            lines.push(format!("Each {} is that in {source}.", self.unit()));
        }
        lines
    }

    fn picture_legend(&self) -> Vec<String> {
        let unit = self.unit();
        let leaf = format!("A leaf shows a symbol, its {unit} and its codeword.");
        self.legend(leaf)
    }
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
