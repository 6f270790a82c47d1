//! What a compressed file holds, read from its headers.

use std::collections::BTreeMap;
use std::io::{self, Read, Seek};

use crate::api::options::Options;
use crate::codec::{Decoding, Height};
use crate::common::{Error, Fingerprint, Format};
use crate::container::reader::{Block, BlockReader};
use crate::container::record::BlockHeader;
use crate::container::signature::recognise;
use crate::container::window::{ReadWindow, Stream, Window};
use crate::gzip::MemberReader;

/// A forged file could have another in each of millions of blocks.
const MOST_FINDINGS: usize = 100;

/// More than the description at the start of a payload can take.
const LONGEST_DESCRIPTION: usize = 8 * 1024;

/// What a compressed file holds, as [`list`] finds it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Listing {
    /// The kind of file.
    pub format: Format,
    /// How many bytes it decompresses to.
    pub original_size: u64,
    /// How many bytes it has, with any padding.
    pub compressed_size: u64,
    /// How many files were joined to make it: huff's frames, or gzip's members.
    pub frames: u64,
    /// How many blocks it has. A gzip member counts as one.
    pub blocks: u64,
    /// The number of blocks of each method, by [its name](crate::Method::name). A block that did
    /// not shrink is `stored`, unless it has copies (`far`) or was flushed (`linked`). A gzip member
    /// is `deflate`. A block whose matches reach into the base is `primed`.
    pub methods: BTreeMap<&'static str, u64>,
    /// The blocks of each method that says what it found, counted by a phrase such as "machine
    /// code for ARM64". The wording is for people, and may change. Only a method's first hundred
    /// different phrases are kept.
    pub findings: BTreeMap<&'static str, BTreeMap<String, u64>>,
    /// The largest window of [`Options::long`] in it, or 0.
    pub window: u64,
    /// Each [`Options::base`] that it needs, up to a hundred. Only joined files can need several.
    pub bases: Vec<Fingerprint>,
}

/// Reads a compressed file to its end, and says what it holds.
///
/// A huff file's headers are checked, but its blocks are not decoded, so damage inside one goes
/// unnoticed. A gzip file has no such headers. It is decoded, within [`Options::max_output`].
///
/// ```
/// let options = huff::Options::new();
/// let file = huff::compress_to_vec(&[0; 5000], &options)?;
/// assert_eq!(huff::list(&file[..], &options)?.original_size, 5000);
/// # Ok::<(), huff::Error>(())
/// ```
pub fn list(input: impl Read, options: &Options) -> Result<Listing, Error> {
    list_seekable(Stream(input), options)
}

/// Does what [`list`] does, but seeks from header to header, unless `input` turns out to be a pipe.
pub fn list_seekable(input: impl Read + Seek, options: &Options) -> Result<Listing, Error> {
    let reading = options.for_reading()?;
    let window = &mut ReadWindow::new(input);
    let format = recognise(window)?;
    let (mut methods, mut findings) = (BTreeMap::new(), BTreeMap::<_, BTreeMap<_, _>>::new());
    let (mut far_window, mut bases) = (0, Vec::new());
    let (original_size, frames) = match format {
        Format::Huff => {
            let mut reader = BlockReader::default();
            let decoding = &mut Decoding::new(reading.simd);
            while let Some(Block { header, frame, .. }) = reader.next_block(window)? {
                far_window = frame.window.max(far_window);
                let is_new = |base: &_| bases.len() < MOST_FINDINGS && !bases.contains(base);
                let new_base = frame.base.filter(is_new);
                bases.extend(new_base);
                if let Some(phrase) = peek_finding(window, &header, decoding)? {
                    let phrases = findings.entry(header.model.name()).or_default();
                    if phrases.len() < MOST_FINDINGS || phrases.contains_key(&phrase) {
                        *phrases.entry(phrase).or_default() += 1;
                    }
                }
                window.skip(header.payload_size)?;
                *methods.entry(header.model.name()).or_default() += 1;
            }
            (reader.original_size(), reader.frames())
        }
        Format::Gzip => {
            let mut reader = MemberReader::new(&reading);
            let summary = reader.copy(window, &mut io::sink())?;
            methods.insert("deflate", reader.members());
            (summary.original_size, reader.members())
        }
    };
    Ok(Listing {
        format,
        original_size,
        compressed_size: window.position(),
        frames,
        blocks: methods.values().sum(),
        methods,
        findings,
        window: far_window,
        bases,
    })
}

/// What the model found in the block whose payload `window` has ahead, in words.
fn peek_finding(
    window: &mut impl Window,
    header: &BlockHeader,
    decoding: &mut Decoding,
) -> Result<Option<String>, Error> {
    let size = header.payload_size.min(LONGEST_DESCRIPTION);
    if header.model.codec().height() == Height::One || !window.fill(size)? {
        return Ok(None);
    }
    let unmask = |byte: &u8| byte.wrapping_sub(header.masked.into());
    let start: Vec<u8> = window.ahead()[..size].iter().map(unmask).collect();
    Ok(decoding.describe(header.model.into(), &start, header.size))
}
