//! Compressed input that Python supplies on request.
//!
//! A read of anything else notes what it wanted and gives `WouldBlock`. The library's decoders lose
//! nothing by that, and go on from there when they are called again.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::buffer::Bytes;
use crate::work::heed_signals;

/// Its clones share the input. The lock is never held for longer than a copy takes.
#[derive(Clone, Default)]
pub struct Feed(Arc<Mutex<Stock>>);

#[derive(Default)]
pub struct Stock {
    /// Adjoining parts of the input, each after its offset.
    parts: VecDeque<(u64, Bytes)>,
    /// Where the last part ends, and whether the input does too.
    pub end: u64,
    has_ended: bool,
    pub position: u64,
    /// The input's, once it has been supplied.
    pub size: Option<u64>,
    /// The offset and the length that the last read wanted, or `None` if a seek wanted the size.
    pub wanted: Option<(u64, usize)>,
    /// Until the format is known, reading may start afresh, so all parts are kept.
    pub is_opened: bool,
}

impl Feed {
    pub fn stock(&self) -> MutexGuard<'_, Stock> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Stock {
    /// An empty part ends the input. Returns the parts that are done with, since dropping them can
    /// run Python code, which must not happen under the lock.
    pub fn supply(&mut self, offset: u64, part: Bytes) -> Vec<(u64, Bytes)> {
        let done = match (offset == self.end, self.is_opened) {
            (false, _) => self.parts.len(),
            (true, true) => self.first_unread(),
            (true, false) => 0,
        };
        let done = self.parts.drain(..done).collect();
        let len = part.as_ref().len() as u64;
        (self.end, self.has_ended) = (offset + len, len == 0);
        self.parts.push_back((offset, part));
        done
    }

    /// Removes all parts, and puts the end at the position.
    pub fn take_parts(&mut self) -> VecDeque<(u64, Bytes)> {
        self.end = self.position;
        std::mem::take(&mut self.parts)
    }

    /// What has been supplied from the position on.
    pub fn unread(&self) -> impl Iterator<Item = &[u8]> {
        let has_position = (self.parts.front()).is_some_and(|(start, _)| *start <= self.position);
        let parts = self.parts.range(self.first_unread()..);
        (parts.filter(move |_| has_position))
            .map(|(start, part)| &part.as_ref()[self.position.saturating_sub(*start) as usize..])
    }

    fn first_unread(&self) -> usize {
        (self.parts)
            .partition_point(|(start, part)| start + part.as_ref().len() as u64 <= self.position)
    }
}

impl Read for Feed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        heed_signals()?;
        let stock = &mut *self.stock();
        let count = stock.unread().next().unwrap_or_default().read(buffer)?;
        stock.position += count as u64;
        if count > 0 || (stock.has_ended && stock.position == stock.end) {
            return Ok(count);
        }
        // Doubling keeps fresh starts from taking quadratic time.
        let least = if stock.is_opened { 0 } else { stock.end };
        stock.wanted = Some((stock.position, buffer.len().max(least as usize)));
        Err(ErrorKind::WouldBlock.into())
    }
}

impl Seek for Feed {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let stock = &mut *self.stock();
        stock.position = match (to, stock.size) {
            (SeekFrom::Start(position), _) => position,
            (SeekFrom::Current(distance), _) => stock.position.saturating_add_signed(distance),
            // The file may have grown since it was measured.
            (SeekFrom::End(distance), Some(size)) => {
                size.max(stock.end).saturating_add_signed(distance)
            }
            (SeekFrom::End(_), None) => {
                stock.wanted = None;
                return Err(ErrorKind::WouldBlock.into());
            }
        };
        Ok(stock.position)
    }
}
