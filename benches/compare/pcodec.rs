//! The `pco` crate, on files whose header gives the type of their numbers.
//!
//! It is handed each column as an array of that type, and gives arrays back. Reading them out of
//! the file is not timed.

use pco::ChunkConfig;
use pco::data_types::Number;
use pco::standalone::{simple_compress_into, simple_decompress_into};

use crate::codecs::Codec;

/// An array with longer rows is a grid of one quantity, not a table with a column for each.
const MOST_COLUMNS: usize = 16;

/// Little-endian numbers, from the end of a header to the end of the file.
struct Table<'a> {
    header: &'a [u8],
    numbers: &'a [u8],
    columns: usize,
    /// As NumPy writes it: `i` or `f`, and the width in bytes.
    kind: String,
}

pub fn for_file(file: &[u8]) -> Option<Box<dyn Codec>> {
    let table = npy(file).or_else(|| wav(file))?;
    match table.kind.as_str() {
        "i2" => table.codec(i16::from_le_bytes),
        "i3" => table.codec(|[low, middle, high]| i32::from_le_bytes([0, low, middle, high]) >> 8),
        "i4" => table.codec(i32::from_le_bytes),
        "i8" => table.codec(i64::from_le_bytes),
        "f4" => table.codec(f32::from_le_bytes),
        "f8" => table.codec(f64::from_le_bytes),
        _ => None,
    }
}

/// Version 1 of NumPy's format.
fn npy(file: &[u8]) -> Option<Table<'_>> {
    let (len, rest) = file
        .strip_prefix(b"\x93NUMPY\x01\x00")?
        .split_first_chunk()?;
    let (text, numbers) = rest.split_at_checked(u16::from_le_bytes(*len).into())?;
    let text = str::from_utf8(text).ok()?;
    let between = |start, end| Some(text.split_once(start)?.1.split_once(end)?.0);
    let row = between("'shape': (", ')')?
        .rsplit(',')
        .next()?
        .trim()
        .parse();
    Some(Table {
        header: &file[..file.len() - numbers.len()],
        numbers,
        columns: match row {
            Ok(columns @ 1..=MOST_COLUMNS) if text.contains("'fortran_order': False") => columns,
            _ => 1,
        },
        kind: between("'descr': '<", '\'')?.into(),
    })
}

/// Integer samples behind the plain header of 44 bytes.
fn wav(file: &[u8]) -> Option<Table<'_>> {
    let (header, numbers) = file.split_at_checked(44)?;
    let is_plain = header[8..22] == *b"WAVEfmt \x10\0\0\0\x01\0" && header[36..40] == *b"data";
    is_plain.then(|| Table {
        header,
        numbers,
        columns: header[22].max(1).into(),
        kind: format!("i{}", header[34] / 8),
    })
}

impl Table<'_> {
    fn codec<T: Number, const WIDTH: usize>(
        &self,
        read: fn([u8; WIDTH]) -> T,
    ) -> Option<Box<dyn Codec>> {
        let (numbers, []) = self.numbers.as_chunks() else {
            return None;
        };
        let columns = (0..self.columns).map(|column| {
            let numbers = numbers.iter().skip(column).step_by(self.columns);
            let original: Vec<T> = numbers.copied().map(read).collect();
            Column {
                restored: vec![T::default(); original.len()],
                original,
                end: 0,
            }
        });
        Some(Box::new(Pco {
            header: self.header.into(),
            columns: columns.collect(),
        }))
    }
}

/// Serves the one file that it was made for. The header is stored as it is.
struct Pco<T> {
    header: Vec<u8>,
    columns: Vec<Column<T>>,
}

struct Column<T> {
    original: Vec<T>,
    restored: Vec<T>,
    /// Where its compressed form ends.
    end: usize,
}

impl<T: Number> Codec for Pco<T> {
    fn name(&self) -> String {
        // pco picks its instructions when it is built, and is faster with these.
        if cfg!(all(target_arch = "x86_64", not(target_feature = "avx2"))) {
            "pco, built without AVX2".into()
        } else {
            "pco".into()
        }
    }

    fn compress(&mut self, _: &[u8], out: &mut Vec<u8>) -> usize {
        out.clone_from(&self.header);
        for column in &mut self.columns {
            simple_compress_into(&column.original, &ChunkConfig::default(), &mut *out)
                .expect("the peer failed");
            column.end = out.len();
        }
        out.len()
    }

    fn decompress(&mut self, compressed: &[u8], _: usize, _: &mut Vec<u8>) {
        let mut start = self.header.len();
        for column in &mut self.columns {
            simple_decompress_into(&compressed[start..column.end], &mut column.restored)
                .expect("the peer failed");
            start = column.end;
        }
    }

    fn is_restored(&self, _: &[u8], _: &[u8]) -> bool {
        // By their bits, since a NaN does not equal itself.
        let bits = |number: &T| number.to_latent_ordered();
        self.columns.iter().all(|column| {
            column
                .original
                .iter()
                .map(bits)
                .eq(column.restored.iter().map(bits))
        })
    }
}
