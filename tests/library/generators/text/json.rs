//! JSON objects, on one line each or indented, with lists, inner objects and missing keys.

use super::values::{Columns, WORDS, letters};
use super::{Dice, Records};

pub fn records(dice: &mut Dice) -> Records {
    let indent = match dice.below(3) {
        0 => format!("\n{}", " ".repeat(dice.length())),
        _ => String::new(),
    };
    let (colon, comma) = (dice.pick(&[":", ": ", " : "]), dice.pick(&["", ","]));
    let (missing_rarity, count) = (dice.rarity(), 1 + dice.below(12));
    let member = |_| {
        let key = match dice.below(4) {
            0 => letters(2, dice.length()),
            _ => dice.pick(&WORDS).into(),
        };
        let brackets = [("", ""), ("\"", "\""), ("[", "]"), ("{\"v\":\"", "\\\"\"}")];
        (key, dice.pick(&brackets))
    };
    let members = Vec::from_iter((0..count).map(member));
    let mut columns = Columns::new(dice, count);
    Box::new(move |rng| {
        let mut pairs = Vec::new();
        for (value, (key, (open, close))) in columns.next_row(rng).iter().zip(&members) {
            let copies = if *open == "[" { rng.usize(..5) } else { 1 };
            let value = vec![&value[..]; copies].join(",");
            if rng.u32(..missing_rarity) > 0 {
                pairs.push(format!("{indent}\"{key}\"{colon}{open}{value}{close}"));
            }
        }
        format!("{{{}{indent}}}{comma}", pairs.join(","))
    })
}
