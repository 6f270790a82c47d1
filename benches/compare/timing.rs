//! Paired timing. A machine's speed drifts, so only ratios within one round are compared.

use std::time::Instant;

/// One turn's seconds, for huff and for its peer.
pub type Pair = [f64; 2];

/// A contest whose rounds take longer than this gets fewer of them, so that a run ends in minutes.
const SECONDS_PER_ROUND: f64 = 3.0;

pub struct Comparison {
    /// The median of how many times as fast huff was.
    pub ratio: f64,
    /// The median times.
    pub seconds: Pair,
    /// For the reader: how many rounds the medians are taken over.
    pub rounds: String,
}

impl Comparison {
    /// The first turn only warms up, unless there is no other. After it, a round is two turns, one
    /// in each order, since whoever goes second finds a warm cache.
    pub fn of(turns: &[Pair]) -> Self {
        let mean = |[first, second]: &[Pair; 2]| [0, 1].map(|who| (first[who] + second[who]) / 2.0);
        let (pairs, rounds) = match turns[1..].as_chunks().0 {
            [] => (vec![turns[0]], "one pass".into()),
            rounds => (rounds.iter().map(mean).collect(), rounds.len().to_string()),
        };
        Self {
            ratio: median(pairs.iter().map(|[huff, peer]| peer / huff).collect()),
            seconds: [0, 1].map(|who| median(pairs.iter().map(|pair| pair[who]).collect())),
            rounds,
        }
    }
}

/// How many turns a contest gets in all, judged by its first.
pub fn turns(rounds: usize, [huff, peer]: Pair) -> usize {
    let affordable = rounds as f64 * SECONDS_PER_ROUND / (2.0 * (huff + peer));
    1 + 2 * rounds.min(affordable as usize)
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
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
