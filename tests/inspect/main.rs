//! `huff inspect`, run as a process.

mod characters;
mod compare;
#[cfg(unix)]
mod docs;
mod inputs;
#[cfg(target_os = "linux")]
mod memory;
mod other_code;
mod published;
mod run;
mod tables;
mod trees;
mod views;
mod weights;
