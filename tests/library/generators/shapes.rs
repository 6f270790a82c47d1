//! Binary data with a structure: pictures, sound, tables of numbers and pages of records. Each
//! family varies its sizes and periods with the seed.

use fastrand::Rng;

type Family = fn(&mut Rng, usize) -> Vec<u8>;

const FAMILIES: [(&str, Family); 12] = [
    ("gradient", gradient),
    ("dithered", dithered),
    ("few values", few_values),
    ("tone", tone),
    ("samples", samples),
    ("walks", walks),
    ("labels", labels),
    ("prose", prose),
    ("pages", pages),
    ("drifting rows", drifting_rows),
    ("word list", word_list),
    ("offsets", offsets),
];

/// The name of a shape, and `len` bytes of it.
pub fn shape(seed: u64, len: usize) -> (&'static str, Vec<u8>) {
    let (name, family) = FAMILIES[seed as usize % FAMILIES.len()];
    let mut bytes = family(&mut Rng::with_seed(seed), len);
    bytes.truncate(len);
    (name, bytes)
}

/// Calls `append` with 0, 1, 2 and so on, until it has made enough.
fn fill(len: usize, mut append: impl FnMut(usize, &mut Vec<u8>)) -> Vec<u8> {
    let (mut bytes, mut index) = (Vec::new(), 0);
    while bytes.len() < len {
        append(index, &mut bytes);
        index += 1;
    }
    bytes
}

fn noise(rng: &mut Rng, len: usize) -> Vec<u8> {
    (0..len).map(|_| rng.u8(..)).collect()
}

/// Under `limit`, and small far more often than large.
fn skewed(rng: &mut Rng, limit: usize) -> usize {
    ((limit as f64).powf(rng.f64()) as usize - 1).min(limit - 1)
}

fn gradient(rng: &mut Rng, len: usize) -> Vec<u8> {
    let (width, channels) = (rng.usize(100..2000), rng.usize(1..=4));
    let (slant, flat) = (rng.usize(..5), rng.usize(1..40));
    fill(len, |index, out| {
        let level = (index % width + slant * (index / width)) / flat;
        out.extend((1..=channels).map(|channel| (level * channel) as u8));
    })
}

fn dithered(rng: &mut Rng, len: usize) -> Vec<u8> {
    let (width, size, shades) = (rng.usize(200..1500), rng.usize(1..=4), rng.usize(2..30));
    let (colours, wave) = (noise(rng, 256 * size), 20.0 + 100.0 * rng.f64());
    fill(len, |index, out| {
        let (x, y) = (index % width, index / width);
        let height = (x as f64 / wave).sin() + ((y + x / 3) as f64 / wave).cos() + 2.0;
        let dither = ((x % 4 * 5 + y % 4 * 3) % 16) as f64 / 16.0;
        out.extend(&colours[(height * shades as f64 + dither) as usize * size..][..size]);
    })
}

fn few_values(rng: &mut Rng, len: usize) -> Vec<u8> {
    let (size, count) = ([2, 4, 8, 12, 16][rng.usize(..5)], 2 + skewed(rng, 5000));
    let mut values = noise(rng, size * count);
    // As in floats of one magnitude.
    values.chunks_mut(size).for_each(|it| it[size - 1] = 0x3f);
    fill(len, |_, out| {
        out.extend(&values[rng.usize(..count) * size..][..size])
    })
}

fn tone(rng: &mut Rng, len: usize) -> Vec<u8> {
    let (period, cycles) = (50 + skewed(rng, 60_000), rng.usize(1..1000));
    let (channels, hiss) = (rng.usize(1..=2), rng.i16(0..3).pow(3));
    fill(len, |index, out| {
        let phase = (index * cycles % period) as f64 / period as f64;
        let level = (20_000.0 * (std::f64::consts::TAU * phase).sin()) as i16;
        let level = level + rng.i16(0..=hiss);
        out.extend(level.to_le_bytes().repeat(channels));
    })
}

/// A few sounds in floats, played in any order with silence between.
fn samples(rng: &mut Rng, len: usize) -> Vec<u8> {
    let (channels, count) = (rng.usize(1..=2), rng.usize(2..12));
    let mut sound = |_| {
        let (pitch, len) = (rng.f32() / 3.0, rng.u16(500..12_000));
        let level = |index| (f32::from(index) * pitch).sin() * 0.5 + rng.f32() * 0.01;
        let levels = (0..len).map(level).map(f32::to_le_bytes);
        levels.flat_map(|it| it.repeat(channels)).collect()
    };
    let sounds: Vec<Vec<u8>> = (0..count).map(&mut sound).collect();
    fill(len, |_, out| {
        out.extend(&sounds[rng.usize(..count)]);
        out.extend(vec![0; 8 * rng.usize(..1000)]);
    })
}

fn walks(rng: &mut Rng, len: usize) -> Vec<u8> {
    let field = |_| (1 << rng.usize(..4), skewed(rng, 3000) as i64, rng.u64(..));
    let mut fields: Vec<_> = (0..6).map(field).collect();
    fields.truncate(rng.usize(1..=6));
    fill(len, |_, out| {
        for (size, step, level) in &mut fields {
            *level = level.wrapping_add_signed(rng.i64(-*step..=*step));
            out.extend(&level.to_le_bytes()[..*size]);
        }
    })
}

/// Each row is a few runs of a label, whose borders move a little from the row above.
fn labels(rng: &mut Rng, len: usize) -> Vec<u8> {
    let (size, cells) = (1 << rng.usize(..4), rng.usize(2..20));
    let cell = |_| (noise(rng, size), rng.usize(1..60));
    let mut row: Vec<_> = (0..cells).map(cell).collect();
    fill(len, |_, out| {
        for (label, width) in &mut row {
            *width = (*width + rng.usize(..7) / 3).clamp(2, 90) - rng.usize(..7) / 3 % 2;
            if rng.u8(..) == 0 {
                *label = noise(rng, size);
            }
            out.extend(label.repeat(*width));
        }
    })
}

/// In one byte a letter, or in UTF-16.
fn prose(rng: &mut Rng, len: usize) -> Vec<u8> {
    let (page, count) = (
        [None, Some(0), Some(4)][rng.usize(..3)],
        rng.usize(200..30_000),
    );
    let word = |_| {
        (0..rng.usize(2..10))
            .map(|_| b'a' + skewed(rng, 26) as u8)
            .collect()
    };
    let words: Vec<Vec<u8>> = (0..count).map(word).collect();
    fill(len, |_, out| {
        for &letter in &words[skewed(rng, count)] {
            out.extend([letter].into_iter().chain(page));
        }
        out.extend([b' '].into_iter().chain(page.and(Some(0))));
    })
}

/// As in a database: a list of offsets, a gap, and rows with a key, numbers and a name.
fn pages(rng: &mut Rng, len: usize) -> Vec<u8> {
    let (page, fields, mut key) = (1024 << rng.usize(2..5), rng.usize(1..12), 0u32);
    let name = |_| {
        (0..rng.usize(3..14))
            .map(|_| rng.alphabetic() as u8)
            .collect()
    };
    let names: Vec<Vec<u8>> = (0..300).map(name).collect();
    let alignment = 1 << rng.usize(..4);
    fill(len, |_, out| {
        let (mut offsets, mut rows) = (noise(rng, 8), Vec::new());
        while offsets.len() + rows.len() + 100 < page {
            offsets.extend((rows.len() as u16).to_le_bytes());
            key += 1;
            rows.extend(key.to_le_bytes().iter().chain(&[0, 9, 24, 0]));
            (0..fields).for_each(|it| rows.extend((skewed(rng, 4 << it) as u32).to_le_bytes()));
            rows.extend(&names[skewed(rng, names.len())]);
            rows.resize(rows.len().next_multiple_of(alignment), 0);
        }
        offsets.resize(page - rows.len(), 0);
        out.extend(offsets.iter().chain(&rows));
    })
}

/// A table of digits, of which each row differs from the one above in a few of its many columns.
fn drifting_rows(rng: &mut Rng, len: usize) -> Vec<u8> {
    let (columns, separator) = (20 + skewed(rng, 4000), b",\t "[rng.usize(..3)]);
    let (changes, digits) = (1 + columns / rng.usize(3..100), rng.u8(2..10));
    let mut row = [b'0', separator].repeat(columns);
    fill(len, |index, out| {
        (0..changes).for_each(|_| row[2 * rng.usize(..columns)] = b'0' + rng.u8(..digits));
        out.extend(row.iter().chain(format!("{index}\n").as_bytes()));
    })
}

/// Every string of some letters, in order.
fn word_list(rng: &mut Rng, len: usize) -> Vec<u8> {
    let (letters, width, step) = (rng.usize(8..=26), rng.u32(4..9), rng.usize(1..4));
    fill(len, |index, out| {
        let letter = |digit| b'a' + (index * step / letters.pow(digit) % letters) as u8;
        out.extend((0..width).rev().map(letter).chain([b'\n']));
    })
}

/// Rising numbers, among which earlier ones come again, alone or in stretches.
fn offsets(rng: &mut Rng, len: usize) -> Vec<u8> {
    let (size, step, longest) = (4 << rng.usize(..2), rng.u64(2..300), 1 + skewed(rng, 200));
    let (mut top, repeats) = (0u64, rng.u8(..200));
    fill(len, |_, out| {
        let count = rng.usize(1..=longest);
        if rng.u8(..) < repeats && out.len() > size * count {
            let start = size * rng.usize(..out.len() / size - count);
            return out.extend_from_within(start..start + size * count);
        }
        for _ in 0..count {
            top += rng.u64(1..step);
            out.extend(&top.to_le_bytes()[..size]);
        }
    })
}
