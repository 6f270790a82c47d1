//! Why an analysis is refused.

use std::io;

use huff::huffman::CodeError;

use super::{MAX_ALPHABET, Symbol};

#[derive(Debug, thiserror::Error)]
pub enum AnalysisError {
    #[error(transparent)]
    Read(#[from] io::Error),
    #[error(transparent)]
    Library(#[from] huff::Error),
    #[error("blocks of {letters} make an alphabet past the limit of {MAX_ALPHABET} symbols")]
    AlphabetTooLarge { letters: usize },
    #[error("byte {offset} is not UTF-8; save the text as UTF-8, or leave out --chars")]
    NotUtf8 { offset: u64 },
    #[error("the rarest block of {letters} has a probability under the limit of 1e-30")]
    VanishingBlock { letters: usize },
    #[error(transparent)]
    Code(#[from] CodeError),
    #[error("the code lacks the symbol at byte {offset}")]
    NoCodeword { symbol: Symbol, offset: usize },
    #[error("'{found}' is not a bit; write only 0, 1 and spaces")]
    NotABit { found: char },
    #[error("no codeword starts with {bits}, found after {offset} bits")]
    UnknownBits { bits: String, offset: usize },
    #[error("the bits end inside a codeword: {bits} is left over after {offset} bits")]
    UnfinishedCodeword { bits: String, offset: usize },
}
