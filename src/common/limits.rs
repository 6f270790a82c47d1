//! The limits that a caller can set: on the output, and on the address space, where a failed
//! allocation would abort the process.

use std::thread;

use crate::common::Error;

const MIB: usize = 1 << 20;

/// The most original bytes in a block.
pub const MAX_BLOCK_SIZE: usize = 8 * MIB;
/// The largest window in any file, and the largest that is read unless the caller allows more.
pub const MAX_WINDOW: u64 = 2048 * MIB as u64;
pub const USUAL_WINDOW: u64 = 128 * MIB as u64;

/// What one more thread takes before it does any work: its stack, and the 128 MiB that glibc maps
/// to cut the thread's own heap from.
const THREAD_OVERHEAD: usize = 130 * MIB;

/// What the shortest job needs: code tables, the first buffers, and room for the heap to grow.
pub const LEAST_NEED: usize = 2 * MIB;

/// An input under this size does not pay for a whole chunk's memory.
pub const SHORT_INPUT: usize = 8 * 1024;

/// The most bytes that decompression may give.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cap(pub Option<u64>);

impl Cap {
    pub fn limit(self) -> u64 {
        self.0.unwrap_or(u64::MAX)
    }

    /// Refuses an output of `size` bytes in all, if that is too many.
    pub fn check(self, size: u64) -> Result<(), Error> {
        match self.0 {
            Some(limit) if limit < size => Err(Error::OutputLimit { limit }),
            _ => Ok(()),
        }
    }
}

/// How many more bytes the process may map.
#[derive(Clone, Copy, Debug, Default)]
pub struct Budget(pub Option<usize>);

impl Budget {
    pub fn less(self, taken: usize) -> Self {
        Self(self.0.map(|room| room.saturating_sub(taken)))
    }

    /// Lowers `wanted`, which is 0 for all cores, to the threads that fit if each takes `need`.
    pub fn threads(self, wanted: usize, need: usize) -> usize {
        let Some(room) = self.0 else {
            return wanted;
        };
        let most = 1 + room.saturating_sub(need) / (need + THREAD_OVERHEAD);
        thread_count(wanted).min(most)
    }

    /// Refuses a job that does not fit even on one thread.
    pub fn check(self, needed: usize) -> Result<(), Error> {
        match self.0 {
            Some(available) if available < needed => Err(Error::OutOfMemory {
                needed: needed as u64,
                available: available as u64,
            }),
            _ => Ok(()),
        }
    }
}

/// `wanted` is 0 for all cores.
pub fn thread_count(wanted: usize) -> usize {
    match wanted {
        0 => thread::available_parallelism().map_or(1, usize::from),
        _ => wanted,
    }
}

/// What all threads together map for a window, with the block that follows it.
pub fn window_need(window: u64) -> usize {
    match window {
        0 => 0,
        _ => window as usize + MAX_BLOCK_SIZE,
    }
}
