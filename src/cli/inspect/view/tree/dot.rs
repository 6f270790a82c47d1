//! The tree in Graphviz's DOT language.

use std::io::{self, Write};

use super::{Drawing, Subtree, escape_markup};

pub fn write(out: &mut impl Write, drawing: &Drawing) -> io::Result<()> {
    let (title, legend) = (drawing.title(), drawing.picture_legend().join(r"\n"));
    writeln!(out, "digraph huffman {{")?;
    writeln!(out, r#"  label="{title}\n{legend}";"#)?;
    writeln!(out, "  labelloc=t;")?;
    writeln!(out, "  fontname=monospace;")?;
    writeln!(out, "  ordering=out;")?;
    writeln!(out, "  node [fontname=monospace];")?;
    writeln!(out, "  edge [fontname=monospace, arrowhead=none];")?;
    write_subtree(out, &drawing.root)?;
    writeln!(out, "}}")
}

/// A node's name is `n` and the bits that lead to it.
fn write_subtree(out: &mut impl Write, tree: &Subtree) -> io::Result<()> {
    let (bits, weight) = (&tree.bits, tree.weight());
    let attributes = if let Some(symbol) = tree.symbol() {
        let symbol = escape_markup(&symbol).replace('\\', r"\\");
        format!(r#"shape=box, label="{symbol}\n{weight}\n{bits}""#)
    } else {
        let name = tree.name().map_or(String::new(), |name| name + r"\n");
        format!(r#"label="{name}{weight}""#)
    };
    writeln!(out, "  n{bits} [{attributes}];")?;
    for (bit, child) in tree.children().iter().enumerate() {
        writeln!(out, r#"  n{bits} -> n{bits}{bit} [label=" {bit}"];"#)?;
        write_subtree(out, child)?;
    }
    Ok(())
}
