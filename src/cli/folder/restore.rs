//! Makes a new folder from an archive, for `huff extract` and for a folder that is decompressed.

use std::collections::BTreeMap;
use std::io::{self, ErrorKind, Seek};
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};

use super::archive::{self, Entry, Kind};
use super::tree::{Tree, inner_path, refuse_existing};
use crate::cli::escape::printable;
use crate::cli::plan::Plan;
use crate::cli::progress::Progress;
use crate::cli::report::{self, Status};
use crate::cli::source::Source;
use crate::cli::sparse::Zeros;
use crate::cli::staged::Durability;

/// What to make of an archive.
pub struct Extraction {
    /// The new folder. Without one, it is named after what the archive holds.
    pub output: Option<PathBuf>,
    /// The names to take, with all that is under them. None stands for all.
    pub wanted: Vec<PathBuf>,
    pub zeros: Zeros,
    pub remove_input: bool,
}

/// The name of the folder for `archive`: its own without the suffixes.
pub fn usual_folder(archive: &Path, plan: &Plan) -> Option<PathBuf> {
    let original = plan.suffixes.removed(archive)?;
    Some(match is_named_tar(&original) {
        true => original.with_extension(""),
        false => original,
    })
}

pub fn is_named_tar(path: &Path) -> bool {
    path.extension()
        .is_some_and(|it| it.eq_ignore_ascii_case("tar"))
}

pub fn run(source: &mut Source, extraction: &Extraction, plan: &Plan) -> Result<Status> {
    let holds_folder = source.holds_folder().with_context(|| source.name.clone())?;
    let source = &*source;
    let (start, name) = (Instant::now(), &source.name);
    let output = extraction.output.as_deref();
    output.map_or(Ok(()), refuse_existing)?;
    let place = output.unwrap_or(Path::new("."));
    let wanted = (extraction.wanted.iter())
        .map(|path| Ok((inner_path(path).with_context(|| printable(path))?, false)))
        .collect::<Result<_>>()?;
    let removal =
        (source.removable_path()).filter(|_| extraction.remove_input && !source.is_base());
    let durability = Durability::on_disk_if(removal.is_some());
    let tree = Tree::beside(place, &source.stream.file, extraction.zeros, durability);
    let mut restorer = Restorer {
        wanted,
        tree: tree.with_context(|| printable(place))?,
        top: None,
        orphans: BTreeMap::new(),
        left_out: (0, PathBuf::new()),
        status: Status::Success,
    };
    let progress = || Progress::new(name, None, plan.verbosity);
    // A packed folder has one top, so a taken name shows before the work.
    let mut names_output = holds_folder && output.is_none();
    let summary = archive::for_each(source, plan, progress(), |mut entry| {
        if std::mem::take(&mut names_output) {
            refuse_existing(&inner_path(&entry.name)?)?;
        }
        let taken = restorer.take(&mut entry);
        taken.with_context(|| printable(&entry.name))
    })?;
    if let Some((path, _)) = restorer.wanted.iter().find(|(_, is_found)| !**is_found) {
        bail!(
            "{name}: has no {}; 'huff list --files' shows its names, and -o names the new folder",
            printable(path)
        );
    }
    if !restorer.orphans.is_empty() && !source.is_descriptor && source.length.is_some() {
        let mut file = &source.stream.file;
        file.rewind().with_context(|| name.clone())?;
        archive::for_each(source, plan, progress(), |mut entry| {
            let adopted = restorer.adopt(&mut entry);
            adopted.with_context(|| printable(&entry.name))
        })?;
    }
    if let Some((target, links)) = restorer.orphans.first_key_value() {
        let (link, target) = (printable(&links[0]), printable(target));
        bail!("{name}: {link} is a hard link to {target}; name that too");
    }

    let (tree, left_out, status) = (restorer.tree, restorer.left_out, restorer.status);
    let top = restorer.top.filter(|top| tree.is_folder(top));
    let top = top.unwrap_or_default();
    let after_archive = |path: &Path| usual_folder(path.file_name()?.as_ref(), plan);
    let output = match output {
        Some(path) => path.to_owned(),
        None if top != Path::new("") => top.clone(),
        None => source.path.and_then(after_archive).with_context(|| {
            format!("{name}: has no single top folder; name the new one with -o")
        })?,
    };
    let removal = removal.filter(|_| left_out.0 == 0 && status == Status::Success);
    if let Some(error) = tree.publish(&top, &output)? {
        let message = format_args!("cannot restore all owners, permissions and times: {error}");
        plan.verbosity.warn(&printable(&output), message);
    }
    if let (count @ 1.., first) = left_out {
        let first = printable(first);
        let message = format_args!("left out FIFOs and devices: {count}, from {first} on");
        plan.verbosity.warn(name, message);
    }
    match removal {
        Some(path) => source.remove(path, summary.compressed_size, plan.verbosity)?,
        None if extraction.remove_input && source.path.is_some() => {
            plan.verbosity.warn(
                name,
                "not removed: it is no regular file, is the base, or holds more than the folder",
            );
        }
        None => {}
    }
    let outcome = format!("written to {}", printable(output));
    plan.verbosity
        .summarise(name, &summary, start.elapsed(), &outcome);
    Ok(status)
}

struct Restorer<'a> {
    tree: Tree<'a>,
    /// And whether each has been met.
    wanted: BTreeMap<PathBuf, bool>,
    /// What all names so far start with: one part, or nothing.
    top: Option<PathBuf>,
    /// Wanted hard links, by a target that is not wanted.
    orphans: BTreeMap<PathBuf, Vec<PathBuf>>,
    /// How many special files, and the first.
    left_out: (u64, PathBuf),
    /// A failure once a link is lacking.
    status: Status,
}

impl Restorer<'_> {
    fn take(&mut self, entry: &mut Entry) -> Result<()> {
        let path = inner_path(&entry.name)?;
        if let Some(first) = path.iter().next() {
            let top = self.top.get_or_insert_with(|| first.into());
            if top.as_os_str() != first {
                top.clear();
            }
        }
        let mut is_wanted = self.wanted.is_empty();
        for outer in path.ancestors() {
            if let Some(is_found) = self.wanted.get_mut(outer) {
                (*is_found, is_wanted) = (true, true);
            }
        }
        // The folders on the way are as private as they were.
        if !is_wanted && matches!(entry.kind, Kind::Folder) {
            let next = self.wanted.range(path.clone()..).next();
            is_wanted = next.is_some_and(|(inner, _)| inner.starts_with(&path));
        }
        match is_wanted {
            true => self.add(path, entry),
            false => Ok(()),
        }
    }

    fn add(&mut self, path: PathBuf, entry: &mut Entry) -> Result<()> {
        match &entry.kind {
            Kind::File => self.tree.add_file(&path, entry)?,
            Kind::Folder => self.tree.add_folder(&path, entry.attributes)?,
            Kind::SymbolicLink(target) => {
                let added = self.tree.add_symbolic_link(&path, target, entry.attributes);
                let error = added.as_ref().err();
                match error.and_then(|it| it.downcast_ref::<io::Error>()) {
                    // Most users of Windows can make no link, and still want the rest.
                    Some(cause) if cause.kind() == ErrorKind::Unsupported => {
                        let message =
                            format_args!("cannot make this link to {}: {cause}", printable(target));
                        report::problem(&printable(&entry.name), message);
                        self.status = Status::Failure;
                    }
                    _ => added?,
                }
            }
            Kind::HardLink(target) => {
                let target = inner_path(target).context("is a hard link")?;
                let is_wanted = |it| self.wanted.contains_key(it);
                match self.wanted.is_empty() || target.ancestors().any(is_wanted) {
                    true => self.tree.add_hard_link(&path, &target)?,
                    false => self.orphans.entry(target).or_default().push(path),
                }
            }
            Kind::Special if self.left_out.0 == 0 => self.left_out = (1, path),
            Kind::Special => self.left_out.0 += 1,
        }
        Ok(())
    }

    /// On a second pass, gives a file's content to the links that were wanted without it.
    fn adopt(&mut self, entry: &mut Entry) -> Result<()> {
        let Some(links) = self.orphans.remove(&inner_path(&entry.name)?) else {
            return Ok(());
        };
        ensure!(
            matches!(entry.kind, Kind::File | Kind::SymbolicLink(_)),
            "has a hard link, but is no file"
        );
        self.add(links[0].clone(), entry)?;
        links[1..]
            .iter()
            .try_for_each(|link| self.tree.add_hard_link(link, &links[0]))
    }
}
