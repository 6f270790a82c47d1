//! `--bits` and `--decode`: a message, codeword by codeword.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::label::{self, quantity};
use super::page::{PAGE_WIDTH, Page, padding};
use crate::cli::inspect::analysis::Coded;

pub fn bit_string(message: &[Coded]) -> String {
    message
        .iter()
        .map(|coded| coded.codeword.to_string())
        .collect()
}

pub fn write_encoded(page: &mut Page, message: &[Coded]) -> io::Result<()> {
    write_pairs(page, message)?;
    let bits = bit_string(message);
    page.heading(&format!(
        "Encoded in {}:",
        quantity(bits.len() as u128, "bit")
    ))?;
    writeln!(page, "{bits}")
}

pub fn write_decoded(page: &mut Page, message: &[Coded]) -> io::Result<()> {
    write_pairs(page, message)?;
    let codewords = quantity(message.len() as u128, "codeword");
    page.heading(&format!("Decoded from {codewords}:"))?;
    writeln!(page, "{}", label::printable_text(&label::message(message)))
}

/// Lines of symbols, each above its codeword.
fn write_pairs(page: &mut Page, message: &[Coded]) -> io::Result<()> {
    let mut pairs = (message.iter())
        .map(|coded| [label::symbol(coded.symbol), coded.codeword.to_string()])
        .map(|pair| (pair[0].width().max(pair[1].width()), pair))
        .peekable();
    while pairs.peek().is_some() {
        let mut lines = [String::new(), String::new()];
        let mut used = 0;
        while let Some((width, pair)) =
            pairs.next_if(|(width, _)| used == 0 || used + width <= PAGE_WIDTH)
        {
            for (line, cell) in lines.iter_mut().zip(pair) {
                line.extend([&*cell, &padding(&cell, width + 1)]);
            }
            used += width + 1;
        }
        writeln!(page, "{}\n{}\n", lines[0].trim_end(), lines[1].trim_end())?;
    }
    Ok(())
}
