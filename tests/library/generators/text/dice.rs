//! The choices that shape a text.

use fastrand::Rng;

/// Takes each choice from one byte of a script, so that a fuzzer can change it and keep the
/// others. Once the script has run out, it goes on by chance.
pub struct Dice<'a> {
    script: &'a [u8],
    rng: Rng,
}

impl<'a> Dice<'a> {
    /// The first eight bytes are the seed of all that is left to chance.
    pub fn new(script: &'a [u8]) -> Self {
        let (seed, script) = script.split_at(script.len().min(8));
        let seed = (seed.iter()).rfold(0, |seed, &byte| seed << 8 | u64::from(byte));
        let rng = Rng::with_seed(seed);
        Self { script, rng }
    }

    /// `limit` is at most 256.
    pub fn below(&mut self, limit: usize) -> usize {
        match self.script.split_off_first() {
            Some(&byte) => usize::from(byte) % limit,
            None => self.rng.usize(..limit),
        }
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// At or beside a multiple of 32, where a vector or a margin ends.
    pub fn edge(&mut self) -> usize {
        32 * self.pick(&[1, 2, 2, 2, 3, 4, 8]) + self.pick(&[0, 1, 1, 1, 1, 2]) - 1
    }

    /// Mostly short.
    pub fn length(&mut self) -> usize {
        match self.below(4) {
            0 => self.edge(),
            _ => self.below(12),
        }
    }

    /// How rare something is: it comes once in so many times.
    pub fn rarity(&mut self) -> u32 {
        self.pick(&[2, 5, 16, 50, 400, u32::MAX, u32::MAX])
    }

    /// For the contents, which are too many for a script.
    pub fn rng(&mut self) -> Rng {
        self.rng.fork()
    }
}
