//! Tests of the `huff` command as a process. They lean on `/proc`, `/dev/full` and GNU tools.
#![cfg(target_os = "linux")]

mod arguments;
mod failures;
mod gzip;
mod many_files;
mod outputs;
mod permissions;
mod pipes;
mod reading;
mod removal;
mod round_trips;
mod support;
mod terminal;
