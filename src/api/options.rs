//! What a caller can choose.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::sync::Arc;

use super::base::{GivenBase, Readings};
use crate::codec::level::Level;
use crate::common::limits::{Budget, Cap, LEAST_NEED, USUAL_WINDOW};
use crate::common::{Error, Format, Method};
use crate::container::decode::Reading;
use crate::simd::Simd;

/// Settings for compressing and decompressing.
///
/// A file says how it was compressed, so decompression uses only [`threads`](Self::threads),
/// [`base`](Self::base) and the limits: [`max_output`](Self::max_output),
/// [`max_window`](Self::max_window) and [`address_space`](Self::address_space).
///
/// ```
/// use huff::{Format, Options};
///
/// let options = Options::new().format(Format::Gzip).level(9);
/// let file = huff::compress_to_vec(b"any gzip can read this", &options)?;
/// assert!(file.starts_with(&[0x1f, 0x8b]));
/// # Ok::<(), huff::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    level: Option<u8>,
    pub(crate) method: Method,
    pub(crate) format: Format,
    pub(crate) threads: usize,
    pub(crate) flush_when_quiet: bool,
    pub(crate) rsyncable: bool,
    pub(crate) is_folder: bool,
    pub(crate) window: u64,
    max_window: Option<u64>,
    pub(crate) base: Option<GivenBase>,
    pub(crate) new_base_file: Option<fn() -> io::Result<File>>,
    pub(crate) budget: Budget,
    pub(crate) cap: Cap,
    pub(crate) simd: Option<Simd>,
}

impl Options {
    /// The defaults: huff's format, level 3, [`Method::Auto`], all cores.
    pub fn new() -> Self {
        Self::default()
    }

    /// From 1 (Huffman coding with no match search) to 9 (smallest). The default is 3, or 6 for
    /// [`Format::Gzip`].
    ///
    /// Levels 2 to 6 choose matches by a rule of thumb. Levels 7 to 9 choose them by their cost in
    /// bits, which takes much longer.
    pub fn level(mut self, level: u8) -> Self {
        self.level = Some(level);
        self
    }

    /// Any method but [`Method::Auto`] overrides the level's choice of model.
    pub fn method(mut self, method: Method) -> Self {
        self.method = method;
        self
    }

    /// The kind of file to write.
    pub fn format(mut self, format: Format) -> Self {
        self.format = format;
        self
    }

    /// The most threads to use; 0 means one for each core. The output does not depend on it.
    /// Only [`compress`](crate::compress), [`decompress`](crate::decompress),
    /// [`decompress_range`](crate::decompress_range) and
    /// [`Encoder::with_threads`](crate::Encoder::with_threads) start threads.
    ///
    /// A failure is returned once every thread is done, and one of them may be waiting in the
    /// reader. A reader that can wait for long should return
    /// [`Interrupted`](std::io::ErrorKind::Interrupted) now and then: after a failure it is not
    /// asked again.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = threads;
        self
    }

    /// For live streams: when the reader of [`compress`](crate::compress) returns
    /// [`WouldBlock`](std::io::ErrorKind::WouldBlock), write out all input so far and read again.
    /// The reader should then wait for data.
    pub fn flush_when_quiet(mut self, flush: bool) -> Self {
        self.flush_when_quiet = flush;
        self
    }

    /// Has [`compress`](crate::compress) cut a [`Format::Gzip`] file where the content says, so that
    /// a change to the input alters at most about 1 MiB of it. Nothing else heeds this.
    pub fn rsyncable(mut self, rsyncable: bool) -> Self {
        self.rsyncable = rsyncable;
        self
    }

    /// Marks the input as a tar that stands for a folder, which the `huff` command then restores as
    /// one. The library gives the tar back. [`Format::Gzip`] has no such mark.
    ///
    /// ```
    /// let empty_tar = [0; 1024];
    /// let file = huff::compress_to_vec(&empty_tar, &huff::Options::new().folder(true))?;
    /// assert!(huff::holds_folder(&file));
    /// # Ok::<(), huff::Error>(())
    /// ```
    pub fn folder(mut self, is_folder: bool) -> Self {
        self.is_folder = is_folder;
        self
    }

    /// Also finds repeats up to `window` bytes back, at any level. The most is 2 GiB, and the
    /// default of 0 finds none beyond a block. It needs [`Format::Huff`].
    ///
    /// Compression and decompression each take that much memory, as the input fills it.
    ///
    /// ```
    /// let page: Vec<u8> = (0..1_000_000u64).flat_map(|n| (n * n).to_le_bytes()).collect();
    /// let options = huff::Options::new().long(16 << 20);
    /// let once = huff::compress_to_vec(&page, &options)?;
    /// let twice = huff::compress_to_vec(&page.repeat(2), &options)?;
    /// assert!(twice.len() < once.len() + 1000);
    /// # Ok::<(), huff::Error>(())
    /// ```
    pub fn long(mut self, window: u64) -> Self {
        self.window = window;
        self
    }

    /// The largest window of [`long`](Self::long) that decompression accepts: 128 MiB by default.
    /// A file with a larger one gives [`Error::WindowLimit`].
    pub fn max_window(mut self, bytes: u64) -> Self {
        self.max_window = Some(bytes);
        self
    }

    /// Stores the input against all of `base`, such as an older version of it: as copies, and as
    /// differences where numbers are close. It needs [`Format::Huff`]. Decompression needs the
    /// same base, and refuses any other before it gives a byte.
    ///
    /// The base is read through once for these options and their clones, and then by position.
    /// Compression keeps an index of a tenth of its size.
    ///
    /// A file of samples is a dictionary for short messages. Its last 1 MiB is prepared once, for
    /// every [`Compressor`](crate::Compressor) and [`Decompressor`](crate::Decompressor) that is made
    /// from these options, on any thread.
    ///
    /// A base of huff or gzip data stands for its content, unless the input is such data too.
    /// Decompression takes the reading that the file needs. The content is kept in memory, or see
    /// [`unpack_base_into`](Self::unpack_base_into). A base in another compressed format serves
    /// only inputs in that format.
    ///
    /// ```
    /// use std::io::Cursor;
    ///
    /// let old: Vec<u8> = (0..100_000u64).flat_map(|n| (n * n).to_le_bytes()).collect();
    /// let new = [&old[..5000], b"news", &old[5000..]].concat();
    /// let options = huff::Options::new().base(Cursor::new(old));
    /// let patch = huff::compress_to_vec(&new, &options)?;
    /// assert!(patch.len() < 100);
    /// assert_eq!(huff::decompress_to_vec(&patch, &options)?, new);
    /// # Ok::<(), huff::Error>(())
    /// ```
    pub fn base(mut self, base: impl Read + Seek + Send + 'static) -> Self {
        self.base = Some(GivenBase::new(base));
        self
    }

    /// Has the content of a compressed [`base`](Self::base) kept in a file, and not in memory.
    /// `new_file` is called when that is first needed, and gives an empty file to write and read.
    pub fn unpack_base_into(mut self, new_file: fn() -> io::Result<File>) -> Self {
        self.new_base_file = Some(new_file);
        self
    }

    /// The most bytes that decompression may give. There is no limit by default, and 25 bytes can
    /// stand for 8 MiB, so set one for input that you do not trust.
    ///
    /// A longer original gives [`Error::OutputLimit`]. A huff block that would pass the limit is
    /// refused by its header, before memory is taken for it, and a gzip file stops at the limit.
    ///
    /// ```
    /// use huff::{Error, Options};
    ///
    /// let bomb = huff::compress_to_vec(&vec![0; 1 << 20], &Options::new())?;
    /// let result = huff::decompress_to_vec(&bomb, &Options::new().max_output(4096));
    /// assert!(matches!(result, Err(Error::OutputLimit { limit: 4096 })));
    /// # Ok::<(), huff::Error>(())
    /// ```
    pub fn max_output(mut self, bytes: u64) -> Self {
        self.cap = Cap(Some(bytes));
        self
    }

    /// How many bytes of address space huff may map for its work, for a process under a limit
    /// such as `ulimit -v`. A vector that you pass in or get back is not counted.
    ///
    /// huff then uses the threads that fit, and gives [`Error::OutOfMemory`] if one may not. Its
    /// estimates err on the safe side, and are well above the memory that is really touched.
    pub fn address_space(mut self, bytes: u64) -> Self {
        self.budget = Budget(Some(bytes.try_into().unwrap_or(usize::MAX)));
        self
    }

    pub(crate) fn checked_level(&self) -> Result<u8, Error> {
        match (self.level, self.format) {
            (None, Format::Huff) => Ok(Level::DEFAULT),
            (None, Format::Gzip) => Ok(Level::DEFAULT_FOR_GZIP),
            (Some(level @ 1..=9), _) => Ok(level),
            (Some(level), _) => Err(Error::Level { level }),
        }
    }

    /// Makes the checks that any way of reading needs, whatever the file holds.
    pub(crate) fn for_reading(&self) -> Result<Reading, Error> {
        self.for_reading_on(1)
    }

    /// The same for a caller that may start threads.
    pub(crate) fn for_reading_on(&self, threads: usize) -> Result<Reading, Error> {
        self.budget.check(LEAST_NEED)?;
        Ok(Reading {
            simd: self.checked_simd()?,
            cap: self.cap,
            budget: self.budget,
            most_window: self.max_window.unwrap_or(USUAL_WINDOW),
            base: Readings::new(self, threads).map(|base| Arc::new(base) as _),
        })
    }

    pub(crate) fn checked_simd(&self) -> Result<Simd, Error> {
        self.simd.map_or_else(Simd::chosen, Ok)
    }
}
