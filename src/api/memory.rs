//! From a slice to a vector, on the caller's thread. huff's own format takes no copy on the way.

use std::fmt;

use crate::api::options::Options;
use crate::api::serial::SerialEncoder;
use crate::api::settings::Settings;
use crate::common::limits::MAX_BLOCK_SIZE;
use crate::common::{Buffer, Chunk, ChunkPosition, Error, Format};
use crate::container::decode::Restorer;
use crate::container::reader::BlockReader;
use crate::container::signature::recognise;
use crate::container::window::SliceWindow;
use crate::gzip::MemberReader;

/// Compresses `original` into a new vector. For many buffers, a [`Compressor`] is faster.
///
/// ```
/// let options = huff::Options::new().level(9);
/// let compressed = huff::compress_to_vec(&[7; 10_000], &options)?;
/// assert!(compressed.len() < 100);
/// assert_eq!(huff::decompress_to_vec(&compressed, &options)?, [7; 10_000]);
/// # Ok::<(), huff::Error>(())
/// ```
pub fn compress_to_vec(original: &[u8], options: &Options) -> Result<Vec<u8>, Error> {
    let mut compressed = Vec::new();
    Compressor::new(options)?.compress(original, &mut compressed)?;
    compressed.shrink_to_fit();
    Ok(compressed)
}

/// Decompresses a huff or gzip file, or several of one kind in a row, into a new vector.
///
/// Set [`Options::max_output`] if you do not trust the input. For many buffers, a
/// [`Decompressor`] is faster.
pub fn decompress_to_vec(compressed: &[u8], options: &Options) -> Result<Vec<u8>, Error> {
    let mut original = Vec::new();
    Decompressor::new(options)?.decompress(compressed, &mut original)?;
    original.shrink_to_fit();
    Ok(original)
}

/// Tells when working space has outlived the large buffer that it was made for.
#[derive(Default)]
struct Usage {
    largest: usize,
    small_in_a_row: u32,
}

impl Usage {
    const SMALL_SHARE: usize = 4;
    const PATIENCE: u32 = 100;

    /// Takes note of a buffer, and says whether to start afresh.
    fn is_oversized(&mut self, len: usize) -> bool {
        self.largest = self.largest.max(len.min(MAX_BLOCK_SIZE));
        let is_small = len < self.largest / Self::SMALL_SHARE;
        self.small_in_a_row = if is_small { self.small_in_a_row + 1 } else { 0 };
        let is_oversized = self.small_in_a_row >= Self::PATIENCE;
        if is_oversized {
            *self = Self::default();
        }
        is_oversized
    }
}

/// Compresses one buffer after another, and keeps its working space between them.
///
/// Each result is a whole file, which does not depend on the ones before it. The space that a large
/// buffer took is given back after a hundred small ones in a row.
///
/// ```
/// use huff::{Compressor, Decompressor, Options};
///
/// let mut compressor = Compressor::new(&Options::new())?;
/// let mut decompressor = Decompressor::new(&Options::new().max_output(4096))?;
/// let (mut compressed, mut restored) = (Vec::new(), Vec::new());
/// for page in b"a page of text, ".repeat(1000).chunks(4096) {
///     compressor.compress(page, &mut compressed)?;
///     decompressor.decompress(&compressed, &mut restored)?;
///     assert_eq!(restored, page);
/// }
/// # Ok::<(), huff::Error>(())
/// ```
pub struct Compressor {
    encoder: SerialEncoder,
    usage: Usage,
}

impl Compressor {
    /// Fails if the options cannot be used.
    pub fn new(options: &Options) -> Result<Self, Error> {
        Ok(Self {
            encoder: SerialEncoder::new(Settings::new(options, 1)?, 1),
            usage: Usage::default(),
        })
    }

    /// Replaces the contents of `compressed` with the file for `original`.
    ///
    /// It is fastest with the vector as the last call left it, not cleared. It can fail only
    /// for want of memory, or through the base.
    pub fn compress(&mut self, original: &[u8], compressed: &mut Vec<u8>) -> Result<(), Error> {
        if self.usage.is_oversized(original.len()) {
            self.encoder = SerialEncoder::new(self.encoder.settings.clone(), 1);
        }
        Buffer::refill(compressed, u64::MAX, |out| {
            self.encoder.settings.check_memory(original.len() as u64)?;
            let mut start = 0;
            loop {
                let end = start + self.encoder.settings.chunk_size;
                let place = ChunkPosition {
                    history: start.min(self.encoder.settings.history_size),
                    offset: start as u64,
                    is_last: end > original.len(),
                    ..ChunkPosition::default()
                };
                let bytes = &original[start - place.history..end.min(original.len())];
                self.encoder.encode(Chunk { bytes, place }, out)?;
                if place.is_last {
                    return Ok(());
                }
                start = end;
            }
        })
    }
}

impl fmt::Debug for Compressor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Compressor").finish_non_exhaustive()
    }
}

/// Decompresses one buffer after another, and keeps its working space between them.
///
/// [`Compressor`] has an example.
pub struct Decompressor {
    restorer: Box<Restorer>,
    /// Made for the first gzip file.
    members: Option<MemberReader>,
    usage: Usage,
}

impl Decompressor {
    /// Fails if the options cannot be used.
    pub fn new(options: &Options) -> Result<Self, Error> {
        Ok(Self {
            restorer: Box::new(Restorer::new(options.for_reading()?)),
            members: None,
            usage: Usage::default(),
        })
    }

    /// Replaces the contents of `original` with what a huff or gzip file holds, or several of one
    /// kind in a row. [`Options::max_output`] applies to each call.
    ///
    /// It is fastest with the vector as the last call left it: whatever lies past the vector's
    /// length has to be filled with zeros before it is used.
    ///
    /// After an error, `original` holds what [`decompress`](crate::decompress) would have
    /// written, and the decompressor is ready for the next file.
    pub fn decompress(&mut self, compressed: &[u8], original: &mut Vec<u8>) -> Result<(), Error> {
        let window = &mut SliceWindow::new(compressed);
        let limit = self.restorer.reading().cap.limit();
        let result = Buffer::refill(original, limit, |out| match recognise(window)? {
            Format::Huff => self.decode_blocks(window, out),
            Format::Gzip => self.decode_members(window, out),
        });
        if self.usage.is_oversized(original.len()) {
            *self.restorer = Restorer::new(self.restorer.reading().clone());
        }
        result
    }

    fn decode_blocks(&mut self, window: &mut SliceWindow, out: &mut Buffer) -> Result<(), Error> {
        let mut reader = BlockReader::default();
        self.restorer.history.forget();
        while let Some(block) = reader.next_block(window)? {
            self.restorer.read(&block, window, out)?;
        }
        Ok(())
    }

    fn decode_members(&mut self, window: &mut SliceWindow, out: &mut Buffer) -> Result<(), Error> {
        let new = || MemberReader::new(self.restorer.reading());
        let members = self.members.get_or_insert_with(new);
        members.restart();
        while members.advance(window)? {
            out.extend(members.piece());
        }
        Ok(())
    }
}

impl fmt::Debug for Decompressor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Decompressor")
            .finish_non_exhaustive()
    }
}
