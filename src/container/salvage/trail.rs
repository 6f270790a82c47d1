//! Works out which frame a record belongs to after a break in the input.
//!
//! A frame has no name, and each counts its offsets from zero. So the evidence is in the records
//! that were met before, in those that follow, and in how much input lies in between.

use std::collections::{HashMap, VecDeque};
use std::io::{Read, Seek};
use std::ops::Range;

use super::{LONGEST_RECORD, SMALLEST_BLOCK};
use crate::common::Error;
use crate::container::frame::Tally;
use crate::container::losses::MOST_LOSSES_LISTED;
use crate::container::record::{BlockHeader, EndMarker, Frame, GROUP_SIZE, Record};
use crate::container::window::{ReadWindow, Window};

const MOST_REMEMBERED: usize = 100_000;
/// Few blocks but a frame's last, or a flushed one, end between two multiples of this.
const BLOCK_GRAIN: u64 = 64;

/// The offset, size and CRC of a block. An end marker has a size of zero.
type Key = (u64, u32, u32);

fn key(record: &Record) -> Option<Key> {
    match record {
        Record::Frame(_) => None,
        Record::Block(block) => Some((block.offset, block.size as u32, block.crc)),
        Record::End(end) => Some((end.total_size, 0, end.crc_of_crcs)),
    }
}

/// Where a record stands in its frame's original.
pub fn offset_of(record: &Record) -> u64 {
    key(record).map_or(0, |(offset, ..)| offset)
}

/// Where a record was last met.
#[derive(Clone, Copy)]
struct Sighting {
    frame: u64,
    /// It fitted a hole, which is no proof that it is that frame's.
    is_late: bool,
    /// From the frame's header, if that was met.
    distance: Option<u64>,
}

/// What some records in a row turn out to be, if not the next ones of the file.
#[derive(Clone, Copy, PartialEq)]
pub enum Detour {
    Repeat,
    /// They fit where the frame lacks blocks.
    Late,
}

/// Whether one frame ended and another began in the input that was skipped.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Joint {
    #[default]
    None,
    Possible,
    Likely,
    Certain,
}

/// The records so far, whether or not their payloads were intact.
#[derive(Default)]
pub struct Trail {
    sightings: HashMap<Key, Sighting>,
    oldest_first: VecDeque<Key>,
    last: Option<Record>,
    /// The last that was no frame header. Those are too much alike to be recognised.
    last_key: Option<Key>,
    /// Whether an earlier frame had `last` too.
    is_last_shared: bool,
    /// Where the next record should be in the input.
    pub expected: u64,
    /// The rest is about the latest frame.
    frame: u64,
    header_position: Option<u64>,
    pub is_open: bool,
    pub tally: Tally,
    /// The parts of its original for which no header was met.
    holes: VecDeque<Range<u64>>,
    has_jumped: bool,
}

impl Trail {
    pub fn start_frame(&mut self, header: Option<(Frame, u64)>) {
        self.frame += 1;
        self.is_last_shared = true;
        self.last = header.map(|(frame, _)| Record::Frame(frame));
        self.header_position = header.map(|(_, position)| position);
        self.tally = Tally::new(header.map_or_else(Frame::default, |(frame, _)| frame));
        (self.is_open, self.has_jumped) = (true, false);
        self.holes.clear();
    }

    pub fn lacks_frame_header(&self) -> bool {
        self.header_position.is_none()
    }

    /// Takes the frame's next block or its end marker.
    pub fn add(&mut self, record: Record, position: u64) {
        let offset = offset_of(&record);
        if offset > self.tally.size() {
            if self.holes.len() == MOST_LOSSES_LISTED {
                self.holes.pop_front();
            }
            self.holes.push_back(self.tally.size()..offset);
            self.has_jumped = true;
        }
        match &record {
            Record::Block(header) => self.tally.add(header),
            _ => self.is_open = false,
        }
        self.is_last_shared = self.sighting(&record).is_some();
        (self.last, self.last_key) = (Some(record), key(&record));
        self.remember(&record, position, false);
    }

    pub fn remember(&mut self, record: &Record, position: u64, is_late: bool) {
        let sighting = Sighting {
            frame: self.frame,
            is_late,
            distance: self.header_position.map(|start| position - start),
        };
        if let Some(key) = key(record)
            && self.sightings.insert(key, sighting).is_none()
        {
            self.oldest_first.push_back(key);
        }
        if self.oldest_first.len() > MOST_REMEMBERED
            && let Some(oldest) = self.oldest_first.pop_front()
        {
            self.sightings.remove(&oldest);
        }
    }

    /// Whether the blocks that were met are those of `end`, if none of their headers is missing.
    pub fn matches(&self, end: &EndMarker) -> Option<bool> {
        (!self.has_jumped).then(|| self.tally.check_end(end).is_ok())
    }

    fn sighting(&self, record: &Record) -> Option<Sighting> {
        self.sightings.get(&key(record)?).copied()
    }

    /// Whether a record of a repeat is the open frame's.
    pub fn is_own(&self, record: &Record) -> bool {
        let is_own = |it: Sighting| it.frame == self.frame && !it.is_late;
        self.is_open && (self.sighting(record)).map_or_else(|| self.fits_hole(record), is_own)
    }

    fn fits_hole(&self, record: &Record) -> bool {
        let Record::Block(block) = record else {
            return false;
        };
        let index = self.holes.partition_point(|hole| hole.end < block.end());
        (self.holes.get(index)).is_some_and(|hole| hole.start <= block.offset)
    }

    /// Whether `record` is the next by its place in the input and in the frame.
    fn is_next(&self, record: &Record, position: u64) -> bool {
        match key(record) {
            None => !self.is_open,
            Some((offset, ..)) => {
                self.is_open && (position, offset) == (self.expected, self.tally.size())
            }
        }
    }

    /// Damage that moves no byte shows that a known record is part of an equal frame, and no
    /// repeat: all that should come before it has its room.
    fn is_in_twin(&self, record: &Record, position: u64) -> bool {
        let skipped = position.saturating_sub(self.expected);
        let Some(sighting) = self.sighting(record) else {
            let end = self.tally.end_marker().stored_size() as u64;
            return key(record).is_none() && (skipped == end || skipped >= end + SMALLEST_BLOCK);
        };
        let own_distance = self.header_position.map(|start| position - start);
        sighting.distance.is_some_and(|distance| {
            skipped >= distance
                || (self.is_last_shared
                    && sighting.frame != self.frame
                    && own_distance == Some(distance))
        })
    }

    /// Judges the record ahead by those that follow it without a break, and gives the position of
    /// the last one that the verdict covers. It reads at most `reach` bytes ahead in a pipe.
    pub fn find_detour<R: Read + Seek>(
        &self,
        first: &Record,
        window: &mut ReadWindow<R>,
        reach: usize,
    ) -> Result<Option<(Detour, u64)>, Error> {
        let start = window.position();
        let starts_frame = offset_of(first) == 0;
        if self.is_next(first, start)
            || self.is_in_twin(first, start)
            || (starts_frame && !self.is_open && !self.fits_hole(first))
        {
            return Ok(None);
        }
        let (mut position, mut covered, mut offset) = (start, start, None);
        let (mut is_known, mut is_own, mut latest_key) = (false, false, None);
        let verdict = loop {
            if window.may_wait() && position - start > reach as u64 {
                if is_known {
                    return Ok(Some((Detour::Repeat, covered)));
                }
                break None;
            }
            let Some((record, size)) = record_at(window, position)? else {
                break None;
            };
            let found = key(&record).map(|(offset, ..)| offset);
            if position > start && found != offset {
                break None;
            }
            latest_key = key(&record).or(latest_key);
            if Some(record) == self.last && latest_key.is_some() && latest_key == self.last_key {
                break Some(Some((Detour::Repeat, position)));
            }
            if let Some(sighting) = self.sighting(&record) {
                is_known = true;
                is_own |= sighting.frame == self.frame;
            } else {
                let may_be_repeated = found.is_none() && (position == start || is_known);
                if !may_be_repeated && !self.fits_hole(&record) {
                    break Some(None);
                }
            }
            covered = position;
            position += size as u64;
            offset = match record {
                Record::Frame(_) => Some(0),
                Record::Block(header) => {
                    position += header.payload_size as u64;
                    Some(header.end())
                }
                Record::End(_) => None,
            };
        };
        if !window.may_wait() {
            window.go_to(start)?;
        }
        // The records broke off before they could settle it.
        Ok(verdict.unwrap_or(match key(first) {
            Some(_) if is_own => Some((Detour::Repeat, covered)),
            Some(_) if self.fits_hole(first) => Some((Detour::Late, covered)),
            _ => None,
        }))
    }

    /// Weighs the signs that a block or an end marker is not the open frame's.
    pub fn joint_before(&self, record: &Record, position: u64) -> Joint {
        let (seen_to, offset) = (self.tally.size(), offset_of(record));
        let next = block_of(record);
        if !self.is_open || offset < seen_to || next.is_some_and(|next| !self.suits(next)) {
            return Joint::Certain;
        }
        if offset == seen_to {
            return match position == self.expected {
                true => Joint::None,
                // No checksum ties a frame's header to its blocks.
                false if offset == 0 => Joint::Likely,
                false => Joint::Possible,
            };
        }
        let skipped = position.saturating_sub(self.expected) as f64;
        let before = self.last.as_ref().and_then(block_of).map_or(1.0, ratio);
        let after = next.map_or(0.0, ratio);
        let (missing, ratio) = ((offset - seen_to) as f64, before.max(after));
        let overfills = |ratio: f64| skipped > missing * ratio + LONGEST_RECORD as f64;
        let seems_ended = !seen_to.is_multiple_of(BLOCK_GRAIN) && offset.is_multiple_of(GROUP_SIZE);
        // A wrong guess would move all the rest of a single frame, so that takes two signs.
        if seems_ended && overfills(1.01 * ratio.max(1.0)) {
            Joint::Certain
        } else if seems_ended || overfills(1.5 * ratio) {
            Joint::Likely
        } else {
            Joint::Possible
        }
    }

    /// Whether the copies of `next`, and its count of earlier ones, can be the open frame's.
    fn suits(&self, next: &BlockHeader) -> bool {
        let copied = match self.last {
            Some(Record::Frame(frame)) => (frame.window > 0).then_some(0),
            Some(Record::Block(last)) => last.copied_before.map(|it| it + last.copied as u64),
            _ => return true,
        };
        match (copied, next.copied_before) {
            (Some(copied), Some(stated)) => {
                (copied..=copied + (next.offset - self.tally.size())).contains(&stated)
            }
            (None, None) => {
                let may_have_base = self.lacks_frame_header() || self.tally.frame.base.is_some();
                next.copied == 0 || may_have_base
            }
            _ => false,
        }
    }
}

fn block_of(record: &Record) -> Option<&BlockHeader> {
    match record {
        Record::Block(header) => Some(header),
        _ => None,
    }
}

fn ratio(block: &BlockHeader) -> f64 {
    (block.stored_size() + block.payload_size) as f64 / block.size as f64
}

/// In a pipe, the window stays where it is.
fn record_at<R: Read + Seek>(
    window: &mut ReadWindow<R>,
    position: u64,
) -> Result<Option<(Record, usize)>, Error> {
    if !window.may_wait() && window.go_to(position).is_err() {
        return Ok(None);
    }
    let distance = (position - window.position()) as usize;
    window.fill(distance + LONGEST_RECORD)?;
    let bytes = window.ahead().get(distance..).unwrap_or_default();
    Ok(Record::parse(bytes, position).ok().flatten())
}
