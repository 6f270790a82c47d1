//! The codes are as short as any prefix code can be.

use huff::Method;
use huff::huffman::canonical_codes;
use huff::internals::Tree;

use crate::generators::data;
use crate::support::{blocks, compress_with};

/// The least total length, by dynamic programming rather than by Huffman's greedy merges: some
/// best tree has its leaves in order of weight, so try every split of every run of them.
fn least_total_bits(weights: &[u32]) -> u64 {
    let mut weights: Vec<u64> = weights.iter().map(|&weight| weight.into()).collect();
    weights.sort();
    let count = weights.len();
    let mut best = vec![vec![0; count + 1]; count + 1];
    for size in 2..=count {
        for start in 0..=count - size {
            let end = start + size;
            let children = (start + 1..end)
                .map(|split| best[start][split] + best[split][end])
                .min();
            best[start][end] = children.unwrap() + weights[start..end].iter().sum::<u64>();
        }
    }
    best[0][count]
}

#[test]
fn codes_are_optimal_and_prefix_free() {
    let mut rng = fastrand::Rng::with_seed(11);
    for _ in 0..300 {
        let spread = rng.u32(1..24);
        let weights: Vec<u32> = (0..rng.usize(2..60))
            .map(|_| 1 + (rng.u32(..1 << spread) >> rng.u32(..spread)))
            .collect();
        let lengths = Tree::build(&weights).code_lengths();
        let total = weights
            .iter()
            .zip(&lengths)
            .map(|(&weight, &length)| u64::from(weight) * u64::from(length));
        assert_eq!(total.sum::<u64>(), least_total_bits(&weights));

        let mut codewords: Vec<_> = canonical_codes(&lengths)
            .unwrap()
            .iter()
            .map(|codeword| codeword.bits())
            .collect();
        codewords.sort();
        assert!(
            codewords
                .windows(2)
                .all(|pair| !pair[1].starts_with(&pair[0]))
        );
    }
}

#[test]
fn a_file_holds_the_optimal_bits_and_little_else() {
    for original in [data::text(3000), data::text(30_000), data::fibonacci(21)] {
        let mut counts = vec![0; 256];
        original
            .iter()
            .for_each(|&byte| counts[usize::from(byte)] += 1);
        counts.retain(|&count| count > 0);
        let least = least_total_bits(&counts).div_ceil(8) as usize;
        let compressed = compress_with(Method::Bytes, &original);
        let overhead = blocks(&compressed)[0].1.len().checked_sub(least).unwrap();
        assert!(overhead <= 50, "{overhead} bytes of table and padding");
    }
}
