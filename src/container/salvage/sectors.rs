//! An input whose reads never fail. Zeros stand in for a sector that cannot be read, so that all
//! behind it keeps its place. An input that cannot seek ends at its first error.

use std::collections::BTreeMap;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};

use crate::container::losses::MOST_LOSSES_LISTED;

const SECTOR: u64 = 512;

/// Its positions count from where `input` stood at first.
pub struct Sectors<R> {
    input: R,
    /// Where `input` stood at first, if it can seek.
    origin: Option<u64>,
    size: u64,
    position: u64,
    /// Whether `input` has to seek before it is read.
    has_moved: bool,
    /// A long read fails as a whole, so up to here they take one sector each.
    careful_to: u64,
    bad_to: Option<u64>,
    /// The error at the start of each bad stretch.
    faults: BTreeMap<u64, io::Error>,
    /// The first error of a read that was tried again.
    pub retried: Option<io::Error>,
}

impl<R: Read + Seek> Sectors<R> {
    pub fn new(mut input: R) -> Self {
        let start = input.stream_position().ok();
        let span = start.and_then(|start| Some((start, input.seek(SeekFrom::End(0)).ok()?)));
        Self {
            input,
            origin: span.map(|(start, _)| start),
            size: span.map_or(0, |(start, end)| end.saturating_sub(start)),
            position: 0,
            has_moved: true,
            careful_to: 0,
            bad_to: None,
            faults: BTreeMap::new(),
            retried: None,
        }
    }

    /// The first error before `end`. The others before there are forgotten with it.
    pub fn take_fault(&mut self, end: u64) -> Option<io::Error> {
        let later = self.faults.split_off(&end);
        let earlier = std::mem::replace(&mut self.faults, later);
        earlier.into_values().next()
    }

    fn read_in_place(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let (true, Some(origin)) = (self.has_moved, self.origin) {
            self.input.seek(SeekFrom::Start(origin + self.position))?;
            self.has_moved = false;
        }
        self.input.read(buffer)
    }

    /// Gives up on `sector`, and says how much of it the input has.
    fn pass_over(&mut self, sector: &mut [u8], error: io::Error) -> usize {
        let left = self.size.saturating_sub(self.position);
        let count = left.min(sector.len() as u64);
        if self.bad_to != Some(self.position) && self.faults.len() < MOST_LOSSES_LISTED {
            self.faults.insert(self.position, error);
        }
        self.bad_to = Some(self.position + count);
        sector.fill(0);
        count as usize
    }
}

impl<R: Read + Seek> Read for Sectors<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let in_sector = SECTOR - (self.origin.unwrap_or(0) + self.position) % SECTOR;
        let is_careful = self.position < self.careful_to;
        let most = match is_careful {
            true => buffer.len().min(in_sector as usize),
            false => buffer.len(),
        };
        let count = match self.read_in_place(&mut buffer[..most]) {
            Ok(count) => count,
            Err(error) if error.kind() == ErrorKind::Interrupted => return Err(error),
            Err(error) => {
                self.has_moved = true;
                if !is_careful && self.origin.is_some() {
                    self.careful_to = self.position + most as u64;
                    self.retried.get_or_insert(error);
                    return Err(ErrorKind::Interrupted.into());
                }
                self.pass_over(&mut buffer[..most], error)
            }
        };
        self.position += count as u64;
        self.size = self.size.max(self.position);
        Ok(count)
    }
}

impl<R> Seek for Sectors<R> {
    /// It leaves the real seek to the next read, so that a failure counts as that read's.
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.origin.ok_or(ErrorKind::NotSeekable)?;
        self.position = match to {
            SeekFrom::Start(position) => position,
            SeekFrom::End(step) => self.size.saturating_add_signed(step),
            SeekFrom::Current(step) => self.position.saturating_add_signed(step),
        };
        self.has_moved = true;
        Ok(self.position)
    }
}
