//! Decides where an output goes, and whether it may go there.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf, is_separator};

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::escape::printable;
use super::plan::{Plan, Target, is_standard_stream};
use super::platform::{self, Access, Descriptor, FileKind};
use super::source::Source;
use super::staged::{self, Overwrite, StagedFile};
use super::stream::{STDOUT, Stream};
use super::suffix;

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

const SAME_FILE: &str = "the input and the output are the same file";

pub struct Destination {
    /// Safe to print.
    pub name: String,
    pub sink: Sink,
}

pub enum Sink {
    /// Takes bytes as they come: stdout, another descriptor, a FIFO or a device.
    Stream(Stream),
    /// Appears whole or not at all.
    File(StagedFile),
}

impl Sink {
    pub fn writer(&mut self) -> &mut (dyn Write + Send) {
        match self {
            Self::Stream(stream) => stream,
            Self::File(file) => file,
        }
    }
}

/// What to do with a symbolic link that stands at the output's name.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Links {
    /// The user typed this name, so write through it as the shell would.
    Follow,
    /// huff made this name up, so whatever the link leads to is not huff's to change.
    Replace,
}

impl Destination {
    pub fn open(target: &Target, source: &Source, plan: &Plan) -> Result<Self> {
        let path = match (target, source.path) {
            (Target::Path(path), _) => Some((path.clone(), Links::Follow)),
            (Target::BesideInput, Some(input)) => {
                Some((path_beside(input, source, plan)?, Links::Replace))
            }
            _ => None,
        };
        let (name, sink) = match path {
            Some((path, links)) => (
                printable(path.as_os_str()),
                open_path(&path, links, source, plan.force),
            ),
            None => (STDOUT.into(), open_stdout(source)),
        };
        let sink = sink.with_context(|| name.clone())?;
        if let Sink::Stream(stream) = &sink
            && plan.compresses_to().is_some()
            && !plan.force
            && stream.is_terminal()
        {
            bail!("{name}: compressed data is not written to a terminal; use -f to force it");
        }
        Ok(Self { name, sink })
    }
}

/// In `huff -c a b >> b`, the check on each file would come too late for `b`.
pub fn refuse_appending_to_an_input(inputs: &[PathBuf]) -> Result<()> {
    if inputs.len() < 2 {
        return Ok(());
    }
    let stdout = Stream::stdout().context(STDOUT)?.metadata;
    if !stdout.is_file() || stdout.len() == 0 {
        return Ok(());
    }
    for path in inputs.iter().filter(|path| !is_standard_stream(path)) {
        if fs::metadata(path).is_ok_and(|input| platform::is_same_file(&input, &stdout)) {
            bail!("{}: {SAME_FILE}", printable(path.as_os_str()));
        }
    }
    Ok(())
}

fn path_beside(input: &Path, source: &Source, plan: &Plan) -> Result<PathBuf> {
    const ADVICE: &str = "name the output with -o OUT, or use -c for stdout";
    let name = &source.name;
    let is_device = !matches!(source.stream.kind(), FileKind::Regular | FileKind::Pipe);
    if is_device || Descriptor::named_by(input).is_some() {
        bail!("{name}: no file belongs beside a device or a descriptor; {ADVICE}");
    }
    match plan.compresses_to() {
        Some(format) => Ok(suffix::added(input, format)),
        None => suffix::removed(input)
            .with_context(|| format!("{name}: has no .huff or .gz suffix to remove; {ADVICE}")),
    }
}

fn open_stdout(source: &Source) -> Result<Sink> {
    let stdout = Stream::stdout()?;
    refuse_same_file(source, &stdout.metadata)?;
    Ok(Sink::Stream(stdout))
}

fn open_path(path: &Path, links: Links, source: &Source, force: bool) -> Result<Sink> {
    let stage = |path: &Path, overwrite, earlier| {
        let access = Access::for_output(&source.stream.metadata, earlier);
        Ok(Sink::File(StagedFile::create(path, overwrite, access)?))
    };
    let overwrite = if force {
        Overwrite::Anything
    } else {
        Overwrite::EmptyFile
    };
    let Some(entry) = if_present(path.symlink_metadata())? else {
        let names_folder = path.to_string_lossy().ends_with(is_separator);
        ensure!(!names_folder, "there is no such folder");
        return stage(path, overwrite, None);
    };
    let is_link = entry.is_symlink();
    let existing = match links {
        _ if !is_link => Some(entry),
        Links::Follow => if_present(path.metadata())?,
        Links::Replace => path.metadata().ok(),
    };
    if let Some(existing) = &existing {
        refuse_same_file(source, existing)?;
    }
    if is_link && (links == Links::Replace || existing.is_none()) {
        ensure!(force, "already exists as a symbolic link; use -f to go on");
        if links == Links::Replace {
            return stage(path, overwrite, None);
        }
    }

    let (real_path, descriptor) = follow_links(path)?;
    match (descriptor, &existing) {
        (Some(Descriptor::Stdout), _) => open_stdout(source),
        (Some(Descriptor::Other), _) => {
            // Opening it anew would give rights that the descriptor's owner withheld.
            let is_read_only = real_path.symlink_metadata()?.permissions().readonly();
            ensure!(!is_read_only, "is not open for writing");
            open_stream(File::options().append(true).open(path)?)
        }
        (None, Some(folder)) if folder.is_dir() => bail!("is a folder; OUT names a file"),
        (None, Some(special)) if !special.is_file() => {
            // A stray FIFO would make huff wait for ever, at a name that nobody typed.
            let is_meant = force || links == Links::Follow;
            ensure!(
                is_meant,
                "already exists as a FIFO or a device; use -f to write to it"
            );
            open_stream(File::options().write(true).open(path)?)
        }
        (None, Some(file)) if file.len() > 0 && !force => Err(already_exists(path, source)),
        (None, _) => stage(&real_path, overwrite, existing.as_ref()),
    }
}

/// In `huff decompress *.huff` the second match becomes OUT, and `-f` alone would be bad advice.
fn already_exists(path: &Path, source: &Source) -> anyhow::Error {
    let extension = source.path.and_then(Path::extension);
    if extension.is_none() || extension != path.extension() {
        return staged::already_exists().into();
    }
    anyhow!(
        "already exists, and is named as the output. For several inputs, \
         write 'huff FILE...' or 'huff -d FILE...'; to replace it, use -f"
    )
}

fn open_stream(file: File) -> Result<Sink> {
    Ok(Sink::Stream(Stream::new(file)?))
}

fn refuse_same_file(source: &Source, output: &Metadata) -> Result<()> {
    // A terminal, a socket or the null device can be read and written at once.
    let is_two_way = FileKind::of(output) == FileKind::OtherDevice;
    let is_same = platform::is_same_file(&source.stream.metadata, output);
    ensure!(is_two_way || !is_same, SAME_FILE);
    Ok(())
}

/// The end of a chain of links. It stops at a descriptor, such as `/dev/fd/3`: replacing the
/// file behind one would cut off whoever holds it open.
fn follow_links(path: &Path) -> io::Result<(PathBuf, Option<Descriptor>)> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        if let Some(descriptor) = Descriptor::named_by(&path) {
            return Ok((path, Some(descriptor)));
        }
        let Ok(next) = path.read_link() else {
            return Ok((path, None));
        };
        let folder = staged::folder_of(&path);
        if let (Ok(real_folder), Some(name)) = (folder.canonicalize(), path.file_name())
            && let Some(descriptor) = Descriptor::named_by(&real_folder.join(name))
        {
            return Ok((path, Some(descriptor)));
        }
        path = folder.join(next);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

fn if_present(metadata: io::Result<Metadata>) -> io::Result<Option<Metadata>> {
    match metadata {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        other => other.map(Some),
    }
}
