//! The address space that blocks take, from the worst cases of the models and the levels.

use crate::codec::level::Level;
use crate::common::limits::{LEAST_NEED, SHORT_INPUT};
use crate::container::strategy::Strategy;
use crate::models::Model;

/// A short input's search tables are sized to it, with many slots for each position.
const SHORT_NEED_PER_BYTE: usize = 256;

/// A block is held as payload, as that unmasked and as itself.
const COPIES_OF_BLOCK: usize = 3;

/// The most that a thread maps to decode a block of `size` bytes, when it holds `held` of others.
pub fn decoding_need(model: Model, size: usize, held: usize) -> usize {
    // A buffer takes a quarter more than it is asked for.
    LEAST_NEED + (COPIES_OF_BLOCK * (held + size) + model.decoding_memory(size)) / 4 * 5
}

/// The same for a block of any model.
pub fn most_decoding_need(size: usize, held: usize) -> usize {
    let needs = Model::ALL.iter().map(|&it| decoding_need(it, size, held));
    needs.fold(0, usize::max)
}

/// The most that a thread maps to encode chunks of `chunk_size`, once `size` bytes have come.
/// A test of the command holds these bounds against real limits.
pub fn encoding_need(strategy: Strategy, chunk_size: usize, size: u64) -> usize {
    // The levels below the default leave no room for columns.
    let level = match strategy.forced() {
        Some(Model::Columns) => Level::numbered(strategy.level.max(Level::DEFAULT)),
        _ => strategy.level(),
    };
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
