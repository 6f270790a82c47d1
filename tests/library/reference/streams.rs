//! "Streams": spans, and the pivot layout.

use anyhow::{Result, ensure};

use super::conventions::Reader;
use super::tables::{Node, read_table};

const SEGMENT_SIZE: u64 = 65_536;
const DEEPEST_FLAT_NODE: u32 = 6;

pub fn read_stream(reader: &mut Reader, size: u64) -> Result<Vec<u8>> {
    let mut stream = Vec::new();
    while (stream.len() as u64) < size {
        let header = reader.varint()?;
        let (count, kind) = (header / 4 + 1, header % 4);
        ensure!(
            count <= size - stream.len() as u64,
            "a span passes the end of its stream"
        );
        stream.extend(match kind {
            0 => reader.bytes(count)?.to_vec(),
            1 => vec![reader.byte()?; count as usize],
            2 => read_serial(reader, count)?,
            _ => read_pivot(reader, count)?,
        });
    }
    Ok(stream)
}

fn read_serial(reader: &mut Reader, count: u64) -> Result<Vec<u8>> {
    let root = read_table(reader, 256, count)?;
    let mut span = Vec::new();
    for _ in 0..count {
        span.push(root.read_symbol(reader)? as u8);
    }
    reader.skip_padding();
    Ok(span)
}

fn read_pivot(reader: &mut Reader, count: u64) -> Result<Vec<u8>> {
    let root = read_table(reader, 256, count)?;
    reader.skip_padding();
    let mut span = Vec::new();
    for start in (0..count).step_by(SEGMENT_SIZE as usize) {
        let segment_size = SEGMENT_SIZE.min(count - start);
        span.extend(read_list(reader, &root, segment_size as usize)?);
    }
    Ok(span)
}

/// The `count` symbols that pass through `node`. An empty list reads no bits in any of the cases.
fn read_list(reader: &mut Reader, node: &Node, count: usize) -> Result<Vec<u8>> {
    match (node, flat_leaves(node)) {
        (Node::Leaf(symbol), _) => Ok(vec![*symbol as u8; count]),
        (_, Some(leaves)) if leaves.len().ilog2() <= DEEPEST_FLAT_NODE => {
            read_flat_list(reader, &leaves, count)
        }
        (Node::Inner { left, right }, _) => read_split_list(reader, left, right, count),
    }
}

/// The symbols under `node` from left to right, if they are all equally far below it.
fn flat_leaves(node: &Node) -> Option<Vec<u8>> {
    match node {
        Node::Leaf(symbol) => Some(vec![*symbol as u8]),
        Node::Inner { left, right } => {
            let (left, right) = (flat_leaves(left)?, flat_leaves(right)?);
            (left.len() == right.len()).then(|| [left, right].concat())
        }
    }
}

fn read_flat_list(reader: &mut Reader, leaves: &[u8], count: usize) -> Result<Vec<u8>> {
    let depth = leaves.len().ilog2();
    let mut list = Vec::new();
    for _ in 0..count {
        list.push(leaves[reader.number(depth.into())? as usize]);
    }
    reader.skip_padding();
    Ok(list)
}

fn read_split_list(
    reader: &mut Reader,
    left: &Node,
    right: &Node,
    count: usize,
) -> Result<Vec<u8>> {
    let (mut left_places, mut right_places) = (Vec::new(), Vec::new());
    for place in 0..count {
        if reader.bit()? {
            right_places.push(place);
        } else {
            left_places.push(place);
        }
    }
    reader.skip_padding();

    let mut list = vec![0; count];
    for (child, places) in [(left, left_places), (right, right_places)] {
        let symbols = read_list(reader, child, places.len())?;
        for (place, symbol) in places.into_iter().zip(symbols) {
            list[place] = symbol;
        }
    }
    Ok(list)
}
