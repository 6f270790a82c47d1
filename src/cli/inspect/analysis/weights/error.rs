//! Why weights are refused.

use super::Entry;

#[derive(Debug, thiserror::Error)]
pub enum WeightsError {
    #[error("no symbol has a weight above 0; write a list such as a=5,b=2,c=1")]
    Empty,
    #[error("cannot read the JSON: {0}")]
    Json(serde_json::Error),
    #[error("'{0}' has no name; put a space or a comma in quotes, as in \"' '=5\"")]
    NoName(String),
    #[error(
        "'{0}' is not NAME=WEIGHT; write every entry alike, as in a=5,b=2 or 'a:5 b:2', and \
         quote a name that holds punctuation"
    )]
    NoWeight(String),
    #[error(
        "the number {0} belongs to no name; give each name one weight, without spaces in it, and \
         quote a name that ends in a number"
    )]
    SpareNumber(String),
    #[error(
        "'{0}' is ambiguous: the comma may end the entry or be part of the number; write \
         decimals with a point, or part the entries with semicolons, and leave thousands unmarked"
    )]
    UnclearComma(String),
    #[error(
        "the weight of '{}' is ambiguous: {} may have thousands or decimals; leave thousands \
         unmarked, or add a 0 to the decimals", .0.name, .0.weight
    )]
    ThousandsOrDecimals(Entry),
    #[error(
        "'{0}' and '{1}' are ambiguous: they may be two entries or one; give each entry its own \
         line, and quote a name that holds a number"
    )]
    OneOrTwo(String, String),
    #[error("'{0}' is ambiguous: it may hold a name, or be a weight without one; use NAME=WEIGHT")]
    NameOrWeight(String),
    #[error("the last row, '{0}', adds up the others; leave it out, or move it if it is a symbol")]
    Total(String),
    #[error("'{0}' is given twice")]
    Repeated(String),
    #[error("the weight of '{}' is negative: {}", .0.name, .0.weight)]
    Negative(Entry),
    #[error("the weight of '{}' is not a number such as 3, 0.25, 1/4 or 25%: '{}'", .0.name, .0.weight)]
    Unreadable(Entry),
    #[error("the weight of '{}' is out of range: {}", .0.name, .0.weight)]
    OutOfRange(Entry),
    #[error("the weight of '{0}' is too small beside the others: under 1e-30 of their sum")]
    Vanishing(String),
}

impl WeightsError {
    /// Whether `text` was read as a list far enough that it is unlikely to be a table.
    pub(super) fn shows_a_list(&self, text: &str) -> bool {
        match self {
            Self::SpareNumber(_) => !text.contains([',', ';']),
            _ => matches!(self, Self::UnclearComma(_) | Self::OneOrTwo(..)),
        }
    }
}
