//! `gzip -l`, in GNU gzip's columns.

use std::io::{self, Write};
use std::path::Path;
use std::time::SystemTime;

use anyhow::Result;

use super::decode::Outcome;
use super::header;
use crate::cli::clock;
use crate::cli::escape::printable;
use crate::cli::report::Verbosity;
use crate::cli::stream;

const MONTHS: [&str; 12] = [
    "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec",
];

#[derive(Default)]
pub struct Table {
    verbosity: Verbosity,
    rows: u64,
    original_size: u64,
    compressed_size: u64,
    /// GNU gzip leaves only the last file's out of the totals' ratio.
    overhead: u64,
}

impl Table {
    pub fn new(verbosity: Verbosity) -> Self {
        Self {
            verbosity,
            ..Self::default()
        }
    }

    pub fn add(
        &mut self,
        file: &Outcome,
        crc: Checksum,
        time: Option<SystemTime>,
        name: &Path,
    ) -> Result<()> {
        if self.rows == 0 && self.verbosity != Verbosity::Quiet {
            let titles = ["compressed", "uncompressed", "ratio", "uncompressed_name"];
            let details = || "method  crc     date  time".into();
            self.print(details, titles.map(String::from))?;
        }
        self.rows += 1;
        self.original_size += file.original_size;
        self.compressed_size += file.compressed_size;
        self.overhead = file.header.overhead;
        let method = if self.overhead > 0 { "defla" } else { "huff" };
        let details = || {
            let time = local_time(time.and_then(header::seconds).unwrap_or(0));
            let (crc, time) = (crc.0.finalize(), time.unwrap_or_default());
            format!("{method:5} {crc:08x} {time}")
        };
        let (original, compressed) = (file.original_size, file.compressed_size);
        self.print(details, self.cells(original, compressed, printable(name)))
    }

    pub fn finish(&self) -> Result<()> {
        if self.rows < 2 || self.verbosity == Verbosity::Quiet {
            return Ok(());
        }
        let totals = self.cells(self.original_size, self.compressed_size, "(totals)".into());
        self.print(String::new, totals)
    }

    fn cells(&self, original: u64, compressed: u64, name: String) -> [String; 4] {
        let ratio = saving(original, compressed.saturating_sub(self.overhead));
        [compressed.to_string(), original.to_string(), ratio, name]
    }

    fn print(
        &self,
        details: impl FnOnce() -> String,
        [compressed, original, ratio, name]: [String; 4],
    ) -> Result<()> {
        let details = match self.verbosity {
            Verbosity::Verbose => format!("{:28}", details()),
            _ => String::new(),
        };
        stream::print(format!(
            "{details}{compressed:>19} {original:>19} {ratio:>6} {name}\n"
        ))
    }
}

/// How much smaller the compressed data is.
pub fn saving(original: u64, compressed: u64) -> String {
    match original as f64 {
        0.0 => " -Inf%".into(),
        original => format!("{:5.1}%", 100.0 * (original - compressed as f64) / original),
    }
}

fn local_time(seconds: u32) -> Option<String> {
    let time = clock::local_time(seconds.into())?;
    let (month, day) = (MONTHS[usize::from(time.month()) - 1], time.month_day());
    let (hour, minute) = (time.hour(), time.minute());
    Some(format!("{month} {day:2} {hour:02}:{minute:02}"))
}

/// The CRC-32 of all that is written to it.
#[derive(Default)]
pub struct Checksum(crc32fast::Hasher);

impl Write for Checksum {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
