//! What the same data costs under Huffman's code and its rivals.

use std::cmp::Reverse;
use std::io::{Read, Seek};

use huff::Options;

use super::count::{byte_distribution, count_single_bytes, rewound};
use super::figures::{mean, total};
use super::{
    AnalysisError, BlockLength, Code, Distribution, Figures, Files, Table, arithmetic,
    count_blocks, shannon_fano,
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
    /// The limit that arithmetic coding approaches, where there is no message to encode.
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
    /// For blocks of bytes: how many are distinct, and the bits that it takes to spell those out.
    pub table: Option<(usize, usize)>,
}

impl Cost {
    fn exact(coder: Coder, bits: u128, letters: u128) -> Self {
        Self {
            coder,
            total: Some(Bits::Exact(bits)),
            per_letter: (letters > 0).then(|| bits as f64 / letters as f64),
            table: None,
        }
    }

    fn ideal(coder: Coder, per_letter: f64, letters: Option<u128>) -> Self {
        Self {
            coder,
            total: letters.map(|letters| Bits::Ideal(per_letter * letters as f64)),
            per_letter: (letters != Some(0)).then_some(per_letter),
            table: None,
        }
    }

    /// Exact where the bits could be counted.
    fn of_code(coder: Coder, bits: Option<u128>, per_letter: f64, letters: Option<u128>) -> Self {
        match bits.zip(letters) {
            Some((bits, letters)) => Self::exact(coder, bits, letters),
            None => Self::ideal(coder, per_letter, letters),
        }
    }
}

/// Compares the coders on a distribution of single letters. Huffman's code is also tried on
/// pairs, unless they pass a limit, and on blocks of `extra`.
pub fn compare_weights(
    singles: &Distribution,
    extra: BlockLength,
) -> Result<Comparison, AnalysisError> {
    let letters = singles.letters();
    let (figures, mut costs) = single_letter_costs(singles)?;
    for length in longer_blocks(extra) {
        match (singles.in_blocks(length)).and_then(|blocks| huffman_cost(&blocks, letters)) {
            Ok(cost) => costs.push(cost),
            Err(error) if length == extra => return Err(error),
            Err(_) => {}
        }
    }
    costs.push(Cost::ideal(
        Coder::IdealArithmetic,
        figures.entropy,
        letters,
    ));
    Ok(Comparison {
        codes: costs,
        files: None,
    })
}

/// Compares the coders, and each of huff's methods, on a stream that is read once for each.
/// Huffman's code is also tried on pairs and on blocks of `extra`.
pub fn compare_bytes(
    mut input: impl Read + Seek + Send,
    extra: BlockLength,
    defaults: &Options,
) -> Result<Comparison, AnalysisError> {
    let counts = count_single_bytes(rewound(&mut input)?)?;
    let size: u64 = counts.iter().sum();
    let letters = u128::from(size);
    let (_, mut codes) = single_letter_costs(&byte_distribution(&counts))?;
    for length in longer_blocks(extra) {
        let blocks = count_blocks(rewound(&mut input)?, length)?;
        let table_bits = blocks.symbols().iter().map(|it| 8 * it.letters().len());
        codes.push(Cost {
            table: Some((table_bits.len(), table_bits.sum())),
            ..huffman_cost(&blocks, Some(letters))?
        });
    }
    let bits = arithmetic::coded_bits(rewound(&mut input)?, &counts)?;
    codes.push(Cost::exact(Coder::Arithmetic, bits, letters));
    Ok(Comparison {
        codes,
        files: Some(Files::of(input, size, defaults)?),
    })
}

fn longer_blocks(extra: BlockLength) -> impl Iterator<Item = BlockLength> {
    std::iter::once(BlockLength::PAIR).chain((extra > BlockLength::PAIR).then_some(extra))
}

fn single_letter_costs(singles: &Distribution) -> Result<(Figures, Vec<Cost>), AnalysisError> {
    let letters = singles.letters();
    let figures = own_figures(singles)?;
    let fixed_length = figures.fixed_length.into();
    let costs = vec![
        Cost::ideal(Coder::Entropy, figures.entropy, letters),
        Cost::of_code(
            Coder::FixedLength,
            figures.fixed_bits,
            fixed_length,
            letters,
        ),
        shannon_fano_cost(singles),
        huffman_cost(singles, letters)?,
    ];
    Ok((figures, costs))
}

fn shannon_fano_cost(singles: &Distribution) -> Cost {
    let mut weights = singles.weights().to_vec();
    weights.sort_unstable_by_key(|&weight| Reverse(weight));
    let lengths = shannon_fano::code_lengths(&weights);
    let letters = singles.letters();
    let bits = letters.map(|_| total(&weights, &lengths));
    Cost::of_code(Coder::ShannonFano, bits, mean(&weights, &lengths), letters)
}

fn huffman_cost(blocks: &Distribution, letters: Option<u128>) -> Result<Cost, AnalysisError> {
    let figures = own_figures(blocks)?;
    let coder = Coder::Huffman(blocks.block_length());
    let per_letter = figures.per_letter(figures.mean_length);
    Ok(Cost::of_code(
        coder,
        figures.total_bits,
        per_letter,
        letters,
    ))
}

fn own_figures(source: &Distribution) -> Result<Figures, AnalysisError> {
    Ok(Figures::of(&Table::new(&Code::build(source)?, source)))
}
