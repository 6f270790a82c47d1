//! Everything about files, signals and limits that differs between systems.
//!
//! `unix` and `windows` offer the same names, and so do `linux` and `not_linux`.
#![allow(unsafe_code, reason = "some system calls have no safe wrapper")]

mod ending;
#[cfg_attr(target_os = "linux", path = "linux.rs")]
#[cfg_attr(not(target_os = "linux"), path = "not_linux.rs")]
mod extras;
mod info;
#[cfg(target_os = "macos")]
pub mod macos;
#[cfg_attr(unix, path = "unix/mod.rs")]
#[cfg_attr(windows, path = "windows/mod.rs")]
mod system;

use std::io;

pub use ending::*;
pub use extras::{enlarge_pipe, is_mount_point, link_unnamed, reserve_space};
pub use info::*;
pub use system::*;

/// The library's defaults, held to the memory that the limits of the process leave.
pub fn options_within_limits() -> huff::Options {
    let options = huff::Options::new().max_window(u64::MAX);
    match memory_for_work() {
        Some(bytes) => options.address_space(bytes as u64),
        None => options,
    }
}

/// For what is done only where the file system can.
fn excuse_unsupported(result: io::Result<()>) -> io::Result<()> {
    result.or_else(|error| is_unsupported(&error).then_some(()).ok_or(error))
}

#[derive(Clone, Copy)]
pub enum Direction {
    Read,
    Write,
}

impl Direction {
    fn refusal(self) -> io::Error {
        io::Error::other(match self {
            Self::Read => "is closed, or not open for reading",
            Self::Write => "is closed, or not open for writing",
        })
    }
}

/// What an archive says of a file besides its name and content.
#[derive(Clone, Copy)]
pub struct Attributes {
    pub mode: u32,
    /// The numbers of the user and the group.
    #[cfg_attr(windows, allow(dead_code))]
    pub owner: Option<(u32, u32)>,
    /// Seconds since 1970, and nanoseconds.
    pub modified: (i64, u32),
}
