//! `--bits` and `--decode`: a message, codeword by codeword.

use std::io::{self, Write};

use super::label::{self, quantity};
use super::page::Page;
use crate::cli::escape::printable;
use crate::cli::inspect::analysis::Spelled;

pub fn bit_string(message: &[Spelled]) -> String {
    message.iter().map(|it| &it.bits[..]).collect()
}

pub fn write_encoded(page: &mut Page, message: &[Spelled]) -> io::Result<()> {
    write_pairs(page, message)?;
    let bits = bit_string(message);
    let size = quantity(bits.len() as u128, "bit");
    page.heading(&format!("Encoded in {size}:"))?;
    writeln!(page, "{bits}")
}

pub fn write_decoded(page: &mut Page, message: &[Spelled]) -> io::Result<()> {
    write_pairs(page, message)?;
    let codewords = quantity(message.len() as u128, "codeword");
    page.heading(&format!("Decoded from {codewords}:"))?;
    writeln!(page, "{}", printable(label::message(message)))
}

/// Lines of symbols, each above its codeword.
fn write_pairs(page: &mut Page, message: &[Spelled]) -> io::Result<()> {
    let pair = |it: &Spelled| [label::symbol(it.symbol), it.bits.clone()];
    page.stacked(["", ""], 1, message.iter().map(pair))
}
