//! Tests of the `huff` command as a process. Most lean on `/proc`, `/dev/full` and GNU tools.
#![cfg(any(target_os = "linux", windows))]

mod arguments;
#[cfg(target_os = "linux")]
mod changing_inputs;
#[cfg(target_os = "linux")]
mod conventions;
#[cfg(target_os = "linux")]
mod descriptors;
#[cfg(target_os = "linux")]
mod extraction;
#[cfg(target_os = "linux")]
mod failures;
#[cfg(target_os = "linux")]
mod far;
#[cfg(target_os = "linux")]
mod finishing_outputs;
#[cfg(target_os = "linux")]
mod folders;
#[cfg(target_os = "linux")]
mod gzip;
#[cfg(target_os = "linux")]
mod gzip_name;
#[cfg(target_os = "linux")]
mod limits;
#[cfg(target_os = "linux")]
mod live;
#[cfg(target_os = "linux")]
mod many_files;
#[cfg(target_os = "linux")]
mod outputs;
#[cfg(target_os = "linux")]
mod permissions;
#[cfg(target_os = "linux")]
mod pipes;
#[cfg(target_os = "linux")]
mod placeholders;
mod reading;
#[cfg(target_os = "linux")]
mod removal;
#[cfg(target_os = "linux")]
mod round_trips;
#[cfg(target_os = "linux")]
mod sparse;
#[cfg(target_os = "linux")]
mod suffixes;
mod support;
#[cfg(target_os = "linux")]
mod terminal;
#[cfg(windows)]
mod windows;
