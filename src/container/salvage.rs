//! Recovers every intact block of a damaged file.
//!
//! Unless its input was crafted, no payload holds anything like a record (see
//! [`BlockHeader::masked`]). So whatever a search finds after damage is a true record of this file.

use std::io::{self, Read, Write};
use std::ops::Range;

use super::decode::{Reading, Restorer};
use super::frame::Tally;
use super::losses::{Extent, Loss, Salvage};
use super::needs::most_decoding_need;
use super::reader::{Block, peek_record, skip_padding};
use super::record::{BlockHeader, EndMarker, Frame, Record, SYNC};
use super::window::Window;
use crate::common::buffer::Buffer;
use crate::common::error::{Damage, Error};
use crate::common::limits::{MAX_BLOCK_SIZE, MAX_WINDOW, window_need};
use crate::common::summary::Summary;
use crate::far::payload::{FarCopy, Origin};

/// No block of the largest size takes fewer bytes, header and all.
const SMALLEST_BLOCK: u64 = 13;
/// Salvage gives up when the blocks out of sequence add up to this much more than its output.
/// Real damage comes nowhere near it, and a flood of forged blocks would be decoded for hours.
const VAIN_ALLOWANCE: u64 = 8 * MAX_BLOCK_SIZE as u64;
const MOST_LOSSES_LISTED: usize = 1000;

/// The input between two good records.
struct Trouble {
    start: u64,
    cause: Error,
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    BetweenFrames,
    InFrame,
    /// The frame's header was lost.
    InUnknownFrame,
}

struct Salvager<'a, W> {
    window: W,
    output: &'a mut dyn Write,
    restorer: Restorer,
    block: Buffer,
    stage: Stage,
    tally: Tally,
    /// Where the frame has got to in its original, by the blocks written and by the headers seen.
    written_to: u64,
    seen_to: u64,
    /// The part of the frame that was last found absent.
    absent: Range<u64>,
    /// The kept bytes of blocks that failed their checksum, in order. Others may copy them still.
    suspect: Vec<Range<u64>>,
    trouble: Option<Trouble>,
    /// The sizes of the blocks out of sequence that have been tried.
    tried_out_of_sequence: u64,
    report: Salvage,
}

pub fn salvage(
    window: impl Window,
    output: &mut dyn Write,
    reading: Reading,
) -> Result<Salvage, Error> {
    let mut salvager = Salvager {
        window,
        output,
        restorer: Restorer::new(reading),
        block: Buffer::default(),
        stage: Stage::BetweenFrames,
        tally: Tally::default(),
        written_to: 0,
        seen_to: 0,
        absent: 0..0,
        suspect: Vec::new(),
        trouble: None,
        tried_out_of_sequence: 0,
        report: Salvage {
            summary: Summary::default(),
            losses: Vec::new(),
            more_losses: 0,
        },
    };
    let mut found_any = false;
    while let Some((record, position)) = salvager.find_record()? {
        found_any = true;
        match record {
            Record::Frame(frame) => salvager.start_frame(frame, position)?,
            Record::Block(header) => salvager.recover(&header, position)?,
            Record::End(end) => salvager.end_frame(&end, position)?,
        }
        if salvager.tried_out_of_sequence > salvager.report.summary.original_size + VAIN_ALLOWANCE {
            salvager.note(position, Damage::Header.at(position));
            break;
        }
    }
    match salvager.trouble.take() {
        Some(trouble) if !found_any => Err(trouble.cause),
        trouble => salvager.finish(trouble),
    }
}

impl<W: Window> Salvager<'_, W> {
    /// Consumes the next record and returns it with its position.
    fn find_record(&mut self) -> Result<Option<(Record, u64)>, Error> {
        while self.window.fill(1)? {
            let position = self.window.position();
            let follows_frame =
                position > 0 && self.stage == Stage::BetweenFrames && self.trouble.is_none();
            if follows_frame && self.window.ahead()[0] == 0 {
                if !skip_padding(&mut self.window)? {
                    self.note(position, Error::TrailingGarbage { offset: position });
                }
                continue;
            }
            let cause = match peek_record(&mut self.window) {
                Ok(Some((record, size))) => {
                    self.window.consume(size);
                    return Ok(Some((record, position)));
                }
                Ok(None) => self.window.truncated(),
                Err(error @ Error::Read(_)) => return Err(error),
                Err(Error::Damaged { .. }) if position == 0 => Error::NotHuff,
                Err(Error::Damaged { .. }) if self.stage == Stage::BetweenFrames => {
                    Error::TrailingGarbage { offset: position }
                }
                Err(error) => error,
            };
            self.note(position, cause);
            let rest = &self.window.ahead()[1..];
            self.window
                .consume(1 + memchr::memchr(SYNC[0], rest).unwrap_or(rest.len()));
        }
        Ok(None)
    }

    fn note(&mut self, start: u64, cause: Error) {
        self.trouble.get_or_insert(Trouble { start, cause });
    }

    fn skipped(&self, position: u64) -> u64 {
        self.trouble
            .as_ref()
            .map_or(0, |trouble| position - trouble.start)
    }

    fn start_frame(&mut self, frame: Frame, position: u64) -> Result<(), Error> {
        if self.stage != Stage::BetweenFrames {
            self.note(position, Damage::UnfinishedFrame.at(position));
            let extent = self.fill_to(self.seen_to, position)?;
            if extent != Extent::Nothing {
                self.settle(extent);
                self.note(position, Damage::UnfinishedFrame.at(position));
            }
            self.settle(self.rest_of_frame());
        }
        self.settle(Extent::Nothing);
        self.reset(Stage::InFrame);
        self.tally = Tally::new(frame);
        Ok(())
    }

    /// Without its end marker, a frame may have gone on past the last header that was seen.
    fn rest_of_frame(&self) -> Extent {
        Extent::Unknown {
            from: self.report.summary.original_size,
        }
    }

    fn reset(&mut self, stage: Stage) {
        (self.stage, self.tally) = (stage, Tally::default());
        (self.written_to, self.seen_to, self.absent) = (0, 0, 0..0);
        self.restorer.history.forget();
        self.suspect.clear();
    }

    /// Without its header, a frame gets all that the caller allows. The checksums do the rest.
    fn guess_frame(&mut self, header: &BlockHeader) -> Result<Frame, Error> {
        let decoder = &mut self.restorer.decoder;
        let Reading {
            budget,
            most_window,
            ..
        } = decoder.reading;
        let budget = budget.less(most_decoding_need(MAX_BLOCK_SIZE, 0));
        // A 32-bit process can map no more.
        let largest = most_window.min(MAX_WINDOW).min(usize::MAX as u64 / 4);
        let mut windows = (0..u32::BITS).map(|halvings| largest >> halvings);
        let window = windows.find(|&window| budget.check(window_need(window)).is_ok());
        Ok(Frame {
            window: header.copied_before.and(window).unwrap_or(0),
            base: decoder.open_base()?,
        })
    }

    /// Starts a frame if the record at `position`, for `offset`, shows that its header was lost.
    fn enter_frame(&mut self, offset: u64, position: u64) -> Result<(), Error> {
        if self.stage == Stage::BetweenFrames {
            self.note(position, Damage::Header.at(position));
            self.reset(Stage::InUnknownFrame);
        } else if offset < self.written_to && self.skipped(position) > 0 {
            // A few bytes are enough: a cut block can swallow the start of the next frame's header.
            let extent = self.fill_to(self.seen_to, position)?;
            if extent != Extent::Nothing {
                self.list(extent, Damage::UnfinishedFrame.at(position));
            }
            self.list(self.rest_of_frame(), Damage::UnfinishedFrame.at(position));
            self.reset(Stage::InUnknownFrame);
        }
        Ok(())
    }

    fn recover(&mut self, header: &BlockHeader, position: u64) -> Result<(), Error> {
        self.enter_frame(header.offset, position)?;
        if self.stage == Stage::InUnknownFrame {
            self.tally.frame = self.guess_frame(header)?;
        }
        let block = Block {
            header: *header,
            position,
            frame_start: 0,
            frame: self.tally.frame,
        };
        let reading = self.restorer.reading();
        reading.cap.check(header.size as u64)?;
        reading.admit(&block, 0)?;
        if header.offset != self.seen_to {
            self.tried_out_of_sequence += header.size as u64;
        }
        self.seen_to = self.seen_to.max(header.end());
        // After a failure the search goes on inside the payload: bytes may have dropped out of it.
        if !self.window.fill(header.payload_size)? {
            self.note(position, self.window.truncated());
            return Ok(());
        }
        self.block.clear();
        let payload = &self.window.ahead()[..header.payload_size];
        match self.restorer.restore(&block, payload, &mut self.block) {
            Err(Error::Damaged { cause, .. }) => {
                let cause = self.blame(header, cause);
                self.note(position, cause.at(position));
                return Ok(());
            }
            result => result?,
        }
        self.window.consume(header.payload_size);

        let in_order = self.tally.check_next(header);
        if header.offset >= self.written_to {
            self.tally.add(header);
        }
        if let Err(cause) = in_order {
            self.note(position, cause.at(position));
        }
        let extent = if header.offset >= self.written_to {
            let extent = self.fill_to(header.offset, position)?;
            self.written_to = header.end();
            extent
        } else if self.absent.contains(&header.offset) {
            self.absent.start = header.end();
            Extent::Misplaced {
                at: self.report.summary.original_size,
                size: header.size as u64,
            }
        } else {
            self.block.clear();
            Extent::Nothing
        };
        self.settle(extent);
        self.count_output(self.block.len() as u64)?;
        self.output.write_all(&self.block).map_err(Error::Write)
    }

    /// A wrong checksum may be the fault of a block that this one copies from.
    fn blame(&mut self, header: &BlockHeader, cause: Damage) -> Damage {
        let is_suspect = |copy: &FarCopy| {
            let source = copy.source_range();
            let index = self.suspect.partition_point(|it| it.end <= source.start);
            copy.origin == Origin::Window
                && self
                    .suspect
                    .get(index)
                    .is_some_and(|it| it.start < source.end)
        };
        if cause != Damage::Checksum {
            return cause;
        }
        if self.restorer.copies.iter().any(is_suspect) {
            return Damage::SourceLost;
        }
        let is_next = self
            .suspect
            .last()
            .is_none_or(|it| it.end <= header.kept().start);
        if is_next && self.suspect.len() < MOST_LOSSES_LISTED {
            self.suspect.push(header.kept());
        }
        cause
    }

    fn end_frame(&mut self, end: &EndMarker, position: u64) -> Result<(), Error> {
        self.enter_frame(end.total_size, position)?;
        let checked = self.tally.check_end(end);
        // Once a block is lost, the checksum over all of them can only repeat the news.
        match checked {
            Err(Damage::FrameChecksum) if !self.report.losses.is_empty() => {}
            Err(cause) => self.note(position, cause.at(position)),
            Ok(()) => {}
        }
        let extent = self.fill_to(end.total_size, position)?;
        self.settle(extent);
        self.reset(Stage::BetweenFrames);
        Ok(())
    }

    /// Writes zeros up to `offset` in the frame, if the input skipped before `position` could
    /// have held that much.
    fn fill_to(&mut self, offset: u64, position: u64) -> Result<Extent, Error> {
        let (at, size) = (
            self.report.summary.original_size,
            offset.saturating_sub(self.written_to),
        );
        if size == 0 {
            return Ok(Extent::Nothing);
        }
        if size.div_ceil(MAX_BLOCK_SIZE as u64) > self.skipped(position) / SMALLEST_BLOCK {
            self.absent = self.written_to..offset;
            return Ok(Extent::Absent { at, size });
        }
        self.count_output(size)?;
        io::copy(&mut io::repeat(0).take(size), self.output).map_err(Error::Write)?;
        Ok(Extent::Zeroed(at..at + size))
    }

    /// Comes before `size` more bytes are written.
    fn count_output(&mut self, size: u64) -> Result<(), Error> {
        self.report.summary.original_size += size;
        let cap = self.restorer.reading().cap;
        cap.check(self.report.summary.original_size)
    }

    /// Closes the current trouble, if any, now that its cost is known.
    fn settle(&mut self, extent: Extent) {
        if let Some(trouble) = self.trouble.take() {
            self.list(extent, trouble.cause);
        }
    }

    fn list(&mut self, extent: Extent, cause: Error) {
        if self.report.losses.len() < MOST_LOSSES_LISTED {
            self.report.losses.push(Loss { extent, cause });
        } else {
            self.report.more_losses += 1;
        }
    }

    fn finish(mut self, trouble: Option<Trouble>) -> Result<Salvage, Error> {
        let cause = trouble.map(|trouble| trouble.cause);
        if self.stage != Stage::BetweenFrames {
            self.list(
                self.rest_of_frame(),
                cause.unwrap_or(self.window.truncated()),
            );
        } else if let Some(cause) = cause {
            self.list(Extent::Nothing, cause);
        }
        self.output.flush().map_err(Error::Write)?;
        self.report.summary.compressed_size = self.window.position();
        Ok(self.report)
    }
}
