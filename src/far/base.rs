//! The base: a file that the input is stored against. It is read once from end to end, and after
//! that only by position.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex, OnceLock};

use crc32fast::Hasher;

use super::dictionary::Dictionary;
use super::index::{self, ENTRY_SIZE, Index, STEP};
use crate::common::limits::Budget;
use crate::common::{Error, Fingerprint, lock};
use crate::far::payload::{FarCopy, Origin, delta};
use crate::simd::Simd;

/// The unit of reading by position. Each is checked, in case the base changes while it is in use.
const PAGE: usize = 16 * 1024;
const CACHED_PAGES: usize = 64;
const PAGES_AT_ONCE: usize = 16;
/// The address space that one reader takes.
pub const READER_NEED: usize = (CACHED_PAGES + PAGES_AT_ONCE) * PAGE;

/// The index takes a tenth of the base's size, or this much.
const BYTES_PER_ENTRY: u64 = 10 * ENTRY_SIZE as u64;
const MIN_ENTRIES: u64 = 1 << 14;

/// Lets code be compiled once, whatever the caller's reader.
pub trait Input: Read + Seek + Send {}

impl<R: Read + Seek + Send> Input for R {}

/// Its clones share the reader, and what has been found out about it.
#[derive(Clone)]
pub struct Base(Arc<Mutex<Shared>>);

struct Shared {
    input: Box<dyn Input>,
    /// Where that stands, if it is known.
    position: Option<u64>,
    digest: Option<Arc<Digest>>,
}

pub struct Digest {
    pub fingerprint: Fingerprint,
    /// The CRC of all that comes before each page, and then of the whole.
    crcs: Vec<u32>,
    pub index: Option<Index>,
    pub(super) dictionary: OnceLock<Dictionary>,
}

impl Base {
    pub fn new(input: impl Read + Seek + Send + 'static) -> Self {
        Self(Arc::new(Mutex::new(Shared {
            input: Box::new(input),
            position: None,
            digest: None,
        })))
    }

    /// The first call reads the whole base. Encoding needs an index too, which takes an `indexer`.
    pub fn open(&self, indexer: Option<Simd>, budget: Budget) -> Result<BaseReader, Error> {
        let mut shared = lock(&self.0);
        let digest = match &shared.digest {
            Some(digest) if digest.index.is_some() || indexer.is_none() => digest.clone(),
            _ => Arc::new(shared.digest(indexer, budget)?),
        };
        shared.digest = Some(digest.clone());
        Ok(BaseReader::new(self.clone(), digest))
    }

    /// Lends `work` the caller's reader.
    pub fn read_from_start<R>(&self, work: impl FnOnce(&mut dyn Input) -> R) -> Result<R, Error> {
        let mut shared = lock(&self.0);
        shared.position = None;
        shared.input.rewind().map_err(Error::ReadBase)?;
        Ok(work(&mut shared.input))
    }

    pub fn is(&self, reader: &BaseReader) -> bool {
        Arc::ptr_eq(&self.0, &reader.base.0)
    }
}

impl Shared {
    fn digest(&mut self, indexer: Option<Simd>, budget: Budget) -> Result<Digest, Error> {
        self.position = None;
        let size = self.input.seek(SeekFrom::End(0)).map_err(Error::ReadBase)?;
        let entries = indexer.map(|_| (size / BYTES_PER_ENTRY).max(MIN_ENTRIES));
        let need = entries.unwrap_or(0) * ENTRY_SIZE as u64 + size / PAGE as u64 * 4;
        let need = usize::try_from(need).map_err(|_| Error::MapRefused { size: need })?;
        budget.check(need)?;
        let mut index = (entries.map(|count| Index::new(count as usize, false))).transpose()?;
        let (mut crcs, mut crc, mut anchors) = (vec![0], Hasher::new(), Vec::new());
        let mut buffer = vec![0; size.min((PAGES_AT_ONCE * PAGE) as u64) as usize];
        let mut start = 0;
        while start < size {
            let len = (size - start).min(buffer.len() as u64) as usize;
            let bytes = &mut buffer[..len];
            self.read(start, bytes)?;
            for page in bytes.chunks(PAGE) {
                crc.update(page);
                crcs.push(crc.clone().finalize());
            }
            if let (Some(simd), Some(index)) = (indexer, &mut index) {
                anchors.clear();
                for step in (0..len).step_by(STEP) {
                    let first = anchors.len();
                    index::list_anchors(simd, bytes, step..len.min(step + STEP), &mut anchors);
                    anchors[first..].iter().for_each(|&it| index.prefetch(it));
                }
                (anchors.iter()).for_each(|&it| index.insert(it, start + it.place as u64));
            }
            start += len as u64;
        }
        let crc = crc.finalize();
        Ok(Digest {
            fingerprint: Fingerprint { size, crc },
            crcs,
            index,
            dictionary: OnceLock::new(),
        })
    }

    fn read(&mut self, start: u64, bytes: &mut [u8]) -> Result<(), Error> {
        let explain = |error: io::Error| match error.kind() {
            ErrorKind::UnexpectedEof => Error::BaseChanged,
            _ => Error::ReadBase(error),
        };
        if self.position.take() != Some(start) {
            self.input.seek(SeekFrom::Start(start)).map_err(explain)?;
        }
        self.input.read_exact(bytes).map_err(explain)?;
        self.position = Some(start + bytes.len() as u64);
        Ok(())
    }
}

/// One thread's view of the base, with the pages that it used last.
pub struct BaseReader {
    base: Base,
    pub digest: Arc<Digest>,
    pages: Vec<u8>,
    numbers: [Option<usize>; CACHED_PAGES],
}

impl Clone for BaseReader {
    fn clone(&self) -> Self {
        Self::new(self.base.clone(), self.digest.clone())
    }
}

impl BaseReader {
    fn new(base: Base, digest: Arc<Digest>) -> Self {
        Self {
            base,
            digest,
            pages: Vec::new(),
            numbers: [None; _],
        }
    }

    pub fn size(&self) -> u64 {
        self.digest.fingerprint.size
    }

    /// The address space that it and its clones take together.
    pub fn shared_need(&self) -> usize {
        let index = (self.digest.index.as_ref()).map_or(0, Index::size);
        index + 4 * self.digest.crcs.capacity()
    }

    /// The page with the byte at `position`, which the base has, and that byte's place in it.
    pub fn page(&mut self, position: u64) -> Result<(&[u8], usize), Error> {
        let (number, place) = (position / PAGE as u64, (position % PAGE as u64) as usize);
        let start = position - place as u64;
        let (number, len) = (number as usize, (self.size() - start).min(PAGE as u64));
        if self.pages.is_empty() {
            self.pages = vec![0; PAGE * CACHED_PAGES.min(self.digest.crcs.len())];
        }
        let slot = number % CACHED_PAGES;
        let page = &mut self.pages[slot * PAGE..][..len as usize];
        if self.numbers[slot] != Some(number) {
            self.numbers[slot] = None;
            lock(&self.base.0).read(start, page)?;
            let mut crc = Hasher::new_with_initial(self.digest.crcs[number]);
            crc.update(page);
            if crc.finalize() != self.digest.crcs[number + 1] {
                return Err(Error::BaseChanged);
            }
            self.numbers[slot] = Some(number);
        }
        Ok((page, place))
    }

    /// Fills `out` from `start` on. The base has that much.
    pub fn read(&mut self, mut start: u64, mut out: &mut [u8]) -> Result<(), Error> {
        while !out.is_empty() {
            let (page, place) = self.page(start)?;
            let piece;
            (piece, out) = out.split_at_mut(out.len().min(page.len() - place));
            piece.copy_from_slice(&page[place..][..piece.len()]);
            start += piece.len() as u64;
        }
        Ok(())
    }

    /// Fills in a copy's `bytes`, if it is one of the base. Those of numbers hold differences.
    pub fn apply(&mut self, simd: Simd, copy: &FarCopy, bytes: &mut [u8]) -> Result<(), Error> {
        match copy.origin {
            Origin::Window => {}
            Origin::Base => self.read(copy.source, bytes)?,
            Origin::Numbers(width) => {
                let mut base_values = [0; 1024];
                let starts = (copy.source..).step_by(base_values.len());
                for (start, piece) in starts.zip(bytes.chunks_mut(base_values.len())) {
                    self.read(start, &mut base_values[..piece.len()])?;
                    delta::add(simd, width, &base_values, piece);
                }
            }
        }
        Ok(())
    }
}
