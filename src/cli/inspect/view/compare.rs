//! `--compare`: the codes side by side, then the whole files, each on a scale of its own.

use std::io::{self, Write};

use huff::Method;

use super::page::{Line, Page};
use super::{surprise, verdict};
use crate::cli::inspect::analysis::{Bits, BlockLength, Coder, Comparison, Cost, Files, Setting};
use crate::cli::table::Column::{Left, Right};

pub fn write(page: &mut Page, comparison: &Comparison) -> io::Result<()> {
    write_codes(page, &comparison.codes)?;
    let codes = &comparison.codes;
    for text in codes.iter().flat_map(|it| surprise::explanation(it, codes)) {
        page.section()?.paragraph(&text)?;
    }
    if let Some(files) = &comparison.files {
        write_files(page.section()?, files)?;
        verdict::write(page.section()?, files)?;
    }
    Ok(())
}

fn write_codes(page: &mut Page, costs: &[Cost]) -> io::Result<()> {
    page.heading("Codes: the message alone, without the table that a decoder needs")?;
    writeln!(page)?;
    let mut columns = vec![Left("coder")];
    if costs.iter().any(|cost| cost.total.is_some()) {
        columns.extend([Right("bits"), Right("bytes")]);
    }
    columns.push(Right("bits per symbol"));
    page.table(&columns, costs.iter().map(code_line))?;

    let pairs = Coder::Huffman(BlockLength::PAIR);
    if costs.iter().all(|cost| cost.coder != pairs) {
        let note = "Huffman with k=2 is left out: the pairs are too many or too rare.";
        page.section()?.paragraph(note)?;
    }
    Ok(())
}

fn code_line(cost: &Cost) -> Line {
    let sizes = cost.total.map(|total| match total {
        Bits::Exact(bits) => [bits, bits.div_ceil(8)].map(|it| it.to_string()),
        Bits::Ideal(bits) => [bits, bits / 8.0].map(|it| format!("{it:.1}")),
    });
    let mut cells = vec![title(cost.coder)];
    cells.extend(sizes.into_iter().flatten());
    line_with_rate(cells, cost.per_letter)
}

fn line_with_rate(mut cells: Vec<String>, per_letter: Option<f64>) -> Line {
    cells.push(per_letter.map_or("-".into(), |bits| format!("{bits:.4}")));
    let bar = per_letter.unwrap_or(0.0);
    Line { cells, bar }
}

fn title(coder: Coder) -> String {
    match coder {
        Coder::Entropy => "entropy bound".into(),
        Coder::FixedLength => "fixed length".into(),
        Coder::ShannonFano => "Shannon-Fano".into(),
        Coder::Huffman(length) => format!("Huffman, k={}", length.get()),
        Coder::Arithmetic => "arithmetic".into(),
        Coder::IdealArithmetic => "arithmetic (ideal)".into(),
    }
}

fn write_files(page: &mut Page, files: &Files) -> io::Result<()> {
    page.heading("Whole files: with tables, headers and checksums, on a scale of their own")?;
    writeln!(page)?;
    let line = |&(setting, size): &(Setting, u64)| {
        let command = match setting {
            Setting::Method(Method::Auto) => "huff (the default)".into(),
            Setting::Method(method) => format!("huff --method {method}"),
            Setting::LevelOne => "huff -1".into(),
        };
        line_with_rate(vec![command, size.to_string()], files.per_letter(size))
    };
    let columns = [Left("command"), Right("bytes"), Right("bits per symbol")];
    page.table(&columns, files.sizes.iter().map(line))
}
