//! The tree in box-drawing characters, one node a line.

use std::io::{self, Write};

use super::{Drawing, Subtree};
use crate::cli::inspect::view::page::Page;

pub fn write(page: &mut Page, drawing: &Drawing) -> io::Result<()> {
    page.heading(drawing.title())?;
    let leaf = format!("A leaf reads: ({}) symbol = codeword.", drawing.unit());
    page.paragraph(&drawing.legend(leaf).join(" "))?;
    writeln!(page)?;
    write_subtree(page, &drawing.root, "")
}

fn write_subtree(out: &mut impl Write, tree: &Subtree, indent: &str) -> io::Result<()> {
    let leaf = tree.symbol().map(|it| format!("{it} = {}", tree.bits));
    let text = leaf.or(tree.name()).map(|it| format!(" {it}"));
    writeln!(out, "({}){}", tree.weight(), text.unwrap_or_default())?;
    let children = tree.children();
    for (bit, child) in children.iter().enumerate() {
        let [corner, rail] = [['├', '│'], ['└', ' ']][usize::from(bit + 1 == children.len())];
        write!(out, "{indent} {corner}─{bit}─")?;
        write_subtree(out, child, &format!("{indent} {rail}   "))?;
    }
    Ok(())
}
