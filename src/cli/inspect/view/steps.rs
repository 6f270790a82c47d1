//! `--steps`: from the queue of leaves to the canonical codewords.

use std::collections::BTreeSet;
use std::io::{self, Write};

use huff::huffman::Node;
use unicode_width::UnicodeWidthStr;

use super::label;
use super::page::{Line, PAGE_WIDTH, Page};
use crate::cli::inspect::analysis::{Code, Row};
use crate::cli::table::Column::{Left, Right};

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
    // Sorted like the heap: by weight, then by age. The leaves are the oldest.
    let mut queue: BTreeSet<_> = basis.weights().iter().copied().zip(0..).collect();
    for (index, merge) in code.merges().iter().enumerate() {
        write_queue(page, &queue, code)?;
        write_step(page, index, code)?;
        queue.pop_first();
        queue.pop_first();
        queue.insert((merge.weight, basis.symbols().len() + index));
    }
    let root = label::node(code, Node::Inner(code.merges().len() - 1));
    writeln!(page, "Only {root} is left. It is the root of the tree.")
}

fn write_step(page: &mut Page, index: usize, code: &Code) -> io::Result<()> {
    let ([first, second], number) = (code.merges()[index].children, index + 1);
    let nodes = [first, second, Node::Inner(index)];
    let [first, second, parent] = nodes.map(|node| label::node(code, node));
    let merge = format!("Step {number}: merge {first} and {second} into {parent},");
    let [first, second, parent] = nodes.map(|node| label::weight(code.basis(), code.weight(node)));
    let sum = format!("which weighs {first} + {second} = {parent}");
    let fits = merge.width() + 1 + sum.width() <= PAGE_WIDTH;
    page.heading(&[merge, sum].join(if fits { " " } else { "\n" }))?;
    writeln!(page)
}

fn write_queue(page: &mut Page, queue: &BTreeSet<(u128, usize)>, code: &Code) -> io::Result<()> {
    let leaves = code.basis().symbols().len();
    let shown = match leaves {
        ..=MAX_SYMBOLS_FOR_WHOLE_QUEUES => leaves,
        _ => SHORT_QUEUE,
    };
    let hidden = queue.len().saturating_sub(shown);
    let nodes = queue.iter().take(shown).map(|&(weight, age)| {
        let node = age.checked_sub(leaves).map_or(Node::Leaf(age), Node::Inner);
        [label::node(code, node), label::weight(code.basis(), weight)]
    });
    let rest = (hidden > 0).then(|| [format!("... and {hidden} more"), String::new()]);
    let leads = ["    queue    ", "    weight   "];
    page.stacked(leads, QUEUE_GAP, nodes.chain(rest))
}

pub fn write_assignment(page: &mut Page, rows: &[Row]) -> io::Result<()> {
    page.heading(
        "A symbol's length is its depth. Sorted by length, the canonical codes count up.",
    )?;
    let note = "Only the lengths carry over, so these codewords may differ from the tree's.";
    writeln!(page, "{note}\n")?;
    let line = |previous_length: &mut Option<u8>, row: &Row| {
        let (length, code) = (row.codeword.length(), row.codeword.to_string());
        let rule = match previous_length.replace(length).map(|it| length - it) {
            None => "all zeros".into(),
            Some(0) => "add 1".into(),
            Some(more) => format!("add 1, append {}", "0".repeat(more.into())),
        };
        let cells = vec![label::symbol(row.symbol), length.to_string(), code, rule];
        Some(Line { cells, bar: 0.0 })
    };
    let columns = [
        Left("symbol"),
        Right("length"),
        Left("code"),
        Left("from the code above"),
    ];
    page.table(&columns, rows.iter().scan(None, line))
}
