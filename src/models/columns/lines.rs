//! A column as text: a line for each value, less what all of them start and end with.

use super::MAX_SECTION_SIZE;
use super::value::{Arena, LINE_END, MARGIN, Value, at};
use crate::analysis::Hint;
use crate::codec::{Decoding, Encoding};
use crate::common::{Buffer, Cursor, Damage};
use crate::simd::{Simd, pass, set_bits};

const LONGEST_AFFIX: usize = u8::MAX as usize;

#[derive(Default)]
struct Lines(Buffer);

pub fn write(text: &[u8], values: &[Value], cx: &mut Encoding, out: &mut Buffer) {
    let [prefix, suffix] = common_affixes(text, values);
    let framing = prefix.len() + suffix.len();
    let size: usize = values.iter().map(|value| value.len() - framing + 1).sum();
    out.push_varint((size as u64) << 1 | u64::from(framing > 0));
    for affix in [prefix, suffix].iter().filter(|_| framing > 0) {
        out.push(affix.len() as u8);
        out.extend(affix);
    }
    cx.with(|cx, Lines(lines)| {
        let (lines, mut position) = (lines.spare(size + MARGIN), 0);
        pass!(JoinLines, cx.simd(), || for value in values {
            let inner = Value::new(value.start() + prefix.len()..value.end() - suffix.len());
            position = inner
                .copy(text, lines, position)
                .expect("both have margins");
            lines[position as usize] = LINE_END;
            position += 1;
        });
        cx.child(&lines[..size], Hint::Bytes, out);
    });
}

fn common_affixes<'a>(text: &'a [u8], values: &[Value]) -> [&'a [u8]; 2] {
    let first = values[0].of(text);
    let most = match values.len() {
        1 => 0,
        _ => first.len().min(LONGEST_AFFIX),
    };
    let (mut prefix, mut suffix, mut shortest) = (most, most, first.len());
    for own in values.iter().map(|value| value.of(text)) {
        let is_same = |(a, b): &(&u8, &u8)| a == b;
        let forwards = first.iter().zip(own);
        let backwards = first.iter().rev().zip(own.iter().rev());
        prefix = forwards.take(prefix).take_while(is_same).count();
        suffix = backwards.take(suffix).take_while(is_same).count();
        shortest = shortest.min(own.len());
        if prefix + suffix == 0 {
            break;
        }
    }
    let suffix = suffix.min(shortest - prefix);
    [&first[..prefix], &first[first.len() - suffix..]]
}

pub fn read(
    input: &mut Cursor,
    text: &mut Arena,
    cx: &mut Decoding,
    values: &mut [Value],
) -> Result<(), Damage> {
    let header = input.varint()?;
    let size = Damage::check_size(header >> 1, MAX_SECTION_SIZE + values.len())?;
    let origin = text.claim(size)?;
    if header & 1 == 0 {
        cx.child(input, size, &mut text.bytes)?;
        return cut(cx.simd(), &mut text.bytes, origin, values);
    }
    cx.with(|cx, Lines(lines)| {
        lines.scratch(size + 2 * LONGEST_AFFIX + MARGIN);
        let mut affixes = [Value::default(); 2];
        for affix in &mut affixes {
            let (start, len) = (lines.len(), input.byte()?.into());
            lines.extend(input.take(len)?);
            *affix = Value::new(start..start + len);
        }
        let (start, framing) = (lines.len(), lines.len() * values.len());
        text.claim(framing)?;
        cx.child(input, size, lines)?;
        cut(cx.simd(), lines, start, values)?;
        lines.extend(&[0; MARGIN]);
        let out = text.bytes.spare(framing + size + MARGIN);
        let end = pass!(FrameLines, cx.simd(), || {
            frame(lines, affixes, values, origin as u32, out)
        });
        text.bytes.advance(end.ok_or(Damage::Columns)? as usize);
        Ok(())
    })
}

/// Copies each value to `out` between the affixes, and returns where the last ends.
#[inline(always)]
fn frame(
    lines: &[u8],
    [prefix, suffix]: [Value; 2],
    values: &mut [Value],
    origin: u32,
    out: &mut [u8],
) -> Option<u32> {
    let mut position = 0;
    for value in values {
        let start = position;
        for part in [prefix, *value, suffix] {
            position = part.copy(lines, out, position)?;
        }
        (value.start, value.len) = (origin + start, position - start);
    }
    Some(position)
}

/// Sets `values` to the lines of `text` from `start` on, which must be just as many.
fn cut(
    simd: Simd,
    text: &mut Buffer,
    mut start: usize,
    values: &mut [Value],
) -> Result<(), Damage> {
    let end = text.len();
    text.extend(&[0; MARGIN]);
    let mut values = values.iter_mut();
    let has_room = pass!(CutLines, simd, |simd| {
        for base in (start..end).step_by(64) {
            for position in set_bits(simd.equal(at(text, base), &[LINE_END; 64])) {
                *values.next()? = Value::new(start..base + position);
                start = base + position + 1;
            }
        }
        Some(())
    });
    text.truncate(end);
    Damage::Columns.unless(has_room.is_some() && values.len() == 0 && start == end)
}
