//! Reads names and their weights: as [`json`], as a typed [`list`], or as a saved [`table`].

mod error;
mod json;
mod list;
mod number;
mod table;

use std::collections::BTreeSet;
use std::str::FromStr;

use super::distribution::rounded_weight;
use super::{BlockLength, Distribution, Letter, Symbol};
pub use error::WeightsError;
use number::{Number, NumberError, exact_proportions};

const LINE_BREAKS: [char; 2] = ['\n', '\r'];
const TOTALS: [&str; 4] = ["total", "totals", "grand total", "sum"];
/// Rounded shares may miss their total by this part of it.
const ROUNDING: f64 = 0.0101;

/// A given distribution, with what its author may want to be told about it.
#[derive(Clone, Debug)]
pub struct Weights {
    pub distribution: Distribution,
    /// The symbols of weight 0, which get no codeword.
    pub unused: Vec<Symbol>,
    /// The sum of the weights as typed.
    pub sum: f64,
}

/// A name and its weight, as typed.
#[derive(Clone, Debug)]
pub struct Entry {
    name: String,
    weight: String,
}

impl FromStr for Weights {
    type Err = WeightsError;

    fn from_str(text: &str) -> Result<Self, WeightsError> {
        let text = text.trim_start_matches('\u{feff}');
        let list = text.trim();
        let braced = list.strip_prefix('{').and_then(|it| it.strip_suffix('}'));
        match json::entries(list) {
            Ok(entries) => return Self::of(&entries),
            // Python's dictionaries are lists in braces, but a list has other escapes.
            Err(error)
                if braced.is_some() && list.contains(r"\u")
                    || error.is_data() && list.ends_with(']') =>
            {
                return Err(WeightsError::Json(error));
            }
            Err(_) => {}
        }
        let listed = list::entries(braced.map_or(list, str::trim)).and_then(|it| Self::of(&it));
        // A table looks like a faulty list, and `Zone 1,45` like a decimal comma.
        let may_be_table = list.contains(LINE_BREAKS) && braced.is_none();
        match listed {
            Err(error)
                if may_be_table && !matches!(error, WeightsError::ThousandsOrDecimals(_)) =>
            {
                match table::entries(text).map(|entries| Self::of(&entries?)) {
                    Some(Err(_)) if error.shows_a_list(list) => Err(error),
                    tabled => tabled.unwrap_or(Err(error)),
                }
            }
            _ => listed,
        }
    }
}

impl Weights {
    fn of(entries: &[Entry]) -> Result<Self, WeightsError> {
        let numbers: Vec<_> = (entries.iter().map(Entry::number)).collect::<Result<_, _>>()?;
        let symbols = distinct_symbols(entries)?;
        check_thousands(entries)?;
        let sum: f64 = numbers.iter().map(|number| number.approximate).sum();
        if sum == 0.0 {
            return Err(WeightsError::Empty);
        }
        let are_counts = numbers.iter().all(|number| number.as_count().is_some())
            && !(entries.iter()).any(|entry| entry.weight.contains(['.', ',', '/', '%']));
        let name = &entries[entries.len() - 1].name;
        let last = numbers[numbers.len() - 1].approximate;
        if TOTALS.contains(&name.to_lowercase().trim_end_matches([':', ' ']))
            && (sum - 2.0 * last).abs() <= if are_counts { 0.0 } else { ROUNDING * last }
        {
            return Err(WeightsError::Total(name.clone()));
        }
        let weights = match exact_proportions(&numbers) {
            Some(weights) => weights,
            None => rounded_proportions(entries, &numbers)?,
        };

        let weighted: Vec<_> = symbols.into_iter().zip(weights).collect();
        let unused = (weighted.iter())
            .filter(|(_, weight)| *weight == 0)
            .map(|(symbol, _)| symbol.clone())
            .collect();
        let distribution = if are_counts {
            Distribution::of_counts(weighted, BlockLength::SINGLE)
        } else {
            Distribution::of_proportions(weighted, BlockLength::SINGLE)
        };
        Ok(Self {
            distribution,
            unused,
            sum,
        })
    }
}

fn distinct_symbols(entries: &[Entry]) -> Result<Vec<Symbol>, WeightsError> {
    let mut seen = BTreeSet::new();
    let symbol = |entry: &Entry| match entry.letter() {
        _ if entry.name.is_empty() => Err(WeightsError::NoName(entry.weight.clone())),
        letter if seen.insert(letter.clone()) => Ok(Symbol::from_iter([letter])),
        _ => Err(WeightsError::Repeated(entry.name.clone())),
    };
    entries.iter().map(symbol).collect()
}

/// `1,500` needs another weight to show that the comma is decimal, and beside decimal commas
/// `1.500` probably means thousands.
fn check_thousands(entries: &[Entry]) -> Result<(), WeightsError> {
    let mut with_comma = entries.iter().filter(|entry| entry.weight.contains(','));
    let doubtful = match with_comma.clone().next() {
        first if with_comma.all(|entry| entry.may_have_thousands(',')) => first,
        _ => entries.iter().find(|entry| entry.may_have_thousands('.')),
    };
    doubtful.map_or(Ok(()), |it| {
        Err(WeightsError::ThousandsOrDecimals(it.clone()))
    })
}

fn rounded_proportions(entries: &[Entry], numbers: &[Number]) -> Result<Vec<u128>, WeightsError> {
    // Relative to the largest, so that the sum cannot overflow.
    let values = numbers.iter().map(|number| number.approximate);
    let largest = values.clone().fold(0.0, f64::max);
    let sum: f64 = values.clone().map(|value| value / largest).sum();
    let round = |(entry, value): (&Entry, f64)| match value {
        0.0 => Ok(0),
        _ => rounded_weight(value / largest / sum)
            .ok_or_else(|| WeightsError::Vanishing(entry.name.clone())),
    };
    entries.iter().zip(values).map(round).collect()
}

impl Entry {
    fn new(name: &str, weight: &str) -> Self {
        let (name, weight) = (name.into(), weight.trim().trim_end_matches(',').into());
        Self { name, weight }
    }

    /// A byte may be typed the way the report shows it.
    fn letter(&self) -> Letter {
        let byte = match self.name.as_bytes() {
            &[byte] => Some(byte),
            br"\n" => Some(b'\n'),
            br"\r" => Some(b'\r'),
            br"\t" => Some(b'\t'),
            br"\\" => Some(b'\\'),
            [b'\\', b'x', high, _] if high.is_ascii_hexdigit() => {
                u8::from_str_radix(&self.name[2..], 16).ok()
            }
            _ => None,
        };
        byte.map_or_else(|| Letter::Name(self.name.as_str().into()), Letter::Byte)
    }

    fn number(&self) -> Result<Number, WeightsError> {
        Number::parse(&self.weight).map_err(|cause| match cause {
            NumberError::Negative => WeightsError::Negative(self.clone()),
            NumberError::Unreadable => WeightsError::Unreadable(self.clone()),
            NumberError::OutOfRange => WeightsError::OutOfRange(self.clone()),
        })
    }

    fn may_have_thousands(&self, mark: char) -> bool {
        self.weight.split_once(mark).is_some_and(|(high, low)| {
            let are_digits = high.chars().chain(low.chars()).all(|c| c.is_ascii_digit());
            are_digits && (1..=3).contains(&high.len()) && !high.starts_with('0') && low.len() == 3
        })
    }
}
