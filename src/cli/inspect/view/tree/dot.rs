//! The tree in Graphviz's DOT language.

use std::io::{self, Write};

use super::escape_markup;
use crate::cli::inspect::analysis::{CodeTree, Distribution, Shape};
use crate::cli::inspect::view::label;

pub fn write(out: &mut impl Write, tree: &CodeTree, source: &Distribution) -> io::Result<()> {
    writeln!(out, "digraph huffman {{")?;
    writeln!(out, "  ordering=out;")?;
    writeln!(out, "  node [fontname=monospace];")?;
    writeln!(out, "  edge [fontname=monospace, arrowhead=none];")?;
    write_subtree(out, tree, source, "n")?;
    writeln!(out, "}}")
}

/// A node's name is `n` and the bits that lead to it.
fn write_subtree(
    out: &mut impl Write,
    tree: &CodeTree,
    source: &Distribution,
    name: &str,
) -> io::Result<()> {
    let weight = label::weight(source, tree.weight);
    if let Shape::Leaf(row) = tree.shape {
        let symbol = escape_markup(&label::symbol(row.symbol)).replace('\\', r"\\");
        let code = row.codeword.to_string();
        return writeln!(
            out,
            r#"  {name} [shape=box, label="{symbol}\n{weight}\n{code}"];"#
        );
    }
    writeln!(out, r#"  {name} [label="{weight}"];"#)?;
    for (bit, child) in tree.children().iter().enumerate() {
        writeln!(out, r#"  {name} -> {name}{bit} [label=" {bit}"];"#)?;
        write_subtree(out, child, source, &format!("{name}{bit}"))?;
    }
    Ok(())
}
