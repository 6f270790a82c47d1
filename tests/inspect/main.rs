//! `huff inspect`, run as a process.

mod compare;
mod docs;
mod inputs;
mod other_code;
mod published;
mod run;
mod trees;
mod views;
mod weights;
