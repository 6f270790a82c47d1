//! A token is one byte for each match. Its top three bits count the literals before the match, and
//! its low five give the match's length. A field at its maximum continues in that field's stream
//! of long amounts.

use crate::matcher::MIN_MATCH;
use crate::simd::Simd;
use crate::simd::lz::Bytes;

const LENGTH_BITS: u32 = 5;
pub const MANY_LITERALS: u32 = 7;
const FULL_LENGTH_FIELD: u32 = (1 << LENGTH_BITS) - 1;
pub const LONG_MATCH: u32 = MIN_MATCH + FULL_LENGTH_FIELD;

/// The bits of each field: that of the literals, then that of the length.
pub const FIELDS: [u8; 2] = [!(FULL_LENGTH_FIELD as u8), FULL_LENGTH_FIELD as u8];
/// What each field stands for at its maximum.
pub const FULL: [u32; 2] = [MANY_LITERALS, LONG_MATCH];

#[inline(always)]
pub fn join(literals: u32, length: u32) -> u8 {
    let length = length.wrapping_sub(MIN_MATCH).min(FULL_LENGTH_FIELD);
    (literals.min(MANY_LITERALS) << LENGTH_BITS | length) as u8
}

/// The number of literals and the length, as far as the token holds them.
#[inline(always)]
pub fn split(token: u8) -> [u32; 2] {
    let token = u32::from(token);
    [
        token >> LENGTH_BITS,
        (token & FULL_LENGTH_FIELD) + MIN_MATCH,
    ]
}

/// A bit for each token in which `field` is at its maximum. Finding them all at once leaves no
/// branch that depends on a single token.
#[inline(always)]
pub fn full_fields(simd: Simd, tokens: &Bytes, field: u8) -> u64 {
    let mut fields = *tokens;
    fields.iter_mut().for_each(|token| *token &= field);
    simd.equal(&fields, &[field; _])
}
