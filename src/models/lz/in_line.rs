//! Matches in line with their literals, for a block so short that five streams would outweigh it.

use super::Section;
use super::tokens::{self, FULL};
use crate::common::buffer::varint_size;
use crate::common::{Buffer, Cursor, Damage};
use crate::matcher::MIN_MATCH;

pub const LONGEST_IN_LINE: usize = 255;

/// The section takes the rest of its block.
pub fn write(section: &Section, out: &mut Buffer) {
    let (data, start, matches) = (
        section.block,
        section.range.start,
        section.matches.iter_from(0),
    );
    let mut covered = start as u32;
    let mut write_up_to = |start: u32, end: u32, out: &mut Buffer| {
        let amounts = [start - covered, (end - start).max(MIN_MATCH)];
        out.push(tokens::join(amounts[0], amounts[1]));
        for (amount, full) in amounts.into_iter().zip(FULL) {
            out.extend(amount.checked_sub(full).map(|rest| rest as u8).as_slice());
        }
        out.extend(&data[covered as usize..start as usize]);
        covered = end;
    };
    let mut end = start as u32;
    // A match takes a token and the bytes of its offset.
    for found in matches.filter(|it| it.len() as usize > 1 + varint_size(it.offset.into())) {
        write_up_to(found.start, found.end, out);
        out.push_varint(found.offset.into());
        end = found.end;
    }
    if (end as usize) < data.len() {
        write_up_to(data.len() as u32, data.len() as u32, out);
    }
}

/// Appends `len` bytes to `out`, all of which the matches may point to.
pub fn read(input: &mut Cursor, len: usize, out: &mut Buffer) -> Result<(), Damage> {
    let end = out.len() + len;
    while out.len() < end {
        let mut amounts = tokens::split(input.byte()?);
        for (amount, full) in amounts.iter_mut().zip(FULL) {
            if *amount == full {
                *amount += u32::from(input.byte()?);
            }
        }
        let literals = Damage::check_size(amounts[0].into(), end - out.len())?;
        out.extend(input.take(literals)?);
        if out.len() == end {
            break;
        }
        let length = Damage::check_size(amounts[1].into(), end - out.len())?;
        let (start, offset) = (out.len(), input.varint()?);
        Damage::MatchOutsideBlock.unless((1..=start as u64).contains(&offset))?;
        out.lengthen(length);
        let (source, offset) = (start - offset as usize, offset as usize);
        for done in (0..length).step_by(offset) {
            out.copy_within(source..source + offset.min(length - done), start + done);
        }
    }
    Ok(())
}
