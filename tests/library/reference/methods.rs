//! Methods 3 and 4, "runs" and "pairs", which are too short for a module each.

use std::iter::repeat_n;

use anyhow::{Result, ensure};

use super::conventions::Reader;
use super::streams::read_stream;
use super::tables::{Node, read_table};

pub fn read_runs(reader: &mut Reader, size: u64) -> Result<Vec<u8>> {
    let run_count = reader.varint_at_most(size)?;
    let bytes = read_stream(reader, run_count)?;
    let lengths_less_one = read_stream(reader, run_count)?;
    let mut block = Vec::new();
    for (byte, length_less_one) in bytes.into_iter().zip(lengths_less_one) {
        let mut length = u64::from(length_less_one) + 1;
        if length_less_one == 255 {
            length += reader.varint()?;
        }
        ensure!(
            length <= size - block.len() as u64,
            "a run passes the end of its block"
        );
        block.extend(repeat_n(byte, length as usize));
    }
    Ok(block)
}

pub fn read_pairs(reader: &mut Reader, size: u64) -> Result<Vec<u8>> {
    let pair_count = size / 2;
    let has_table = reader.bit()?;
    let root = if has_table {
        read_table(reader, 65_536, pair_count)?
    } else {
        // A root that is a leaf gives its symbol without reading a bit.
        Node::Leaf(reader.number(16)? as u16)
    };
    let mut block = Vec::new();
    for _ in 0..pair_count {
        block.extend(root.read_symbol(reader)?.to_be_bytes());
    }
    reader.skip_padding();
    block.extend(reader.bytes(size % 2)?);
    Ok(block)
}
