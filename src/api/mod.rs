//! The ways into the library, which `lib.rs` makes public.
//!
//! [`memory`] is for slices, [`adapters`] for a `Read`, `Write` or `Seek`, and [`compress`] and
//! [`decompress`] go from a reader to a writer on several threads. Every way of compressing checks
//! its [`options`] into [`settings`], and takes the same steps for each [`chunk`].

pub mod adapters;
mod base;
mod batches;
mod chunk;
pub mod compress;
pub mod decompress;
pub mod list;
pub mod memory;
pub mod options;
mod serial;
mod settings;
