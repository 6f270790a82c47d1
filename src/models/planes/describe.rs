//! A layout in plain English.

use std::fmt;

use super::layout::{Coding, Delta, Field, RecordLayout};

/// Further kinds of field are only counted, to keep the description to a line or two.
const MAX_KINDS: usize = 4;

const COUNTS: [&str; 8] = [
    "one", "two", "three", "four", "five", "six", "seven", "eight",
];

impl fmt::Display for RecordLayout {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = self.width();
        write!(formatter, "records of {width} byte{}: ", plural(width))?;
        let is_alike = |field: &Field, next: &Field| kind(field, 1) == kind(next, 1);
        let mut kinds = self.fields.chunk_by(is_alike);
        for (index, fields) in kinds.by_ref().take(MAX_KINDS).enumerate() {
            let separator = if index == 0 { "" } else { "; " };
            let (count, kind) = (in_words(fields.len()), kind(&fields[0], fields.len()));
            write!(formatter, "{separator}{count} {kind}")?;
            let mut predictions = fields.iter().filter_map(Field::prediction);
            if predictions.any(|prediction| prediction.less_neighbour) {
                formatter.write_str(", less the field before")?;
            }
        }
        match kinds.flatten().count() {
            0 => Ok(()),
            rest => write!(formatter, "; {} more field{}", in_words(rest), plural(rest)),
        }
    }
}

fn plural(count: usize) -> &'static str {
    if count == 1 { "" } else { "s" }
}

fn in_words(count: usize) -> String {
    COUNTS
        .get(count - 1)
        .map_or_else(|| count.to_string(), |&word| word.to_owned())
}

/// What `count` such fields are called, and what is done with them.
fn kind(field: &Field, count: usize) -> String {
    let prediction = field.prediction();
    let divisor = prediction.and_then(|it| it.scale.divisor);
    let noun = match field.size {
        1 => "byte",
        _ if field.coding == Coding::Float || divisor.is_some() => "float",
        2 | 3 => "integer",
        // Deltas suit the bits of a float too, so these may be either.
        _ => "number",
    };
    let mut text = match (field.size, field.big_endian) {
        (1, _) => String::new(),
        (size, false) => format!("{}-bit little-endian ", 8 * size),
        (size, true) => format!("{}-bit big-endian ", 8 * size),
    };
    text += noun;
    text += plural(count);
    let Some(prediction) = prediction else {
        return text;
    };
    match (prediction.scale.factor, divisor.unwrap_or(1)) {
        (1, _) if divisor.is_none() => {}
        (factor, 1) => text += &format!(" in steps of {factor}"),
        (factor, divisor) => text += &format!(" in steps of {factor}/{divisor}"),
    }
    text + match prediction.delta {
        Delta::None => "",
        Delta::First => ", differences",
        Delta::Second => ", second differences",
    }
}
