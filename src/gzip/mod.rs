//! Standard gzip files (RFC 1952): written and read with huff's own Huffman codes.

mod deflate;
mod matches;
mod read;
pub mod rsyncable;
mod symbols;
mod tables;

pub use read::{GzipHeader, MemberReader};

use std::ops::ControlFlow;

use crate::codec::level::Level;
use crate::common::{Buffer, Chunk, Error, Method};
use crate::container::signature::GZIP_MAGIC;
use crate::matcher::{Effort, Searcher};
use crate::simd::Simd;

/// The furthest that a match can point.
pub const WINDOW: usize = 32 * 1024;

/// The input of one job. Each ends on a whole byte, so that the results join into one member.
pub const CHUNK_SIZE: usize = 1 << 20;

/// DEFLATE, with no name, time or system, so that the same input always gives the same file.
pub const HEADER: [u8; 10] = [GZIP_MAGIC[0], GZIP_MAGIC[1], 8, 0, 0, 0, 0, 0, 0, 255];

/// How hard to look for matches; `None` is Huffman coding alone.
pub fn effort(method: Method, level: u8) -> Result<Option<Effort>, Error> {
    let search = Level::numbered(level).deflate_search;
    let effort = Effort::for_deflate(search, WINDOW, symbols::MAX_LENGTH);
    match (method, level) {
        (Method::Bytes, _) | (Method::Auto, 1) => Ok(None),
        (Method::Auto | Method::Lz, _) => Ok(Some(effort)),
        _ => Err(Error::GzipMethod { method }),
    }
}

/// The checksum and size of some original bytes.
#[derive(Default)]
pub struct Trailer {
    crc: crc32fast::Hasher,
    /// Modulo 2^32, as gzip stores it.
    size: u32,
}

impl Trailer {
    fn update(&mut self, bytes: &[u8]) {
        self.crc.update(bytes);
        self.size = self.size.wrapping_add(bytes.len() as u32);
    }

    pub fn append(&mut self, next: &Self) {
        self.crc.combine(&next.crc);
        self.size = self.size.wrapping_add(next.size);
    }

    pub fn write(&self, out: &mut Buffer) {
        out.extend(&self.crc.clone().finalize().to_le_bytes());
        out.extend(&self.size.to_le_bytes());
    }
}

pub struct Encoder {
    simd: Simd,
    effort: Option<Effort>,
    searcher: Searcher,
    items: symbols::Items,
    /// What the searcher has had since the first of a series of flushes.
    flushed: Buffer,
}

impl Encoder {
    pub fn new(simd: Simd, effort: Option<Effort>) -> Self {
        Self {
            simd,
            effort,
            searcher: Searcher::default(),
            items: symbols::Items::default(),
            flushed: Buffer::default(),
        }
    }

    /// Appends the chunk's DEFLATE blocks. After a flush, that takes time only in proportion to its
    /// new bytes.
    pub fn encode(&mut self, Chunk { bytes, place }: Chunk, out: &mut Buffer) -> Trailer {
        let (new, is_flushed) = (&bytes[place.history..], place.is_flushed());
        if place.follows_cut && self.flushed.len() + new.len() <= CHUNK_SIZE {
            self.flushed.extend(new);
        } else {
            self.searcher.forget();
            if is_flushed {
                self.flushed.set(bytes);
            }
        }
        let data = if is_flushed { &self.flushed } else { bytes };
        let (simd, start) = (self.simd, data.len() - new.len());
        let mut blocks = deflate::Blocks::new(simd, data, start, place.is_last, out);
        if let Some(effort) = self.effort {
            let mut writer = matches::MatchWriter::new(&mut blocks, &mut self.items);
            let (pricer, emit) = (|| symbols::Counts::NONE, &mut |matches: &mut _| {
                writer.write(matches);
                ControlFlow::Continue(())
            });
            let _ = self
                .searcher
                .search(simd, data, start, effort, pricer, emit);
            writer.finish();
        } else {
            blocks.write_literals();
        }
        blocks.finish();
        let mut trailer = Trailer::default();
        trailer.update(new);
        trailer
    }
}
