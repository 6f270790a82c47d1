//! `--json`. The field names are an interface: programs rely on them.

use std::io::{self, Write};

use serde::{Serialize, Serializer};

use super::{Findings, label, message};
use crate::cli::inspect::analysis::{
    Bits, BlockLength, Choice, Coder, Comparison, Cost, Figures, Setting, Symbol, Table,
};

#[derive(Serialize)]
struct Report<'a> {
    symbols: Option<u128>,
    distinct: usize,
    k: usize,
    entropy: f64,
    entropy_per_symbol: f64,
    mean_length: f64,
    mean_length_per_symbol: f64,
    gain: Option<f64>,
    total_bits: Option<u128>,
    fixed_bits: Option<u128>,
    kraft_sum: f64,
    max_length: u8,
    #[serde(serialize_with = "codes")]
    codes: &'a Table<'a>,
    #[serde(flatten)]
    other_code: Option<OtherCode<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    encoded: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    decoded: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    compare: Option<Vec<Rival>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    default: Option<&'a [Choice]>,
}

/// What is added when the code was built for another source.
#[derive(Serialize)]
struct OtherCode<'a> {
    own_mean_length: f64,
    #[serde(serialize_with = "missing")]
    missing: &'a Table<'a>,
}

#[derive(Serialize)]
struct CodeEntry {
    #[serde(flatten)]
    frequency: Frequency,
    length: u8,
    code: String,
}

#[derive(Serialize)]
struct Frequency {
    symbol: String,
    count: Option<u128>,
    probability: f64,
}

#[derive(Serialize)]
struct Rival {
    name: String,
    bits: Option<Bits>,
    bits_per_symbol: Option<f64>,
    ideal: bool,
}

pub fn write(out: &mut impl Write, findings: &Findings) -> io::Result<()> {
    let table = &findings.table;
    let figures = Figures::of(table);
    let comparison = findings.comparison.as_ref();
    let files = comparison.and_then(|comparison| comparison.files.as_ref());
    let report = Report {
        symbols: table.source.letters(),
        distinct: table.source.symbols().len(),
        k: table.source.block_length().get(),
        entropy: figures.entropy,
        entropy_per_symbol: figures.per_letter(figures.entropy),
        mean_length: figures.mean_length,
        mean_length_per_symbol: figures.per_letter(figures.mean_length),
        gain: figures.gain(),
        total_bits: figures.total_bits,
        fixed_bits: figures.fixed_bits,
        kraft_sum: table.kraft_sum(),
        max_length: table.max_length(),
        codes: table,
        other_code: findings.code_input.map(|_| OtherCode {
            own_mean_length: table.best_mean_length(),
            missing: table,
        }),
        encoded: findings.encoded.as_deref().map(message::bit_string),
        decoded: findings.decoded.as_deref().map(label::message),
        compare: comparison.map(rivals),
        default: files.map(|files| &files.verdict.choices[..]),
    };
    serde_json::to_writer_pretty(&mut *out, &report)?;
    writeln!(out)
}

/// Entries are made as they are written, as there may be a million.
fn codes<S: Serializer>(table: &Table, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(table.rows.iter().map(|row| CodeEntry {
        frequency: frequency(table, row.symbol, row.weight),
        length: row.codeword.length(),
        code: row.codeword.to_string(),
    }))
}

fn missing<S: Serializer>(table: &Table, serializer: S) -> Result<S::Ok, S::Error> {
    let entries = table.missing.iter();
    serializer.collect_seq(entries.map(|&(symbol, weight)| frequency(table, symbol, weight)))
}

fn frequency(table: &Table, symbol: &Symbol, weight: u128) -> Frequency {
    Frequency {
        symbol: label::spelling(symbol),
        count: table.source.count(weight),
        probability: table.source.probability(weight),
    }
}

fn rivals(comparison: &Comparison) -> Vec<Rival> {
    let files = comparison.files.iter().flat_map(|files| {
        files.sizes.iter().map(|&(setting, size)| Rival {
            name: match setting {
                Setting::Method(method) => format!("huff-{method}"),
                Setting::LevelOne => "level-1".into(),
            },
            bits: Some(Bits::Exact(8 * u128::from(size))),
            bits_per_symbol: files.per_letter(size),
            ideal: false,
        })
    });
    let codes = comparison.codes.iter().map(code_rival);
    codes.chain(files).collect()
}

fn code_rival(cost: &Cost) -> Rival {
    let name = match cost.coder {
        Coder::Entropy => "entropy".into(),
        Coder::FixedLength => "fixed".into(),
        Coder::ShannonFano => "shannon-fano".into(),
        Coder::Huffman(BlockLength::SINGLE) => "huffman".into(),
        Coder::Huffman(length) => format!("huffman-k{}", length.get()),
        Coder::Arithmetic | Coder::IdealArithmetic => "arithmetic".into(),
    };
    Rival {
        name,
        bits: cost.total,
        bits_per_symbol: cost.per_letter,
        ideal: matches!(cost.coder, Coder::Entropy | Coder::IdealArithmetic),
    }
}
