//! Tests of the `huff` command as a process. They lean on `/proc`, `/dev/full` and GNU tools.
#![cfg(target_os = "linux")]

mod arguments;
mod changing_inputs;
mod conventions;
mod descriptors;
mod extraction;
mod failures;
mod far;
mod finishing_outputs;
mod folders;
mod gzip;
mod gzip_name;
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
