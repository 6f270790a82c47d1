//! Goes through the operands, and with `-r` through the folders among them.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use walkdir::{DirEntry, WalkDir};

use super::escape::printable;
use super::plan::Plan;
use super::platform;
use super::report::{self, Status};
use super::stream::is_standard_stream;

/// Calls `work` on every input file. A failure is reported and does not stop the rest.
pub fn for_each(plan: &Plan, mut work: impl FnMut(&Path) -> Result<Status>) -> Status {
    let mut worst = Status::Success;
    let mut record = |result: Result<Status>| {
        worst = worst.max(result.unwrap_or_else(report::failure));
    };
    for operand in &plan.inputs {
        if !is_walked(operand, plan) {
            record(work(operand));
            continue;
        }
        let mut is_idle = true;
        for file in walk(operand, plan) {
            is_idle &= file.is_err();
            record(file.and_then(|path| work(&path)));
        }
        // Silence after `huff -tr backup` would pass for a verified backup.
        if is_idle && plan.compresses_to().is_none() {
            let (name, suffixes) = (printable(operand), plan.suffixes.listed());
            plan.verbosity
                .warn(&name, format_args!("found no {suffixes} file in it"));
        }
    }
    worst
}

/// Every input that can be found now.
pub fn all(plan: &Plan) -> impl Iterator<Item = PathBuf> {
    let files = |operand: &PathBuf| match is_walked(operand, plan) {
        true => walk(operand, plan).flatten().collect(),
        false => vec![operand.clone()],
    };
    plan.inputs.iter().flat_map(files)
}

fn is_walked(operand: &Path, plan: &Plan) -> bool {
    plan.recursive && is_folder(operand)
}

pub fn is_folder(operand: &Path) -> bool {
    !is_standard_stream(operand) && platform::is_folder(operand)
}

fn walk(folder: &Path, plan: &Plan) -> impl Iterator<Item = Result<PathBuf>> {
    let is_input = |entry: &DirEntry| entry.file_type().is_file() && is_wanted(entry.path(), plan);
    entries(folder)
        .filter(move |entry| entry.as_ref().map_or(true, is_input))
        .map(|entry| entry.map(DirEntry::into_path))
}

/// All that is in `folder`, at any depth.
pub fn entries(folder: &Path) -> impl Iterator<Item = Result<DirEntry>> {
    // Sorting reads a folder to its end first, so the walk never meets its own outputs.
    let walk = WalkDir::new(folder).min_depth(1).sort_by_file_name();
    walk.into_iter()
        .map(move |entry| entry.map_err(|error| walk_error(error, folder)))
}

/// Whether the name's suffix fits the task.
pub fn is_wanted(path: &Path, plan: &Plan) -> bool {
    match plan.compresses_to() {
        Some(format) => plan.suffixes.marking(path, format).is_none(),
        None => plan.suffixes.removed(path).is_some(),
    }
}

/// walkdir's own message would show the name unescaped.
fn walk_error(error: walkdir::Error, root: &Path) -> anyhow::Error {
    let name = printable(error.path().unwrap_or(root).as_os_str());
    match error.into_io_error() {
        Some(cause) => anyhow!(cause).context(name),
        None => anyhow!("{name}: the folder contains itself"),
    }
}
