//! The tree in box-drawing characters, one node a line.

use std::io::{self, Write};

use crate::cli::inspect::analysis::{CodeTree, Distribution, Shape};
use crate::cli::inspect::view::label;

pub fn write(out: &mut impl Write, tree: &CodeTree, source: &Distribution) -> io::Result<()> {
    write_subtree(out, tree, source, "")
}

fn write_subtree(
    out: &mut impl Write,
    tree: &CodeTree,
    source: &Distribution,
    indent: &str,
) -> io::Result<()> {
    write!(out, "({})", label::weight(source, tree.weight))?;
    if let Shape::Leaf(row) = tree.shape {
        write!(
            out,
            " {} = {}",
            label::symbol(row.symbol),
            row.codeword.to_string()
        )?;
    }
    writeln!(out)?;
    for (bit, child) in tree.children().iter().enumerate() {
        let is_last = bit + 1 == tree.children().len();
        let (corner, rail) = if is_last {
            ('└', ' ')
        } else {
            ('├', '│')
        };
        write!(out, "{indent} {corner}─{bit}─")?;
        write_subtree(out, child, source, &format!("{indent} {rail}   "))?;
    }
    Ok(())
}
