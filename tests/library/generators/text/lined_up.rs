//! Tables whose values are padded to a width, which some of them pass.

use super::values::Columns;
use super::{Dice, Records};

pub fn records(dice: &mut Dice) -> Records {
    let (gutter, is_trimmed) = (dice.pick(&[" ", " ", "  ", "", " | "]), dice.below(2) == 0);
    let count = 2 + dice.below(12);
    let widths = Vec::from_iter(
        (0..count).map(|_| (dice.pick(&[4, 12, 26]) + dice.length(), dice.below(3))),
    );
    let mut columns = Columns::new(dice, count);
    Box::new(move |rng| {
        let pad = |(value, &(width, side)): (String, _)| match side {
            0 => format!("{value:<width$}"),
            _ => format!("{value:>width$}"),
        };
        let line =
            Vec::from_iter(columns.next_row(rng).into_iter().zip(&widths).map(pad)).join(gutter);
        if is_trimmed {
            line.trim_end().into()
        } else {
            line
        }
    })
}
