//! Paired timing. A machine's speed drifts, so only ratios within one round are compared.

use std::time::Instant;

/// One turn's seconds, for huff and for its peer.
pub type Pair = [f64; 2];

pub struct Comparison {
    /// The median of how many times faster huff was.
    pub ratio: f64,
    /// The median times.
    pub seconds: Pair,
}

impl Comparison {
    /// A round is two turns, one in each order, since whoever goes second finds a warm cache.
    pub fn of(turns: &[Pair]) -> Self {
        let rounds = turns
            .as_chunks()
            .0
            .iter()
            .map(|[first, second]: &[Pair; 2]| [0, 1].map(|who| (first[who] + second[who]) / 2.0));
        Self {
            ratio: median(rounds.clone().map(|[huff, peer]| peer / huff).collect()),
            seconds: [0, 1].map(|who| median(rounds.clone().map(|pair| pair[who]).collect())),
        }
    }
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

/// The rounds of a slow contest: still enough for the median to set two disturbed ones aside.
pub fn few(rounds: usize) -> usize {
    rounds.min(5)
}

/// The contenders take turns to go first.
pub fn order(turn: usize) -> [usize; 2] {
    [turn % 2, 1 - turn % 2]
}

/// Adds the time that `work` takes to `seconds`.
pub fn timed<T>(seconds: &mut f64, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *seconds += start.elapsed().as_secs_f64();
    result
}
