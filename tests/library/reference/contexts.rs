//! Method 15's splits: symbols in several streams, by their contexts.

use std::collections::VecDeque;

use anyhow::{Context, Result, ensure};

use super::conventions::Reader;
use super::streams::read_stream;

pub struct Split {
    map: Vec<u8>,
    streams: Vec<VecDeque<u8>>,
}

impl Split {
    /// With no contexts, it is one plain stream.
    pub fn read(reader: &mut Reader, count: u64, contexts: u64) -> Result<Self> {
        let (mut map, mut sizes, mut rest) = (vec![0; 512], Vec::new(), count);
        if contexts > 0 {
            map = read_stream(reader, contexts)?;
            let more = reader.byte()?;
            ensure!(more < 32, "a split has too many streams");
            for _ in 0..more {
                sizes.push(reader.varint_at_most(rest)?);
                rest -= sizes[sizes.len() - 1];
            }
        }
        let read = |size| read_stream(reader, size).map(VecDeque::from);
        let streams = sizes
            .into_iter()
            .chain([rest])
            .map(read)
            .collect::<Result<_>>()?;
        Ok(Self { map, streams })
    }

    /// The next symbol in a context, and that context's entry.
    pub fn take(&mut self, context: usize) -> Result<(u8, u8)> {
        let entry = self.map[context];
        let stream = self.streams.get_mut(usize::from(entry % 32));
        let symbol = stream.and_then(VecDeque::pop_front);
        Ok((symbol.context("a stream is used up")?, entry))
    }

    pub fn len(&self) -> u64 {
        self.streams.iter().map(|it| it.len() as u64).sum()
    }
}

/// `token` and `code` are the latest.
pub fn of_sequence(source: u8, token: u8, code: u8) -> usize {
    let class = match code {
        0 | 1 => code,
        2..16 => 2,
        _ => 3,
    };
    let both = 64 * (token / 32).min(3) + 4 * (token % 32).min(15) + class;
    [0, token, code, both][usize::from(source)].into()
}

pub struct Literals {
    split: Split,
    sources: [u8; 2],
    record_size: usize,
}

impl Literals {
    pub fn read(reader: &mut Reader, count: u64, is_split: bool) -> Result<Self> {
        let mut byte = || if is_split { reader.byte() } else { Ok(0) };
        let [first, other, size] = [byte()?, byte()?, byte()?];
        ensure!(first < 6 && other < 6, "there is no such source");
        Ok(Self {
            split: Split::read(reader, count, if is_split { 512 } else { 0 })?,
            sources: [first, other],
            record_size: usize::from(size) + 1,
        })
    }

    pub fn left(&self) -> u64 {
        self.split.len()
    }

    /// Appends a run of `count`, after a match with `last_offset`.
    pub fn append(&mut self, count: u64, last_offset: u64, block: &mut Vec<u8>) -> Result<()> {
        for index in 0..count {
            let back = |by: usize| block.len().checked_sub(by).map_or(0, |it| block[it]);
            let (before, prediction) = (back(1), back(last_offset as usize));
            let class = usize::from(index > 0);
            let context = match self.sources[class] {
                0 => before,
                1 => prediction,
                2 => (block.len() % self.record_size) as u8,
                3 => before / 4 * 4 + (block.len() % 4) as u8,
                4 => before / 16 * 16 + prediction / 16,
                _ => before / 8 * 8 + back(2) / 32,
            };
            let (symbol, entry) = self.split.take(256 * class + usize::from(context))?;
            block.push(symbol.wrapping_add(if entry >= 128 { prediction } else { 0 }));
        }
        Ok(())
    }
}
