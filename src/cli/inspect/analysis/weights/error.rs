//! Why a list of weights is refused.

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum WeightsError {
    #[error("no symbol has a weight above 0; write a list such as a=5,b=2,c=1")]
    Empty,
    #[error("'{entry}' has no name; put a space or a comma in quotes, as in \"' '=5\"")]
    NoName { entry: String },
    #[error(
        "'{name}' is not NAME=WEIGHT; write every entry alike, as in a=5,b=2 or 'a:5 b:2', and \
         quote a name that holds punctuation"
    )]
    NoWeight { name: String },
    #[error("the first line, '{line}', has no weight; if it is a heading, leave it out")]
    Heading { line: String },
    #[error(
        "the number {number} belongs to no name; give each name one weight, without spaces in \
         it, and quote a name that ends in a number"
    )]
    SpareNumber { number: String },
    #[error(
        "'{entry}' is ambiguous: the comma may end the entry or be part of the number; write \
         decimals with a point, or part the entries with semicolons, and leave thousands unmarked"
    )]
    UnclearComma { entry: String },
    #[error(
        "the weight of '{name}' is ambiguous: {weight} may have thousands or decimals; leave \
         thousands unmarked, or add a 0 to the decimals"
    )]
    ThousandsOrDecimals { name: String, weight: String },
    #[error(
        "'{first}' and '{second}' are ambiguous: they may be two entries or one; give each entry \
         its own line, and quote a name that holds a number"
    )]
    OneOrTwo { first: String, second: String },
    #[error(
        "'{number}' is ambiguous: it may hold a name, or be a weight without one; write each entry as NAME=WEIGHT"
    )]
    NameOrWeight { number: String },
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
