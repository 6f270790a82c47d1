//! Decodes the blocks of a range on threads: one stage gathers them into batches, any worker decodes
//! a batch, and the last stage completes and writes them in order.

use std::io::{Read, Seek, Write};
use std::ops::Range;
use std::sync::Mutex;

use crate::common::limits::MAX_BLOCK_SIZE;
use crate::common::{Buffer, Error, Summary, lock};
use crate::container::decode::{BlockDecoder, Reading, complete};
use crate::container::needs::most_decoding_need;
use crate::container::reader::{Block, BlockReader, has_block_at_hand, peek_record};
use crate::container::record::{GROUP_SIZE, Record};
use crate::container::skipped::Skipped;
use crate::container::window::{ReadWindow, Window};
use crate::far::history::History;
use crate::far::payload::FarCopy;
use crate::models::Model;
use crate::pipeline::{self, Next, Stop};

/// Small blocks are gathered until a job has this many original bytes.
const BATCH_SIZE: usize = 512 * 1024;
/// Their headers take memory too, so it ends at this many, and one more for each so many bytes.
const BATCH_BLOCKS: usize = 4 * 1024;
const BYTES_PER_BLOCK: usize = 128;

/// Blocks for one worker, with their payloads back to back.
#[derive(Default)]
struct Batch {
    blocks: Vec<Block>,
    payloads: Buffer,
}

#[derive(Default)]
struct Decoded {
    /// Each with its part of `copies`.
    blocks: Vec<(Block, Range<usize>)>,
    copies: Vec<FarCopy>,
    bytes: Buffer,
}

pub fn decode(
    mut window: ReadWindow<impl Read + Seek + Send>,
    stop: &Stop,
    output: &mut (dyn Write + Send),
    range: Range<u64>,
    mut reading: Reading,
    threads: usize,
) -> Result<Summary, Error> {
    let window_need = match peek_record(&mut window)? {
        Some((Record::Frame(frame), _)) => frame.need(),
        _ => 0,
    };
    // Any later block may be of the largest size.
    let need = most_decoding_need(MAX_BLOCK_SIZE, GROUP_SIZE as usize);
    // Going back for the sources of copies takes a second decoder.
    let second_share = match reading.budget.less(window_need).0 {
        Some(room) if range.start > 0 && window_need > 0 => room / 2,
        _ => 0,
    };
    reading.budget = reading.budget.less(second_share);
    let threads = reading.budget.less(window_need).threads(threads, need);
    let history = &Mutex::default();
    let mut gatherer = Gatherer {
        window,
        reader: BlockReader::default(),
        range: range.clone(),
        history,
        decoder: BlockDecoder::new(reading.clone()),
        skipped: Skipped::default(),
        copies: Vec::new(),
        first_taken: None,
    };
    let new_worker = || {
        let mut decoder = BlockDecoder::new(reading.clone());
        move |batch: &Batch, decoded: &mut Decoded| decoded.refill(batch, &mut decoder)
    };
    let mut original_size = 0;
    let write = |decoded: &mut Decoded| {
        let (wanted, completed) = decoded.complete(&range, &mut lock(history));
        original_size += wanted.len() as u64;
        let written = output.write_all(wanted).and_then(|()| output.flush());
        written.map_err(Error::Write).and(completed)
    };
    let read = |batch: &mut Batch| gatherer.read(batch);
    pipeline::run(threads, stop, read, new_worker, write)?;
    let (start, size) = (range.start, gatherer.reader.original_size());
    if size < start {
        return Err(Error::RangePastEnd { start, size });
    }
    Ok(Summary {
        original_size,
        compressed_size: gatherer.window.position(),
    })
}

struct Gatherer<'a, R> {
    window: ReadWindow<R>,
    reader: BlockReader,
    range: Range<u64>,
    history: &'a Mutex<History>,
    /// For the blocks before the range that those in it copy from.
    decoder: BlockDecoder,
    skipped: Skipped,
    copies: Vec<FarCopy>,
    first_taken: Option<Block>,
}

impl<R: Read + Seek> Gatherer<'_, R> {
    fn read(&mut self, batch: &mut Batch) -> Result<Next, Error> {
        batch.blocks.clear();
        batch.payloads.clear();
        let mut size = 0;
        while self.reader.original_size() < self.range.end {
            let Some(block) = self.reader.next_block(&mut self.window)? else {
                break;
            };
            let header = block.header;
            let is_open = header.leaves_group_open();
            let needed_until = match is_open {
                true => header.end().next_multiple_of(GROUP_SIZE),
                false => header.end(),
            };
            // The last stage adds to the window from the first block that it gets on.
            let may_skip = self.first_taken.is_none() || block.frame.window == 0;
            if may_skip && block.frame_start + needed_until <= self.range.start {
                self.skip(&block)?;
                continue;
            }
            let end = block.original().end.min(self.range.end);
            let reading = &self.decoder.reading;
            reading.cap.check(end.saturating_sub(self.range.start))?;
            reading.admit(&block, size)?;
            let start = batch.payloads.len();
            self.window.take(header.payload_size, &mut batch.payloads)?;
            self.fetch_sources(&block, &batch.payloads[start..])?;
            batch.blocks.push(block);
            size += header.size;
            // An open group stays in one batch if it can, so that other workers can take the next.
            let (enough, next) = match is_open {
                true => (GROUP_SIZE as usize, Next::SameWorker),
                false => (BATCH_SIZE, Next::AnyWorker),
            };
            if size >= enough
                || batch.blocks.len() >= BATCH_BLOCKS + size / BYTES_PER_BLOCK
                || !has_block_at_hand(&self.window)
            {
                return Ok(next);
            }
        }
        Ok(Next::End)
    }

    fn skip(&mut self, block: &Block) -> Result<(), Error> {
        if !self.window.may_wait() {
            self.skipped.note(block);
            self.skipped.forget_before(block);
        } else if !block.header.kept().is_empty() {
            // There is no going back in a pipe.
            let (payload, history) = (block.payload(&mut self.window)?, &mut lock(self.history));
            self.skipped
                .keep(block, payload, 0, &mut self.decoder, history)?;
        }
        self.window.skip(block.header.payload_size)
    }

    fn fetch_sources(&mut self, block: &Block, payload: &[u8]) -> Result<(), Error> {
        let first = self.first_taken.get_or_insert(*block);
        let end = first.header.kept().start;
        let reaches_skipped = first.frame_start == block.frame_start && block.reach().start < end;
        if block.header.model != Model::Far || !reaches_skipped || self.window.may_wait() {
            return Ok(());
        }
        self.decoder.peek_copies(block, payload, &mut self.copies)?;
        let (position, history) = (self.window.position(), &mut lock(self.history));
        self.skipped.plan(block, &self.copies, end, history)?;
        self.skipped
            .fetch(block, &mut self.window, &mut self.decoder, history)?;
        self.window.go_to(position)
    }
}

impl Decoded {
    fn refill(&mut self, batch: &Batch, decoder: &mut BlockDecoder) -> Result<(), Error> {
        self.blocks.clear();
        self.copies.clear();
        self.bytes.clear();
        let mut start = 0;
        for block in &batch.blocks {
            let payload = &batch.payloads[start..][..block.header.payload_size];
            start += payload.len();
            let first = self.copies.len();
            decoder.decode(block, payload, &mut self.copies, &mut self.bytes)?;
            self.blocks.push((*block, first..self.copies.len()));
        }
        Ok(())
    }

    /// The bytes in `range` of the original, up to the first block that fails.
    fn complete(
        &mut self,
        range: &Range<u64>,
        history: &mut History,
    ) -> (&[u8], Result<(), Error>) {
        let (mut done, mut wanted) = (0, 0..0);
        let completed = self.blocks.iter().try_for_each(|(block, copies)| {
            let (size, original) = (block.header.size, block.original());
            let bytes = &mut self.bytes[done..][..size];
            complete(block, &self.copies[copies.clone()], bytes, history)?;
            let place = |offset: u64| {
                done + (offset.clamp(original.start, original.end) - original.start) as usize
            };
            if original.start <= range.start {
                wanted.start = place(range.start);
            }
            wanted.end = place(range.end);
            done += size;
            Ok(())
        });
        (&self.bytes[wanted], completed)
    }
}
