//! Walks from header to header through any number of frames, and refuses whatever is out of place.

use std::ops::Range;

use super::frame::Tally;
use super::record::{BlockHeader, Frame, Record};
use super::signature::could_be_frame;
use super::window::Window;
use crate::common::{Damage, Error};

/// tar pads a compressor's output with zeros to a multiple of this, on a pipe or a device.
const TAR_BLOCK: u64 = 512;

/// Moves past the zeros after a frame, and says whether they were tar's padding. Other zeros may
/// be a frame that a crash wiped.
pub fn skip_padding(window: &mut impl Window) -> Result<bool, Error> {
    Ok(window.skip_zeros_to_end()? && window.position().is_multiple_of(TAR_BLOCK))
}

/// The record ahead and its size, or `None` if the input ends first. It reads no more than it
/// must, since a live stream may have no more to give yet.
pub fn peek_record(window: &mut impl Window) -> Result<Option<(Record, usize)>, Error> {
    loop {
        let record = Record::parse(window.ahead(), window.position())?;
        if record.is_some() || !window.fill(window.ahead().len() + 1)? {
            return Ok(record);
        }
    }
}

/// Whether the next block can be had without waiting for whoever writes the input.
pub fn has_block_at_hand(window: &impl Window) -> bool {
    let mut ahead = window.ahead();
    while window.may_wait() {
        match Record::parse(ahead, 0) {
            Ok(Some((Record::Block(header), size))) => {
                return size + header.payload_size <= ahead.len();
            }
            Ok(Some((_, size))) => ahead = &ahead[size..],
            _ => return false,
        }
    }
    true
}

/// A block's header, and where the block is.
#[derive(Clone, Copy)]
pub struct Block {
    pub header: BlockHeader,
    /// In the compressed input.
    pub position: u64,
    /// Where its frame starts in the original of the whole input.
    pub frame_start: u64,
    pub frame: Frame,
}

impl Block {
    /// Its place in the original of the whole input.
    pub fn original(&self) -> Range<u64> {
        self.frame_start + self.header.offset..self.frame_start + self.header.end()
    }

    /// The kept bytes that it may copy.
    pub fn reach(&self) -> Range<u64> {
        let kept = self.header.kept();
        match self.frame.window {
            0 => 0..0,
            window => kept.start.saturating_sub(window)..kept.end,
        }
    }

    /// Its payload, which `window` has ahead.
    pub fn payload<'a>(&self, window: &'a mut impl Window) -> Result<&'a [u8], Error> {
        match window.fill(self.header.payload_size)? {
            true => Ok(&window.ahead()[..self.header.payload_size]),
            false => Err(window.truncated()),
        }
    }
}

/// How far a walk has got. After a reader's error, it can go on from where it was.
#[derive(Clone, Default)]
pub struct BlockReader {
    pub stops_after_frame: bool,
    /// `None` between frames.
    frame: Option<Tally>,
    frames: u64,
    frame_start: u64,
    /// Where the last frame ended in the input, once something else is known to follow it.
    tail: Option<u64>,
}

impl BlockReader {
    pub fn frames(&self) -> u64 {
        self.frames
    }

    /// The original size of the blocks so far.
    pub fn original_size(&self) -> u64 {
        self.frame_start + self.frame.as_ref().map_or(0, Tally::size)
    }

    /// The next block, or `None` at a clean end. The caller takes or skips its payload.
    pub fn next_block(&mut self, window: &mut impl Window) -> Result<Option<Block>, Error> {
        loop {
            if let Some(offset) = self.tail {
                return match skip_padding(window)? {
                    true => Ok(None),
                    false => Err(Error::TrailingGarbage { offset }),
                };
            }
            let position = window.position();
            if self.frame.is_none() {
                if (self.stops_after_frame && self.frames > 0) || !window.fill(1)? {
                    return Ok(None);
                }
                if !could_be_frame(window)? {
                    self.tail = Some(position);
                    continue;
                }
            }
            let (record, size) = peek_record(window)?.ok_or_else(|| window.truncated())?;
            window.consume(size);
            let located = |cause: Damage| cause.at(position);
            match (record, &mut self.frame) {
                (Record::Frame(frame), None) => {
                    self.frame = Some(Tally::new(frame));
                    self.frames += 1;
                }
                (_, None) => return Err(Damage::Header.at(position)),
                (Record::Frame(_), Some(_)) => return Err(Damage::UnfinishedFrame.at(position)),
                (Record::Block(header), Some(frame)) => {
                    frame.check_next(&header).map_err(located)?;
                    frame.add(&header);
                    return Ok(Some(Block {
                        header,
                        position,
                        frame_start: self.frame_start,
                        frame: frame.frame,
                    }));
                }
                (Record::End(end), Some(frame)) => {
                    frame.check_end(&end).map_err(located)?;
                    self.frame_start += end.total_size;
                    self.frame = None;
                }
            }
        }
    }
}
