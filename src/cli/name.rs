//! The names that a link can give the program. Nothing else looks at the name.

use std::path::PathBuf;

/// The command that a name stands for, with the flags that it implies.
#[derive(Clone, Copy)]
pub enum Name {
    Huff(Option<&'static str>),
    Gzip(Option<&'static str>),
}

impl Name {
    pub fn of_process() -> Self {
        let program = PathBuf::from(std::env::args_os().next().unwrap_or_default());
        let mut stem = program.file_stem().unwrap_or_default().to_owned();
        // These systems find a program by its name in any letter case.
        if cfg!(any(windows, target_os = "macos")) {
            stem.make_ascii_lowercase();
        }
        match stem.to_str() {
            Some("unhuff") => Self::Huff(Some("-d")),
            Some("huffcat") => Self::Huff(Some("-dc")),
            Some("gzip") => Self::Gzip(None),
            Some("gunzip") => Self::Gzip(Some("-d")),
            Some("zcat") => Self::Gzip(Some("-dc")),
            _ => Self::Huff(None),
        }
    }
}
