//! What the same data costs under Huffman's code and its rivals.

use std::cmp::Reverse;
use std::io::{Read, Seek};

use super::count::{count_single_bytes, rewound};
use super::figures::{mean, total};
use super::{
    AnalysisError, BlockLength, Code, Distribution, Figures, Files, Memory, Symbol, Table, Unit,
    Verdict, arithmetic, count_blocks, shannon_fano,
};

#[derive(Clone, Debug)]
pub struct Comparison {
    /// Of the message alone, without a table.
    pub codes: Vec<Cost>,
    /// Absent for weights, which have no bytes to compress.
    pub files: Option<Files>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coder {
    /// The bound for any code that takes letters one at a time.
    Entropy,
    FixedLength,
    ShannonFano,
    Huffman(BlockLength),
    /// A real range coder.
    Arithmetic,
    /// The limit that arithmetic coding approaches, where there are no bytes to encode.
    IdealArithmetic,
}

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[serde(untagged)]
pub enum Bits {
    Exact(u128),
    /// A bound or an expected value.
    Ideal(f64),
}

#[derive(Clone, Copy, Debug)]
pub struct Cost {
    pub coder: Coder,
    /// Absent for probabilities.
    pub total: Option<Bits>,
    /// Absent for an empty input.
    pub per_letter: Option<f64>,
    /// For counted blocks: how many are distinct, and the bits that it takes to spell those out.
    pub table: Option<(usize, usize)>,
}

impl Cost {
    /// It is exact if the `bits` could be counted. Otherwise it is ideal, at a rate `per_letter`.
    fn new(coder: Coder, bits: Option<u128>, per_letter: f64, letters: Option<u128>) -> Self {
        let ideal = letters.map(|letters| Bits::Ideal(per_letter * letters as f64));
        let exact_rate = bits.zip(letters).map(|it| it.0 as f64 / it.1 as f64);
        Self {
            coder,
            total: letters.and(bits).map(Bits::Exact).or(ideal),
            per_letter: (letters != Some(0)).then_some(exact_rate.unwrap_or(per_letter)),
            table: None,
        }
    }
}

/// Compares the coders on a distribution of single letters. Huffman's code is also tried on
/// pairs, unless they pass a limit, and on blocks of `extra`.
pub fn compare_weights(
    singles: &Distribution,
    extra: BlockLength,
    memory: &Memory,
) -> Result<Comparison, AnalysisError> {
    let letters = singles.letters();
    let (entropy, mut codes) = single_letter_costs(singles)?;
    codes.extend(block_costs(extra, |length| {
        huffman_cost(&singles.in_blocks(length, memory)?, letters)
    })?);
    codes.push(Cost::new(Coder::IdealArithmetic, None, entropy, letters));
    Ok(Comparison { codes, files: None })
}

/// The same on a stream that is read once for each coder, and for each of huff's methods.
pub fn compare_bytes(
    mut input: impl Read + Seek + Send,
    unit: Unit,
    extra: BlockLength,
    memory: &Memory,
) -> Result<Comparison, AnalysisError> {
    let singles = count_blocks(rewound(&mut input)?, unit, BlockLength::SINGLE, memory)?;
    let (size, letters) = (input.stream_position()?, singles.letters().unwrap_or(0));
    let (entropy, mut codes) = single_letter_costs(&singles)?;
    codes.extend(block_costs(extra, |length| {
        let blocks = count_blocks(rewound(&mut input)?, unit, length, memory)?;
        let sizes = blocks.symbols().iter().map(Symbol::size);
        Ok(Cost {
            table: Some((sizes.len(), 8 * sizes.sum::<usize>())),
            ..huffman_cost(&blocks, Some(letters))?
        })
    })?);
    let (coder, bits) = match unit {
        Unit::Byte => {
            let counts = count_single_bytes(rewound(&mut input)?)?;
            let bits = arithmetic::coded_bits(rewound(&mut input)?, &counts)?;
            (Coder::Arithmetic, Some(bits))
        }
        Unit::Character => (Coder::IdealArithmetic, None),
    };
    codes.push(Cost::new(coder, bits, entropy, Some(letters)));
    memory.claim(Verdict::need(size))?;
    let files = Some(memory.lend(|options| Files::of(input, size, letters, options))?);
    Ok(Comparison { codes, files })
}

/// For pairs, unless they pass a limit of the analysis, and for blocks of `extra`.
fn block_costs(
    extra: BlockLength,
    mut cost: impl FnMut(BlockLength) -> Result<Cost, AnalysisError>,
) -> Result<Vec<Cost>, AnalysisError> {
    use AnalysisError::{AlphabetTooLarge, Code, VanishingBlock};
    let pairs = match cost(BlockLength::PAIR) {
        Err(AlphabetTooLarge { .. } | VanishingBlock { .. } | Code(_)) => None,
        result => Some(result),
    };
    let longer = (extra > BlockLength::PAIR).then(|| cost(extra));
    pairs.into_iter().chain(longer).collect()
}

/// It gives the entropy too.
fn single_letter_costs(singles: &Distribution) -> Result<(f64, Vec<Cost>), AnalysisError> {
    let (letters, figures) = (singles.letters(), own_figures(singles)?);
    let (fixed_bits, fixed_length) = (figures.fixed_bits, figures.fixed_length.into());
    let costs = vec![
        Cost::new(Coder::Entropy, None, figures.entropy, letters),
        Cost::new(Coder::FixedLength, fixed_bits, fixed_length, letters),
        shannon_fano_cost(singles),
        huffman_cost(singles, letters)?,
    ];
    Ok((figures.entropy, costs))
}

fn shannon_fano_cost(singles: &Distribution) -> Cost {
    let mut weights = singles.weights().to_vec();
    weights.sort_unstable_by_key(|&weight| Reverse(weight));
    let lengths = shannon_fano::code_lengths(&weights);
    let letters = singles.letters();
    let bits = letters.map(|_| total(&weights, &lengths));
    Cost::new(Coder::ShannonFano, bits, mean(&weights, &lengths), letters)
}

fn huffman_cost(blocks: &Distribution, letters: Option<u128>) -> Result<Cost, AnalysisError> {
    let figures = own_figures(blocks)?;
    let coder = Coder::Huffman(blocks.block_length());
    let per_letter = figures.per_letter(figures.mean_length);
    Ok(Cost::new(coder, figures.total_bits, per_letter, letters))
}

fn own_figures(source: &Distribution) -> Result<Figures, AnalysisError> {
    Ok(Figures::of(&Table::new(&Code::build(source)?, source)))
}
