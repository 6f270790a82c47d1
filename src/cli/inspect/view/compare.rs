//! `--compare`: the coders side by side.

use std::io::{self, Write};

use super::page::Column::{Left, Right};
use super::page::{Line, Page};
use crate::cli::inspect::analysis::{Bits, BlockLength, Coder, Cost};

pub fn write(page: &mut Page, costs: &[Cost]) -> io::Result<()> {
    let has_totals = costs.iter().any(|cost| cost.total.is_some());
    let mut columns = vec![Left("coder")];
    if has_totals {
        columns.extend([Right("bits"), Right("bytes")]);
    }
    columns.push(Right("per symbol"));
    page.table(&columns, costs.iter().map(line))?;

    let has = |coder| costs.iter().any(|cost| cost.coder == coder);
    if !has(Coder::Huffman(BlockLength::PAIR)) {
        writeln!(
            page,
            "\nHuffman with k=2 is left out: the pairs are too many or too rare."
        )?;
    }
    if has(Coder::Arithmetic) {
        writeln!(
            page,
            "\nOnly the huff rows are whole files, with code tables and headers."
        )?;
        writeln!(
            page,
            "The entropy bounds only the coders that take bytes one at a time."
        )?;
    }
    Ok(())
}

fn line(cost: &Cost) -> Line {
    let mut cells = vec![title(cost.coder)];
    match cost.total {
        Some(Bits::Exact(bits)) => cells.extend([bits.to_string(), bits.div_ceil(8).to_string()]),
        Some(Bits::Ideal(bits)) => {
            cells.extend([format!("{bits:.1}"), format!("{:.1}", bits / 8.0)])
        }
        None => {}
    }
    cells.push(
        cost.per_letter
            .map_or("-".into(), |bits| format!("{bits:.4}")),
    );
    Line {
        cells,
        bar: cost.per_letter.unwrap_or(0.0),
    }
}

fn title(coder: Coder) -> String {
    match coder {
        Coder::Entropy => "entropy bound".into(),
        Coder::FixedLength => "fixed length".into(),
        Coder::ShannonFano => "Shannon-Fano".into(),
        Coder::Huffman(length) => format!("Huffman, k={}", length.get()),
        Coder::Arithmetic => "arithmetic".into(),
        Coder::IdealArithmetic => "arithmetic (ideal)".into(),
        Coder::Huff(method) => format!("huff, {method}"),
    }
}
