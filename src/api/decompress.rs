//! Decompression from a reader to a writer, whole or in part, on any number of threads.

use std::io::{Read, Seek, Write};
use std::ops::{Bound, Range, RangeBounds};

use super::batches;
use crate::api::options::Options;
use crate::common::{Error, Format, Summary};
use crate::container;
use crate::container::losses::Salvage;
use crate::container::signature::recognise;
use crate::container::window::{ReadWindow, Stream};
use crate::far::base::Input;
use crate::gzip::MemberReader;
use crate::pipeline::Stop;

/// Decompresses a huff or gzip file, or several of one kind in a row, in bounded memory.
///
/// A huff block is verified before any of it is written. gzip's checksum comes last, so after an
/// error in a gzip file, `output` may hold wrong bytes. All that has been decoded is written and
/// flushed before `input` is waited for.
pub fn decompress(
    input: impl Read + Send,
    output: impl Write + Send,
    options: &Options,
) -> Result<Summary, Error> {
    decompress_range(Stream(input), output, .., options)
}

/// Writes only `range` of the original, and decodes only the blocks that it needs.
///
/// It seeks past the other blocks, or reads past them if `input` turns out to be a pipe. A range
/// may end after the original does, but not start there. [`Options::max_output`] counts only the
/// bytes in the range.
///
/// A gzip file allows only the range `..`. That does what [`decompress`] does, and is faster on
/// many small blocks, because an input that can seek never has to be waited for.
///
/// ```
/// use std::io::Cursor;
///
/// let options = huff::Options::new();
/// let file = huff::compress_to_vec(b"one two three", &options)?;
/// let mut word = Vec::new();
/// huff::decompress_range(Cursor::new(file), &mut word, 4..7, &options)?;
/// assert_eq!(word, b"two");
/// # Ok::<(), huff::Error>(())
/// ```
pub fn decompress_range(
    mut input: impl Read + Seek + Send,
    mut output: impl Write + Send,
    range: impl RangeBounds<u64>,
    options: &Options,
) -> Result<Summary, Error> {
    let start = match range.start_bound() {
        Bound::Included(&start) => Some(start),
        Bound::Excluded(&before) => Some(before.saturating_add(1)),
        Bound::Unbounded => None,
    };
    let end = match range.end_bound() {
        Bound::Included(&last) => Some(last.saturating_add(1)),
        Bound::Excluded(&end) => Some(end),
        Bound::Unbounded => None,
    };
    let part = start.or(end).is_some().then(|| {
        let start = start.unwrap_or(0);
        start..end.unwrap_or(u64::MAX).max(start)
    });
    decompress_part(&mut input, &mut output, part, options)
}

/// Writes every intact block of a damaged huff file, with zeros in place of the lost ones.
///
/// Damage is no error here, nor is a missing or wrong base: the result lists what they cost. A read
/// error ends the input, and is listed too. It fails if the input has nothing of a huff file.
///
/// ```
/// let options = huff::Options::new();
/// let mut file = huff::compress_to_vec(b"lost, ", &options)?;
/// file.extend(huff::compress_to_vec(b"kept", &options)?);
/// file[20] ^= 1;
///
/// let mut rescued = Vec::new();
/// let report = huff::salvage(&file[..], &mut rescued, &options)?;
/// assert_eq!(rescued, b"\0\0\0\0\0\0kept");
/// assert_eq!(report.losses[0].extent, huff::Extent::Zeroed(0..6));
/// # Ok::<(), huff::Error>(())
/// ```
pub fn salvage(input: impl Read, output: impl Write, options: &Options) -> Result<Salvage, Error> {
    salvage_seekable(Stream(input), output, options)
}

/// Does what [`salvage`] does, but seeks past the sectors that cannot be read, and goes on.
///
/// If `input` turns out to be a pipe, the two are the same.
pub fn salvage_seekable(
    input: impl Read + Seek,
    mut output: impl Write,
    options: &Options,
) -> Result<Salvage, Error> {
    container::salvage::salvage(input, &mut output, options.for_reading()?)
}

/// `part` is `None` for the whole original.
fn decompress_part(
    input: &mut dyn Input,
    output: &mut (dyn Write + Send),
    part: Option<Range<u64>>,
    options: &Options,
) -> Result<Summary, Error> {
    let reading = options.for_reading_on(options.threads)?;
    let stop = Stop::default();
    let mut window = ReadWindow::new(stop.guard(input));
    match (recognise(&mut window)?, part) {
        (Format::Huff, part) => {
            let range = part.unwrap_or(0..u64::MAX);
            batches::decode(window, &stop, output, range, reading, options.threads)
        }
        (Format::Gzip, None) => MemberReader::new(&reading).copy(&mut window, output),
        (Format::Gzip, Some(_)) => Err(Error::GzipHasNoBlocks),
    }
}
