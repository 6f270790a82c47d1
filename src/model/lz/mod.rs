//! LZ77: repeats become matches that point back into the block, and the rest stays as literals.
//!
//! [`Parser`] finds the matches. [`encode()`] turns them into byte streams, and [`decode()`] back.

mod decode;
mod encode;
mod greedy;
mod lazy;
mod offsets;
mod parse;

pub use decode::decode;
pub use encode::encode;
pub use parse::{Effort, Match, Parser};

use crate::simd::{equal_bytes, set_bits};

const MIN_MATCH: usize = 3;

/// A token's top three bits count the literals before a match, and its low five give the match's
/// length. A field at its maximum continues in that field's stream of long lengths.
const LENGTH_BITS: u32 = 5;
const MANY_LITERALS: usize = 7;
const LONG_MATCH: usize = 31;

const LITERALS_FIELD: u8 = (MANY_LITERALS as u8) << LENGTH_BITS;
const LENGTH_FIELD: u8 = LONG_MATCH as u8;

/// The places of the tokens in which `field` is at its maximum. Finding them all at once leaves
/// no branch that depends on a single token.
#[inline(always)]
fn full_fields(tokens: &[u8; 64], field: u8) -> impl Iterator<Item = usize> {
    let mut fields = *tokens;
    fields.iter_mut().for_each(|token| *token &= field);
    set_bits(equal_bytes(&fields, &[field; 64]))
}
