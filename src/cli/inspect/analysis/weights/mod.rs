//! Read a list such as `a=0.05, b=0.10`.

mod assignments;
mod error;
mod number;
mod pasted;

use std::collections::BTreeSet;
use std::str::FromStr;

use super::distribution::rounded_weight;
use super::{BlockLength, Distribution, Letter, Symbol};
pub use error::WeightsError;
use number::{Number, NumberError, exact_proportions};

/// A typed distribution, with what its author may want to be told about it.
#[derive(Clone, Debug)]
pub struct Weights {
    pub distribution: Distribution,
    /// The symbols of weight 0, which get no codeword.
    pub unused: Vec<Symbol>,
    /// A name that would be none if the list were read as pasted, like `5;b` in `a=0,5;b=1`.
    pub doubtful_name: Option<String>,
    /// The sum of the weights as typed.
    pub sum: f64,
}

/// A name and its weight, as typed.
struct Entry {
    name: String,
    weight: String,
}

impl FromStr for Weights {
    type Err = WeightsError;

    /// Scripts rely on what a list of assignments means, so that reading always comes first.
    fn from_str(list: &str) -> Result<Self, WeightsError> {
        let pasted = pasted::split_entries(list);
        let assigned = assignments::split_entries(list).and_then(|entries| {
            let others = pasted.as_deref().unwrap_or_default();
            let mut pairs = entries.iter().zip(others);
            let doubtful = pairs.find(|(entry, other)| entry.name != other.name);
            Some(Self {
                doubtful_name: doubtful.map(|(entry, _)| entry.name.clone()),
                ..Self::of(&entries).ok()?
            })
        });
        assigned.map_or_else(|| Self::of(&pasted?), Ok)
    }
}

impl Weights {
    fn of(entries: &[Entry]) -> Result<Self, WeightsError> {
        let symbols = distinct_symbols(entries)?;
        let numbers: Vec<_> = (entries.iter().map(Entry::number)).collect::<Result<_, _>>()?;
        let sum = numbers.iter().map(|number| number.approximate).sum();
        if sum == 0.0 {
            return Err(WeightsError::Empty);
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
        let are_counts = numbers.iter().all(|number| number.as_count().is_some())
            && !(entries.iter()).any(|entry| entry.weight.contains(['.', '/', '%']));
        let distribution = if are_counts {
            Distribution::of_counts(weighted, BlockLength::SINGLE)
        } else {
            Distribution::of_proportions(weighted, BlockLength::SINGLE)
        };
        Ok(Self {
            distribution,
            unused,
            doubtful_name: None,
            sum,
        })
    }
}

fn distinct_symbols(entries: &[Entry]) -> Result<Vec<Symbol>, WeightsError> {
    let mut seen = BTreeSet::new();
    let mut symbols = Vec::new();
    for entry in entries {
        let letter = entry.letter();
        if !seen.insert(letter.clone()) {
            let name = entry.name.clone();
            return Err(WeightsError::Repeated { name });
        }
        symbols.push(Symbol::from_iter([letter]));
    }
    Ok(symbols)
}

fn rounded_proportions(entries: &[Entry], numbers: &[Number]) -> Result<Vec<u128>, WeightsError> {
    // Relative to the largest, so that the sum cannot overflow.
    let values = numbers.iter().map(|number| number.approximate);
    let largest = values.clone().fold(0.0, f64::max);
    let sum: f64 = values.clone().map(|value| value / largest).sum();
    let round = |(entry, value): (&Entry, f64)| {
        if value == 0.0 {
            return Ok(0);
        }
        rounded_weight(value / largest / sum).ok_or_else(|| WeightsError::Vanishing {
            name: entry.name.clone(),
        })
    };
    entries.iter().zip(values).map(round).collect()
}

impl Entry {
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
        Number::parse(&self.weight).map_err(|cause| {
            let (name, weight) = (self.name.clone(), self.weight.clone());
            match cause {
                NumberError::Negative => WeightsError::Negative { name, weight },
                NumberError::Unreadable => WeightsError::Unreadable { name, weight },
                NumberError::OutOfRange => WeightsError::OutOfRange { name, weight },
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_spellings_of_one_byte_are_a_repeat() {
        let name = r"\x61".to_owned();
        let refusal = r"a=1,\x61=2".parse::<Weights>().unwrap_err();
        assert_eq!(refusal, WeightsError::Repeated { name });
    }

    #[test]
    fn only_whole_numbers_written_as_such_are_counts() {
        let length = |list: &str| list.parse::<Weights>().unwrap().distribution.letters();
        assert_eq!(length("a=2,b=1e3,c=0"), Some(1002));
        assert_eq!(length("a=1.0"), None);
        assert_eq!(length("a=1,b=1e-3"), None);
        assert_eq!(length("a=1e20,b=1"), None);
    }
}
