//! Explains the results of a comparison that seem to contradict the theory.

use super::label::quantity;
use crate::cli::inspect::analysis::{Bits, BlockLength, Coder, Cost};

/// A range coder's last word may be nearly empty, and it may need one more to settle a carry.
const MOST_BITS_TO_END_A_STREAM: f64 = 2.0 * u32::BITS as f64;
/// The entropy is shown to a tenth of a bit, and a smaller lead would not be seen.
const VISIBLE_LEAD: f64 = 0.05;

/// A paragraph about `cost`, which is one of `all`, if it needs one.
pub fn explanation(cost: &Cost, all: &[Cost]) -> Option<String> {
    let total_of = |coder| all.iter().find(|it| it.coder == coder)?.total;
    let huffman = total_of(Coder::Huffman(BlockLength::SINGLE));
    let (Bits::Exact(bits), Bits::Ideal(entropy), Bits::Exact(huffman_bits)) =
        (cost.total?, total_of(Coder::Entropy)?, huffman?)
    else {
        return None;
    };
    let lead = entropy - bits as f64;
    match cost.coder {
        Coder::Arithmetic if bits > huffman_bits => {
            let has_drifted = -lead > MOST_BITS_TO_END_A_STREAM;
            let rounding = has_drifted.then_some("rounds its probabilities and ");
            Some(format!(
                "Arithmetic coding seems to lose to Huffman, {bits} bits to {huffman_bits}, only \
                 because this coder {}ends on a whole 32-bit word. Without that, it would \
                 come within 2 bits of the entropy bound, {entropy:.1}.",
                rounding.unwrap_or_default()
            ))
        }
        Coder::Huffman(length) if lead > VISIBLE_LEAD => {
            let (distinct, table_bits) = cost.table?;
            let (k, blocks) = (length.get(), quantity(distinct as u128, "distinct block"));
            let table = format!("Spelling out its {blocks} would take {table_bits} bits more");
            Some(if table_bits as f64 >= lead {
                format!(
                    "Huffman with k={k} seems to beat the entropy because its table is free here. \
                     {table}, which outweighs the gain."
                )
            } else {
                format!(
                    "Huffman with k={k} beats the entropy because that bound is for one symbol at \
                     a time, and a block also captures what one says about its neighbours. Its \
                     table is free here, too. {table}."
                )
            })
        }
        _ => None,
    }
}
