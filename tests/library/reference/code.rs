//! Method 9, "code".

use std::ops::Range;

use anyhow::{Result, ensure};

use super::children::{CODE, read_child};
use super::conventions::Reader;

const X86_64: u8 = 1;
const ARM64: u8 = 2;

pub fn read_code(reader: &mut Reader, size: u64) -> Result<Vec<u8>> {
    let (mut regions, mut end) = (Vec::new(), 0);
    for _ in 0..reader.varint_at_most(4096)? {
        let machine = reader.byte()?;
        ensure!(machine <= ARM64, "there is no machine {machine}");
        let start = end + reader.varint_at_most(size - end)?;
        end = start + reader.varint_at_most(size - start)?;
        regions.push((machine, start as usize..end as usize));
    }
    let mut block = read_child(reader, CODE, size)?;
    for (machine, region) in regions {
        match machine {
            ARM64 => restore_arm64(&mut block, region),
            _ => restore_x86(&mut block, region, machine == X86_64),
        }
    }
    Ok(block)
}

fn restore_x86(block: &mut [u8], region: Range<usize>, has_loads: bool) {
    let (mut place, mut follows_operand) = (region.start + 1, false);
    while place + 5 <= region.end {
        let is_load = has_loads
            && !follows_operand
            && [0x89, 0x8b, 0x8d, 0x8f].contains(&block[place - 1])
            && block[place] & 0xc7 == 0x05;
        follows_operand = block[place] == 0xe8 || is_load;
        if !follows_operand {
            place += 1;
            continue;
        }
        let operand = &mut block[place + 1..place + 5];
        let mut number = i32::from_be_bytes(operand.try_into().unwrap());
        place += 5;
        let reach = 1 << 24;
        if (-reach..reach).contains(&number) {
            number = (number - place as i32 + reach).rem_euclid(2 * reach) - reach;
        }
        operand.copy_from_slice(&number.to_le_bytes());
    }
}

fn restore_arm64(block: &mut [u8], region: Range<usize>) {
    for place in region.clone().step_by(4).filter(|it| it + 4 <= region.end) {
        let bytes = &mut block[place..place + 4];
        let mut word = u32::from_le_bytes(bytes.try_into().unwrap());
        if word & 0xfc00_0000 == 0x9400_0000 {
            word = subtract(word, 0..26, place / 4);
        } else if word & 0x9f00_0000 == 0x9000_0000 {
            word = subtract(word, (29..31).chain(5..24), place / 4096);
        }
        bytes.copy_from_slice(&word.to_le_bytes());
    }
}

/// Takes `amount` from the number that these bits of `word` make, the lowest first.
fn subtract(word: u32, bits: impl Iterator<Item = u32> + Clone, amount: usize) -> u32 {
    let places = bits.zip(0..);
    let number: u32 = (places.clone().map(|(bit, to)| (word >> bit & 1) << to)).sum();
    let number = number.wrapping_sub(amount as u32);
    places.fold(word, |word, (bit, from)| {
        word & !(1 << bit) | (number >> from & 1) << bit
    })
}
