//! A new folder that appears whole or not at all.
//!
//! It is built inside a private one, where nobody else can change it. Every name is created anew,
//! in a folder that this run has made, so no link is ever followed.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::archive::Entry;
use crate::cli::escape::printable;
use crate::cli::platform::{self, Attributes, FileInfo, Undo};
use crate::cli::sparse::{SHORTEST_HOLE, SparseWriter, Zeros};
use crate::cli::staged::{Durability, temporary_beside};

const PIECE_BYTES: usize = 256 << 10;

/// A stored name as a path inside the folder. As in tar, a slash at its start is dropped.
pub fn inner_path(name: &Path) -> Result<PathBuf> {
    let parts = name.components().filter_map(|part| match part {
        Component::Normal(part) if platform::is_plain_name(part) => Some(Ok(part)),
        Component::Normal(_) => Some(Err(anyhow!("this system allows no file of that name"))),
        Component::RootDir | Component::CurDir => None,
        Component::ParentDir | Component::Prefix(_) => {
            Some(Err(anyhow!("the name could lead out of the folder")))
        }
    });
    parts.collect()
}

pub fn refuse_existing(path: &Path) -> Result<()> {
    // With a slash at its end, a name would not show a file or a dangling link.
    ensure!(
        FileInfo::at(path.components().as_path()).is_err(),
        "{}: already exists, and a folder is never merged or put in another's place; \
         name a new one with -o",
        printable(path)
    );
    Ok(())
}

#[derive(Default)]
struct Folder {
    /// They wait for the end, since the folder may be read-only and each new name changes its time.
    attributes: Option<Attributes>,
    /// What is in it, once a name has turned out to be taken.
    names: Option<HashSet<OsString>>,
}

/// Dropping it leaves no trace of what was not published, and neither does a signal.
pub struct Tree<'a> {
    #[cfg_attr(unix, allow(dead_code))]
    archive: &'a File,
    durability: Durability,
    root: PathBuf,
    /// By their inner paths.
    folders: HashMap<PathBuf, Folder>,
    zeros: Zeros,
    piece: Vec<u8>,
    /// Why something lacks its owner, mode or time.
    attribute_error: Option<io::Error>,
}

impl<'a> Tree<'a> {
    pub fn beside(
        path: &Path,
        archive: &'a File,
        zeros: Zeros,
        durability: Durability,
    ) -> io::Result<Self> {
        // With no thread to clean up, a signal becomes an error like any other. So it does on
        // Windows, where a file that is being written keeps its folder from being removed.
        if cfg!(windows) || !platform::watch_for_signals() {
            platform::defer_stop_signals();
        }
        let shelter = temporary_beside(path);
        let tree = Self {
            archive,
            durability,
            root: shelter.join("new"),
            folders: HashMap::from([(PathBuf::new(), Folder::default())]),
            zeros,
            piece: vec![0; PIECE_BYTES],
            attribute_error: None,
        };
        platform::uninterrupted(|undo| {
            platform::create_private_folder(&shelter, archive)?;
            *undo = Some(Undo::RemoveTree(shelter));
            fs::create_dir(&tree.root)
        })?;
        Ok(tree)
    }

    pub fn add_folder(&mut self, path: &Path, attributes: Attributes) -> Result<()> {
        if !self.folders.contains_key(path) {
            self.replace(path, |it| fs::create_dir(it))?;
        }
        self.folders.entry(path.to_owned()).or_default().attributes = Some(attributes);
        Ok(())
    }

    pub fn add_file(&mut self, path: &Path, entry: &mut Entry) -> Result<()> {
        ensure!(
            !entry.is_unreadable,
            "huff cannot read this kind of entry; use 'huff -dc ARCHIVE | tar -x'"
        );
        let mut file = self.replace(path, |it| File::create_new(it))?;
        let mut left = entry.content.size();
        if entry.content.header().entry_type().is_gnu_sparse() && self.zeros == Zeros::AsHoles {
            // Reading would spell out holes that may have terabytes.
            let path = self.root.join(path);
            let unpacked = guarded(|| entry.content.unpack(&path));
            unpacked.map_err(|error| anyhow!(printable(format!("{:#}", anyhow!(error)))))?;
            if self.syncs_each_file() {
                platform::sync(&File::options().write(true).open(&path)?)?;
            }
            self.note(entry.attributes.give_to_path(&path));
            return Ok(());
        }
        let mut writer = (left >= SHORTEST_HOLE as u64).then(|| SparseWriter::new(self.zeros));
        while left > 0 {
            let piece = &mut self.piece[..left.min(PIECE_BYTES as u64) as usize];
            (entry.content.read_exact(piece)).map_err(|_| anyhow!("the tar ends inside it"))?;
            match &mut writer {
                Some(writer) => writer.write_all(&file, piece)?,
                None => file.write_all(piece)?,
            }
            left -= piece.len() as u64;
        }
        self.note(entry.attributes.give_to(&file));
        if self.syncs_each_file() {
            platform::sync(&file)?;
        }
        Ok(platform::check_close(&file)?)
    }

    /// On Windows only an administrator may sync a whole drive.
    fn syncs_each_file(&self) -> bool {
        cfg!(windows) && self.durability == Durability::OnDisk
    }

    pub fn add_symbolic_link(
        &mut self,
        path: &Path,
        target: &Path,
        attributes: Attributes,
    ) -> Result<()> {
        self.replace(path, |it| platform::create_symbolic_link(target, it))?;
        self.note(attributes.give_to_link(&self.root.join(path)));
        Ok(())
    }

    pub fn add_hard_link(&mut self, path: &Path, target: &Path) -> Result<()> {
        let real_target = self.root.join(target);
        let is_inside = target.parent().is_some_and(|it| self.is_folder(it));
        ensure!(
            is_inside && real_target.symlink_metadata().is_ok_and(|it| !it.is_dir()),
            "is a hard link to {}, which is no earlier file of the archive",
            printable(target)
        );
        // tar stores a file that it is given twice as a link to itself.
        if path != target {
            self.replace(path, |it| fs::hard_link(&real_target, it))?;
        }
        Ok(())
    }

    /// Creates `path`. As in tar, it takes the place of an earlier file of exactly that name.
    fn replace<T>(&mut self, path: &Path, create: impl Fn(&Path) -> io::Result<T>) -> Result<T> {
        let place = path.parent().zip(path.file_name());
        let Some((parent, name)) = place.filter(|_| !self.is_folder(path)) else {
            bail!("the archive has a folder of this name too");
        };
        self.add_missing_folders(parent)?;
        let real_path = self.root.join(path);
        let Folder { names, .. } = self.folders.get_mut(parent).context("it has no folder")?;
        let created = match guarded(|| create(&real_path)) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                if names.is_none() {
                    let listing = fs::read_dir(self.root.join(parent))?;
                    let listed = listing.map(|it| Ok(it?.file_name()));
                    *names = Some(listed.collect::<io::Result<_>>()?);
                }
                ensure!(
                    names.as_ref().is_some_and(|it| it.contains(name)),
                    "this file system takes its name for another in the archive"
                );
                guarded(|| platform::remove_file(&real_path).and_then(|()| create(&real_path)))?
            }
            created => created?,
        };
        if let Some(names) = names {
            names.insert(name.to_owned());
        }
        Ok(created)
    }

    fn add_missing_folders(&mut self, path: &Path) -> Result<()> {
        if self.folders.contains_key(path) {
            return Ok(());
        }
        let mut folder = PathBuf::new();
        for part in path {
            folder.push(part);
            if self.folders.contains_key(&folder) {
                continue;
            }
            match guarded(|| fs::create_dir(self.root.join(&folder))) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => bail!(
                    "it lies in {}, but a link, a file or a similar name is in that place",
                    printable(&folder)
                ),
                created => created?,
            }
            self.folders.insert(folder.clone(), Folder::default());
        }
        Ok(())
    }

    pub fn is_folder(&self, path: &Path) -> bool {
        self.folders.contains_key(path)
    }

    fn note(&mut self, result: io::Result<()>) {
        self.attribute_error = self.attribute_error.take().or(result.err());
    }

    /// Gives the folder `top` its place at `path`. An error inside `Ok` says why attributes lack.
    pub fn publish(mut self, top: &Path, path: &Path) -> Result<Option<io::Error>> {
        let mut folders = Vec::from_iter(std::mem::take(&mut self.folders));
        folders.retain(|(inner, _)| inner.starts_with(top));
        // Inner ones come first, while those around them are still open.
        folders.sort_unstable_by_key(|(inner, _)| std::cmp::Reverse(inner.as_os_str().len()));
        let top_attributes = folders.pop().and_then(|(_, top)| top.attributes);
        for (inner, folder) in folders {
            if let Some(attributes) = folder.attributes {
                self.note(guarded(|| attributes.give_to_path(&self.root.join(inner))));
            }
        }
        let built = self.root.join(top);
        platform::heed_signals();
        refuse_existing(path)?;
        let publish = || {
            let folder = platform::open_folder(&built)?;
            let give = |more_mode| {
                top_attributes.map_or(Ok(()), |mut attributes| {
                    attributes.mode |= more_mode;
                    attributes.give_to(&folder)
                })
            };
            // Only a folder that may be written can be moved.
            let _ = give(0o700);
            platform::rename_new(&built, path.components().as_path())?;
            let given = give(0);
            #[cfg(windows)]
            let given = platform::finish_tree(path, self.archive).and(given);
            if self.durability == Durability::OnDisk {
                platform::sync_tree(path, &folder)?;
            }
            Ok(given)
        };
        let given = guarded(publish).with_context(|| printable(path))?;
        self.note(given);
        Ok(self.attribute_error.take())
    }
}

impl Drop for Tree<'_> {
    fn drop(&mut self) {
        platform::uninterrupted(|undo| undo.take().map(Undo::run));
    }
}

/// Keeps a change to the tree from crossing its removal after a signal.
fn guarded<T>(step: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    platform::uninterrupted(|_| match platform::is_stopping() {
        true => Err(platform::stopped()),
        false => step(),
    })
}
