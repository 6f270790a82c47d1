//! Optimal code lengths under a cap, which DEFLATE demands and huff's own format does not.

use super::lengths::CodeLengths;

/// The length for each symbol of `counts`, at most `limit`, and 0 for the unused. At least two
/// symbols must be used, and at most `2^limit`.
pub fn code_lengths(counts: &[u32], limit: u8) -> Vec<u8> {
    let mut code = CodeLengths::optimal(counts);
    if code.lengths.iter().any(|&length| length > limit) {
        let count = |&symbol: &u16| u64::from(counts[usize::from(symbol)]);
        code.symbols.sort_by_key(count);
        code.lengths = package_merge(&Vec::from_iter(code.symbols.iter().map(count)), limit);
    }
    let mut lengths = vec![0; counts.len()];
    for (symbol, length) in code.symbols.into_iter().zip(code.lengths) {
        lengths[usize::from(symbol)] = length;
    }
    lengths
}

#[derive(Clone, Copy)]
struct Item {
    weight: u64,
    is_symbol: bool,
}

/// Larmore and Hirschberg's package-merge, for ascending weights.
///
/// Each level of the tree has a list: the symbols, merged with the pairs ("packages") of the list
/// one level down. Choose the lightest `2n - 2` items at the top, and whatever their packages
/// hold. A symbol's length is the number of levels at which it is chosen.
fn package_merge(weights: &[u64], limit: u8) -> Vec<u8> {
    let symbols = weights.iter().map(|&weight| Item {
        weight,
        is_symbol: true,
    });
    let mut levels: Vec<Vec<Item>> = Vec::new();
    for _ in 0..limit {
        let below = levels.last().map_or(&[][..], Vec::as_slice);
        let packages = below.as_chunks().0.iter().map(|[first, second]| Item {
            weight: first.weight + second.weight,
            is_symbol: false,
        });
        let mut level: Vec<Item> = symbols.clone().chain(packages).collect();
        level.sort_by_key(|item| item.weight);
        levels.push(level);
    }

    let mut lengths = vec![0; weights.len()];
    let mut chosen = 2 * weights.len() - 2;
    for level in levels.iter().rev() {
        let symbols = level[..chosen].iter().filter(|item| item.is_symbol).count();
        for length in &mut lengths[..symbols] {
            *length += 1;
        }
        chosen = 2 * (chosen - symbols);
    }
    lengths
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The least cost over every choice of lengths that fits in `space`, counted in 2^-limit.
    fn cheapest(counts: &[u32], limit: u8, space: u32) -> Option<u32> {
        let Some((count, rest)) = counts.split_first() else {
            return Some(0);
        };
        let cost_with = |length: u8| {
            let left = space.checked_sub(1 << (limit - length))?;
            Some(count * u32::from(length) + cheapest(rest, limit, left)?)
        };
        (1..=limit).filter_map(cost_with).min()
    }

    #[test]
    fn matches_an_exhaustive_search() {
        let mut rng = fastrand::Rng::with_seed(3);
        for _ in 0..200 {
            let counts: Vec<u32> = (0..rng.usize(2..=8))
                .map(|_| 1 << rng.u32(..12) | rng.u32(..3))
                .collect();
            let limit = rng.u8(3..=4);
            let lengths = code_lengths(&counts, limit);
            let cost = counts
                .iter()
                .zip(&lengths)
                .map(|(count, &length)| count * u32::from(length));
            assert_eq!(Some(cost.sum()), cheapest(&counts, limit, 1 << limit));
            let space: u32 = lengths.iter().map(|length| 1 << (limit - length)).sum();
            assert_eq!(space, 1 << limit);
        }
    }
}
