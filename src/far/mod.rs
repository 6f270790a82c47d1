//! Repeats from beyond a block: from a window of earlier bytes, and from a base.
//!
//! [`history`] is the window and [`base`] the base. To compress, [`finder`] looks the input up in
//! an [`index`] of each, [`search`] makes copies of the hits, and [`base_values`] finds numbers
//! that are only close to those of the base. [`payload`] stores the result. Short messages are
//! matched against the base's [`dictionary`] instead.

pub mod base;
mod base_values;
pub mod dictionary;
pub mod finder;
pub mod history;
pub mod index;
pub mod payload;
mod search;
mod sources;

use memmap2::{MmapMut, MmapOptions};

use crate::common::error::Error;

/// Zeros that take memory only once they are written.
fn map(len: usize) -> Result<MmapMut, Error> {
    let map = MmapOptions::new().len(len).no_reserve_swap().map_anon();
    let map = map.map_err(|_| Error::MapRefused { size: len as u64 })?;
    // Faults on small pages would take longer than all the copying.
    #[cfg(target_os = "linux")]
    let _ = map.advise(memmap2::Advice::HugePage);
    Ok(map)
}
