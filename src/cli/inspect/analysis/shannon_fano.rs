//! Fano's top-down code, the method that Huffman's bottom-up one improved on.

/// The code length for each of `weights`, which must be above zero and sorted heaviest first.
pub fn code_lengths(weights: &[u128]) -> Vec<u8> {
    if weights.len() == 1 {
        return vec![1];
    }
    let mut lengths = vec![0; weights.len()];
    split(weights, &mut lengths);
    lengths
}

/// Cuts the list where its two parts weigh most nearly the same, at the cost of one bit each.
fn split(weights: &[u128], lengths: &mut [u8]) {
    let total: u128 = weights.iter().sum();
    let mut before = 0;
    let imbalances = (1..weights.len()).map(|cut| {
        before += weights[cut - 1];
        (before.abs_diff(total - before), cut)
    });
    let Some((_, cut)) = imbalances.min() else {
        return;
    };
    // A part of two or more keeps at most 2/3 of the weight, so 128-bit sums stay under depth 220.
    lengths.iter_mut().for_each(|length| *length += 1);
    split(&weights[..cut], &mut lengths[..cut]);
    split(&weights[cut..], &mut lengths[cut..]);
}
