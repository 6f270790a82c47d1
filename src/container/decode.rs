//! A block to its original bytes, in two steps: [`BlockDecoder`] does all that needs no earlier
//! block's bytes, on any thread, and [`complete`] then fills in the copies of those, in order.

use std::mem::replace;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use super::needs::decoding_need;
use super::reader::Block;
use super::record::{BlockHeader, GROUP_SIZE};
use super::window::Window;
use crate::codec::Decoding;
use crate::common::limits::{Budget, Cap};
use crate::common::{Buffer, Cursor, Damage, Error, Fingerprint};
use crate::far::base::BaseReader;
use crate::far::history::History;
use crate::far::payload::{self as far, Copies, FarCopy, Origin, kept_ranges};
use crate::models::Model;
use crate::models::primed;
use crate::simd::Simd;

/// Options for decompressing that have been checked.
#[derive(Clone)]
pub struct Reading {
    pub simd: Simd,
    pub cap: Cap,
    pub budget: Budget,
    pub most_window: u64,
    pub base: Option<Arc<dyn OpenBase>>,
}

/// The caller's base, which has two readings if it is compressed.
pub trait OpenBase: Send + Sync + RefUnwindSafe {
    /// The reading that is `needed`, or else the likeliest.
    fn open(&self, needed: Option<Fingerprint>) -> Result<BaseReader, Error>;
}

impl Reading {
    /// Refuses a block if its window, or the memory to decode it beside `held` bytes of others, is
    /// over a limit.
    pub fn admit(&self, Block { header, frame, .. }: &Block, held: usize) -> Result<(), Error> {
        if frame.window > self.most_window {
            let (window, limit) = (frame.window, self.most_window);
            return Err(Error::WindowLimit { window, limit });
        }
        if self.budget.0.is_none() {
            return Ok(());
        }
        let need = decoding_need(header.model, header.size, held);
        self.budget.check(need.saturating_add(frame.need()))
    }
}

pub struct BlockDecoder {
    pub reading: Reading,
    decoding: Decoding,
    unmasked: Buffer,
    base: Option<BaseReader>,
    /// Under a limit, only one model keeps its working space: that of the last block.
    last_model: Model,
    /// The last block's group and end, if the next may continue it.
    open_group: Option<(Option<Model>, u64)>,
}

impl BlockDecoder {
    pub fn new(reading: Reading) -> Self {
        Self {
            decoding: Decoding::new(reading.simd),
            reading,
            unmasked: Buffer::default(),
            base: None,
            last_model: Model::Stored,
            open_group: None,
        }
    }

    /// Appends the block's bytes and its copies, which [`complete`] needs before the bytes may be
    /// used. After an error it has appended no bytes.
    pub fn decode(
        &mut self,
        block: &Block,
        payload: &[u8],
        copies: &mut Vec<FarCopy>,
        out: &mut Buffer,
    ) -> Result<(), Error> {
        self.check_base(block)?;
        let start = out.len();
        let decoded = match block.header.model {
            Model::Far => self.decode_far(block, payload, copies, out),
            _ => self.decode_plain(block, payload, out),
        };
        decoded.inspect_err(|_| out.truncate(start))
    }

    fn check_base(&mut self, block: &Block) -> Result<(), Error> {
        let Some(needed) = block.frame.base else {
            return Ok(());
        };
        check_fingerprint(needed, self.open_base(Some(needed))?)
    }

    /// What tells the caller's base from others, if there is one.
    pub fn open_base(&mut self, needed: Option<Fingerprint>) -> Result<Option<Fingerprint>, Error> {
        let fingerprint = |base: &BaseReader| base.digest.fingerprint;
        if let Some(base) = &self.reading.base
            && self
                .base
                .as_ref()
                .is_none_or(|open| Some(fingerprint(open)) != needed)
        {
            self.base = Some(base.open(needed)?);
        }
        Ok(self.base.as_ref().map(fingerprint))
    }

    /// Appends only the bytes that later blocks can copy. They need no window, and only in a primed
    /// block a base.
    pub fn decode_kept(
        &mut self,
        block: &Block,
        payload: &[u8],
        out: &mut Buffer,
    ) -> Result<(), Error> {
        if block.header.model != Model::Far {
            return self.decode_plain(block, payload, out);
        }
        self.run(block, payload, |cx, payload| {
            far::decode_kept(&mut Cursor::new(payload), block.header.size, cx, out)
        })
    }

    /// Replaces `copies` with those of a block, and decodes nothing else.
    pub fn peek_copies(
        &mut self,
        block: &Block,
        payload: &[u8],
        copies: &mut Vec<FarCopy>,
    ) -> Result<(), Error> {
        self.run(block, payload, |cx, payload| {
            far::decode_copies(&mut Cursor::new(payload), block.header.size, cx, copies).map(drop)
        })
    }

    fn decode_plain(
        &mut self,
        block: &Block,
        payload: &[u8],
        out: &mut Buffer,
    ) -> Result<(), Error> {
        let (header, start) = (&block.header, out.len());
        if header.model == Model::Primed && block.frame.base.is_some() {
            self.check_base(block)?;
            self.enter(block)?;
            let payload = unmask(header, payload, &mut self.unmasked);
            let (base, cx) = (
                self.base.as_mut().expect("it has been checked"),
                &mut self.decoding,
            );
            primed::decode(payload, block.position, header.size, base, cx, out)?;
        } else {
            self.run(block, payload, |cx, payload| {
                cx.block(header.model, payload, header.size, out)
            })?;
        }
        verify(block, &out[start..])?;
        self.open_group = (header.leaves_group_open()).then_some((header.group(), header.end()));
        Ok(())
    }

    fn decode_far(
        &mut self,
        block: &Block,
        payload: &[u8],
        copies: &mut Vec<FarCopy>,
        out: &mut Buffer,
    ) -> Result<(), Error> {
        let (header, start, first) = (&block.header, out.len(), copies.len());
        self.run(block, payload, |cx, payload| {
            cx.block(header.model, payload, header.size, out)?;
            cx.with(|_, Copies(own)| copies.extend_from_slice(own));
            check_copies(block, &copies[first..])
        })?;
        let (copies, bytes) = (&copies[first..], &mut out[start..]);
        if let Some(base) = &mut self.base {
            for copy in copies {
                base.apply(self.reading.simd, copy, &mut bytes[copy.range()])?;
            }
        }
        match copies.iter().any(|copy| copy.origin == Origin::Window) {
            true => Ok(()),
            false => verify(block, bytes),
        }
    }

    /// Hands `work` the payload as its model wrote it.
    fn run(
        &mut self,
        block: &Block,
        payload: &[u8],
        work: impl FnOnce(&mut Decoding, &[u8]) -> Result<(), Damage>,
    ) -> Result<(), Error> {
        self.enter(block)?;
        let payload = unmask(&block.header, payload, &mut self.unmasked);
        work(&mut self.decoding, payload).map_err(|cause| cause.at(block.position))
    }

    /// Checks a block's place in its group, and readies the working space.
    fn enter(&mut self, block: &Block) -> Result<(), Error> {
        let header = &block.header;
        let can_continue = self.open_group.take() == Some((header.group(), header.offset));
        let fits_group = header.offset / GROUP_SIZE == (header.end() - 1) / GROUP_SIZE;
        if (header.continues && !can_continue) || (header.group().is_some() && !fits_group) {
            return Err(Damage::Group.at(block.position));
        }
        let is_new = replace(&mut self.last_model, header.model) != header.model;
        if is_new && !header.continues && self.reading.budget.0.is_some() {
            self.decoding.spaces = Default::default();
        }
        self.decoding.continues = header.continues;
        Ok(())
    }
}

/// `found` is that of the caller's base, if there is one.
pub fn check_fingerprint(needed: Fingerprint, found: Option<Fingerprint>) -> Result<(), Error> {
    match found {
        None => Err(Error::BaseMissing { needed }),
        Some(found) if found != needed => Err(Error::WrongBase { needed, found }),
        Some(_) => Ok(()),
    }
}

fn unmask<'a>(header: &BlockHeader, payload: &'a [u8], space: &'a mut Buffer) -> &'a [u8] {
    if !header.masked {
        return payload;
    }
    space.set(payload);
    (space.iter_mut()).for_each(|byte| *byte = byte.wrapping_sub(1));
    space
}

fn verify(block: &Block, bytes: &[u8]) -> Result<(), Error> {
    let verdict = Damage::Checksum.unless(crc32fast::hash(bytes) == block.header.crc);
    verdict.map_err(|cause| cause.at(block.position))
}

fn check_copies(block: &Block, copies: &[FarCopy]) -> Result<(), Damage> {
    let (reach, base_size) = (block.reach(), block.frame.base.map_or(0, |it| it.size));
    let is_inside = |copy: &FarCopy| match copy.origin {
        Origin::Window => reach.start <= copy.source && copy.source_range().end <= reach.end,
        _ => copy.source_range().end <= base_size,
    };
    let copied: usize = copies.iter().map(|copy| copy.len as usize).sum();
    Damage::WrongLength.unless(copied == block.header.copied)?;
    Damage::CopyOutside.unless(copies.iter().all(is_inside))
}

/// Adds a decoded block's kept bytes to the window, and fills in its copies from there.
pub fn complete(
    block: &Block,
    copies: &[FarCopy],
    bytes: &mut [u8],
    history: &mut History,
) -> Result<(), Error> {
    if block.reach().is_empty() {
        return Ok(());
    }
    history.enter(block.frame_start, block.frame.window)?;
    let kept = kept_ranges(copies, 0..bytes.len()).map(|range| &bytes[range]);
    history.keep(block.header.kept().start, kept)?;
    let mut is_verified = true;
    for copy in copies.iter().filter(|copy| copy.origin == Origin::Window) {
        if !history.holds(&copy.source_range()) {
            return Err(Damage::SourceLost.at(block.position));
        }
        let pieces = history.pieces(copy.source_range());
        let (first, last) = bytes[copy.range()].split_at_mut(pieces[0].len());
        first.copy_from_slice(pieces[0]);
        last.copy_from_slice(pieces[1]);
        is_verified = false;
    }
    match is_verified {
        true => Ok(()),
        false => verify(block, bytes),
    }
}

/// Takes both steps, for one block after another.
pub struct Restorer {
    pub decoder: BlockDecoder,
    pub history: History,
    pub copies: Vec<FarCopy>,
}

impl Restorer {
    pub fn new(reading: Reading) -> Self {
        Self {
            decoder: BlockDecoder::new(reading),
            history: History::default(),
            copies: Vec::new(),
        }
    }

    pub fn reading(&self) -> &Reading {
        &self.decoder.reading
    }

    /// Appends the block's original bytes if they are intact, and nothing otherwise.
    pub fn restore(
        &mut self,
        block: &Block,
        payload: &[u8],
        out: &mut Buffer,
    ) -> Result<(), Error> {
        let start = out.len();
        self.copies.clear();
        self.decoder.decode(block, payload, &mut self.copies, out)?;
        let completed = complete(block, &self.copies, &mut out[start..], &mut self.history);
        completed.inspect_err(|_| out.truncate(start))
    }

    /// The same within the caller's limits, straight from the payload that `window` has ahead.
    /// If the reader fails, nothing is consumed.
    pub fn read(
        &mut self,
        block: &Block,
        window: &mut impl Window,
        out: &mut Buffer,
    ) -> Result<(), Error> {
        self.decoder.reading.cap.check(block.original().end)?;
        self.decoder.reading.admit(block, 0)?;
        let restored = self.restore(block, block.payload(window)?, out);
        window.consume(block.header.payload_size);
        restored
    }
}
