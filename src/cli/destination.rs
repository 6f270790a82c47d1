//! Decides where an output goes, and whether it may go there.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf, is_separator};

use anyhow::{Context, Result, anyhow, bail, ensure};
use huff::Error;

use super::escape::printable;
use super::plan::{Conversion, Plan, Target};
use super::platform::{Direction, FileId, FileInfo, FileKind};
use super::sink::Sink;
use super::source::Source;
use super::sparse::SparseWriter;
use super::staged::{self, Overwrite, StagedFile};
use super::stream::{STDOUT, Stream, is_standard_stream};
use super::{inputs, links, plain, suggest};

pub const SAME_FILE: &str = "the input and the output are the same file";

pub struct Destination<'a> {
    /// Safe to print.
    pub name: String,
    pub sink: Sink<'a>,
}

/// What to do with a symbolic link that stands at the output's name.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Links {
    /// The user typed this name, so write through it as the shell would.
    Follow,
    /// huff made this name up, so whatever the link leads to is not huff's to change.
    Replace,
}

impl<'a> Destination<'a> {
    pub fn open(conversion: &Conversion, source: &'a Source, plan: &Plan) -> Result<Self> {
        let open = |path: &Path, links| {
            let sink = open_path(path, links, source, conversion, plan);
            (printable(path), sink)
        };
        let (name, sink) = match (&conversion.target, source.path) {
            (Target::Path(path), _) => open(path, Links::Follow),
            (Target::BesideInput, Some(input)) => {
                open(&path_beside(input, source, plan)?, Links::Replace)
            }
            _ => (
                STDOUT.into(),
                open_stream(Stream::stdout(), source, conversion),
            ),
        };
        let sink = sink.with_context(|| name.clone())?;
        if let Sink::Stream(stream, _) = &sink
            && plan.compresses_to().is_some()
            && !plan.force
            && stream.is_terminal()
        {
            bail!(
                "{name}: compressed data is not written to a terminal; name a file with -o OUT, or use -f to force it"
            );
        }
        Ok(Self { name, sink })
    }
}

/// In `huff -c a b >> b`, the check on each file would come too late for `b`.
pub fn refuse_appending_to_an_input(plan: &Plan) -> Result<()> {
    if plan.inputs.len() < 2 && !plan.recursive {
        return Ok(());
    }
    let stdout = Stream::stdout().context(STDOUT)?.info;
    if !stdout.is_file() || stdout.size == 0 {
        return Ok(());
    }
    for path in inputs::all(plan) {
        let input = match is_standard_stream(&path) {
            true => Stream::stdin().map(|stdin| stdin.info),
            false => FileInfo::behind(&path),
        };
        if input.is_ok_and(|input| input.is_same_file(&stdout)) {
            bail!("{}: {SAME_FILE}", printable(&path));
        }
    }
    Ok(())
}

/// Whether `path` leads to a descriptor, a FIFO or a device.
pub fn is_stream(path: &Path) -> bool {
    matches!(links::follow(path), Ok((_, Some(_))))
        || FileInfo::behind(path).is_ok_and(|it| it.is_special())
}

fn path_beside(input: &Path, source: &Source, plan: &Plan) -> Result<PathBuf> {
    const ADVICE: &str = "name the output with -o OUT, or use -c for stdout";
    let name = &source.name;
    let kind = source.stream.kind();
    let is_device = !matches!(kind, FileKind::Regular | FileKind::Pipe | FileKind::Folder);
    if is_device || source.is_descriptor {
        bail!("{name}: no file belongs beside a device or a descriptor; {ADVICE}");
    }
    plan.usual_output(input).ok_or_else(|| {
        if source.folder().is_some() {
            return anyhow!("{name}: has no name to give its archive; {ADVICE}");
        }
        // No other name for the output would help with such a file.
        let signature = source.length.map(|_| plain::try_signature(&source.stream));
        if let Some(Err(error @ Error::OtherFormat { .. })) = signature {
            return suggest::explain(error, source);
        }
        let suffixes = plan.suffixes.listed();
        anyhow!("{name}: has no {suffixes} suffix to remove; {ADVICE}")
    })
}

fn open_stream(
    stream: io::Result<Stream>,
    source: &Source,
    conversion: &Conversion,
) -> Result<Sink<'static>> {
    let stream = stream?;
    refuse_same_file(source, &stream.info)?;
    Ok(Sink::Stream(stream, SparseWriter::new(conversion.zeros)))
}

fn open_path<'a>(
    path: &Path,
    links: Links,
    source: &'a Source,
    conversion: &Conversion,
    plan: &Plan,
) -> Result<Sink<'a>> {
    let force = plan.force;
    let stage_over = |path: &Path, overwrite| {
        let file = StagedFile::create(path, overwrite, conversion.zeros, &source.stream)?;
        Ok(match conversion.action.is_live(source) {
            true => Sink::LiveFile(file),
            false => Sink::File(file),
        })
    };
    let stage = |path: &Path| stage_over(path, Overwrite::by_force(force));
    let stream =
        |file: io::Result<File>| open_stream(file.and_then(Stream::new), source, conversion);
    let real_path = match links {
        Links::Follow => match links::follow(path)? {
            (name, Some(descriptor)) => return stream(descriptor.open(&name, Direction::Write)),
            (real_path, None) => real_path,
        },
        Links::Replace => path.to_owned(),
    };
    let Some(entry) = if_present(FileInfo::at(path))? else {
        let names_folder = path.to_string_lossy().ends_with(is_separator);
        ensure!(!names_folder, "there is no such folder");
        return stage(path);
    };
    let is_link = entry.is_link();
    let existing = match links {
        _ if !is_link => Some(entry),
        Links::Follow => if_present(FileInfo::behind(path))?,
        Links::Replace => FileInfo::behind(path).ok(),
    };
    if let Some(existing) = &existing {
        refuse_same_file(source, existing)?;
    }
    if is_link && (links == Links::Replace || existing.is_none()) {
        ensure!(force, "already exists as a symbolic link; use -f to go on");
        if links == Links::Replace {
            return stage(path);
        }
    }

    match &existing {
        Some(folder) if folder.is_folder() => bail!("is a folder; OUT names a file"),
        Some(special) if !special.is_file() => {
            // A stray FIFO would make huff wait for ever, at a name that nobody typed.
            let is_meant = force || links == Links::Follow;
            ensure!(
                is_meant,
                "already exists as a FIFO or a device; use -f to write to it"
            );
            stream(File::options().write(true).open(path))
        }
        Some(_) if conversion.out_is_operand && is_second_archive(path, source, plan) => bail!(
            "is a compressed file too, and is named as the output. For several inputs, \
             write 'huff FILE...' or 'huff -d FILE...'; to replace it, use -f -o OUT"
        ),
        // In `huff compress *.log` the second match becomes OUT, and `-f` alone is bad advice.
        Some(_) if !force && conversion.out_is_operand && has_same_extension(path, source) => {
            bail!(
                "already exists, and is named as the output. For several inputs, \
             write 'huff FILE...' or 'huff -d FILE...'; to replace it, use -f"
            )
        }
        Some(_) if !force => {
            let claim = Overwrite::placeholder(&real_path).ok_or_else(staged::already_exists)?;
            stage_over(&real_path, claim)
        }
        _ => stage(&real_path),
    }
}

/// Whether OUT looks like the second match of a pattern, as in `huff decompress -f *.huff`.
fn is_second_archive(output: &Path, source: &Source, plan: &Plan) -> bool {
    let Some(input) = source.path else {
        return false;
    };
    let usual_output = plan.usual_output(input).and_then(|path| FileId::at(&path));
    plan.suffixes.promise_one_format(input, output)
        && usual_output != FileId::at(output)
        && may_be_compressed(output)
}

fn may_be_compressed(path: &Path) -> bool {
    let signature = File::open(path).map(plain::try_signature);
    !matches!(signature, Ok(Err(Error::NotHuff | Error::Empty)))
}

fn has_same_extension(output: &Path, source: &Source) -> bool {
    let extension = source.path.and_then(Path::extension);
    extension.is_some() && extension == output.extension()
}

pub fn refuse_same_file(source: &Source, output: &FileInfo) -> Result<()> {
    // A terminal, a socket or the null device can be read and written at once.
    let is_two_way = output.kind == FileKind::OtherDevice;
    let is_same = source.stream.info.is_same_file(output);
    ensure!(is_two_way || !is_same, SAME_FILE);
    let is_base = source.base.as_ref().is_some_and(|base| base.is(output));
    ensure!(!is_base, "is the base, which huff never changes");
    Ok(())
}

pub fn if_present(info: io::Result<FileInfo>) -> io::Result<Option<FileInfo>> {
    match info {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        other => other.map(Some),
    }
}
