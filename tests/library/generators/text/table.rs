//! Delimited tables.

use super::values::Columns;
use super::{Dice, Records};

pub fn records(dice: &mut Dice) -> Records {
    let separator = dice.pick(&[",", ",", "\t", ";", "|", ", ", " "]);
    let quote = dice.pick(&["", "", "", "\"", "'"]);
    let (ragged_rarity, width) = (dice.rarity(), 1 + dice.length());
    let mut columns = Columns::new(dice, width);
    Box::new(move |rng| {
        let mut row = columns.next_row(rng);
        if rng.u32(..ragged_rarity) == 0 {
            row.resize(rng.usize(..2 * width), String::new());
        }
        let cells = row.iter().map(|value| format!("{quote}{value}{quote}"));
        Vec::from_iter(cells).join(separator)
    })
}

/// A few columns that differ, and then many that are alike, as in a table of genotypes.
pub fn wide_records(dice: &mut Dice) -> Records {
    let (width, mut columns) = (dice.pick(&[60, 70, 400, 1020, 3000]), Columns::new(dice, 5));
    let (separator, calls) = (
        dice.pick(&["\t", "\t", ",", " "]),
        dice.pick(&[["0/0", "0/1", "1/1"], ["0", "", "2"]]),
    );
    Box::new(move |rng| {
        let alike = Vec::from_iter((0..width).map(|_| calls[rng.usize(..3).min(rng.usize(..3))]));
        columns.next_row(rng).join(separator) + separator + &alike.join(separator)
    })
}
