//! `--steps`: from the queue of leaves to the canonical codewords.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::label;
use super::page::Column::{Left, Right};
use super::page::{Line, PAGE_WIDTH, Page};
use crate::cli::inspect::analysis::{Code, Coded, Distribution, Node, Origin, Queue, Step};

/// Whole queues make the output grow with the square of the alphabet. Past this many symbols,
/// only their lightest nodes are shown.
const MAX_SYMBOLS_FOR_WHOLE_QUEUES: usize = 256;
const SHORT_QUEUE: usize = 8;
const QUEUE_GAP: usize = 3;

pub fn write_merges(page: &mut Page, code: &Code) -> io::Result<()> {
    let basis = code.basis();
    match basis.symbols().len() {
        0 => return writeln!(page, "There are no symbols to merge."),
        1 => return writeln!(page, "A lone symbol needs no merge, and gets one bit."),
        _ => {}
    }
    page.heading(
        "Merge the two lightest nodes until one is left. On a tie, the older goes first.",
    )?;
    writeln!(page)?;
    let mut queue = Queue::new(code);
    let mut steps = 0;
    write_queue(page, &queue, basis)?;
    while let Some(step) = queue.merge() {
        steps += 1;
        write_step(page, steps, step, basis)?;
        if queue.waiting().len() > 1 {
            write_queue(page, &queue, basis)?;
        }
    }
    let root = label::merged_node(steps);
    writeln!(page, "Only {root} is left. It is the root of the tree.")
}

fn write_step(page: &mut Page, number: usize, step: Step, basis: &Distribution) -> io::Result<()> {
    let nodes = [step.children[0], step.children[1], step.parent];
    let [first, second, parent] = nodes.map(name);
    let merge = format!("Step {number}: merge {first} and {second} into {parent},");
    let [first, second, parent] = nodes.map(|node| label::weight(basis, node.weight));
    let sum = format!("which weighs {first} + {second} = {parent}");
    let fits = merge.width() + 1 + sum.width() <= PAGE_WIDTH;
    page.heading(&[merge, sum].join(if fits { " " } else { "\n" }))?;
    writeln!(page)
}

fn write_queue(page: &mut Page, queue: &Queue, basis: &Distribution) -> io::Result<()> {
    let shown = match basis.symbols().len() {
        all @ ..=MAX_SYMBOLS_FOR_WHOLE_QUEUES => all,
        _ => SHORT_QUEUE,
    };
    let hidden = queue.waiting().len().saturating_sub(shown);
    let cells = |node: Node| [name(node), label::weight(basis, node.weight)];
    let nodes = queue.waiting().take(shown).map(cells);
    let rest = (hidden > 0).then(|| [format!("... and {hidden} more"), String::new()]);
    page.stacked(
        ["    queue    ", "    weight   "],
        QUEUE_GAP,
        nodes.chain(rest),
    )
}

fn name(node: Node) -> String {
    match node.origin {
        Origin::Leaf(symbol) => label::quoted(symbol),
        Origin::Merge(number) => label::merged_node(number),
    }
}

pub fn write_assignment(page: &mut Page, code: &Code) -> io::Result<()> {
    page.heading(
        "A symbol's length is its depth. Sorted by length, the canonical codes count up.",
    )?;
    writeln!(
        page,
        "Only the lengths carry over, so these codewords may differ from the tree's."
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
