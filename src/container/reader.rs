//! Walks from header to header through any number of frames, and refuses whatever is out of place.

use super::frame::Tally;
use super::record::{BlockHeader, MAGIC, Record};
use super::window::Window;
use crate::Format;
use crate::error::{Damage, Error};

pub const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

const OTHER_FORMATS: [(&[u8], &str); 8] = [
    (b"\x28\xb5\x2f\xfd", "zstd"),
    (b"\xfd7zXZ\0", "xz"),
    (b"BZh", "bzip2"),
    (b"\x04\x22\x4d\x18", "lz4"),
    (b"\x02\x21\x4c\x18", "lz4"),
    (b"PK\x03\x04", "zip"),
    (b"PK\x05\x06", "zip"),
    (b"7z\xbc\xaf\x27\x1c", "7z"),
];

/// Tells the format from the first bytes.
pub fn recognise(window: &mut Window) -> Result<Format, Error> {
    window.fill(6)?;
    match window.ahead() {
        [] => Err(Error::Empty),
        start if start.starts_with(&GZIP_MAGIC) => Ok(Format::Gzip),
        start if could_be_frame(start) => Ok(Format::Huff),
        start => match OTHER_FORMATS
            .iter()
            .find(|(magic, _)| start.starts_with(magic))
        {
            Some(&(_, format)) => Err(Error::OtherFormat { format }),
            None => Err(Error::NotHuff),
        },
    }
}

fn could_be_frame(bytes: &[u8]) -> bool {
    bytes
        .iter()
        .zip(MAGIC)
        .all(|(&byte, expected)| byte == expected)
}

/// The record ahead and its size, or `None` if the input ends first. It reads no more than it
/// must, since a live stream may have no more to give yet.
pub fn peek_record(window: &mut Window) -> Result<Option<(Record, usize)>, Error> {
    loop {
        let record = Record::parse(window.ahead(), window.position())?;
        if record.is_some() || !window.fill(window.ahead().len() + 1)? {
            return Ok(record);
        }
    }
}

/// A block's header, and where the block is.
#[derive(Clone, Copy)]
pub struct Block {
    pub header: BlockHeader,
    /// In the compressed input.
    pub position: u64,
    /// Where its frame starts in the original of the whole input.
    pub frame_start: u64,
}

pub struct BlockReader<'a> {
    pub window: Window<'a>,
    /// `None` between frames.
    frame: Option<Tally>,
    frames: u64,
    frame_start: u64,
}

impl<'a> BlockReader<'a> {
    pub fn new(window: Window<'a>) -> Self {
        Self {
            window,
            frame: None,
            frames: 0,
            frame_start: 0,
        }
    }

    pub fn frames(&self) -> u64 {
        self.frames
    }

    /// The original size of the blocks so far.
    pub fn original_size(&self) -> u64 {
        self.frame_start + self.frame.as_ref().map_or(0, Tally::size)
    }

    /// Whether the next block can be had without waiting for whoever writes the input.
    pub fn has_block_at_hand(&self) -> bool {
        let mut ahead = self.window.ahead();
        while !self.window.is_seekable() {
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

    /// The next block, or `None` at a clean end. The caller takes or skips its payload.
    pub fn next_block(&mut self) -> Result<Option<Block>, Error> {
        loop {
            let position = self.window.position();
            if self.frame.is_none() {
                self.window.fill(MAGIC.len())?;
                match self.window.ahead() {
                    [] => return Ok(None),
                    start if could_be_frame(start) => {}
                    _ => return Err(Error::TrailingGarbage { offset: position }),
                }
            }
            let (record, size) =
                peek_record(&mut self.window)?.ok_or_else(|| self.window.truncated())?;
            self.window.consume(size);
            match (record, &mut self.frame) {
                (_, None) => {
                    self.frame = Some(Tally::default());
                    self.frames += 1;
                }
                (Record::Frame, Some(_)) => return Err(Damage::UnfinishedFrame.at(position)),
                (Record::Block(header), Some(frame)) => {
                    frame
                        .check_next(&header)
                        .map_err(|cause| cause.at(position))?;
                    frame.add(&header);
                    return Ok(Some(Block {
                        header,
                        position,
                        frame_start: self.frame_start,
                    }));
                }
                (Record::End(end), Some(frame)) => {
                    frame.check_end(&end).map_err(|cause| cause.at(position))?;
                    self.frame_start += end.total_size;
                    self.frame = None;
                }
            }
        }
    }
}
