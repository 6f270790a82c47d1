//! The real size of a stream under arithmetic coding, with the counts that Huffman gets too.

use std::io::{self, Read};

use constriction::backends::InfallibleCallbackWriteWords;
use constriction::stream::Encode;
use constriction::stream::model::DefaultContiguousCategoricalEntropyModel as Model;
use constriction::stream::queue::DefaultRangeEncoder;

use super::count::for_each_chunk;

/// The bits that a range coder writes for `input`, whose bytes occur `counts` times.
pub fn coded_bits(input: impl Read, counts: &[u64; 256]) -> io::Result<u128> {
    let mut bits = 0;
    // Only an empty input has no model.
    if let Some(model) = model(counts) {
        encode(input, &model, |_| bits += u128::from(u32::BITS))?;
    }
    Ok(bits)
}

/// Probabilities in steps of 2^-24. Every byte gets at least one step, so any can be encoded.
fn model(counts: &[u64; 256]) -> Option<Model> {
    Model::from_floating_point_probabilities_fast(&counts.map(|count| count as f64), None).ok()
}

fn encode(input: impl Read, model: &Model, emit: impl FnMut(u32)) -> io::Result<()> {
    let output = InfallibleCallbackWriteWords::new(emit);
    let mut encoder = DefaultRangeEncoder::with_write_backend(output);
    for_each_chunk(input, |chunk| {
        let symbols = chunk.iter().copied().map(usize::from);
        (encoder.encode_iid_symbols(symbols, model)).map_err(io::Error::other)
    })?;
    let Ok(_) = encoder.into_compressed();
    Ok(())
}

#[cfg(test)]
mod tests {
    use constriction::stream::Decode;
    use constriction::stream::queue::DefaultRangeDecoder;

    use super::*;
    use crate::cli::inspect::analysis::count::count_single_bytes;

    #[test]
    fn the_counted_bits_decode_to_the_input() {
        let skewed = (1..300_000u32).map(|n| n.wrapping_mul(n).count_ones() as u8);
        for input in [
            vec![255],
            vec![0; 5000],
            (0..=255).collect(),
            b"Eerie eyes seen near lake.".to_vec(),
            skewed.collect(),
        ] {
            let counts = count_single_bytes(&input[..]).unwrap();
            let model = model(&counts).unwrap();
            let mut words = Vec::new();
            encode(&input[..], &model, |word| words.push(word)).unwrap();
            let bits = coded_bits(&input[..], &counts).unwrap();
            assert_eq!(bits, 32 * words.len() as u128);

            let mut decoder = DefaultRangeDecoder::from_compressed(words).unwrap();
            let decoded = decoder.decode_iid_symbols(input.len(), &model);
            assert!(decoded.map(|symbol| symbol.unwrap() as u8).eq(input));
        }
    }
}
