//! Records of several lines: keys with their values, and FASTQ.

use super::values::{Columns, WORDS, letters};
use super::{Dice, Records};

pub fn records(dice: &mut Dice) -> Records {
    let (indent, sign) = (
        dice.pick(&["", "", "  ", "\t"]),
        dice.pick(&[": ", ": ", ":\t", "=", ":"]),
    );
    let (end, missing_rarity, more_rarity) =
        (dice.pick(&["", "---", "+"]), dice.rarity(), dice.rarity());
    let keys = Vec::from_iter(
        (0..1 + dice.below(12)).map(|it| WORDS[it].to_owned() + &letters(3, dice.length())),
    );
    let mut columns = Columns::new(dice, keys.len());
    Box::new(move |rng| {
        let mut stanza = String::new();
        for (value, key) in columns.next_row(rng).iter().zip(&keys) {
            if rng.u32(..missing_rarity) > 0 {
                stanza.extend([indent, key, sign, value, "\n"]);
            }
            if rng.u32(..more_rarity) == 0 {
                stanza.extend([" ", &letters(rng.u64(..), rng.usize(..70)), "\n"]);
            }
        }
        stanza + end
    })
}

pub fn reads(dice: &mut Dice) -> Records {
    let (len, repeats_title, mut number) = (
        dice.pick(&[0, 36, 100]) + dice.length(),
        dice.below(2) == 0,
        0,
    );
    Box::new(move |rng| {
        number += 1;
        let title = format!("run7.{number} lane:{}:{}", number / 50, rng.u32(..2000));
        let mut line = |from: &[u8]| {
            String::from_iter((0..len).map(|_| char::from(from[rng.usize(..from.len())])))
        };
        let (bases, qualities) = (line(b"ACGT"), line(b"IIIIIIIIHHGFA@+>:"));
        format!(
            "@{title}\n{bases}\n+{}\n{qualities}",
            if repeats_title { &title } else { "" }
        )
    })
}
