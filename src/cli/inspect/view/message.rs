//! `--bits` and `--decode`: a message, codeword by codeword.

use std::io::{self, Write};

use super::label::{self, quantity};
use super::page::Page;
use crate::cli::escape::printable;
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
    writeln!(page, "{}", printable(label::message(message)))
}

/// Lines of symbols, each above its codeword.
fn write_pairs(page: &mut Page, message: &[Coded]) -> io::Result<()> {
    let pair = |coded: &Coded| [label::symbol(coded.symbol), coded.codeword.to_string()];
    page.stacked(["", ""], 1, message.iter().map(pair))
}
