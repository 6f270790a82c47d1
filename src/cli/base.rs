//! The file of `--base`, which huff only ever reads.

use std::env::temp_dir;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use huff::Error;

use super::escape::printable;
use super::platform::{FileInfo, FileKind};
use super::stream::Stream;
use super::suggest::opener;

#[derive(Clone)]
pub struct Base {
    path: PathBuf,
    /// As it was when the file was opened.
    info: FileInfo,
}

impl Base {
    pub fn open(path: &Path) -> Result<(Self, File)> {
        let open = || {
            let kind = FileInfo::behind(path)?.kind;
            ensure!(
                !matches!(kind, FileKind::Folder | FileKind::OtherDevice),
                "it has to be a regular file, a pipe or a block device"
            );
            let (file, info) = if kind == FileKind::Pipe {
                let (pipe, _) = Stream::open(path)?;
                let copy = || {
                    let mut file = temporary_file()?;
                    io::copy(&mut &pipe, &mut file).map(|_| file)
                };
                (copy().map_err(no_room)?, pipe.info)
            } else {
                let stream = Stream::new(File::open(path)?)?;
                (stream.file, stream.info)
            };
            let path = path.to_owned();
            Ok((Self { path, info }, file))
        };
        open().with_context(|| format!("{}: cannot use it as the base", printable(path)))
    }

    pub fn is(&self, file: &FileInfo) -> bool {
        self.info.is_same_file(file)
    }

    pub fn check_unchanged(&self) -> Result<()> {
        match FileInfo::behind(&self.path) {
            _ if self.info.kind == FileKind::Pipe => Ok(()),
            Ok(now) if self.info.is_unchanged(&now) => Ok(()),
            _ => Err(anyhow!(Error::BaseChanged).context(self.name())),
        }
    }

    pub fn name(&self) -> String {
        printable(&self.path)
    }

    /// Words the `cause` of an [`Error::UnpackBase`].
    pub fn cannot_unpack(&self, cause: Error) -> anyhow::Error {
        let cause = match cause {
            Error::Write(error) => no_room(error),
            Error::BaseMissing { needed } => {
                anyhow!("it needs a base itself ({needed}); decompress it first")
            }
            Error::OtherFormat { format } => {
                anyhow!("{cause}; {} first", opener(format))
            }
            _ => anyhow!(cause),
        };
        cause.context(format!("{}: cannot unpack the base", self.name()))
    }
}

/// For what a pipe or a compressed base holds. It has no name, and only its owner can read it.
pub fn temporary_file() -> io::Result<File> {
    let file = tempfile::tempfile()?;
    #[cfg(unix)]
    file.set_permissions(std::os::unix::fs::PermissionsExt::from_mode(0o600))?;
    Ok(file)
}

fn no_room(error: io::Error) -> anyhow::Error {
    let folder = printable(temp_dir());
    let variable = if cfg!(windows) { "TMP" } else { "TMPDIR" };
    anyhow!("cannot write a temporary file in {folder}: {error}; set {variable} to another folder")
}
