//! "Code tables": from a string of bits to the tree of a canonical code.

use anyhow::{Result, ensure};
use bitvec::prelude::*;

use super::conventions::{Reader, unzigzag};

const LONGEST_CODEWORD: i64 = 32;

pub enum Node {
    Leaf(u16),
    Inner { left: Box<Node>, right: Box<Node> },
}

impl Node {
    pub fn read_symbol(&self, reader: &mut Reader) -> Result<u16> {
        match self {
            Node::Leaf(symbol) => Ok(*symbol),
            Node::Inner { left, right } => {
                let child = if reader.bit()? { right } else { left };
                child.read_symbol(reader)
            }
        }
    }
}

/// The root of a code that goes on to code `coded_count` symbols.
pub fn read_table(reader: &mut Reader, alphabet_size: u64, coded_count: u64) -> Result<Node> {
    let count = reader.gamma()? + 1;
    ensure!(
        count <= alphabet_size && count <= coded_count,
        "a table has too many symbols"
    );
    let symbols = read_symbols(reader, count, alphabet_size)?;
    let lengths = read_lengths(reader, count)?;
    ensure!(is_complete(&lengths), "a code is not complete");
    Ok(tree(&canonical_codewords(lengths, symbols), 0))
}

fn read_symbols(reader: &mut Reader, count: u64, alphabet_size: u64) -> Result<Vec<u16>> {
    let mut symbols = Vec::new();
    let mut end = 0;
    while (symbols.len() as u64) < count {
        let start = if symbols.is_empty() {
            reader.gamma()? - 1
        } else {
            end + reader.gamma()?
        };
        end = start + reader.gamma()?;
        ensure!(end <= alphabet_size, "a symbol is outside its alphabet");
        symbols.extend((start..end).map(|symbol| symbol as u16));
    }
    ensure!(symbols.len() as u64 == count, "a run passes the count");
    Ok(symbols)
}

fn read_lengths(reader: &mut Reader, count: u64) -> Result<Vec<usize>> {
    let low_bit_count = reader.number(2)?;
    let mut lengths = Vec::new();
    let mut length = 8;
    for _ in 0..count {
        let step = (reader.unary()? << low_bit_count) + reader.number(low_bit_count)?;
        length += unzigzag(step);
        ensure!(
            (1..=LONGEST_CODEWORD).contains(&length),
            "a codeword has {length} bits"
        );
        lengths.push(length as usize);
    }
    Ok(lengths)
}

/// Whether the sum of 2^−length is 1. Both sides are scaled up to stay whole numbers.
fn is_complete(lengths: &[usize]) -> bool {
    let one: u64 = 1 << LONGEST_CODEWORD;
    lengths.iter().map(|length| one >> length).sum::<u64>() == one
}

/// Each symbol with its codeword, from the leftmost leaf to the rightmost.
fn canonical_codewords(lengths: Vec<usize>, symbols: Vec<u16>) -> Vec<(u16, BitVec)> {
    let mut sorted: Vec<_> = lengths.into_iter().zip(symbols).collect();
    sorted.sort();
    let mut codewords = Vec::new();
    let mut codeword = BitVec::new();
    for (length, symbol) in sorted {
        codeword.resize(length, false);
        codewords.push((symbol, codeword.clone()));
        add_one(&mut codeword);
    }
    codewords
}

fn add_one(codeword: &mut BitSlice) {
    for place in (0..codeword.len()).rev() {
        let carries = codeword[place];
        codeword.set(place, !carries);
        if !carries {
            break;
        }
    }
}

/// The node above `codewords`, which agree in their first `depth` bits.
///
/// The code is complete, so neither side of a split is empty.
fn tree(codewords: &[(u16, BitVec)], depth: usize) -> Node {
    if let [(symbol, _)] = codewords {
        return Node::Leaf(*symbol);
    }
    let split = codewords.partition_point(|(_, codeword)| !codeword[depth]);
    Node::Inner {
        left: Box::new(tree(&codewords[..split], depth + 1)),
        right: Box::new(tree(&codewords[split..], depth + 1)),
    }
}
