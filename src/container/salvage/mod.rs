//! Recovers every intact block of a damaged file.
//!
//! Unless its input was crafted, no payload holds anything like a record (see
//! [`BlockHeader::masked`]). So whatever a search finds after damage is a true record of this file.
//! [`trail`] says where it belongs, and [`rescuer`] decodes it.

mod rescuer;
mod sectors;
mod trail;

use std::io::{self, Read, Seek, Write};

use self::rescuer::Rescuer;
use self::sectors::Sectors;
use self::trail::{Detour, Joint, Trail, offset_of};
use super::decode::Reading;
use super::losses::{Extent, Ledger, Salvage};
use super::needs::most_decoding_need;
use super::reader::{Block, peek_record, skip_padding};
use super::record::{BlockHeader, EndMarker, Frame, Record, SYNC};
use super::signature::recognise;
use super::window::{ReadWindow, Window};
use crate::common::limits::MAX_BLOCK_SIZE;
use crate::common::{Damage, Error, Format};

/// No block takes fewer bytes, header and all.
const SMALLEST_BLOCK: u64 = 13;
const PLAIN_FRAME_HEADER: u64 = 6;
const LONGEST_RECORD: usize = 54;
/// Salvage gives up when it has decoded this much more in vain than it has written. Real damage
/// comes nowhere near it, and a flood of forged blocks would be decoded for hours.
const VAIN_ALLOWANCE: u64 = 8 * MAX_BLOCK_SIZE as u64;
/// How far salvage reads ahead in a pipe, to tell a repeat from a frame that starts alike.
const PIPE_REACH: usize = 2 * MAX_BLOCK_SIZE;

struct Salvager<'a, R> {
    window: ReadWindow<Sectors<R>>,
    output: &'a mut dyn Write,
    rescuer: Rescuer,
    trail: Trail,
    /// It lasts up to the record at this position.
    detour: Option<(Detour, u64)>,
    /// Where the output has got to in the frame's original, and where that block ended in the input.
    written_to: u64,
    used_to: u64,
    /// The first thing that was wrong since then, and what the skipped input may hide.
    trouble: Option<Error>,
    joint: Joint,
    ledger: Ledger,
}

pub fn salvage(
    input: impl Read + Seek,
    output: &mut dyn Write,
    reading: Reading,
) -> Result<Salvage, Error> {
    let mut salvager = Salvager {
        window: ReadWindow::new(Sectors::new(input)),
        output,
        rescuer: Rescuer::new(reading),
        trail: Trail::default(),
        detour: None,
        written_to: 0,
        used_to: 0,
        trouble: None,
        joint: Joint::None,
        ledger: Ledger::default(),
    };
    match recognise(&mut salvager.window) {
        Ok(Format::Gzip) => return Err(Error::GzipHasNoBlocks),
        // The damage may be in the very first bytes.
        Ok(Format::Huff) | Err(Error::NotHuff | Error::Damaged { .. }) => {}
        Err(error) => return Err(salvager.read_error(u64::MAX).unwrap_or(error)),
    }
    let mut found_any = false;
    while let Some((record, size)) = salvager.find_record()? {
        found_any = true;
        salvager.take(record, size)?;
        if salvager.rescuer.in_vain > salvager.ledger.written + VAIN_ALLOWANCE {
            salvager.joint = Joint::Possible;
            break;
        }
    }
    match found_any {
        true => salvager.finish(),
        false => Err(salvager.take_cause(u64::MAX).unwrap_or(Error::NotHuff)),
    }
}

impl<R: Read + Seek> Salvager<'_, R> {
    /// Moves to the next record, and returns it with its size.
    fn find_record(&mut self) -> Result<Option<(Record, usize)>, Error> {
        while self.window.fill(1)? {
            let position = self.window.position();
            let garbage = Error::TrailingGarbage { offset: position };
            let follows_frame = position > 0 && position == self.trail.expected;
            if follows_frame && !self.trail.is_open && self.window.ahead()[0] == 0 {
                match skip_padding(&mut self.window)? {
                    true => self.trail.expected = self.window.position(),
                    false => self.note(garbage),
                }
                continue;
            }
            let cause = match peek_record(&mut self.window) {
                Ok(found @ Some(_)) => return Ok(found),
                Ok(None) => self.window.truncated(),
                Err(Error::Damaged { .. }) if position == 0 => Error::NotHuff,
                Err(Error::Damaged { .. }) if !self.trail.is_open => garbage,
                Err(error) => error,
            };
            self.note(cause);
            let rest = &self.window.ahead()[1..];
            let next = memchr::memchr(SYNC[0], rest).unwrap_or(rest.len());
            self.window.consume(1 + next);
        }
        Ok(None)
    }

    fn take(&mut self, record: Record, size: usize) -> Result<(), Error> {
        let position = self.window.position();
        if self.detour.is_none_or(|(_, last)| last < position) {
            self.look_for_detour(&record)?;
        }
        // The look ahead may have dropped the record's bytes.
        self.window.skip(size)?;
        match (self.detour, record) {
            (Some((detour, _)), Record::Block(header)) => self.revisit(detour, header, position)?,
            (Some(_), _) => {}
            (None, Record::Frame(frame)) => self.start_frame(frame, position)?,
            (None, Record::Block(header)) => self.next_block(&header, position)?,
            (None, Record::End(end)) => self.end_frame(&end, position)?,
        }
        self.trail.expected = position + size as u64;
        if let Record::Block(header) = record {
            self.trail.expected += header.payload_size as u64;
        }
        Ok(())
    }

    fn look_for_detour(&mut self, record: &Record) -> Result<(), Error> {
        let (position, budget) = (self.window.position(), self.rescuer.reading().budget);
        // A window's buffer may be twice its contents, and twice that while it grows.
        let need = most_decoding_need(MAX_BLOCK_SIZE, 0) + self.trail.tally.frame.need();
        let has_room = budget.check(need + 4 * PIPE_REACH).is_ok();
        let reach = if has_room { PIPE_REACH } else { 0 };
        self.detour = self.trail.find_detour(record, &mut self.window, reach)?;
        let (expected, found) = (self.trail.tally.size(), offset_of(record));
        match self.detour {
            // Two frames that start alike, of which the first is cut, look just the same.
            Some((Detour::Repeat, _)) if found == 0 => {
                self.ledger.list_restart(Damage::Restart.at(position));
            }
            Some((Detour::Repeat, _)) => {
                self.note(Damage::RepeatedBlock { expected, found }.at(position));
            }
            Some((Detour::Late, _)) => self.suspect(Joint::Possible),
            None => {}
        }
        Ok(())
    }

    fn start_frame(&mut self, frame: Frame, position: u64) -> Result<(), Error> {
        // What is no frame may have been one.
        if position != self.trail.expected {
            self.suspect(Joint::Certain);
        }
        self.leave_frame(position)?;
        self.reset(Some((frame, position)));
        self.used_to = position;
        Ok(())
    }

    /// Settles all that came before the frame that has a record at `position`.
    fn leave_frame(&mut self, position: u64) -> Result<(), Error> {
        if !self.trail.is_open {
            return self.settle(0, position);
        }
        self.note(Damage::UnfinishedFrame.at(position));
        self.suspect(Joint::Certain);
        self.settle(self.trail.tally.size(), position)
    }

    fn reset(&mut self, header: Option<(Frame, u64)>) {
        self.written_to = 0;
        self.trail.start_frame(header);
        self.rescuer.start_frame();
        self.ledger.start_frame();
    }

    /// Starts a frame without its header. The input that was skipped may have held whole frames.
    fn enter_frame(&mut self, offset: u64, position: u64) -> Result<(), Error> {
        let skipped = position.saturating_sub(self.trail.expected);
        self.note(Damage::Header.at(position));
        if self.trail.is_open || offset == 0 {
            if skipped != PLAIN_FRAME_HEADER {
                self.suspect(Joint::Certain);
            }
            self.leave_frame(position)?;
        } else if skipped > offset + offset / 2 + LONGEST_RECORD as u64 {
            self.suspect(Joint::Likely);
        }
        self.reset(None);
        Ok(())
    }

    /// Adds a block or an end marker to the open frame, or to a new one whose header is lost.
    fn place(&mut self, record: Record, position: u64) -> Result<(), Error> {
        let found = offset_of(&record);
        match self.trail.joint_before(&record, position) {
            Joint::Certain => self.enter_frame(found, position)?,
            joint => self.suspect(joint),
        }
        let expected = self.trail.tally.size();
        if found > expected {
            self.note(Damage::MissingBlock { expected, found }.at(position));
            self.suspect(Joint::Possible);
        }
        self.trail.add(record, position);
        Ok(())
    }

    fn next_block(&mut self, header: &BlockHeader, position: u64) -> Result<(), Error> {
        let is_in_sequence = self.trail.is_open && header.offset == self.trail.tally.size();
        self.place(Record::Block(*header), position)?;
        match self.restore(header, position)? {
            true => self.write_in_place(header, position)?,
            false if is_in_sequence => {}
            false => self.rescuer.in_vain += header.size as u64,
        }
        Ok(())
    }

    /// Takes a block from behind the furthest one so far, if the output still lacks it.
    fn revisit(&mut self, detour: Detour, header: BlockHeader, position: u64) -> Result<(), Error> {
        let record = Record::Block(header);
        let is_wanted = match detour {
            Detour::Repeat => header.offset >= self.written_to && self.trail.is_own(&record),
            Detour::Late => true,
        };
        if !is_wanted {
            return Ok(());
        }
        if !self.restore(&header, position)? {
            self.rescuer.in_vain += header.size as u64;
        } else if detour == Detour::Repeat {
            self.write_in_place(&header, position)?;
        } else {
            self.trail.remember(&record, position, true);
            let (at, size) = (self.ledger.written, header.size as u64);
            let (expected, found) = (self.trail.tally.size(), header.offset);
            let cause = Damage::MissingBlock { expected, found }.at(position);
            self.ledger.list(Extent::Misplaced { at, size }, cause);
            self.write_block()?;
        }
        Ok(())
    }

    /// After a failure the search goes on inside the payload: bytes may have dropped out of it.
    fn restore(&mut self, header: &BlockHeader, position: u64) -> Result<bool, Error> {
        let block = Block {
            header: *header,
            position,
            frame_start: 0,
            frame: match self.trail.lacks_frame_header() {
                true => self.rescuer.guess_frame(header),
                false => self.trail.tally.frame,
            },
        };
        let reading = self.rescuer.reading();
        reading.cap.check(header.size as u64)?;
        reading.admit(&block, 0)?;
        let cause = match block.payload(&mut self.window) {
            Ok(payload) => self.rescuer.restore(block, payload)?,
            Err(truncated) => Some(truncated),
        };
        if let Some(cause) = cause {
            self.note(cause);
            return Ok(false);
        }
        self.window.consume(header.payload_size);
        Ok(true)
    }

    fn write_in_place(&mut self, header: &BlockHeader, position: u64) -> Result<(), Error> {
        let joint = self.joint;
        self.settle(header.offset, position)?;
        // The doubt may be about a later block, if this one comes from a repeat.
        if header.end() < self.trail.tally.size() {
            self.suspect(joint);
        }
        (self.written_to, self.used_to) = (header.end(), self.window.position());
        self.write_block()
    }

    fn write_block(&mut self) -> Result<(), Error> {
        self.count_output(self.rescuer.bytes.len() as u64)?;
        (self.output.write_all(&self.rescuer.bytes)).map_err(Error::Write)
    }

    fn end_frame(&mut self, end: &EndMarker, position: u64) -> Result<(), Error> {
        self.place(Record::End(*end), position)?;
        self.settle(end.total_size, position)?;
        self.used_to = self.window.position();
        match self.trail.matches(end) {
            Some(true) => self.ledger.confirm_frame(),
            Some(false) => self.ledger.list_splice(Damage::FrameChecksum.at(position)),
            None => {}
        }
        // No block needed the base, but the file does not decompress without it.
        if self.ledger.is_frame_clean()
            && end.total_size > 0
            && let Some(cause) = self.rescuer.base_fault(self.trail.tally.frame)
        {
            self.ledger.list(Extent::Nothing, cause);
        }
        Ok(())
    }

    fn note(&mut self, cause: Error) {
        self.trouble.get_or_insert(cause);
    }

    fn suspect(&mut self, joint: Joint) {
        self.joint = self.joint.max(joint);
    }

    fn read_error(&mut self, before: u64) -> Option<Error> {
        self.window.input.take_fault(before).map(Error::Read)
    }

    fn take_cause(&mut self, before: u64) -> Option<Error> {
        let trouble = self.trouble.take();
        self.read_error(before).or(trouble)
    }

    /// Lists what the trouble before `position` has cost, now that the frame goes on at `offset`.
    fn settle(&mut self, offset: u64, position: u64) -> Result<(), Error> {
        let size = offset.saturating_sub(self.written_to);
        let joint = std::mem::take(&mut self.joint);
        if self.trouble.is_none() && joint == Joint::None && size == 0 {
            return Ok(());
        }
        let cause = (self.take_cause(position)).unwrap_or(Damage::Header.at(position));
        let (at, room) = (self.ledger.written, position - self.used_to);
        let extent = if size == 0 {
            Extent::Nothing
        } else if size.div_ceil(MAX_BLOCK_SIZE as u64) > room / SMALLEST_BLOCK {
            Extent::Absent { at, size }
        } else {
            self.count_output(size)?;
            io::copy(&mut io::repeat(0).take(size), self.output).map_err(Error::Write)?;
            Extent::Zeroed(at..at + size)
        };
        match joint {
            Joint::None => self.ledger.list(extent, cause),
            Joint::Possible => self.ledger.list_in_doubt(extent, cause),
            Joint::Likely | Joint::Certain => {
                if size > 0 {
                    self.ledger.list(extent, cause.duplicate());
                }
                self.ledger.list_unknown(cause);
            }
        }
        Ok(())
    }

    /// Comes before `size` more bytes are written.
    fn count_output(&mut self, size: u64) -> Result<(), Error> {
        self.ledger.written += size;
        self.rescuer.reading().cap.check(self.ledger.written)
    }

    fn finish(mut self) -> Result<Salvage, Error> {
        let end = self.window.position();
        let cause = self.take_cause(u64::MAX);
        let is_over =
            !self.trail.is_open && end == self.trail.expected && self.joint == Joint::None;
        match cause {
            Some(cause @ Error::Read(_)) => self.ledger.list_unknown(cause),
            Some(cause) if is_over => self.ledger.list(Extent::Nothing, cause),
            None if is_over => {}
            cause => (self.ledger).list_unknown(cause.unwrap_or(self.window.truncated())),
        }
        self.output.flush().map_err(Error::Write)?;
        // A failing disk is worth a word, even if a second try got all.
        if let (true, Some(error)) = (self.ledger.is_clean(), self.window.input.retried) {
            self.ledger.list(Extent::Nothing, Error::Read(error));
        }
        Ok(self.ledger.into_report(end))
    }
}
