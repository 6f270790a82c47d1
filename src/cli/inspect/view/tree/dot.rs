//! The tree in Graphviz's DOT language.

use std::io::{self, Write};

use super::{Drawing, escape_markup};
use crate::cli::inspect::analysis::{Distribution, Shape, Subtree};
use crate::cli::inspect::view::label;

pub fn write(out: &mut impl Write, drawing: &Drawing) -> io::Result<()> {
    let (title, legend) = (drawing.title(), drawing.picture_legend().join(r"\n"));
    writeln!(out, "digraph huffman {{")?;
    writeln!(out, r#"  label="{title}\n{legend}";"#)?;
    writeln!(out, "  labelloc=t;")?;
    writeln!(out, "  fontname=monospace;")?;
    writeln!(out, "  ordering=out;")?;
    writeln!(out, "  node [fontname=monospace];")?;
    writeln!(out, "  edge [fontname=monospace, arrowhead=none];")?;
    write_subtree(out, &drawing.tree.root, drawing.tree.source, "")?;
    writeln!(out, "}}")
}

/// A node's name is `n` and the `bits` that lead to it.
fn write_subtree(
    out: &mut impl Write,
    tree: &Subtree,
    source: &Distribution,
    bits: &str,
) -> io::Result<()> {
    let weight = label::weight(source, tree.weight);
    match &tree.shape {
        Shape::Leaf(symbol) => {
            let symbol = escape_markup(&label::symbol(symbol)).replace('\\', r"\\");
            writeln!(
                out,
                r#"  n{bits} [shape=box, label="{symbol}\n{weight}\n{bits}"];"#
            )
        }
        Shape::Branch { merge, children } => {
            let name = merge.map_or(String::new(), |number| label::merged_node(number) + r"\n");
            writeln!(out, r#"  n{bits} [label="{name}{weight}"];"#)?;
            for (bit, child) in children.iter().enumerate() {
                writeln!(out, r#"  n{bits} -> n{bits}{bit} [label=" {bit}"];"#)?;
                write_subtree(out, child, source, &format!("{bits}{bit}"))?;
            }
            Ok(())
        }
    }
}
