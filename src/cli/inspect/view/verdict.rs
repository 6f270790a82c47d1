//! The end of `--compare`: what the default would do with the input, and why.

use std::io;

use huff::Method;

use super::label::quantity;
use super::page::Page;
use crate::cli::escape::printable;
use crate::cli::inspect::analysis::{Choice, Files, Setting};

/// A difference in size under this share, or of fewer bytes, is not worth a sentence.
const NOTABLE_SHARE: f64 = 0.01;
const NOTABLE_BYTES: u64 = 16;

pub fn write(page: &mut Page, files: &Files) -> io::Result<()> {
    page.heading("What huff does with this input by default")?;
    let verdict = &files.verdict;
    if verdict.choices.is_empty() {
        let note = "The input is empty, so the file is only a header and an end mark.";
        return page.section()?.paragraph(note);
    }
    let blocks: u64 = verdict.choices.iter().map(|choice| choice.blocks).sum();
    for choice in &verdict.choices {
        let share = match choice.blocks {
            1 if blocks == 1 => "its one block".into(),
            2 if blocks == 2 => "both blocks".into(),
            all if all == blocks => format!("all {blocks} blocks"),
            some => format!("{some} of {}", quantity(blocks.into(), "block")),
        };
        let (finding, reason) = explain(choice, files);
        let text = format!("{finding}, in {share} ({}). {reason}", choice.method);
        page.section()?.paragraph(&text)?;
    }
    let gains = gains(files);
    if gains.is_empty() {
        return Ok(());
    }
    page.section()?.paragraph(&gains.join(" "))
}

/// What was found, and why the method suits it.
fn explain(choice: &Choice, files: &Files) -> (String, &'static str) {
    let (title, reason) = match choice.method {
        "lz" => (
            "Repeats",
            "Stretches of the input occur again, and pointing back to the earlier copy is \
             shorter than coding their bytes.",
        ),
        "planes" => (
            "Numbers",
            "The input is made of values of one size. The bytes at the same place in each value \
             are alike, so each place gets a code of its own.",
        ),
        "columns" => (
            "Columns",
            "The lines are fields in a fixed frame. The values of each field are alike, so they \
             are stored together, and numbers as numbers.",
        ),
        "code" => (
            "A program",
            "Each call says how far away its target is. With the target's place instead, all calls \
             of one function look alike, and become repeats.",
        ),
        "runs" => (
            "Runs",
            "The same byte often comes many times in a row, so each run is stored as a byte and \
             a length.",
        ),
        "bytes" => (
            "Plain bytes",
            "Some byte values are commoner than others, which a Huffman code can use, and huff \
             found no other pattern that pays.",
        ),
        "stored" if files.is_short => (
            "Stored as it is",
            "The input is so short that a code's table would cost more than the code saves.",
        ),
        "stored" => (
            "Stored as it is",
            "All byte values are about equally common and huff found no pattern, as in data that \
             is already compressed or encrypted.",
        ),
        _ => ("Another pattern", "It promised the smallest size."),
    };
    match &choice.finding {
        Some(finding) => (format!("{title} ({})", printable(finding)), reason),
        None => (title.into(), reason),
    }
}

/// The measured evidence: what the choice gains, and whether another setting gains more.
fn gains(files: &Files) -> Vec<String> {
    let size = files.verdict.compressed_size;
    let saving = |smaller: u64, larger: u64| {
        let share = 1.0 - smaller as f64 / larger as f64;
        let is_notable = share >= NOTABLE_SHARE && larger - smaller >= NOTABLE_BYTES;
        // Rounding must not claim that nothing is left.
        is_notable.then(|| format!("{:.1}%", (100.0 * share).min(99.9)))
    };
    let saving_over = |setting| saving(size, files.size(setting)?);

    let plain_bytes = Setting::Method(Method::Bytes);
    let over_bytes = saving_over(plain_bytes)
        .map(|share| format!("The file is {share} smaller than with plain bytes."));
    let has_repeats = files.verdict.choices.iter().any(|it| it.method == "lz");
    let over_level_one = saving_over(Setting::LevelOne)
        .filter(|_| has_repeats && files.size(Setting::LevelOne) != files.size(plain_bytes))
        .map(|share| format!("It is {share} smaller than at level 1, which looks for no repeats."));
    let mut sentences = Vec::from_iter(over_bytes.into_iter().chain(over_level_one));
    if let Some(&(Setting::Method(method), least)) = files.sizes.iter().min_by_key(|file| file.1)
        && let Some(share) = saving(least, size)
    {
        sentences.push(format!(
            "The {method} method would make the file {share} smaller than the default does."
        ));
    }
    sentences
}
