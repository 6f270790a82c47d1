//! Paired timing. A machine's speed drifts, so only ratios within one round are compared.

use std::time::Instant;

/// One round's seconds, for huff and for its peer.
pub type Pair = [f64; 2];

pub struct Comparison {
    /// The median of how many times faster huff was.
    pub ratio: f64,
    /// The median times.
    pub seconds: Pair,
}

impl Comparison {
    pub fn of(rounds: &[Pair]) -> Self {
        let median = |value: fn(&Pair) -> f64| {
            let mut values: Vec<f64> = rounds.iter().map(value).collect();
            values.sort_by(f64::total_cmp);
            values[values.len() / 2]
        };
        Self {
            ratio: median(|[huff, peer]| peer / huff),
            seconds: [median(|pair| pair[0]), median(|pair| pair[1])],
        }
    }
}

/// The contenders take turns to go first.
pub fn order(round: usize) -> [usize; 2] {
    [round % 2, 1 - round % 2]
}

/// Adds the time that `work` takes to `seconds`.
pub fn timed<T>(seconds: &mut f64, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *seconds += start.elapsed().as_secs_f64();
    result
}
