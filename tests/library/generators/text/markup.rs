//! XML and HTML, of which some is not well formed.

use super::values::{Columns, WORDS, letters};
use super::{Dice, Records};

/// What comes before a value, and after it.
fn frame(dice: &mut Dice, gap: &str) -> [String; 2] {
    let (tag, name) = (dice.pick(&WORDS), dice.pick(&WORDS));
    match dice.below(10) {
        0 | 1 => [format!("{gap}<{tag} {name}=\""), "\"/>".into()],
        2 => [format!("<{tag} kind='x'{gap} {name}='"), "'>".into()],
        3 => [format!("{gap}<!-- "), " -->".into()],
        4 => [
            format!("<{tag} {name}=\"{}\n", letters(2, dice.length())),
            "\">".into(),
        ],
        5 => [
            dice.pick(&[" < ", "<", "=\"", "<a b", "<![CDATA["]).into(),
            String::new(),
        ],
        _ => [format!("{gap}<{tag}>"), format!("</{tag}>")],
    }
}

pub fn records(dice: &mut Dice) -> Records {
    let gap = dice.pick(&["", "\n", "\n  ", "\n\t\t", " "]);
    let frames = Vec::from_iter((0..1 + dice.below(8)).map(|_| frame(dice, gap)));
    let (missing_rarity, mut columns) = (dice.rarity(), Columns::new(dice, frames.len()));
    Box::new(move |rng| {
        let mut element = String::from("<row>");
        for (value, [before, after]) in columns.next_row(rng).iter().zip(&frames) {
            if rng.u32(..missing_rarity) > 0 {
                element.extend([&before[..], value, after]);
            }
        }
        element + "</row>"
    })
}
