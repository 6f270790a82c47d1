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
