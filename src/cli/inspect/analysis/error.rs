//! Why an analysis is refused.

use std::io;

use huff::huffman::CodeError;

use super::{MAX_ALPHABET, Symbol};

/// A fault in a typed list of weights.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum WeightsError {
    #[error("no symbol has a weight above 0; write a list such as a=5,b=2,c=1")]
    Empty,
    #[error("'{entry}' has no name; put a space or a comma in quotes, as in \"' '=5\"")]
    NoName { entry: String },
    #[error(
        "'{name}' is not NAME=WEIGHT; write a list such as a=5,b=2, with commas only between entries"
    )]
    NoWeight { name: String },
    #[error("'{name}' is given twice")]
    Repeated { name: String },
    #[error("the weight of '{name}' is negative: {weight}")]
    Negative { name: String, weight: String },
    #[error("the weight of '{name}' is not a number such as 3, 0.25, 1/4 or 25%: '{weight}'")]
    Unreadable { name: String, weight: String },
    #[error("the weight of '{name}' is out of range: {weight}")]
    OutOfRange { name: String, weight: String },
    #[error("the weight of '{name}' is too small beside the others: under 1e-30 of their sum")]
    Vanishing { name: String },
}

/// Any other refusal.
#[derive(Debug, thiserror::Error)]
pub enum AnalysisError {
    #[error(transparent)]
    Read(#[from] io::Error),
    #[error(transparent)]
    Compress(#[from] huff::Error),
    #[error("blocks of {letters} make an alphabet past the limit of {MAX_ALPHABET} symbols")]
    AlphabetTooLarge { letters: usize },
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
