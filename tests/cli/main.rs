//! Tests of the `huff` command as a process. They lean on `/proc`, `/dev/full` and GNU tools.
#![cfg(target_os = "linux")]

mod arguments;
mod changing_inputs;
mod descriptors;
mod extraction;
mod failures;
mod far;
mod folders;
mod gzip;
mod gzip_name;
mod habits;
mod last_step;
mod limits;
mod live;
mod many_files;
mod outputs;
mod permissions;
mod pipes;
mod placeholders;
mod reading;
mod removal;
mod round_trips;
mod sparse;
mod suffixes;
mod support;
mod terminal;
