//! `--compare`: the codes side by side, then the whole files, each on a scale of its own.

use std::io::{self, Write};

use huff::Method;

use super::label::quantity;
use super::page::Column::{Left, Right};
use super::page::{Line, Page};
use super::verdict;
use crate::cli::inspect::analysis::{
    Bits, BlockLength, Coder, Comparison, Cost, Files, Setting, Surprise,
};

pub fn write(page: &mut Page, comparison: &Comparison) -> io::Result<()> {
    write_codes(page, &comparison.codes)?;
    for surprise in &comparison.surprises {
        page.section()?.paragraph(&explanation(surprise))?;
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
    let mut cells = vec![title(cost.coder)];
    match cost.total {
        Some(Bits::Exact(bits)) => cells.extend([bits.to_string(), bits.div_ceil(8).to_string()]),
        Some(Bits::Ideal(bits)) => {
            cells.extend([format!("{bits:.1}"), format!("{:.1}", bits / 8.0)])
        }
        None => {}
    }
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

fn explanation(surprise: &Surprise) -> String {
    match *surprise {
        Surprise::ArithmeticLoses {
            bits,
            huffman_bits,
            entropy,
            is_only_last_word,
        } => {
            let rounding = if is_only_last_word {
                ""
            } else {
                "rounds its probabilities and "
            };
            format!(
                "Arithmetic coding seems to lose to Huffman, {bits} bits to {huffman_bits}, only \
                 because this coder {rounding}ends on a whole 32-bit word. Without that, it would \
                 come within 2 bits of the entropy bound, {entropy:.1}."
            )
        }
        Surprise::BlocksBeatEntropy {
            length,
            distinct,
            table_bits,
            is_only_free_table,
        } => {
            let (k, blocks) = (length.get(), quantity(distinct as u128, "distinct block"));
            let table = format!("Spelling out its {blocks} would take {table_bits} bits more");
            if is_only_free_table {
                format!(
                    "Huffman with k={k} seems to beat the entropy because its table is free here. \
                     {table}, which outweighs the gain."
                )
            } else {
                format!(
                    "Huffman with k={k} beats the entropy because that bound is for one byte at a \
                     time, and a block also captures what a byte says about its neighbours. Its \
                     table is free here, too. {table}."
                )
            }
        }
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
