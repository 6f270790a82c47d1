//! The limits that a caller can set: on the output, and on the address space, where a failed
//! allocation would abort the process.

use std::thread;

use crate::error::Error;
use crate::model::Model;
use crate::model::level::Level;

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

/// Its search tables are sized to it, with many slots for each position.
const SHORT_NEED_PER_BYTE: usize = 256;

/// Each byte of a block is held as payload, as that unmasked and as itself, with room to spare.
const DECODING_NEED_PER_BYTE: usize = 4;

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

/// The most that a thread maps to decode a block of `size` bytes, when it holds `held` of others.
pub fn decoding_need(model: Model, size: usize, held: usize) -> usize {
    // A buffer takes a quarter more than it is asked for.
    let working_space = model.decoding_memory(size) / 4 * 5;
    LEAST_NEED + DECODING_NEED_PER_BYTE * (held + size) + working_space
}

/// The same for a block of any model.
pub fn most_decoding_need(size: usize, held: usize) -> usize {
    let needs = Model::ALL.iter().map(|&it| decoding_need(it, size, held));
    needs.fold(0, usize::max)
}

/// The most that a thread maps to encode chunks of `chunk_size`, once `size` bytes have come.
/// A test of the command holds these bounds against real limits.
pub fn encoding_need(level: &Level, chunk_size: usize, size: u64) -> usize {
    let need_per_byte = level.need_per_byte;
    let full = need_per_byte * chunk_size;
    let size = size.min(chunk_size as u64) as usize;
    // Past a short input, the chunk's buffer and the search tables come at their full size.
    let fixed = match size {
        ..SHORT_INPUT => (full / 3).min(SHORT_NEED_PER_BYTE * size),
        _ => full / 3,
    };
    LEAST_NEED + full.min(fixed + need_per_byte * size)
}
