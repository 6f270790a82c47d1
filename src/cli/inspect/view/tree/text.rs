//! The tree in box-drawing characters, one node a line.

use std::io::{self, Write};

use super::Drawing;
use crate::cli::inspect::analysis::{Distribution, Shape, Subtree};
use crate::cli::inspect::view::label;
use crate::cli::inspect::view::page::Page;

pub fn write(page: &mut Page, drawing: &Drawing) -> io::Result<()> {
    page.heading(drawing.title())?;
    let leaf = format!("A leaf reads: ({}) symbol = codeword.", drawing.unit());
    page.paragraph(&drawing.legend(leaf).join(" "))?;
    writeln!(page)?;
    write_subtree(page, &drawing.tree.root, drawing.tree.source, "", "")
}

/// `bits` lead from the root to `tree`.
fn write_subtree(
    out: &mut impl Write,
    tree: &Subtree,
    source: &Distribution,
    bits: &str,
    indent: &str,
) -> io::Result<()> {
    write!(out, "({})", label::weight(source, tree.weight))?;
    let (merge, children) = match &tree.shape {
        Shape::Leaf(symbol) => return writeln!(out, " {} = {bits}", label::symbol(symbol)),
        Shape::Branch { merge, children } => (merge, children),
    };
    match *merge {
        Some(number) => writeln!(out, " {}", label::merged_node(number)),
        None => writeln!(out),
    }?;
    for (bit, child) in children.iter().enumerate() {
        let is_last = bit + 1 == children.len();
        let (corner, rail) = if is_last {
            ('└', ' ')
        } else {
            ('├', '│')
        };
        write!(out, "{indent} {corner}─{bit}─")?;
        let (bits, indent) = (format!("{bits}{bit}"), format!("{indent} {rail}   "));
        write_subtree(out, child, source, &bits, &indent)?;
    }
    Ok(())
}
