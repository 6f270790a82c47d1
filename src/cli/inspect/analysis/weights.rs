//! Read a list such as `a=0.05, b=0.10`.

use std::collections::BTreeSet;
use std::str::FromStr;

use super::distribution::rounded_weight;
use super::number::{Number, NumberError, exact_proportions};
use super::{BlockLength, Distribution, Letter, Symbol, WeightsError};

/// A typed distribution, with what its author may want to be told about it.
#[derive(Clone, Debug)]
pub struct Weights {
    pub distribution: Distribution,
    /// The symbols of weight 0, which get no codeword.
    pub unused: Vec<Symbol>,
    /// The sum of the weights as typed.
    pub sum: f64,
}

/// One `name=weight`, as typed.
struct Entry<'a> {
    name: &'a str,
    weight: &'a str,
}

impl FromStr for Weights {
    type Err = WeightsError;

    fn from_str(list: &str) -> Result<Self, WeightsError> {
        let entries = split_entries(list)?;
        let symbols = distinct_symbols(&entries)?;
        let numbers: Vec<_> = (entries.iter().map(Entry::number)).collect::<Result<_, _>>()?;
        let sum = numbers.iter().map(|number| number.approximate).sum();
        if sum == 0.0 {
            return Err(WeightsError::Empty);
        }
        let weights = match exact_proportions(&numbers) {
            Some(weights) => weights,
            None => rounded_proportions(&entries, &numbers)?,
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
            sum,
        })
    }
}

fn split_entries(list: &str) -> Result<Vec<Entry<'_>>, WeightsError> {
    let mut entries = Vec::new();
    let mut rest = list.trim();
    while !rest.is_empty() {
        // A spare comma is skipped, unless it is the name in ",=3".
        if let Some(after) = rest.strip_prefix(',').filter(|after| !is_assignment(after)) {
            rest = after.trim_start();
            continue;
        }
        let (name, after_name) = split_quoted_name(rest).map_or_else(|| split_name(rest), Ok)?;
        let (weight, after_weight) = split_weight(after_name.trim_start());
        entries.push(Entry { name, weight });
        rest = after_weight.trim_start();
    }
    Ok(entries)
}

/// Whether `text` starts with the `=` of an entry, and not with the name in `==3`.
fn is_assignment(text: &str) -> bool {
    (text.trim_start().strip_prefix('=')).is_some_and(|after| !after.trim_start().starts_with('='))
}

/// A name in quotes, and what follows its `=`. Any other quote is an ordinary character.
fn split_quoted_name(text: &str) -> Option<(&str, &str)> {
    let quote = text.chars().next().filter(|c| matches!(c, '\'' | '"'))?;
    let (name, after) = text[1..].split_once(quote)?;
    let after = after.trim_start().strip_prefix('=')?;
    (!name.is_empty()).then_some((name, after))
}

/// A bare name, and what follows its `=`.
fn split_name(text: &str) -> Result<(&str, &str), WeightsError> {
    let end = (text.match_indices(',').map(|(at, _)| at))
        .find(|&at| at > 0)
        .unwrap_or(text.len());
    let entry = text[..end].trim_end();
    let equals =
        (entry.match_indices('=').map(|(at, _)| at)).find(|&at| is_assignment(&entry[at..]));
    match equals {
        None => Err(WeightsError::NoWeight { name: entry.into() }),
        Some(0) => Err(WeightsError::NoName {
            entry: entry.into(),
        }),
        Some(at) => Ok((text[..at].trim_end(), &text[at + 1..])),
    }
}

/// A weight, and what follows it. It ends at a comma, or at a space that another entry follows.
fn split_weight(text: &str) -> (&str, &str) {
    let (weight, after_comma) = text.split_once(',').unwrap_or((text, ""));
    match weight.split_once(char::is_whitespace) {
        Some((first, more)) if more.contains('=') => (first, &text[first.len()..]),
        _ => (weight.trim_end(), after_comma),
    }
}

fn distinct_symbols(entries: &[Entry]) -> Result<Vec<Symbol>, WeightsError> {
    let mut seen = BTreeSet::new();
    let mut symbols = Vec::new();
    for entry in entries {
        let letter = entry.letter();
        if !seen.insert(letter.clone()) {
            let name = entry.name.into();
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
            name: entry.name.into(),
        })
    };
    entries.iter().zip(values).map(round).collect()
}

impl Entry<'_> {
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
        byte.map_or_else(|| Letter::Name(self.name.into()), Letter::Byte)
    }

    fn number(&self) -> Result<Number, WeightsError> {
        Number::parse(self.weight).map_err(|cause| {
            let (name, weight) = (self.name.to_owned(), self.weight.to_owned());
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
    fn lists_are_split_as_people_type_them() {
        for (list, names) in [
            (" a = 1 , b = 2 , ", ["a", "b"]),
            ("a=1 b=2", ["a", "b"]),
            ("a=1\nb = 2\n", ["a", "b"]),
            (",a=1,,b=2", ["a", "b"]),
            ("light rain=1,雪=2", ["light rain", "雪"]),
            (",=1,==2", [",", "="]),
            ("<==1,,=2", ["<=", ","]),
            ("' '=1,\"x=1,y\"=2", [" ", "x=1,y"]),
            ("'=1,\"=2", ["'", "\""]),
        ] {
            let entries = split_entries(list).unwrap();
            let found: Vec<_> = entries.iter().map(|e| (e.name, e.weight)).collect();
            assert_eq!(found, [(names[0], "1"), (names[1], "2")], "{list}");
        }
    }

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
