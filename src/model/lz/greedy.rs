//! The fast match finder: a hash table remembers the last place of each few bytes, and the first
//! match that it offers is taken.

use super::offsets::FIRST_REPEAT;
use super::parse::{END_MARGIN, Effort, Match, cleared, hash, match_length, record, word_at};

/// The step grows by one for each 2 to this power bytes without a match, to hurry through noise.
const PATIENCE_BITS: u32 = 7;

/// With `LONG`, a second table over eight bytes is asked first.
#[inline(always)]
pub fn parse<const LONG: bool>(
    data: &[u8],
    start: usize,
    effort: Effort,
    table: &mut Vec<u32>,
    matches: &mut Vec<Match>,
) {
    let Effort {
        table_bits,
        hashed_bytes,
        window,
        ..
    } = effort;
    let size = 1 << table_bits;
    let (short, long) = cleared(table, if LONG { 2 * size } else { size }).split_at_mut(size);
    // Notes `position` in the tables, and returns the places that it displaces.
    let mut insert = |position: usize, word: u64| {
        let swap = |slot: &mut u32| std::mem::replace(slot, position as u32) as usize;
        let from_short = swap(&mut short[hash(word, hashed_bytes, table_bits)]);
        let from_long = if LONG {
            swap(&mut long[hash(word, 8, table_bits)])
        } else {
            0
        };
        (from_short, from_long)
    };
    let end = data.len().saturating_sub(END_MARGIN);
    for position in 0..start.min(end) {
        insert(position, word_at(data, position));
    }

    let (mut anchor, mut position) = (start, start.max(1));
    let mut offset = FIRST_REPEAT as usize;
    while position < end {
        let word = word_at(data, position);
        let (from_short, from_long) = insert(position, word);
        let is_near = |earlier: usize| position - earlier <= window;
        let first_searched = position;
        if word_at(data, position + 1 - offset) as u32 == (word >> 8) as u32 {
            position += 1;
        } else if LONG && word_at(data, from_long) == word && is_near(from_long) {
            offset = position - from_long;
        } else if word_at(data, from_short) as u32 == word as u32 && is_near(from_short) {
            offset = position - from_short;
            if LONG {
                // A long match one byte on is worth more than a short one here.
                let next = word_at(data, position + 1);
                let (_, from_long) = insert(position + 1, next);
                if word_at(data, from_long) == next && position + 1 - from_long <= window {
                    position += 1;
                    offset = position - from_long;
                }
            }
        } else {
            position += 1 + ((position - anchor) >> PATIENCE_BITS);
            continue;
        }
        let match_end = position + match_length(data, position - offset, position);
        record(data, anchor, position, match_end, offset, matches);
        (anchor, position) = (match_end, match_end);
        if position < end {
            for inside in [first_searched + 2, position - 2, position - 1] {
                insert(inside, word_at(data, inside));
            }
        }
    }
}
