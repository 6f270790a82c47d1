//! Text with a structure. The fuzzer includes this folder too, so it may depend on nothing but
//! `fastrand`.
//!
//! A kind of text is a file with a [`Records`], and a row in [`KINDS`]. It fills its fields from
//! [`values`]. [`layout`] does what all kinds share: line ends, gaps, the encoding and the stop.

mod dice;
mod json;
mod layout;
mod lined_up;
mod log;
mod markup;
mod stanzas;
mod table;
mod values;

pub use dice::Dice;

/// Gives one record after another. Within one, a line feed stands for any line end.
type Records = Box<dyn FnMut(&mut fastrand::Rng) -> String>;

/// Settles what the records of one text have in common.
type Kind = fn(&mut Dice) -> Records;

const KINDS: [Kind; 8] = [
    table::records,
    log::records,
    json::records,
    table::wide_records,
    lined_up::records,
    markup::records,
    stanzas::records,
    stanzas::reads,
];

/// Up to about `len` bytes, of one kind or of a few in a row.
pub fn structured_text(dice: &mut Dice, len: usize) -> Vec<u8> {
    let parts = dice.pick(&[1, 1, 1, 2, 3]);
    let part = |_| {
        let layout = layout::Layout::new(dice, len / parts);
        let records = dice.pick(&KINDS)(dice);
        layout.write(records, &mut dice.rng())
    };
    (0..parts).flat_map(part).collect()
}
