//! How symbols and numbers are spelled, the same in every view.

use huff::huffman::Node;

use crate::cli::escape::printable;
use crate::cli::inspect::analysis::{Code, Distribution, Letter, Spelled, Symbol};

/// A symbol's letters with anything unprintable escaped.
pub fn spelling(symbol: &Symbol) -> String {
    let letters = symbol.letters();
    match letters {
        [only] => letter(only),
        _ if letters.iter().any(is_word) => words(letters.iter()),
        _ => letters.iter().map(letter).collect(),
    }
}

/// A symbol among other text: in quotes if a space would otherwise get lost.
pub fn symbol(symbol: &Symbol) -> String {
    match symbol.letters() {
        [_, _, ..] if symbol.letters().iter().any(is_word) => format!("({})", spelling(symbol)),
        _ => quote_spaces(spelling(symbol)),
    }
}

/// A symbol in a sentence: always in quotes, so that none looks like a number or punctuation.
fn quoted(symbol: &Symbol) -> String {
    let text = spelling(symbol);
    if text.contains('\'') && !text.contains('"') {
        format!("\"{text}\"")
    } else {
        format!("'{}'", text.replace('\'', r"\'"))
    }
}

/// A node in a sentence. Merges are numbered from 1.
pub fn node(code: &Code, node: Node) -> String {
    match node {
        Node::Leaf(position) => quoted(&code.basis().symbols()[position]),
        Node::Inner(index) => format!("node {}", index + 1),
    }
}

/// Decoded symbols as text, in which only the bytes that are not UTF-8 are escaped.
pub fn message(message: &[Spelled]) -> String {
    let letters = message.iter().flat_map(|coded| coded.symbol.letters());
    if letters.clone().any(is_word) {
        return words(letters);
    }
    let bytes: Vec<_> = letters.flat_map(Letter::as_bytes).copied().collect();
    (bytes.utf8_chunks())
        .map(|chunk| format!("{}{}", chunk.valid(), chunk.invalid().escape_ascii()))
        .collect()
}

fn letter(letter: &Letter) -> String {
    match letter {
        Letter::Byte(quote @ (b'\'' | b'"')) => char::from(*quote).into(),
        Letter::Byte(byte) => byte.escape_ascii().to_string(),
        Letter::Name(name) => printable(&**name),
    }
}

/// Whether the letter needs a space to set it off from its neighbours.
fn is_word(letter: &Letter) -> bool {
    matches!(letter, Letter::Name(name) if name.chars().count() > 1)
}

fn words<'a>(letters: impl Iterator<Item = &'a Letter>) -> String {
    let words: Vec<_> = letters.map(letter).map(quote_spaces).collect();
    words.join(" ")
}

fn quote_spaces(text: String) -> String {
    if text.contains(char::is_whitespace) {
        format!("'{text}'")
    } else {
        text
    }
}

pub fn probability(probability: f64) -> String {
    if probability > 0.0 && probability < 0.0001 {
        format!("{probability:.1e}")
    } else {
        format!("{probability:.4}")
    }
}

/// A count if there is one, and otherwise a probability without trailing zeros.
pub fn weight(source: &Distribution, weight: u128) -> String {
    if let Some(count) = source.count(weight) {
        return count.to_string();
    }
    let text = probability(source.probability(weight));
    if text.contains('e') {
        return text;
    }
    text.trim_end_matches('0').trim_end_matches('.').into()
}

/// "1 bit", "2 bits".
pub fn quantity(count: u128, noun: &str) -> String {
    let plural = if count == 1 { "" } else { "s" };
    format!("{count} {noun}{plural}")
}
