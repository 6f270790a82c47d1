//! Methods 10 and 16, "columns".

use std::collections::HashMap;

use anyhow::{Context, Result, bail, ensure};

use super::children::{COLUMNS, PADDED_COLUMNS, read_child};
use super::conventions::{MIB, Reader, unzigzag};
use super::templates::{Template, read_affix};

#[derive(Default)]
struct Column {
    values: Vec<Vec<u8>>,
    keys: Option<Vec<u64>>,
}

pub fn read_columns(reader: &mut Reader, method: u8, size: u64) -> Result<Vec<u8>> {
    reader.bytes(7)?;
    let mut block = Vec::new();
    while (block.len() as u64) < size {
        block.extend(read_section(
            reader,
            method,
            size - block.len() as u64,
            size,
        )?);
    }
    Ok(block)
}

fn read_section(reader: &mut Reader, method: u8, left: u64, block_size: u64) -> Result<Vec<u8>> {
    let size = reader.varint_at_most(left.min(4 * MIB))?;
    let most = (size + 1)
        .min((1 << 16) + block_size / 8)
        .min(if method == COLUMNS { 393_216 } else { 327_680 });
    let slot_count = reader.varint_at_most(most.min(16_384))? as usize;
    let lengths = read_integers(reader, slot_count)?;
    let total = lengths.iter().fold(0u64, |sum, &it| sum.saturating_add(it));
    ensure!(size > 0 && total <= size, "the slots' texts are too long");
    let mut joined = read_child(reader, COLUMNS, total)?.into_iter();
    let (mut slots, mut column_count) = (Vec::new(), 0);
    for (length, name) in lengths.into_iter().zip(read_integers(reader, slot_count)?) {
        ensure!(name <= column_count, "a slot names a later column");
        let text: Vec<u8> = joined.by_ref().take(length as usize).collect();
        slots.push((text, name.checked_sub(1).unwrap_or(column_count) as usize));
        column_count += u64::from(name == 0);
    }
    let row_count = reader.varint_at_most(most - 1)? as usize + 1;
    let mut fields = Vec::new();
    for row in read_column(reader, row_count, None, 0)?.values {
        ensure!(!row.is_empty() && row.len() % 2 == 0, "a row is not pairs");
        for pair in row.chunks(2) {
            let number = usize::from(pair[0] % 128) + 128 * usize::from(pair[1] % 128);
            fields.push(slots.get(number).context("there is no such slot")?);
        }
        ensure!(fields.len() as u64 <= most, "too many fields");
    }

    let mut columns: Vec<Column> = Vec::new();
    for (own, distance) in read_integers(reader, column_count as usize)?
        .into_iter()
        .enumerate()
    {
        let count = fields.iter().filter(|slot| slot.1 == own).count();
        ensure!(count > 0 && distance <= own as u64, "an unsound column");
        let mut guide = None;
        if distance > 0 {
            let parent = own - distance as usize;
            let keys = columns[parent]
                .keys
                .as_ref()
                .context("a parent has no keys")?;
            let (mut parents, mut latest, mut guides) = (keys.iter(), 0, Vec::new());
            for &&(_, column) in &fields {
                if column == parent {
                    latest = *parents.next().context("a parent has too few keys")?;
                } else if column == own {
                    guides.push(latest);
                }
            }
            guide = Some(if keys.len() == count {
                keys.clone()
            } else {
                guides
            });
        }
        let coding = reader.clone().byte()?;
        columns.push(
            if method == PADDED_COLUMNS && (coding == 3 || coding == 4) {
                read_padded(reader, count, guide)?
            } else {
                read_column(reader, count, guide, 0)?
            },
        );
    }
    let mut columns: Vec<_> = columns
        .into_iter()
        .map(|it| it.values.into_iter())
        .collect();
    let mut section = Vec::new();
    for (text, column) in fields {
        section.extend(text);
        section.extend(columns[*column].next().context("a column is too short")?);
    }
    ensure!(
        section.len() as u64 == size,
        "a section yields another size"
    );
    Ok(section)
}

fn read_padded(reader: &mut Reader, count: usize, guide: Option<Vec<u64>>) -> Result<Column> {
    let is_on_left = reader.byte()? == 3;
    let (mut column, mut width) = (read_column(reader, count, guide, 0)?, 0u64);
    for (value, step) in column.values.iter_mut().zip(read_integers(reader, count)?) {
        width = width.wrapping_add(unzigzag(step) as u64);
        let spaces = width.wrapping_sub(value.len() as u64);
        ensure!(spaces <= 64, "a width does not suit its value");
        let at = if is_on_left { 0 } else { value.len() };
        value.splice(at..at, vec![b' '; spaces as usize]);
    }
    Ok(column)
}

fn read_long_varint(reader: &mut Reader) -> Result<u64> {
    Ok(match reader.varint()? {
        low if low >> 62 == 1 => low % (1 << 62) + (u64::from(reader.byte()? % 4) << 62),
        whole => whole,
    })
}

fn read_integers(reader: &mut Reader, count: usize) -> Result<Vec<u64>> {
    read_tier(reader, count, 5, 96)
}

fn read_tier(
    reader: &mut Reader,
    count: usize,
    tiers_left: u32,
    bits_left: u64,
) -> Result<Vec<u64>> {
    if count <= 8 {
        return (0..count).map(|_| read_long_varint(reader)).collect();
    }
    let width = u64::from(reader.byte()?);
    let is_allowed = [0, 1, 2, 4, 8, 16, 24, 32, 64].contains(&width);
    ensure!(
        is_allowed && tiers_left > 0 && width <= bits_left,
        "an unsound tier"
    );
    let passed_on = reader.varint_at_most(count as u64)? as usize;
    let packed = read_child(reader, COLUMNS, (count as u64 * width).div_ceil(8))?;
    let mut packed = Reader::new(&packed);
    let mut numbers = (0..count)
        .map(|_| packed.number(width))
        .collect::<Result<Vec<_>>>()?;
    let rests = read_tier(reader, passed_on, tiers_left - 1, bits_left - width)?;
    if passed_on > 0 {
        let full: Vec<_> = (numbers.iter_mut())
            .filter(|it| u64::from(it.count_ones()) == width)
            .collect();
        ensure!(full.len() == passed_on, "a tier passes on another number");
        for (number, rest) in full.into_iter().zip(rests) {
            *number = number.wrapping_add(rest);
        }
    }
    Ok(numbers)
}

fn read_column(
    reader: &mut Reader,
    count: usize,
    guide: Option<Vec<u64>>,
    depth: u32,
) -> Result<Column> {
    let coding = reader.byte()?;
    if coding == 0 {
        return read_text(reader, count);
    }
    ensure!(depth < 3, "columns are nested too deeply");
    let others = match reader.varint_at_most(count as u64)? as usize {
        0 => Vec::new(),
        others => read_column(reader, others, None, depth + 1)?.values,
    };
    match coding {
        1 => read_dictionary(reader, count, others, guide),
        2 => read_numbers(reader, count, others, guide),
        _ => bail!("there is no coding {coding}"),
    }
}

fn read_text(reader: &mut Reader, count: usize) -> Result<Column> {
    let header = reader.varint_at_most(2 * (4 * MIB + count as u64) + 1)?;
    let (prefix, suffix) = match header % 2 {
        1 => (read_affix(reader, 255)?, read_affix(reader, 255)?),
        _ => Default::default(),
    };
    let text = read_child(reader, COLUMNS, header / 2)?;
    let lines = text.strip_suffix(b"\n").context("a line has no end")?;
    let lines = lines.split(|&byte| byte == b'\n');
    let values: Vec<_> = lines
        .map(|line| [&prefix, line, &suffix].concat())
        .collect();
    ensure!(values.len() == count, "a text has another number of lines");
    Ok(Column { values, keys: None })
}

fn read_dictionary(
    reader: &mut Reader,
    count: usize,
    entries: Vec<Vec<u8>>,
    guide: Option<Vec<u64>>,
) -> Result<Column> {
    if let [only] = &entries[..] {
        return Ok(Column {
            values: vec![only.clone(); count],
            keys: None,
        });
    }
    let predictor = Predictor::read(reader, guide)?;
    let (naming, mut newest) = (reader.byte()?, 0u64);
    ensure!(naming <= 1, "there is no naming {naming}");
    let keys = predictor.keys(
        read_integers(reader, count)?,
        |symbol, guess| match symbol {
            0 => guess,
            1 => {
                newest += 1;
                newest
            }
            _ if naming == 0 => symbol - 1,
            _ => newest.wrapping_sub(symbol - 2),
        },
    );
    let entry = |&key: &u64| {
        entries
            .get(usize::try_from(key.checked_sub(1)?).ok()?)
            .cloned()
    };
    let values = keys.iter().map(entry).collect::<Option<_>>();
    Ok(Column {
        values: values.context("there is no such entry")?,
        keys: Some(keys),
    })
}

fn read_numbers(
    reader: &mut Reader,
    count: usize,
    misfits: Vec<Vec<u8>>,
    guide: Option<Vec<u64>>,
) -> Result<Column> {
    let (template, mut predictor) = (Template::read(reader)?, Predictor::read(reader, guide)?);
    let flags = match misfits.len() {
        0 => vec![0; count],
        _ => read_integers(reader, count)?,
    };
    let how_many = |flag| flags.iter().filter(|&&it| it == flag).count();
    ensure!(
        how_many(1) == misfits.len() && how_many(0) + how_many(1) == count,
        "unsound misfits"
    );
    let mut is_misfit = flags.iter();
    predictor.guide.retain(|_| is_misfit.next() == Some(&0));
    let steps = reader.varint()?;
    let numbers = predictor.keys(read_integers(reader, how_many(0))?, |symbol, guess| {
        let step = if steps % 2 == 1 {
            unzigzag(symbol) as u64
        } else {
            symbol
        };
        guess.wrapping_add(step.wrapping_mul(steps / 2))
    });
    ensure!(!numbers.contains(&(1 << 63)), "a number is out of range");
    let (mut numbers, mut misfits) = (numbers.into_iter(), misfits.into_iter());
    let (mut values, mut keys, mut key) = (Vec::new(), Vec::new(), 0);
    for flag in flags {
        if flag == 0 {
            key = numbers.next().context("too few numbers")?;
            values.push(template.print(key as i64));
        } else {
            values.extend(misfits.next());
        }
        keys.push(key);
    }
    Ok(Column {
        values,
        keys: Some(keys),
    })
}

struct Predictor {
    rule: u8,
    base: u64,
    guide: Vec<u64>,
}

impl Predictor {
    fn read(reader: &mut Reader, guide: Option<Vec<u64>>) -> Result<Self> {
        let rule = reader.byte()?;
        ensure!(
            rule <= if guide.is_some() { 5 } else { 2 },
            "rule {rule} cannot be used"
        );
        let base = unzigzag(read_long_varint(reader)?) as u64;
        Ok(Self {
            rule,
            base,
            guide: guide.unwrap_or_default(),
        })
    }

    /// `key` makes one of a symbol and a guess.
    fn keys(&self, symbols: Vec<u64>, mut key: impl FnMut(u64, u64) -> u64) -> Vec<u64> {
        let places = symbols.len().next_power_of_two().min(1 << 16) as u64;
        let (mut keys, mut table, mut previous) = (Vec::new(), HashMap::new(), self.base);
        for (index, symbol) in symbols.into_iter().enumerate() {
            let guide = |index: usize| self.guide[index];
            let place = if self.rule == 3 {
                guide(index)
            } else {
                previous
            } % places;
            let guess = match self.rule {
                0 => self.base,
                1 => previous,
                2 | 3 => table.get(&place).copied().unwrap_or(previous),
                4 => guide(index),
                _ => previous
                    .wrapping_add(guide(index))
                    .wrapping_sub(guide(index.saturating_sub(1))),
            };
            previous = key(symbol, guess);
            table.insert(place, previous);
            keys.push(previous);
        }
        keys
    }
}
