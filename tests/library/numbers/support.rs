//! Seeded arrays, and what huff makes of them.

use fastrand::Rng;
use huff::Options;
use huff::internals::{Decoding, Model, Record, Simd};

pub const KIB: usize = 1 << 10;
pub const MIB: usize = 1 << 20;

/// A compressed file that is known to come back.
pub struct Packed(Vec<u8>);

impl Packed {
    pub fn new(original: &[u8]) -> Self {
        Self::with(original, &Options::new())
    }

    pub fn with(original: &[u8], options: &Options) -> Self {
        let (mut file, mut restored) = (Vec::new(), Vec::new());
        huff::compress(original, &mut file, options).unwrap();
        huff::decompress(&file[..], &mut restored, options).unwrap();
        assert!(restored == original);
        Self(file)
    }

    pub fn size(&self) -> f64 {
        self.0.len() as f64
    }

    /// Each block's model, and its shape if it has one.
    pub fn blocks(&self) -> Vec<(Model, Option<String>)> {
        let (mut rest, mut blocks) = (&self.0[..], Vec::new());
        while let Some((record, size)) = Record::parse(rest, 0).unwrap() {
            rest = &rest[size..];
            if let Record::Block(header) = record {
                let payload = rest.split_off(..header.payload_size).unwrap();
                blocks.push((
                    header.model,
                    Decoding::new(Simd::supported()[0]).describe(
                        header.model.into(),
                        payload,
                        header.size,
                    ),
                ));
            }
        }
        blocks
    }

    pub fn first_shape(&self) -> String {
        let shape = self.blocks().into_iter().find_map(|(_, shape)| shape);
        shape.expect("a block of planes")
    }
}

pub fn size(original: &[u8]) -> f64 {
    Packed::new(original).size()
}

pub fn noise(seed: u64, len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

/// Words from a small dictionary.
pub fn text(len: usize) -> Vec<u8> {
    let rng = &mut Rng::with_seed(1);
    let word = |_| {
        (0..rng.usize(3..12))
            .map(|_| rng.lowercase() as u8)
            .chain([b' '])
            .collect()
    };
    let words: Vec<Vec<u8>> = (0..300).map(word).collect();
    (0..)
        .flat_map(|_| &words[rng.usize(..words.len())])
        .copied()
        .take(len)
        .collect()
}

/// A random walk whose steps take `bits` bits each.
pub fn walk(seed: u64, count: usize, bits: u32) -> Vec<i64> {
    let (mut rng, mut level) = (Rng::with_seed(seed), 0);
    let step = |_| {
        level += rng.i64(0..1 << bits) - (1 << (bits - 1)) + i64::from(rng.bool());
        level
    };
    (0..count).map(step).collect()
}

/// Two tones with a little hiss, within 16 bits.
pub fn sound(seed: u64, count: usize) -> Vec<i64> {
    let mut rng = Rng::with_seed(seed);
    let pitch = 0.03 + 0.02 * rng.f64();
    let tones = |time: f64| 9000.0 * (pitch * time).sin() + 4000.0 * (1.713 * pitch * time).sin();
    (0..count)
        .map(|time| tones(time as f64) as i64 + rng.i64(-4..=4))
        .collect()
}

/// The bytes of one field in each record.
pub type Column = Vec<Vec<u8>>;

pub fn integers(numbers: &[i64], size: usize, big_endian: bool) -> Column {
    let bytes = |number: &i64| match big_endian {
        true => number.to_be_bytes()[8 - size..].to_vec(),
        false => number.to_le_bytes()[..size].to_vec(),
    };
    numbers.iter().map(bytes).collect()
}

pub fn floats(numbers: impl IntoIterator<Item = f64>, size: usize, big_endian: bool) -> Column {
    let bits = |number: f64| match size {
        4 => (number as f32).to_bits().into(),
        _ => number.to_bits() as i64,
    };
    integers(
        &numbers.into_iter().map(bits).collect::<Vec<_>>(),
        size,
        big_endian,
    )
}

pub fn records(columns: &[Column]) -> Vec<u8> {
    let record = |index: usize| {
        columns
            .iter()
            .flat_map(move |column: &Column| &column[index])
    };
    (0..columns[0].len()).flat_map(record).copied().collect()
}

/// Like the weights of a neural network.
pub fn weights(count: usize) -> Vec<u8> {
    let mut rng = Rng::with_seed(2);
    let bell = |_| (0..6).map(|_| rng.f64() - 0.5).sum::<f64>() * 0.05;
    records(&[floats((0..count).map(bell), 4, false)])
}
