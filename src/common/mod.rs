//! The types that every layer uses.

pub mod buffer;
pub mod choices;
mod chunk;
pub mod error;
pub mod limits;
pub mod summary;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use buffer::{Buffer, Cursor, room};
pub use choices::{Format, Method};
pub use chunk::{Chunk, ChunkPosition};
pub use error::{Damage, Error};
pub use summary::{Fingerprint, Summary};

/// Ignores poisoning, since the panic itself reaches the caller.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
