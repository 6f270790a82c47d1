//! Method 2, "simple planes". A value is kept as its little-endian bytes.

use anyhow::{Result, bail, ensure};

use super::conventions::{Reader, unzigzag};
use super::streams::read_stream;

enum Transform {
    Identity,
    Rotation { bits: usize },
    Differences { lane_width: usize },
}

pub fn read_planes(reader: &mut Reader, size: u64) -> Result<Vec<u8>> {
    let skip = reader.number(3)?;
    let width = 1 << reader.number(2)?;
    ensure!(width > 1 && skip < width, "skip {skip} at width {width}");
    let transform = Transform::new(reader.number(3)?, width as usize)?;

    let head_size = size.min(skip + width);
    let (value_count, tail_size) = ((size - head_size) / width, (size - head_size) % width);
    let mut block = reader.bytes(head_size)?.to_vec();
    let mut planes = Vec::new();
    for _ in 0..width {
        planes.push(read_stream(reader, value_count)?);
    }
    for index in 0..value_count as usize {
        let stored: Vec<u8> = planes.iter().map(|plane| plane[index]).collect();
        let value_before = &block[block.len() - stored.len()..];
        block.extend(transform.undo(&stored, value_before));
    }
    block.extend(reader.bytes(tail_size)?);
    Ok(block)
}

impl Transform {
    fn new(number: u64, width: usize) -> Result<Self> {
        Ok(match number {
            0 => Self::Identity,
            1 if width == 8 => Self::Rotation { bits: 4 },
            1 => Self::Rotation { bits: 1 },
            4..=7 => {
                let lane_width = 1 << (number - 4);
                ensure!(lane_width <= width, "a lane is wider than its value");
                Self::Differences { lane_width }
            }
            _ => bail!("there is no transform {number}"),
        })
    }

    fn undo(&self, stored: &[u8], value_before: &[u8]) -> Vec<u8> {
        match *self {
            Self::Identity => stored.to_vec(),
            Self::Rotation { bits } => rotate_right(stored, bits),
            Self::Differences { lane_width } => stored
                .chunks(lane_width)
                .zip(value_before.chunks(lane_width))
                .flat_map(|(zigzag, lane_before)| add_difference(lane_before, zigzag))
                .collect(),
        }
    }
}

fn rotate_right(value: &[u8], bits: usize) -> Vec<u8> {
    let number = to_number(value);
    let rotated = number >> bits | number << (8 * value.len() - bits);
    low_bytes(rotated, value.len())
}

fn add_difference(lane: &[u8], zigzag: &[u8]) -> Vec<u8> {
    let sum = to_number(lane).wrapping_add_signed(unzigzag(to_number(zigzag)));
    low_bytes(sum, lane.len())
}

fn to_number(bytes: &[u8]) -> u64 {
    let mut widened = [0; 8];
    widened[..bytes.len()].copy_from_slice(bytes);
    u64::from_le_bytes(widened)
}

fn low_bytes(number: u64, count: usize) -> Vec<u8> {
    number.to_le_bytes()[..count].to_vec()
}
