//! Where a name leads: through symbolic links, to a file or to an open descriptor.

use std::io;
use std::path::{Path, PathBuf};

use super::platform::Descriptor;

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// The end of a chain of links. It stops at a descriptor, such as `/dev/fd/3` or `NUL`, since that
/// is more than the file behind it.
pub fn follow(path: &Path) -> io::Result<(PathBuf, Option<Descriptor>)> {
    let mut path = path.to_owned();
    for _ in 0..=MOST_LINKS {
        if let Some(descriptor) = Descriptor::named(&path) {
            return Ok((path, Some(descriptor)));
        }
        let Ok(next) = path.read_link() else {
            return Ok((path, None));
        };
        let folder = folder_of(&path);
        if let (Ok(real_folder), Some(name)) = (folder.canonicalize(), path.file_name())
            && let Some(descriptor) = Descriptor::named(&real_folder.join(name))
        {
            return Ok((path, Some(descriptor)));
        }
        path = folder.join(next);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

pub fn folder_of(path: &Path) -> &Path {
    let parent = path.parent().filter(|parent| *parent != Path::new(""));
    parent.unwrap_or(Path::new("."))
}
