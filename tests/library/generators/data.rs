//! Seeded inputs of the kinds that the models are for.

use fastrand::Rng;

pub const MIB: usize = 1 << 20;

pub fn noise(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    Rng::with_seed(len as u64).fill(&mut bytes);
    bytes
}

/// Under `limit`, and small far more often than large.
fn skewed(rng: &mut Rng, limit: usize) -> usize {
    let bound = rng.usize(1..=limit);
    let bound = rng.usize(1..=bound);
    rng.usize(..bound)
}

pub fn text(len: usize) -> Vec<u8> {
    let rng = &mut Rng::with_seed(1);
    let word = |rng: &mut Rng| {
        (0..rng.usize(2..9))
            .map(|_| b'a' + skewed(rng, 26) as u8)
            .chain([b' '])
            .collect()
    };
    let words: Vec<Vec<u8>> = (0..2000).map(|_| word(rng)).collect();
    (0..)
        .flat_map(|_| &words[skewed(rng, words.len())])
        .copied()
        .take(len)
        .collect()
}

pub fn sparse(len: usize) -> Vec<u8> {
    let mut rng = Rng::with_seed(2);
    (0..len)
        .map(|_| if rng.u8(..) < 3 { rng.u8(1..5) } else { 0 })
        .collect()
}

fn values<const N: usize>(len: usize, value: impl FnMut(usize) -> [u8; N]) -> Vec<u8> {
    (0..).flat_map(value).take(len).collect()
}

fn bell(rng: &mut Rng) -> f64 {
    (0..6).map(|_| rng.f64() - 0.5).sum::<f64>() * 0.05
}

pub fn bf16(len: usize) -> Vec<u8> {
    let rng = &mut Rng::with_seed(3);
    values(len, |_| {
        (((bell(rng) as f32).to_bits() >> 16) as u16).to_le_bytes()
    })
}

pub fn f32s(len: usize) -> Vec<u8> {
    let rng = &mut Rng::with_seed(4);
    values(len, |_| (bell(rng) as f32).to_le_bytes())
}

pub fn f64s(len: usize) -> Vec<u8> {
    let rng = &mut Rng::with_seed(5);
    values(len, |_| bell(rng).to_le_bytes())
}

/// Interleaved random walks of `N`-byte integers, such as sound or sensor samples.
pub fn walks<const N: usize>(len: usize, channels: usize) -> Vec<u8> {
    let mut rng = Rng::with_seed(6);
    let mut levels: Vec<u64> = (0..channels).map(|_| rng.u64(..)).collect();
    values::<N>(len, |index| {
        let level = &mut levels[index % channels];
        *level = level.wrapping_add_signed(rng.i64(-8..=8) * rng.i64(0..=2 * N as i64));
        std::array::from_fn(|place| level.to_le_bytes()[place])
    })
}

/// `symbols` bytes whose counts are the Fibonacci numbers, which makes the deepest tree.
pub fn fibonacci(symbols: u8) -> Vec<u8> {
    let (mut bytes, mut counts) = (Vec::new(), (1, 1));
    for symbol in 0..symbols {
        bytes.extend(std::iter::repeat_n(symbol * 7, counts.0));
        counts = (counts.1, counts.0 + counts.1);
    }
    Rng::with_seed(7).shuffle(&mut bytes);
    bytes
}

/// A later version, in which a few bytes are put in, left out or replaced at each of some places.
pub fn edited(bytes: &[u8], edits: usize) -> Vec<u8> {
    let (rng, mut edited) = (&mut Rng::with_seed(edits as u64), Vec::new());
    for piece in bytes.chunks(bytes.len().div_ceil(edits)) {
        edited.extend(&piece[rng.usize(..9).min(piece.len())..]);
        edited.extend((0..rng.usize(..9)).map(|_| rng.u8(..)));
    }
    edited
}

/// Each number of `width` bytes moves by at most one.
pub fn nudged(bytes: &[u8], width: usize) -> Vec<u8> {
    let rng = &mut Rng::with_seed(8);
    let nudge = |number: &[u8]| {
        let value = number
            .iter()
            .rfold(0, |value, &byte| value << 8 | u64::from(byte));
        value
            .wrapping_add_signed(rng.i64(-1..=1))
            .to_le_bytes()
            .into_iter()
            .take(number.len())
    };
    bytes.chunks(width).flat_map(nudge).collect()
}

/// The base that frozen files need, so never change it.
pub fn frozen_base() -> Vec<u8> {
    let mut state = 1u32;
    let next = || {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (state >> 24) as u8
    };
    std::iter::repeat_with(next).take(20_000).collect()
}

/// One input of each kind, of about `len` bytes.
pub fn kinds(len: usize) -> Vec<(&'static str, Vec<u8>)> {
    vec![
        ("text", text(len)),
        ("noise", noise(len)),
        ("sparse", sparse(len)),
        ("one symbol", vec![b'x'; len]),
        ("one pair", values(len, |_| *b"ab")),
        ("all bytes", values(len, |index| [index as u8])),
        (
            "two letters",
            noise(len).iter().map(|byte| b'a' + byte % 2).collect(),
        ),
        (
            "seven bits",
            noise(len).iter().map(|byte| byte / 2).collect(),
        ),
        ("bf16", bf16(len)),
        ("f64", f64s(len)),
        ("stereo", walks::<2>(len, 2)),
        ("counters", walks::<8>(len, 1)),
    ]
}

/// Pieces of every kind and of any size, some of them repeated from earlier on.
pub fn patchwork(rng: &mut Rng, kinds: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for _ in 0..rng.usize(1..8) {
        let index = rng.usize(..=kinds.len());
        let source = kinds.get(index).map_or(&bytes, |(_, bytes)| bytes);
        let start = rng.usize(..=source.len());
        let longest = 1 << rng.u32(..17);
        let len = rng.usize(..=longest).min(source.len() - start);
        let piece = source[start..][..len].to_vec();
        bytes.extend(piece);
    }
    bytes
}
