//! `huff list`: what compressed files hold, as a table or as JSON.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use anyhow::Result;
use huff::{Fingerprint, Listing};
use serde_json::json;

use super::escape::{printable, printable_json};
use super::plan::{ListStyle, Plan};
use super::progress::Progress;
use super::report::{self, Status, Verbosity};
use super::source::Source;
use super::table::Column::{self, Left, Right};
use super::table::Grid;
use super::values::format_name;
use super::{inputs, stream, suggest};

/// The file's name follows them.
const COLUMNS: [Column; 5] = [
    Right("original"),
    Right("compressed"),
    Right("ratio"),
    Right("blocks"),
    Left("methods"),
];

type Files = [(PathBuf, Listing)];

pub fn list_all(style: ListStyle, plan: &Plan) -> Result<Status> {
    let mut files = Vec::new();
    let status = inputs::for_each(plan, |path| {
        let source = Source::open(path, plan)?;
        let listing = huff::list_seekable(source.reader(Progress::hidden(), None), &plan.options)
            .map_err(|error| suggest::explain(error, &source))?;
        files.push((path.to_owned(), listing));
        Ok(Status::Success)
    });
    // Scripts count on one line for each file.
    let shows_findings = match plan.verbosity {
        Verbosity::Normal => io::stdout().is_terminal(),
        verbosity => verbosity == Verbosity::Verbose,
    };
    stream::print(match style {
        ListStyle::Table if shows_findings => table(&files) + &findings(&files),
        ListStyle::Table => table(&files),
        ListStyle::Json => json_array(&files),
    })?;
    Ok(status)
}

fn table(files: &Files) -> String {
    let mut rows = Vec::new();
    let (mut totals, mut notes) = ([0u64; 3], String::new());
    for (path, listing) in files {
        let (original, compressed) = (listing.original_size, listing.compressed_size);
        let figures = [original, compressed, listing.blocks];
        rows.push((cells(figures, methods(listing)), printable(path)));
        for base in &listing.bases {
            notes += &format!("{} needs a base of {base}\n", printable(path));
        }
        for (total, figure) in totals.iter_mut().zip(figures) {
            *total = total.saturating_add(figure);
        }
    }
    match rows.len() {
        0 => return String::new(),
        1 => {}
        count => rows.push((cells(totals, String::new()), format!("({count} files)"))),
    }
    let mut grid = Grid::new(&COLUMNS);
    rows.iter().for_each(|(cells, _)| grid.fit(cells));
    let lines = rows
        .iter()
        .map(|(cells, name)| grid.row(cells) + name + "\n");
    format!("{}file\n{}{notes}", grid.titles(), String::from_iter(lines))
}

fn cells([original, compressed, blocks]: [u64; 3], methods: String) -> [String; COLUMNS.len()] {
    let ratio = report::percentage(report::ratio(compressed, original));
    let [original, compressed, blocks] = [original, compressed, blocks].map(|it| it.to_string());
    [original, compressed, ratio, blocks, methods]
}

/// One word, so that the columns can be split at spaces.
fn methods(listing: &Listing) -> String {
    let names: Vec<_> = listing.methods.keys().copied().collect();
    match listing.format {
        huff::Format::Huff if names.is_empty() => "-".into(),
        huff::Format::Huff => names.join(","),
        other => format_name(other).into(),
    }
}

/// What the methods found, under the name of each file in which they found something.
fn findings(files: &Files) -> String {
    let mut text = String::new();
    for (path, listing) in files.iter().filter(|file| !file.1.findings.is_empty()) {
        text += &format!("\n{}:\n", printable(path));
        for (method, phrases) in &listing.findings {
            for (phrase, blocks) in phrases {
                let (phrase, all) = (printable(phrase), listing.blocks);
                text += &format!("  {method} in {blocks} of {all}: {phrase}\n");
            }
        }
    }
    text
}

fn json_array(files: &Files) -> String {
    let objects = files.iter().map(|(path, listing)| {
        let base =
            |base: &Fingerprint| json!({"size": base.size, "crc32": format!("{:08x}", base.crc)});
        json!({
            "file": path.to_string_lossy(),
            "format": format_name(listing.format),
            "original_size": listing.original_size,
            "compressed_size": listing.compressed_size,
            "ratio": report::ratio(listing.compressed_size, listing.original_size),
            "frames": listing.frames,
            "blocks": listing.blocks,
            "methods": listing.methods,
            "findings": listing.findings,
            "window": listing.window,
            "bases": Vec::from_iter(listing.bases.iter().map(base)),
        })
    });
    printable_json(&format!("{:#}\n", serde_json::Value::from_iter(objects)))
}
