//! The file of `--base`, which huff only ever reads.

use std::fs::{self, File, Metadata};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use huff::Error;

use super::escape::printable;
use super::platform::{self, FileKind};

#[derive(Clone)]
pub struct Base {
    path: PathBuf,
    /// As it was when the file was opened.
    metadata: Metadata,
}

impl Base {
    pub fn open(path: &Path) -> Result<(Self, File)> {
        let open = || {
            // Opening a FIFO would wait for its writer.
            let kind = FileKind::of(&fs::metadata(path)?);
            ensure!(
                !matches!(
                    kind,
                    FileKind::Folder | FileKind::Pipe | FileKind::OtherDevice
                ),
                "it has to be a regular file or a block device"
            );
            let file = File::open(path)?;
            let (path, metadata) = (path.to_owned(), file.metadata()?);
            Ok((Self { path, metadata }, file))
        };
        open().with_context(|| format!("{}: cannot use it as the base", printable(path)))
    }

    pub fn is(&self, file: &Metadata) -> bool {
        platform::is_same_file(&self.metadata, file)
    }

    pub fn check_unchanged(&self) -> Result<()> {
        match fs::metadata(&self.path) {
            Ok(now) if platform::is_unchanged(&self.metadata, &now) => Ok(()),
            _ => Err(anyhow!(Error::BaseChanged).context(self.name())),
        }
    }

    pub fn name(&self) -> String {
        printable(&self.path)
    }
}
