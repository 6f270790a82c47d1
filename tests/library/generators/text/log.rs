//! Logs and reports: a few kinds of line, in which values stand among words.

use super::values::{Columns, WORDS, letters};
use super::{Dice, Records};

/// What comes before a value, and after it.
fn frame(dice: &mut Dice) -> [String; 2] {
    let word = dice.pick(&WORDS);
    match dice.below(10) {
        0 => [format!(" {word}="), String::new()],
        1 => [format!(" {word}=\""), "\"".into()],
        2 => [" [".into(), "]".into()],
        3 => [",('".into(), "')".into()],
        4 => [" ".repeat(dice.length()), String::new()],
        5 => [format!(" {}: ", letters(1, dice.length())), ".".into()],
        6 => [format!("\n\tat {word}("), ")".into()],
        _ => [format!(" {word} "), String::new()],
    }
}

pub fn records(dice: &mut Dice) -> Records {
    let (kinds, prose_rarity) = (dice.pick(&[1, 1, 2, 3, 9]), dice.rarity());
    let mut stamp = (dice.below(3) > 0).then(|| Columns::new(dice, 1));
    let kind = |_| {
        let frames = Vec::from_iter((0..dice.below(8)).map(|_| frame(dice)));
        (Columns::new(dice, frames.len()), frames)
    };
    let mut lines = Vec::from_iter((0..kinds).map(kind));
    Box::new(move |rng| {
        let mut line: String = stamp.iter_mut().flat_map(|it| it.next_row(rng)).collect();
        let (columns, frames) = &mut lines[rng.usize(..kinds)];
        for (value, [before, after]) in columns.next_row(rng).iter().zip(frames) {
            line.extend([&before[..], value, after]);
        }
        if rng.u32(..prose_rarity) == 0 {
            line.extend([" ", &letters(rng.u64(..), rng.usize(..40))]);
        }
        line
    })
}
