//! `huff list --files`: the entries of archives, printed as they are read.

use std::io::{BufWriter, Write};
use std::mem::take;
use std::path::Path;

use anyhow::{Context, Result};
use serde_json::json;

use super::archive::{self, Entry, Kind};
use crate::cli::escape::{printable, printable_json};
use crate::cli::plan::{ListStyle, Plan};
use crate::cli::progress::Progress;
use crate::cli::report::Status;
use crate::cli::source::Source;
use crate::cli::stream::{STDOUT, Stream};
use crate::cli::{clock, inputs};

pub fn list_all(style: ListStyle, plan: &Plan) -> Result<Status> {
    let mut out = BufWriter::new(Stream::stdout().context(STDOUT)?);
    let mut is_first = true;
    let status = inputs::for_each(plan, |path| {
        let source = Source::open(path, plan)?;
        if matches!(style, ListStyle::Table) && (plan.inputs.len() > 1 || plan.recursive) {
            writeln!(out, "{}:", source.name).context(STDOUT)?;
        }
        let listed = archive::for_each(&source, plan, Progress::hidden(), |entry| {
            let start = if take(&mut is_first) { "[" } else { "," };
            match style {
                ListStyle::Table => writeln!(out, "{}", line(&entry)),
                ListStyle::Json => write!(out, "{start}\n  {}", object(&entry, path)),
            }
            .context(STDOUT)
        });
        // An error belongs after the names that came before it.
        out.flush().context(STDOUT)?;
        listed.map(|_| Status::Success)
    });
    if matches!(style, ListStyle::Json) {
        writeln!(out, "{}", if is_first { "[]" } else { "\n]" }).context(STDOUT)?;
    }
    out.flush().context(STDOUT)?;
    Ok(status)
}

fn kind_and_target(kind: &Kind) -> (&'static str, Option<&Path>) {
    match kind {
        Kind::File => ("file", None),
        Kind::Folder => ("folder", None),
        Kind::SymbolicLink(target) => ("symlink", Some(target)),
        Kind::HardLink(target) => ("hardlink", Some(target)),
        Kind::Special => ("special", None),
    }
}

fn line(entry: &Entry) -> String {
    let (kind, target) = kind_and_target(&entry.kind);
    let (mode, size) = (entry.attributes.mode, entry.content.size());
    let time = clock::local_time(entry.attributes.modified.0);
    let time = time.map_or("????-??-?? ??:??".into(), |it| {
        let (year, month, day) = (it.year(), it.month(), it.month_day());
        let (hour, minute) = (it.hour(), it.minute());
        format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}")
    });
    let name = printable(&entry.name);
    let target = target.map_or(String::new(), |it| format!(" -> {}", printable(it)));
    format!("{kind:8} {mode:04o} {size:12} {time} {name}{target}")
}

fn object(entry: &Entry, archive: &Path) -> String {
    let (kind, target) = kind_and_target(&entry.kind);
    let object = json!({
        "file": archive.to_string_lossy(),
        "name": entry.name.to_string_lossy(),
        "type": kind,
        "size": entry.content.size(),
        "mode": format!("{:04o}", entry.attributes.mode),
        "modified": entry.attributes.modified.0,
        "target": target.map(Path::to_string_lossy),
    });
    printable_json(&object.to_string())
}
