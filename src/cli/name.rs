//! The names that a link can give the program. Nothing else looks at the name.

use std::path::PathBuf;

/// Under gzip's names, a parent that ignores SIGPIPE has its way. Rust's start-up code ignores it
/// too, so this has to look before that runs.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[ctor::ctor]
fn before_main() {
    if matches!(Name::of_process(), Name::Gzip | Name::Gunzip | Name::Zcat) {
        super::platform::heed_inherited_pipe_signal();
    }
}

#[derive(Clone, Copy)]
pub enum Name {
    Huff,
    Unhuff,
    Huffcat,
    /// A command of its own, in [`gzip`](super::gzip).
    Gzip,
    Gunzip,
    Zcat,
}

impl Name {
    pub fn of_process() -> Self {
        let program = PathBuf::from(std::env::args_os().next().unwrap_or_default());
        match program.file_stem().and_then(|stem| stem.to_str()) {
            Some("unhuff") => Self::Unhuff,
            Some("huffcat") => Self::Huffcat,
            Some("gzip") => Self::Gzip,
            Some("gunzip") => Self::Gunzip,
            Some("zcat") => Self::Zcat,
            _ => Self::Huff,
        }
    }

    /// The flags of huff's that the name stands for.
    pub fn implied_flags(self) -> Option<&'static str> {
        match self {
            Self::Unhuff | Self::Gunzip => Some("-d"),
            Self::Huffcat | Self::Zcat => Some("-dc"),
            Self::Huff | Self::Gzip => None,
        }
    }
}
