//! Decompression, whole or in part, and the other ways to read a compressed file.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::ops::Range;

use crate::buffer::Buffer;
use crate::container::block::BlockDecoder;
use crate::container::reader::{Block, BlockReader, recognise};
use crate::container::record::{GROUP_SIZE, MAX_BLOCK_SIZE};
use crate::container::salvage::{self, Salvage};
use crate::container::window::{Input, Window};
use crate::pipeline::budget::{Budget, decoding_need};
use crate::pipeline::{self, Next, Stop};
use crate::{Error, Format, Options, Summary, gzip};

/// Small blocks are gathered until a job has this many original bytes, or this many blocks.
const BATCH_SIZE: usize = 512 * 1024;
const BATCH_BLOCKS: usize = 32 * 1024;

pub fn decompress_input(
    input: impl Input,
    mut output: impl Write + Send,
    options: &Options,
) -> Result<Summary, Error> {
    let simd = options.checked_simd()?;
    let stop = Stop::default();
    let mut input = stop.guard(input);
    let mut window = open(&mut input, options)?;
    match recognise(&mut window)? {
        Format::Huff => {
            let mut reader = BlockReader::new(window);
            decode(&mut reader, &stop, &mut output, 0..u64::MAX, options)
        }
        Format::Gzip => {
            gzip::decompress(simd, &mut window, &mut output).map(|(summary, _)| summary)
        }
    }
}

/// Checks for the memory that any way of reading needs, whatever the file holds.
fn open<'a>(input: &'a mut dyn Input, options: &Options) -> Result<Window<'a>, Error> {
    options.budget.check(decoding_need(0))?;
    Ok(Window::new(input))
}

/// Writes only `range` of the original, and decodes only the blocks that it needs.
pub fn decompress_range(
    input: impl Input,
    mut output: impl Write + Send,
    range: Range<u64>,
    options: &Options,
) -> Result<Summary, Error> {
    let stop = Stop::default();
    let mut input = stop.guard(input);
    let mut window = open(&mut input, options)?;
    if recognise(&mut window)? == Format::Gzip {
        return Err(Error::GzipHasNoBlocks);
    }
    let (mut reader, start) = (BlockReader::new(window), range.start);
    let summary = decode(&mut reader, &stop, &mut output, range, options)?;
    match reader.original_size() {
        size if size < start => Err(Error::RangePastEnd { start, size }),
        _ => Ok(summary),
    }
}

/// Writes every intact block, with zeros in place of the lost ones.
pub fn salvage(
    mut input: impl Input,
    mut output: impl Write + Send,
    options: &Options,
) -> Result<Salvage, Error> {
    let mut window = open(&mut input, options)?;
    match recognise(&mut window) {
        Ok(Format::Gzip) => Err(Error::GzipHasNoBlocks),
        // The damage may be in the very first bytes.
        Ok(Format::Huff) | Err(Error::NotHuff | Error::Damaged { .. }) => {
            salvage::salvage(options.checked_simd()?, options.budget, window, &mut output)
        }
        Err(error) => Err(error),
    }
}

/// What a file's headers say.
#[derive(Debug)]
pub struct Listing {
    pub format: Format,
    pub original_size: u64,
    pub compressed_size: u64,
    /// For gzip, the members.
    pub frames: u64,
    pub blocks: u64,
    /// The number of blocks of each method.
    pub methods: BTreeMap<&'static str, u64>,
}

/// Hops from header to header. A gzip file has no such headers, so it is decoded.
pub fn list(mut input: impl Input, options: &Options) -> Result<Listing, Error> {
    let simd = options.checked_simd()?;
    let mut window = open(&mut input, options)?;
    let format = recognise(&mut window)?;
    let mut methods = BTreeMap::new();
    let (summary, frames) = if format == Format::Gzip {
        let (summary, members) = gzip::decompress(simd, &mut window, &mut io::sink())?;
        methods.insert("deflate", members);
        (summary, members)
    } else {
        let mut reader = BlockReader::new(window);
        while let Some(Block { header, .. }) = reader.next_block()? {
            reader.window.skip(header.payload_size)?;
            *methods.entry(header.model.name()).or_default() += 1;
        }
        let summary = Summary {
            original_size: reader.original_size(),
            compressed_size: reader.window.position(),
        };
        (summary, reader.frames())
    };
    let Summary {
        original_size,
        compressed_size,
    } = summary;
    Ok(Listing {
        format,
        original_size,
        compressed_size,
        frames,
        blocks: methods.values().sum(),
        methods,
    })
}

/// Blocks for one worker, with their payloads back to back.
#[derive(Default)]
struct Batch {
    blocks: Vec<Block>,
    payloads: Buffer,
}

fn decode(
    reader: &mut BlockReader,
    stop: &Stop,
    output: &mut (dyn Write + Send),
    range: Range<u64>,
    options: &Options,
) -> Result<Summary, Error> {
    let simd = options.checked_simd()?;
    let range = &range;
    let new_worker = || {
        let mut decoder = BlockDecoder::new(simd);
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
    let need = decoding_need(GROUP_SIZE as usize + MAX_BLOCK_SIZE);
    pipeline::run(
        options.budget.threads(options.threads, need),
        stop,
        |batch| read_batch(reader, range, options.budget, batch),
        new_worker,
        write,
    )?;
    Ok(Summary {
        original_size,
        compressed_size: reader.window.position(),
    })
}

fn read_batch(
    reader: &mut BlockReader,
    range: &Range<u64>,
    budget: Budget,
    batch: &mut Batch,
) -> Result<Next, Error> {
    batch.blocks.clear();
    batch.payloads.clear();
    let mut size = 0;
    while reader.original_size() < range.end {
        let Some(
            block @ Block {
                header,
                frame_start,
                ..
            },
        ) = reader.next_block()?
        else {
            break;
        };
        let is_open = header.leaves_group_open();
        let needed_until = if is_open {
            header.end().next_multiple_of(GROUP_SIZE)
        } else {
            header.end()
        };
        if frame_start + needed_until <= range.start {
            reader.window.skip(header.payload_size)?;
            continue;
        }
        budget.check(decoding_need(size + header.size))?;
        reader
            .window
            .take(header.payload_size, &mut batch.payloads)?;
        batch.blocks.push(block);
        size += header.size;
        // An open group stays in one batch if it can, so that other workers can take the next.
        let enough = if is_open {
            GROUP_SIZE as usize
        } else {
            BATCH_SIZE
        };
        if size >= enough || batch.blocks.len() == BATCH_BLOCKS || !reader.has_block_at_hand() {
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
