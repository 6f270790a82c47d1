//! A list of integers as children. It is cut into *escape levels*: the first gives every integer
//! the few bits that most of them need, and those that fill these bits go on to the next.

use crate::analysis::Hint;
use crate::codec::{Decoding, Encoding};
use crate::common::{Buffer, Cursor, Damage};
use crate::simd::{FieldTable, Simd, Upcoming, equal_bytes, pass, set_bits};

/// The bits that a level can have. Below a byte, the coder sees several integers as one symbol, and
/// so can spend less than a bit on each.
const WIDTHS: [u32; 9] = [0, 1, 2, 4, 8, 16, 24, 32, 64];
const MAX_ESCAPE_LEVELS: usize = 5;
/// All levels together.
const MAX_BITS: u32 = 96;

/// Room after a level: for the kernels, and for 64 of the widest integers.
const SLACK: usize = crate::simd::SLACK + 64 * 8;

/// So few are stored as varints.
const FEW: usize = 8;

const SAMPLE: usize = 256;
/// Each width under a byte, the percentage that must fit it, and the fewest that repay its table.
const NARROW: [(u32, usize, usize); 3] = [(1, 65, 0), (2, 97, 512), (4, 99, 4096)];
/// The percentage that must fit a level of whole bytes.
const MUST_FIT: usize = 50;

#[derive(Default)]
struct Space {
    bytes: Buffer,
    packed: Buffer,
}

#[derive(Clone, Copy)]
struct EscapeLevel {
    bits: u32,
    len: usize,
    /// How many go on to the next.
    passed_on: usize,
}

impl EscapeLevel {
    fn size(self) -> usize {
        (self.len * self.bits as usize).div_ceil(8)
    }
}

fn full(bits: u32) -> u64 {
    u64::MAX.checked_shr(64 - bits).unwrap_or(0)
}

/// Calls a function whose constant is the bytes that an integer of so many bits takes, unpacked.
macro_rules! by_size {
    ($bits:expr, $function:ident($($argument:expr),*)) => {
        match $bits {
            ..=8 => $function::<1>($($argument),*),
            16 => $function::<2>($($argument),*),
            24 => $function::<3>($($argument),*),
            32 => $function::<4>($($argument),*),
            _ => $function::<8>($($argument),*),
        }
    };
}

/// Their number is for the caller to store. `integers` is used up.
pub fn write(mut integers: &mut [u64], cx: &mut Encoding, out: &mut Buffer) {
    let (simd, mut bits_left) = (cx.simd(), MAX_BITS - u64::BITS);
    for levels_left in (0..MAX_ESCAPE_LEVELS).rev() {
        if integers.len() <= FEW {
            return integers.iter().for_each(|&it| write_varint(it, out));
        }
        let all = pass!(JoinBits, simd, || integers.iter().fold(0, |a, b| a | b));
        let enough = WIDTHS[WIDTHS.partition_point(|&bits| full(bits) < all)];
        let bits = match best_width(integers, enough) {
            bits if bits <= bits_left && levels_left > 0 => bits,
            _ => enough,
        };
        bits_left = bits_left.saturating_sub(bits);
        let passed_on = cx.with(|cx, space: &mut Space| {
            let size = bits.div_ceil(8) as usize;
            let len = integers.len() * size;
            let bytes = space.bytes.spare(len + SLACK);
            let passed_on = pass!(CutEscapeLevel, simd, || {
                by_size!(bits, narrow(integers, full(bits), &mut bytes[..len]));
                if bits < enough {
                    by_size!(bits, pass_on(integers, full(bits), bytes))
                } else {
                    0
                }
            });
            out.push(bits as u8);
            out.push_varint(passed_on as u64);
            let child = if (1..8).contains(&bits) {
                let size = (len * bits as usize).div_ceil(8);
                let packed = space.packed.spare(size + SLACK);
                simd.pack(bytes, len, 0, bits, packed);
                &packed[..size]
            } else {
                &bytes[..len]
            };
            cx.child(child, Hint::Numbers(size), out);
            passed_on
        });
        integers = &mut integers[..passed_on];
    }
}

/// A varint has only 63 bits. This one has 62, and one that says whether a byte with the rest follows.
pub fn write_varint(integer: u64, out: &mut Buffer) {
    let high = integer >> 62;
    out.push_varint(integer & full(62) | u64::from(high > 0) << 62);
    if high > 0 {
        out.push(high as u8);
    }
}

pub fn read_varint(input: &mut Cursor) -> Result<u64, Damage> {
    let low = input.varint()?;
    let high = if low >> 62 > 0 { input.byte()? } else { 0 };
    Ok(low & full(62) | u64::from(high) << 62)
}

/// `enough` is the least width that all of them fit.
fn best_width(integers: &[u64], enough: u32) -> u32 {
    if enough <= 1 {
        return enough;
    }
    // By the bits of one more, since an integer that fills a level does not fit it.
    let mut counts = [0; 65];
    let sample = integers.iter().step_by((integers.len() / SAMPLE) | 1);
    let sampled = sample.len();
    sample.for_each(|it| counts[1 + it.saturating_add(1).ilog2() as usize] += 1);
    let fit = |bits: u32, percentage| {
        let fitting: usize = counts[..=bits as usize].iter().sum();
        bits >= enough || 100 * fitting >= percentage * sampled
    };
    let narrow = NARROW.into_iter().filter(|it| integers.len() >= it.2);
    let whole = WIDTHS[4..].iter().map(|&bits| (bits, MUST_FIT, 0));
    (narrow.chain(whole).find(|it| fit(it.0, it.1))).map_or(enough, |it| it.0)
}

#[inline(always)]
fn narrow<const N: usize>(integers: &[u64], full: u64, bytes: &mut [u8]) {
    for (bytes, integer) in bytes.as_chunks_mut::<N>().0.iter_mut().zip(integers) {
        bytes.copy_from_slice(&full.min(*integer).to_le_bytes()[..N]);
    }
}

/// Sets a bit for each of the first `len` integers in `bytes` that fills its level, up to 64.
#[inline(always)]
fn full_positions<const N: usize>(bytes: &[u8], len: usize, full: u64) -> u64 {
    let mut flags = [0; 64];
    let full = &full.to_le_bytes()[..N];
    for (flag, bytes) in flags.iter_mut().zip(&bytes.as_chunks::<N>().0[..64]) {
        *flag = u8::from(bytes == full);
    }
    equal_bytes(&flags, &[1; 64]) & u64::MAX >> (64 - len.min(64))
}

/// Moves what is left of those that fill a level to the front, and counts them.
#[inline(always)]
fn pass_on<const N: usize>(integers: &mut [u64], full: u64, bytes: &[u8]) -> usize {
    let mut count = 0;
    for base in (0..integers.len()).step_by(64) {
        let positions = full_positions::<N>(&bytes[N * base..], integers.len() - base, full);
        for position in set_bits(positions) {
            integers[count] = integers[base + position] - full;
            count += 1;
        }
    }
    count
}

/// Fills `integers`.
pub fn read(input: &mut Cursor, cx: &mut Decoding, integers: &mut [u64]) -> Result<(), Damage> {
    cx.with(|cx, space: &mut Space| {
        let most_size = integers.len() * MAX_BITS as usize / 8;
        space.packed.scratch(most_size + 2 * SLACK);
        let (mut levels, mut count) = ([None; MAX_ESCAPE_LEVELS], 0);
        let (mut len, mut bits_left) = (integers.len(), MAX_BITS);
        while len > FEW {
            let (bits, passed_on) = (input.byte()?.into(), input.size(len)?);
            let is_sound = WIDTHS.contains(&bits) && bits <= bits_left;
            Damage::Columns.unless(is_sound && count < MAX_ESCAPE_LEVELS)?;
            let level = EscapeLevel {
                bits,
                len,
                passed_on,
            };
            levels[count] = Some((level, space.packed.len()));
            cx.child(input, level.size(), &mut space.packed)?;
            (count, len, bits_left) = (count + 1, passed_on, bits_left - bits);
        }
        // Each level ends where the list does, so writing one never overtakes reading the next.
        let total = integers.len();
        for integer in &mut integers[total - len..] {
            *integer = read_varint(input)?;
        }
        space.packed.extend(&[0; SLACK]);
        for &(level, start) in levels.iter().rev().flatten() {
            let (packed, integers) = (&space.packed[start..], &mut integers[total - level.len..]);
            join_level(cx.simd(), level, packed, &mut space.bytes, integers)?;
        }
        Ok(())
    })
}

fn join_level(
    simd: Simd,
    level: EscapeLevel,
    packed: &[u8],
    unpacked: &mut Buffer,
    integers: &mut [u64],
) -> Result<(), Damage> {
    const SAME: FieldTable = {
        let (mut table, mut field) = ([0; _], 0);
        while field < 16 {
            table[field] = field as u8;
            field += 1;
        }
        table
    };
    let bytes = if level.bits < 8 {
        let bytes = unpacked.spare(level.len + SLACK);
        match level.bits {
            0 => bytes.fill(0),
            bits => simd.unpack(packed, level.len, bits, &SAME, bytes, Upcoming::after(&[])),
        }
        bytes
    } else {
        packed
    };
    Damage::Columns.unless(pass!(JoinEscapeLevel, simd, || {
        by_size!(level.bits, widen(level, bytes, integers))
    }))
}

/// Says whether as many fill the level as it claims.
#[inline(always)]
fn widen<const N: usize>(level: EscapeLevel, bytes: &[u8], integers: &mut [u64]) -> bool {
    let (full, mut next, mut rests) = (full(level.bits), level.len - level.passed_on, [0; 64]);
    let step = if level.passed_on > 0 { 64 } else { level.len };
    for base in (0..level.len).step_by(step) {
        let bytes = &bytes[N * base..];
        let positions = if level.passed_on > 0 {
            full_positions::<N>(bytes, level.len - base, full)
        } else {
            0
        };
        for rest in rests.iter_mut().take(positions.count_ones() as usize) {
            let Some(&integer) = integers.get(next) else {
                return false;
            };
            (*rest, next) = (integer, next + 1);
        }
        let own = &mut integers[base..level.len.min(base + step)];
        for (integer, bytes) in own.iter_mut().zip(bytes.as_chunks::<N>().0) {
            let mut word = [0; 8];
            word[..N].copy_from_slice(bytes);
            *integer = u64::from_le_bytes(word);
        }
        for (position, rest) in set_bits(positions).zip(&rests) {
            own[position] = full.wrapping_add(*rest);
        }
    }
    next == level.len
}
