//! Decompression from a reader to a writer, whole or in part, on any number of threads.

use std::io::{Read, Seek, Write};
use std::ops::{Bound, Range, RangeBounds};

use crate::buffer::Buffer;
use crate::choices::Format;
use crate::container;
use crate::container::block::BlockDecoder;
use crate::container::losses::Salvage;
use crate::container::reader::{Block, BlockReader, has_block_at_hand};
use crate::container::record::{GROUP_SIZE, MAX_BLOCK_SIZE};
use crate::container::signature::recognise;
use crate::container::window::{ReadWindow, Stream, Window};
use crate::error::Error;
use crate::gzip::MemberReader;
use crate::limits::{decoding_need, most_decoding_need};
use crate::options::Options;
use crate::pipeline::{self, Next, Stop};
use crate::summary::Summary;

/// Small blocks are gathered until a job has this many original bytes, or this many blocks.
const BATCH_SIZE: usize = 512 * 1024;
const BATCH_BLOCKS: usize = 32 * 1024;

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
/// Damage is no error here: the result lists it. It fails if the input has nothing of a huff file.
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
pub fn salvage(
    input: impl Read,
    mut output: impl Write,
    options: &Options,
) -> Result<Salvage, Error> {
    let simd = options.for_reading()?;
    let mut window = ReadWindow::new(Stream(input));
    match recognise(&mut window) {
        Ok(Format::Gzip) => Err(Error::GzipHasNoBlocks),
        // The damage may be in the very first bytes.
        Ok(Format::Huff) | Err(Error::NotHuff | Error::Damaged { .. }) => {
            container::salvage::salvage(window, &mut output, simd, options.cap, options.budget)
        }
        Err(error) => Err(error),
    }
}

/// Lets the pipeline be compiled once, whatever the caller's reader.
trait Input: Read + Seek + Send {}

impl<R: Read + Seek + Send> Input for R {}

/// `part` is `None` for the whole original.
fn decompress_part(
    input: &mut dyn Input,
    output: &mut (dyn Write + Send),
    part: Option<Range<u64>>,
    options: &Options,
) -> Result<Summary, Error> {
    let simd = options.for_reading()?;
    let stop = Stop::default();
    let mut window = ReadWindow::new(stop.guard(input));
    match (recognise(&mut window)?, part) {
        (Format::Huff, part) => decode(window, &stop, output, part.unwrap_or(0..u64::MAX), options),
        (Format::Gzip, None) => MemberReader::new(simd, options.cap).copy(&mut window, output),
        (Format::Gzip, Some(_)) => Err(Error::GzipHasNoBlocks),
    }
}

/// Blocks for one worker, with their payloads back to back.
#[derive(Default)]
struct Batch {
    blocks: Vec<Block>,
    payloads: Buffer,
}

fn decode(
    mut window: ReadWindow<impl Input>,
    stop: &Stop,
    output: &mut (dyn Write + Send),
    range: Range<u64>,
    options: &Options,
) -> Result<Summary, Error> {
    let simd = options.checked_simd()?;
    let (mut reader, range) = (BlockReader::default(), &range);
    let new_worker = || {
        let mut decoder = BlockDecoder::new(simd, options.budget);
        move |batch: &Batch, out: &mut Buffer| decode_batch(&mut decoder, batch, range, out)
    };
    let mut original_size = 0;
    let write = |bytes: &mut Buffer, ()| {
        original_size += bytes.len() as u64;
        output
            .write_all(bytes)
            .and_then(|()| output.flush())
            .map_err(Error::Write)
    };
    // Any later block may be of the largest size.
    let need = most_decoding_need(MAX_BLOCK_SIZE, GROUP_SIZE as usize);
    pipeline::run(
        options.budget.threads(options.threads, need),
        stop,
        |batch| read_batch(&mut reader, &mut window, range, options, batch),
        new_worker,
        write,
    )?;
    let (start, size) = (range.start, reader.original_size());
    if size < start {
        return Err(Error::RangePastEnd { start, size });
    }
    Ok(Summary {
        original_size,
        compressed_size: window.position(),
    })
}

fn read_batch(
    reader: &mut BlockReader,
    window: &mut ReadWindow<impl Input>,
    range: &Range<u64>,
    options: &Options,
    batch: &mut Batch,
) -> Result<Next, Error> {
    batch.blocks.clear();
    batch.payloads.clear();
    let mut size = 0;
    while reader.original_size() < range.end {
        let Some(block @ Block { header, .. }) = reader.next_block(window)? else {
            break;
        };
        let is_open = header.leaves_group_open();
        let needed_until = if is_open {
            header.end().next_multiple_of(GROUP_SIZE)
        } else {
            header.end()
        };
        if block.frame_start + needed_until <= range.start {
            window.skip(header.payload_size)?;
            continue;
        }
        let end = block.original().end.min(range.end);
        options.cap.check(end.saturating_sub(range.start))?;
        options
            .budget
            .check(decoding_need(header.model, header.size, size))?;
        window.take(header.payload_size, &mut batch.payloads)?;
        batch.blocks.push(block);
        size += header.size;
        // An open group stays in one batch if it can, so that other workers can take the next.
        let enough = if is_open {
            GROUP_SIZE as usize
        } else {
            BATCH_SIZE
        };
        if size >= enough || batch.blocks.len() == BATCH_BLOCKS || !has_block_at_hand(window) {
            return Ok(if is_open {
                Next::SameWorker
            } else {
                Next::AnyWorker
            });
        }
    }
    Ok(Next::End)
}

fn decode_batch(
    decoder: &mut BlockDecoder,
    batch: &Batch,
    range: &Range<u64>,
    out: &mut Buffer,
) -> Result<(), Error> {
    let mut payloads = &batch.payloads[..];
    for Block {
        header,
        position,
        frame_start,
    } in &batch.blocks
    {
        let payload;
        (payload, payloads) = payloads.split_at(header.payload_size);
        let start = out.len();
        decoder
            .decode(header, payload, out)
            .map_err(|cause| cause.at(*position))?;
        let in_out = |offset: u64| {
            start
                + offset
                    .saturating_sub(frame_start + header.offset)
                    .min(header.size as u64) as usize
        };
        out.truncate(in_out(range.end));
        out.splice(start..in_out(range.start), &[]);
    }
    Ok(())
}
