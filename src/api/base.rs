//! The two readings of a compressed base: its bytes, and its content.

use std::fmt;
use std::io::{self, Cursor, Read, Seek};
use std::sync::{Arc, Mutex};

use super::decompress::decompress_range;
use super::options::Options;
use crate::common::limits::Cap;
use crate::common::{Error, Fingerprint, Format, lock};
use crate::container::decode::OpenBase;
use crate::container::signature::recognise;
use crate::container::window::SliceWindow;
use crate::far::base::{Base, BaseReader};

/// Enough to hold a frame's header and that of its first block.
const HEAD_SIZE: usize = 64;
/// Fewer bytes are too likely to look like a magic by chance.
const MIN_HEAD_SIZE: usize = 4;
/// The byte after gzip's magic.
const DEFLATE: u8 = 8;

/// What the first bytes say that some data is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Packing {
    Plain,
    HuffOrGzip,
    Other(&'static str),
}

impl Packing {
    fn of(bytes: &[u8]) -> Self {
        match recognise(&mut SliceWindow::new(bytes)) {
            _ if bytes.len() < MIN_HEAD_SIZE => Self::Plain,
            Ok(Format::Gzip) if bytes[2] != DEFLATE => Self::Plain,
            Ok(_) | Err(Error::Damaged { .. }) => Self::HuffOrGzip,
            Err(Error::OtherFormat { format }) => Self::Other(format),
            Err(_) => Self::Plain,
        }
    }
}

/// The caller's base. Its clones share all that has been found out about it.
#[derive(Clone)]
pub struct GivenBase {
    bytes: Base,
    found: Arc<Mutex<Found>>,
}

#[derive(Default)]
struct Found {
    packing_and_size: Option<(Packing, u64)>,
    content: Option<Base>,
}

impl GivenBase {
    pub fn new(input: impl Read + Seek + Send + 'static) -> Self {
        Self {
            bytes: Base::new(input),
            found: Arc::default(),
        }
    }

    fn packing_and_size(&self) -> Result<(Packing, u64), Error> {
        let known = &mut lock(&self.found).packing_and_size;
        if let Some(known) = *known {
            return Ok(known);
        }
        let mut head = Vec::new();
        let size = self.bytes.read_from_start(|input| {
            input.take(HEAD_SIZE as u64).read_to_end(&mut head)?;
            input.seek(io::SeekFrom::End(0))
        })?;
        Ok(*known.insert((Packing::of(&head), size.map_err(Error::ReadBase)?)))
    }
}

impl fmt::Debug for GivenBase {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Base").finish_non_exhaustive()
    }
}

/// A base, with the options for unpacking it.
#[derive(Clone)]
pub struct Readings {
    given: GivenBase,
    options: Options,
}

impl Readings {
    /// Unpacking uses so many `threads`.
    pub fn new(options: &Options, threads: usize) -> Option<Self> {
        let given = options.base.clone()?;
        let mut options = options.clone().threads(threads);
        (options.base, options.cap) = (None, Cap(None));
        Some(Self { given, options })
    }

    /// The base, if it has only one reading.
    pub fn plain(&self) -> Result<Option<&Base>, Error> {
        let (packing, _) = self.given.packing_and_size()?;
        Ok((packing == Packing::Plain).then_some(&self.given.bytes))
    }

    /// The reading that is of the same kind as an input with these first bytes.
    pub fn for_input(&self, start: &[u8]) -> Result<Base, Error> {
        match self.given.packing_and_size()? {
            (packing, _) if packing == Packing::of(start) => Ok(self.given.bytes.clone()),
            _ => self.content(),
        }
    }

    fn content(&self) -> Result<Base, Error> {
        let content = match self.given.packing_and_size()?.0 {
            Packing::Plain => return Ok(self.given.bytes.clone()),
            Packing::Other(format) => Err(Error::OtherFormat { format }),
            Packing::HuffOrGzip => {
                let known = &mut lock(&self.given.found).content;
                let content = known.clone().map_or_else(|| self.unpack(), Ok);
                content.inspect(|content| *known = Some(content.clone()))
            }
        };
        content.map_err(|cause| Error::UnpackBase(Box::new(cause)))
    }

    fn unpack(&self) -> Result<Base, Error> {
        self.given.bytes.read_from_start(|input| {
            if let Some(new_file) = self.options.new_base_file {
                let mut file = new_file().map_err(Error::Write)?;
                decompress_range(input, &mut file, .., &self.options)?;
                return Ok(Base::new(file));
            }
            // A vector takes thrice its size while it grows, and the work needs some room too.
            let (mut content, mut options) = (Vec::new(), self.options.clone());
            options.cap = Cap(options.budget.0.map(|room| room as u64 / 4));
            decompress_range(input, &mut content, .., &options)?;
            Ok(Base::new(Cursor::new(content)))
        })?
    }
}

impl OpenBase for Readings {
    fn open(&self, needed: Option<Fingerprint>) -> Result<BaseReader, Error> {
        let (_, size) = self.given.packing_and_size()?;
        if needed.is_some_and(|needed| needed.size == size) {
            let reader = self.given.bytes.open(None, self.options.budget)?;
            if needed == Some(reader.digest.fingerprint) {
                return Ok(reader);
            }
        }
        self.content()?.open(None, self.options.budget)
    }
}
