//! The default view: the code table and the figures that judge it.

use std::io::{self, Write};

use super::label::{self, quantity};
use super::page::{Line, Page};
use super::{Findings, Input};
use crate::cli::inspect::analysis::{BlockLength, Distribution, Figures, Row, Table, Unit};
use crate::cli::table::Column::{Left, Right};

pub fn write(page: &mut Page, findings: &Findings) -> io::Result<()> {
    let table = &findings.table;
    write_summary(page, findings.input, table.source)?;
    if let Some(other) = findings.code_input {
        write!(page, "Code from {}: ", other.name)?;
        write_summary(page, other, findings.code.basis())?;
    }
    if !table.rows.is_empty() {
        write_codes(page.section()?, table)?;
    }
    if !table.missing.is_empty() {
        write_missing(page.section()?, table)?;
    }
    let figures = Figures::of(table);
    if figures.is_empty() {
        return writeln!(page.section()?, "There is nothing to encode.");
    }
    let best = findings.code_input.map(|_| table.best_mean_length());
    write_figures(page.section()?, table, &figures, best)
}

fn write_summary(page: &mut Page, input: &Input, source: &Distribution) -> io::Result<()> {
    let distinct = source.symbols().len() as u128;
    let unit = match (input.weights(), input.unit) {
        (Some(_), _) => "symbol",
        (None, Unit::Byte) => "byte",
        (None, Unit::Character) => "character",
    };
    let length = source.block_length().get();
    let size = source.letters().map(|letters| quantity(letters, unit));
    match (size.zip(source.blocks()), length) {
        (Some((size, _)), 1) => writeln!(page, "{size}, {distinct} distinct"),
        (Some((size, blocks)), _) => {
            let blocks = quantity(blocks, "block");
            writeln!(page, "{size} in {blocks} of {length}, {distinct} distinct")
        }
        (None, 1) => writeln!(page, "{}", quantity(distinct, unit)),
        (None, _) => writeln!(page, "{} of {length} symbols", quantity(distinct, "block")),
    }?;

    let Some(weights) = input.weights() else {
        return Ok(());
    };
    // To twelve digits, which hides the rounding errors of the sum.
    let rounded = format!("{:.11e}", weights.sum);
    let sum = rounded.parse().unwrap_or(weights.sum);
    if weights.distribution.blocks().is_none() && sum != 1.0 {
        writeln!(
            page,
            "The weights sum to {sum:?}, and are scaled to sum to 1."
        )?;
    }
    if !weights.unused.is_empty() {
        let unused = weights.unused.iter().map(label::symbol);
        page.list("Left out, with weight 0:", unused)?;
    }
    Ok(())
}

fn write_codes(page: &mut Page, table: &Table) -> io::Result<()> {
    let source = table.source;
    let mut columns = vec![Left("symbol")];
    columns.extend(source.blocks().map(|_| Right("count")));
    columns.extend([Right("probability"), Right("length"), Left("code")]);
    let line = |row: &Row| {
        let bar = source.probability(row.weight);
        let mut cells = vec![label::symbol(row.symbol)];
        cells.extend(source.count(row.weight).map(|count| count.to_string()));
        cells.extend([
            label::probability(bar),
            row.codeword.length().to_string(),
            row.codeword.to_string(),
        ]);
        Line { cells, bar }
    };
    page.table(&columns, table.rows.iter().map(line))
}

fn write_missing(page: &mut Page, table: &Table) -> io::Result<()> {
    let source = table.source;
    let weight = table.missing.iter().map(|&(_, weight)| weight).sum();
    let symbols = quantity(table.missing.len() as u128, "symbol");
    let share = label::probability(source.probability(weight));
    writeln!(
        page,
        "The code lacks {symbols} of the input, with probability {share} in all.\n\
     They cannot be encoded, and the figures leave them out.\n"
    )?;
    let title = source.blocks().map_or("probability", |_| "count");
    let lines = table.missing.iter().map(|&(symbol, weight)| Line {
        cells: vec![label::symbol(symbol), label::weight(source, weight)],
        bar: 0.0,
    });
    page.table(&[Left("missing"), Right(title)], lines)
}

/// `best_mean_length` is given when the code was built for another source.
fn write_figures(
    page: &mut Page,
    table: &Table,
    figures: &Figures,
    best_mean_length: Option<f64>,
) -> io::Result<()> {
    let is_single = table.source.block_length() == BlockLength::SINGLE;
    let rate = |bits: f64| {
        if is_single {
            return format!("{bits:.4} bits per symbol");
        }
        let per_letter = figures.per_letter(bits);
        format!("{bits:.4} bits per block, {per_letter:.4} per symbol")
    };
    let mut line = |name: &str, value: String| writeln!(page, "{name:<14}{value}");

    line("entropy", rate(figures.entropy))?;
    line("mean length", rate(figures.mean_length))?;
    line("redundancy", rate(figures.redundancy()))?;
    if let Some(best) = best_mean_length {
        line("its own code", rate(best))?;
        line("loss", rate((figures.mean_length - best).max(0.0)))?;
    }
    line("Kraft sum", table.kraft_sum().to_string())?;
    let fixed_length = f64::from(figures.fixed_length);
    if let Some((total, fixed)) = figures.total_bits.zip(figures.fixed_bits) {
        let unit = if is_single { "symbol" } else { "block" };
        line("total", quantity(total, "bit"))?;
        let fixed = quantity(fixed, "bit");
        line(
            "fixed length",
            format!("{fixed}, at {fixed_length} per {unit}"),
        )?;
    } else {
        line("fixed length", rate(fixed_length))?;
    }
    let saving = 100.0 * figures.saving();
    line("saving", format!("{saving:.2}% of the fixed length"))?;
    line("gain", format!("{:.4}", figures.gain().unwrap_or_default()))
}
