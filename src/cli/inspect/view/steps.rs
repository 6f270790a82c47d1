//! `--steps`: from the queue of leaves to the canonical codewords.

use std::io::{self, Write};

use super::label;
use super::page::Column::{Left, Right};
use super::page::{Line, Page};
use crate::cli::inspect::analysis::{Code, Coded, Distribution, Node, Origin, Queue};

/// Whole queues make the output grow with the square of the alphabet. Past this many symbols,
/// only their lightest nodes are shown.
const MAX_SYMBOLS_FOR_WHOLE_QUEUES: usize = 256;
const SHORT_QUEUE: usize = 8;

pub fn write(page: &mut Page, code: &Code) -> io::Result<()> {
    if code.basis().symbols().is_empty() {
        return writeln!(page, "There are no symbols to merge.");
    }
    write_merges(page, code)?;
    write_assignment(page.section()?, code)
}

fn write_merges(page: &mut Page, code: &Code) -> io::Result<()> {
    let basis = code.basis();
    let mut queue = Queue::new(code);
    page.heading(
        "Merge the two lightest nodes until one is left. On a tie, the older goes first.",
    )?;
    writeln!(page)?;
    write_queue(page, &queue, basis)?;
    while let Some(step) = queue.merge() {
        let [first, second] = step.children.map(|child| node(child, basis));
        writeln!(
            page,
            "merge {first} + {second} -> {}",
            node(step.parent, basis)
        )?;
        write_queue(page, &queue, basis)?;
    }
    Ok(())
}

fn write_queue(page: &mut Page, queue: &Queue, basis: &Distribution) -> io::Result<()> {
    let shown = match basis.symbols().len() {
        all @ ..=MAX_SYMBOLS_FOR_WHOLE_QUEUES => all,
        _ => SHORT_QUEUE,
    };
    let hidden = queue.waiting().len().saturating_sub(shown);
    let nodes = queue
        .waiting()
        .take(shown)
        .map(|waiting| node(waiting, basis));
    let rest = (hidden > 0).then(|| format!("... and {hidden} more"));
    page.list("      queue", nodes.chain(rest))
}

fn node(node: Node, basis: &Distribution) -> String {
    let weight = label::weight(basis, node.weight);
    match node.origin {
        Origin::Leaf(symbol) => format!("{}:{weight}", label::symbol(symbol)),
        Origin::Merge(number) => format!("#{number}:{weight}"),
    }
}

fn write_assignment(page: &mut Page, code: &Code) -> io::Result<()> {
    page.heading(
        "A symbol's length is its depth. Sorted by length, the canonical codes count up.",
    )?;
    writeln!(
        page,
        "Only the lengths carry over, so their tree may pair the symbols differently."
    )?;
    writeln!(page)?;
    let line = |previous_length: &mut Option<u8>, Coded { symbol, codeword }| {
        let rule = match previous_length.replace(codeword.length()) {
            None => "all zeros".into(),
            Some(length) if length == codeword.length() => "add 1".into(),
            Some(length) => format!(
                "add 1, append {}",
                "0".repeat((codeword.length() - length).into())
            ),
        };
        let cells = vec![
            label::symbol(symbol),
            codeword.length().to_string(),
            codeword.to_string(),
            rule,
        ];
        Some(Line { cells, bar: 0.0 })
    };
    let columns = [
        Left("symbol"),
        Right("length"),
        Left("code"),
        Left("from the code above"),
    ];
    page.table(&columns, code.in_canonical_order().scan(None, line))
}
