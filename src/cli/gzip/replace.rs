//! Replaces one file with its compressed or restored form.

use std::io::{self, ErrorKind, IsTerminal, Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use huff::Format;

use super::Run;
use super::header::Header;
use crate::cli::destination::{SAME_FILE, if_present, refuse_same_file};
use crate::cli::escape::printable;
use crate::cli::links;
use crate::cli::plan::Conversion;
use crate::cli::platform::{self, FileId, FileInfo};
use crate::cli::report::{self, Verbosity};
use crate::cli::sink::Sink;
use crate::cli::source::Source;
use crate::cli::staged::{Durability, Overwrite, StagedFile};

const SET_ID: u32 = 0o6000;
const STICKY: u32 = 0o1000;

impl Run<'_> {
    pub(super) fn replace(&mut self, path: &Path, conversion: &Conversion) -> Result<()> {
        if let Some(reason) = self.reason_to_skip(path).with_context(|| printable(path))? {
            self.warn(format_args!("{} {reason} -- ignored", printable(path)));
            return Ok(());
        }
        let Some(usual_path) = self.usual_output(path) else {
            return Ok(());
        };
        let source = Source::open(path, self.plan)?;
        let compresses = self.plan.compresses_to().is_some();
        let stored = match self.flags.name && !compresses {
            true => stored_header(&source).with_context(|| source.name.clone())?,
            false => Header::default(),
        };
        let stored_path = stored.path_beside(path).filter(|it| fits(it));
        let output = match compresses {
            true => self.shortened_to_fit(path),
            false => stored_path.unwrap_or(usual_path.clone()),
        };
        let name = printable(&output);
        let overwrite = self.clear_way(&output, &source);
        let Some(overwrite) = overwrite.with_context(|| name.clone())? else {
            return Ok(());
        };

        let mut file = StagedFile::create(&output, overwrite, conversion.zeros, &source.stream)
            .with_context(|| name.clone())?;
        file.modified = stored.time();
        let mut sink = Sink::File(file);
        let is_shortened = compresses && output != usual_path;
        let outcome = if compresses {
            let stored_name = (!self.flags.no_name || is_shortened).then_some(path);
            self.encode(&source, stored_name, &mut sink, &name)?
        } else {
            self.decode(&source, &mut sink, false, &name)?
        };
        // The bytes after the last member are in no other file.
        let is_kept = self.flags.keep || outcome.has_garbage;
        let durability = Durability::on_disk_if(!is_kept || self.flags.synchronous);
        if let Some(warning) = sink.finish(durability).with_context(|| name.clone())? {
            self.warn(format_args!("{name}: {warning}"));
        }
        self.outputs.extend(FileId::at(&output));
        if is_shortened {
            self.remark(format_args!("{} compressed to {name}", source.name));
        }
        if !is_kept {
            let bytes_read = match compresses {
                true => outcome.original_size,
                false => outcome.compressed_size,
            };
            remove(path, &source, bytes_read)?;
        }
        self.summarise(&source, &outcome, &name, is_kept);
        Ok(())
    }

    /// Why replacing `path` would lose something about it.
    fn reason_to_skip(&self, path: &Path) -> io::Result<Option<&'static str>> {
        let force = self.plan.force;
        if !force && FileInfo::at(path)?.is_link() {
            return Ok(Some("is a symbolic link"));
        }
        let file = FileInfo::behind(path)?;
        Ok(if !file.is_file() || links::follow(path)?.1.is_some() {
            Some("is not a regular file")
        } else if file.mode & SET_ID != 0 {
            Some("is set-user-ID or set-group-ID")
        } else if file.mode & STICKY != 0 && !force {
            Some("has the sticky bit set")
        } else if file.links > 1 && !force {
            Some("has other links")
        } else {
            None
        })
    }

    /// The name with its suffix added or removed, unless the suffix says to skip the file. The
    /// exit codes for that are GNU gzip's.
    fn usual_output(&mut self, path: &Path) -> Option<PathBuf> {
        let (suffixes, name) = (&self.plan.suffixes, printable(path));
        let Some(format) = self.plan.compresses_to() else {
            let output = suffixes.removed(path);
            if output.is_none() && self.plan.verbosity != Verbosity::Quiet {
                self.warn(format_args!("{name}: unknown suffix -- ignored"));
            }
            return output;
        };
        if let Some(suffix) = suffixes.marking(path, format).filter(|_| !self.plan.force) {
            let suffix = printable(suffix);
            self.remark(format_args!(
                "{name} already has {suffix} suffix -- unchanged"
            ));
            return None;
        }
        Some(suffixes.added(path, format))
    }

    /// The compressed file's name, cut down if the file system finds it too long.
    fn shortened_to_fit(&self, path: &Path) -> PathBuf {
        let with_suffix = |path: &Path| self.plan.suffixes.added(path, Format::Gzip);
        let whole = with_suffix(path);
        if fits(&whole) {
            return whole;
        }
        if path.extension() == Some("tar".as_ref()) && whole.extension() == Some("gz".as_ref()) {
            return path.with_extension("tgz");
        }
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let ends = name.char_indices().skip(1).map(|(end, _)| end);
        let shorter = ends.map(|end| with_suffix(&path.with_file_name(&name[..end])));
        shorter.take_while(|it| fits(it)).last().unwrap_or(whole)
    }

    /// What may be lost at `output`, or `None` if the file that stands there is to stay.
    fn clear_way(&mut self, output: &Path, source: &Source) -> Result<Option<Overwrite>> {
        let Some(existing) = if_present(FileInfo::at(output))? else {
            return Ok(Some(Overwrite::by_force(self.plan.force)));
        };
        let name = printable(output);
        if !self.plan.force && !self.is_confirmed(&name) {
            // Not even -q hides this, since the file is not what its name promises.
            report::line(format_args!("gzip: {name} already exists; not overwritten"));
            self.has_warned = true;
            return Ok(None);
        }
        self.refuse_to_lose(&existing, source)?;
        Ok(Some(Overwrite::Anything))
    }

    /// What not even `-f` replaces.
    fn refuse_to_lose(&self, existing: &FileInfo, source: &Source) -> Result<()> {
        ensure!(!existing.is_folder(), "is a directory");
        let is_fresh = existing.id.is_some_and(|file| self.outputs.contains(&file));
        ensure!(!is_fresh, "was just written from an earlier input");
        let is_own_name = existing.id.is_some() && existing.id == source.path.and_then(FileId::at);
        ensure!(!is_own_name, SAME_FILE);
        refuse_same_file(source, existing)
    }

    fn is_confirmed(&self, name: &str) -> bool {
        let stdin = io::stdin();
        if !(self.flags.presume_input_tty || stdin.is_terminal() && platform::is_in_foreground()) {
            return false;
        }
        let question = format!("gzip: {name} already exists; overwrite it (y or n)? ");
        let mut answer = String::new();
        let asked = io::stderr().write_all(question.as_bytes());
        asked.and_then(|()| stdin.read_line(&mut answer)).is_ok() && answer.starts_with(['y', 'Y'])
    }
}

fn stored_header(source: &Source) -> io::Result<Header> {
    let mut file = &source.stream.file;
    let header = Header::read(file);
    file.rewind().map(|()| header)
}

/// Whether the file system takes such a name.
fn fits(path: &Path) -> bool {
    !FileInfo::at(path).is_err_and(|error| error.kind() == ErrorKind::InvalidFilename)
}

fn remove(path: &Path, source: &Source, bytes_read: u64) -> Result<()> {
    // Under -f a link goes too, and its data stays where it led.
    if platform::is_link(path) {
        return platform::remove_file(path)
            .with_context(|| format!("{}: not removed", source.name));
    }
    source.remove_if_unchanged(path, bytes_read).map(drop)
}
