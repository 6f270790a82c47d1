//! Decodes the blocks that can be decoded, and says whose fault the others are.

use std::ops::Range;

use crate::common::limits::{MAX_BLOCK_SIZE, MAX_WINDOW, window_need};
use crate::common::{Buffer, Damage, Error, Fingerprint};
use crate::container::decode::{Reading, Restorer, check_fingerprint};
use crate::container::losses::MOST_LOSSES_LISTED;
use crate::container::needs::most_decoding_need;
use crate::container::reader::Block;
use crate::container::record::{BlockHeader, Frame, Record};
use crate::container::skipped::Skipped;
use crate::far::payload::{FarCopy, Origin};

pub struct Rescuer {
    restorer: Restorer,
    /// The last block's original, if it was intact.
    pub bytes: Buffer,
    /// Opening a base reads all of it, so what fails is not tried again.
    base_error: Option<Error>,
    /// The kept bytes of blocks that failed their checksum, in order. Others may copy them still.
    suspect: Vec<Range<u64>>,
    /// The intact blocks of the latest group, as a file has them, and where they end. A block that
    /// fails spoils what they left to the decoder, and an intact copy of it may follow.
    group: Buffer,
    group_end: u64,
    is_group_spoilt: bool,
    /// The bytes that were decoded for no output.
    pub in_vain: u64,
}

impl Rescuer {
    pub fn new(reading: Reading) -> Self {
        Self {
            restorer: Restorer::new(reading),
            bytes: Buffer::default(),
            base_error: None,
            suspect: Vec::new(),
            group: Buffer::default(),
            group_end: 0,
            is_group_spoilt: false,
            in_vain: 0,
        }
    }

    pub fn reading(&self) -> &Reading {
        self.restorer.reading()
    }

    pub fn start_frame(&mut self) {
        self.restorer.history.forget();
        self.suspect.clear();
        self.group.clear();
    }

    fn open_base(&mut self, needed: Option<Fingerprint>) -> Result<Option<Fingerprint>, Error> {
        if let Some(error) = &self.base_error {
            return Err(error.duplicate());
        }
        let opened = self.restorer.decoder.open_base(needed);
        opened.inspect_err(|error| self.base_error = Some(error.duplicate()))
    }

    /// What is wrong with the caller's base, if `frame` has one.
    pub fn base_fault(&mut self, frame: Frame) -> Option<Error> {
        let needed = frame.base?;
        let opened = self.open_base(Some(needed));
        opened.and_then(|it| check_fingerprint(needed, it)).err()
    }

    /// Without its header, a frame gets all that the caller allows. The checksums do the rest.
    pub fn guess_frame(&mut self, header: &BlockHeader) -> Frame {
        let reading = self.reading();
        let budget = reading.budget.less(most_decoding_need(MAX_BLOCK_SIZE, 0));
        // A 32-bit process can map no more.
        let largest = (reading.most_window.min(MAX_WINDOW)).min(usize::MAX as u64 / 4);
        let mut windows = (0..u32::BITS).map(|halvings| largest >> halvings);
        let window = windows.find(|&window| budget.check(window_need(window)).is_ok());
        Frame {
            window: header.copied_before.and(window).unwrap_or(0),
            base: self.open_base(None).ok().flatten(),
            ..Frame::default()
        }
    }

    /// Gives the cause if the block is lost. An error, such as a limit's, ends the salvage.
    pub fn restore(&mut self, mut block: Block, payload: &[u8]) -> Result<Option<Error>, Error> {
        let (header, base_fault) = (block.header, self.base_fault(block.frame));
        if base_fault.is_some() {
            block.frame.base = None;
        }
        if header.continues && self.is_group_spoilt && header.offset == self.group_end {
            self.decode_group_again(block)?;
        }
        self.bytes.clear();
        let restored = self.restorer.restore(&block, payload, &mut self.bytes);
        self.is_group_spoilt = restored.is_err();
        let cause = match restored {
            Ok(()) => {
                self.add_to_group(header, payload);
                return Ok(None);
            }
            Err(Error::Damaged { cause, .. }) if cause != Damage::CopyOutside => {
                return Ok(Some(self.blame(&header, cause).at(block.position)));
            }
            Err(error @ Error::Damaged { .. }) => base_fault.unwrap_or(error),
            Err(error @ (Error::ReadBase(_) | Error::BaseChanged)) => error,
            Err(error) => return Err(error),
        };
        // Its own bytes need no base, and later blocks may copy them.
        if !block.reach().is_empty() {
            let (decoder, history) = (&mut self.restorer.decoder, &mut self.restorer.history);
            Skipped::default().keep(&block, payload, 0, decoder, history)?;
        }
        Ok(Some(cause))
    }

    fn add_to_group(&mut self, header: BlockHeader, payload: &[u8]) {
        if !header.continues {
            self.group.clear();
        }
        if header.leaves_group_open() {
            Record::Block(header).write(&mut self.group);
            self.group.extend(payload);
            self.group_end = header.end();
        }
    }

    fn decode_group_again(&mut self, mut block: Block) -> Result<(), Error> {
        let mut rest = &self.group[..];
        while let Some((Record::Block(header), size)) = Record::parse(rest, 0)? {
            let payload;
            (payload, rest) = rest[size..].split_at(header.payload_size);
            block.header = header;
            self.bytes.clear();
            self.restorer.restore(&block, payload, &mut self.bytes)?;
            self.in_vain += header.size as u64;
        }
        Ok(())
    }

    /// A wrong checksum may be the fault of a block that this one copies from.
    fn blame(&mut self, header: &BlockHeader, cause: Damage) -> Damage {
        let is_suspect = |copy: &FarCopy| {
            let source = copy.source_range();
            let index = self.suspect.partition_point(|it| it.end <= source.start);
            copy.origin == Origin::Window
                && (self.suspect.get(index)).is_some_and(|it| it.start < source.end)
        };
        if cause != Damage::Checksum {
            return cause;
        }
        if self.restorer.copies.iter().any(is_suspect) {
            return Damage::SourceLost;
        }
        let is_next = (self.suspect.last()).is_none_or(|it| it.end <= header.kept().start);
        if is_next && self.suspect.len() < MOST_LOSSES_LISTED {
            self.suspect.push(header.kept());
        }
        cause
    }
}
