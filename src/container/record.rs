//! The three kinds of header, to and from bytes.

use std::ops::Range;

use bitvec::prelude::*;

use crate::codec::ESCAPE;
use crate::common::buffer::varint_size;
use crate::common::limits::{MAX_BLOCK_SIZE, MAX_WINDOW, window_need};
use crate::common::{Buffer, Cursor, Damage, Error, Fingerprint};
use crate::far::base::READER_NEED;
use crate::models::Model;

/// Every record starts with these, so that a reader can find the next one after damage.
pub const SYNC: [u8; 2] = [0xf8, b'h'];
pub const MAGIC: [u8; 4] = [SYNC[0], SYNC[1], b'u', b'f'];
pub const VERSION: u8 = 1;

/// Blocks that build on each other start afresh at each multiple of this in the original.
pub const GROUP_SIZE: u64 = 1 << 20;

/// The byte after the sync bytes tells the records apart. Without bit 6, it is a block's bit fields.
const FRAME_KIND: u8 = MAGIC[2];
const END_KIND: u8 = b'e';
const METHOD_BITS: Range<usize> = 0..4;
/// In an escaped header, the low bits of the size's varint are the method. The size follows, and then
/// how many bytes are copies. So the header has the fields that older releases expect.
const ESCAPED_METHOD_BITS: u32 = 6;
const SIZE_BITS: u32 = 24;
const CONTINUES_BIT: usize = 4;
const MASKED_BIT: usize = 5;
const WINDOWED_BIT: usize = 7;

/// The sync bytes, the kind, a CRC and the check.
const FIXED_FIELDS: usize = 9;

const HAS_WINDOW: u8 = 1;
const HAS_BASE: u8 = 2;
const IS_FOLDER: u8 = 4;

/// Later blocks count on a block's copies, so it cannot be stored as it is if it fails to shrink.
const GROWTH_WITH_COPIES: usize = 64 * 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Record {
    Frame(Frame),
    Block(BlockHeader),
    End(EndMarker),
}

/// What a frame's blocks may copy from, and what they hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Frame {
    /// How many of the kept bytes before a block. It may be none.
    pub window: u64,
    pub base: Option<Fingerprint>,
    /// The original is a tar that stands for a folder.
    pub is_folder: bool,
}

/// Whether a file that starts with these bytes was written with
/// [`Options::folder`](crate::Options::folder). Its first six are enough, and nothing is verified.
pub fn holds_folder(start: &[u8]) -> bool {
    matches!(start.strip_prefix(&MAGIC), Some([VERSION, flags, ..]) if flags & IS_FOLDER != 0)
}

impl Frame {
    pub fn may_copy(&self) -> bool {
        self.window > 0 || self.base.is_some()
    }

    /// The address space that this takes on one thread.
    pub fn need(&self) -> usize {
        window_need(self.window) + self.base.map_or(0, |_| READER_NEED)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlockHeader {
    pub model: Model,
    /// Its method stands with its size, as it must from [`ESCAPE`] on.
    pub escaped: bool,
    /// It goes on with the tree or the bytes that the block before it left.
    pub continues: bool,
    /// One was added to each byte of the payload, because it held something like a record.
    pub masked: bool,
    /// Where the block's bytes belong in its frame's original.
    pub offset: u64,
    pub size: usize,
    pub payload_size: usize,
    /// Of the original bytes.
    pub crc: u32,
    /// How many of its bytes are copies. The others are *kept*.
    pub copied: usize,
    /// The sum of that over the frame's earlier blocks, if the frame has a window.
    pub copied_before: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EndMarker {
    pub total_size: u64,
    pub crc_of_crcs: u32,
}

impl BlockHeader {
    /// The header of bytes that are stored as they are, but for their checksum.
    pub fn stored(offset: u64, size: usize) -> Self {
        Self {
            model: Model::Stored,
            escaped: false,
            continues: false,
            masked: false,
            offset,
            size,
            payload_size: size,
            crc: 0,
            copied: 0,
            copied_before: None,
        }
    }

    /// The bytes that it takes in a file.
    pub fn stored_size(&self) -> usize {
        FIXED_FIELDS + self.varints().map(varint_size).sum::<usize>()
    }

    fn is_escaped(&self) -> bool {
        self.escaped || self.model as u8 >= ESCAPE
    }

    fn varints(&self) -> impl Iterator<Item = u64> {
        // As a saving, the payload's size cannot pass its limit, and is short for noise.
        let saving = longest_payload(self.model, self.size) - self.payload_size;
        let copied = (self.model == Model::Far).then_some(self.copied as u64);
        let (size, copied) = match self.is_escaped() {
            true => {
                let sizes = copied.unwrap_or(0) << SIZE_BITS | self.size as u64;
                (sizes << ESCAPED_METHOD_BITS | self.model as u64, None)
            }
            false => (self.size as u64, copied),
        };
        [self.offset, size, saving as u64]
            .into_iter()
            .chain(copied)
            .chain(self.copied_before)
    }

    /// The place of its kept bytes among those of the frame. Without a window, none are kept.
    pub fn kept(&self) -> Range<u64> {
        let kept = |before| self.offset - before..self.end() - before - self.copied as u64;
        self.copied_before.map_or(0..0, kept)
    }

    pub fn end(&self) -> u64 {
        self.offset + self.size as u64
    }

    /// The model that stands for its kind of group, if it is in one.
    pub fn group(&self) -> Option<Model> {
        match self.model {
            Model::Adaptive => Some(Model::Adaptive),
            Model::Linked | Model::LinkedLz => Some(Model::Linked),
            _ => None,
        }
    }

    /// Whether the next block may need what this one leaves.
    pub fn leaves_group_open(&self) -> bool {
        self.group().is_some() && !self.end().is_multiple_of(GROUP_SIZE)
    }
}

impl EndMarker {
    /// The bytes that it takes in a file.
    pub fn stored_size(&self) -> usize {
        FIXED_FIELDS + varint_size(self.total_size)
    }
}

fn longest_payload(model: Model, size: usize) -> usize {
    size + usize::from(model == Model::Far) * GROWTH_WITH_COPIES
}

impl Record {
    pub fn write(&self, out: &mut Buffer) {
        let start = out.len();
        match self {
            Self::Frame(frame) => {
                let flags = u8::from(frame.window > 0) * HAS_WINDOW
                    + u8::from(frame.base.is_some()) * HAS_BASE
                    + u8::from(frame.is_folder) * IS_FOLDER;
                out.extend(&MAGIC);
                out.extend(&[VERSION, flags]);
                if flags == 0 {
                    return;
                }
                if frame.window > 0 {
                    out.push_varint(frame.window);
                }
                if let Some(Fingerprint { size, crc }) = frame.base {
                    out.push_varint(size);
                    out.extend(&crc.to_le_bytes());
                }
            }
            Self::Block(block) => {
                let mut kind = BitArray::<u8, Lsb0>::ZERO;
                let method = block.is_escaped().then_some(ESCAPE);
                kind[METHOD_BITS].store(method.unwrap_or(block.model as u8));
                kind.set(CONTINUES_BIT, block.continues);
                kind.set(MASKED_BIT, block.masked);
                kind.set(WINDOWED_BIT, block.copied_before.is_some());
                out.extend(&SYNC);
                out.push(kind.into_inner());
                block.varints().for_each(|number| out.push_varint(number));
                out.extend(&block.crc.to_le_bytes());
            }
            Self::End(end) => {
                out.extend(&SYNC);
                out.push(END_KIND);
                out.push_varint(end.total_size);
                out.extend(&end.crc_of_crcs.to_le_bytes());
            }
        }
        let check = header_check(&out[start..]);
        out.extend(&check);
    }

    /// The record that `bytes` start with and its size, or `None` if they are only part of one.
    /// `position` is where they are in the file, for errors.
    pub fn parse(bytes: &[u8], position: u64) -> Result<Option<(Self, usize)>, Error> {
        let mut input = Cursor::new(bytes);
        match read_record(&mut input, position) {
            Ok(verdict) => Ok(Some((verdict?, bytes.len() - input.rest().len()))),
            Err(Damage::PayloadTooShort) => Ok(None),
            Err(_) => Err(Damage::Header.at(position)),
        }
    }

    /// Whether a search of `bytes` would find a record.
    pub fn is_anywhere_in(bytes: &[u8]) -> bool {
        let mut places = memchr::memmem::find_iter(bytes, &SYNC);
        places.any(|place| read_record(&mut Cursor::new(&bytes[place..]), 0).is_ok())
    }
}

/// A record that arrived intact, or why its values are refused.
type Verdict = Result<Record, Error>;

/// It fails if the input does not start with an intact record.
fn read_record(input: &mut Cursor, position: u64) -> Result<Verdict, Damage> {
    let whole = input.rest();
    expect(input, &SYNC)?;
    let verdict = match input.byte()? {
        FRAME_KIND => {
            expect(input, &MAGIC[3..])?;
            // Neither a plain frame nor one that this release cannot read has a check.
            let ([version, flags], offset) = (input.array()?, position);
            if version != VERSION {
                return Ok(Err(Error::UnknownVersion { version, offset }));
            } else if flags & !(HAS_WINDOW | HAS_BASE | IS_FOLDER) != 0 {
                return Ok(Err(Error::UnknownFlags { flags, offset }));
            } else if flags == 0 {
                return Ok(Ok(Record::Frame(Frame::default())));
            }
            read_frame(flags, input, position)?
        }
        END_KIND => Ok(Record::End(EndMarker {
            total_size: input.varint()?,
            crc_of_crcs: u32::from_le_bytes(input.array()?),
        })),
        kind @ (..0x40 | 0x80..0xc0) => read_block(kind.view_bits(), input, position)?,
        _ => return Err(Damage::Header),
    };
    let fields = &whole[..whole.len() - input.rest().len()];
    expect(input, &header_check(fields))?;
    Ok(verdict)
}

fn read_frame(flags: u8, input: &mut Cursor, position: u64) -> Result<Verdict, Damage> {
    let window = varint_if(flags & HAS_WINDOW != 0, input)?;
    let base = varint_if(flags & HAS_BASE != 0, input)?.map(|size| {
        let crc = u32::from_le_bytes(input.array()?);
        Ok(Fingerprint { size, crc })
    });
    let frame = Frame {
        window: window.unwrap_or(0),
        base: base.transpose()?,
        is_folder: flags & IS_FOLDER != 0,
    };
    Ok(match window {
        None | Some(1..=MAX_WINDOW) => Ok(Record::Frame(frame)),
        Some(_) => Err(Damage::Header.at(position)),
    })
}

fn read_block(kind: &BitSlice<u8>, input: &mut Cursor, position: u64) -> Result<Verdict, Damage> {
    let mut method: u8 = kind[METHOD_BITS].load();
    let (offset, mut size, saving) = (input.varint()?, input.varint()?, input.varint()?);
    let mut copied = varint_if(method == Model::Far as u8, input)?.unwrap_or(0);
    let copied_before = varint_if(kind[WINDOWED_BIT], input)?;
    let crc = u32::from_le_bytes(input.array()?);
    let escaped = method == ESCAPE;
    if escaped {
        let sizes = size >> ESCAPED_METHOD_BITS;
        method = (size % (1 << ESCAPED_METHOD_BITS)) as u8;
        (size, copied) = (sizes % (1 << SIZE_BITS), sizes >> SIZE_BITS);
    }
    let Some(model) = Model::from_number(method) else {
        let offset = position;
        return Ok(Err(Error::UnknownMethod { method, offset }));
    };
    let within_limits = || {
        let size = Damage::check_size(size, MAX_BLOCK_SIZE)?;
        Damage::Header.unless(size > 0 && copied_before <= Some(offset))?;
        let longest = longest_payload(model, size);
        Ok(Record::Block(BlockHeader {
            model,
            escaped,
            continues: kind[CONTINUES_BIT],
            masked: kind[MASKED_BIT],
            offset,
            size,
            payload_size: longest - Damage::check_size(saving, longest - 1)?,
            crc,
            copied: Damage::check_size(copied, if model == Model::Far { size } else { 0 })?,
            copied_before,
        }))
    };
    Ok(within_limits().map_err(|cause: Damage| cause.at(position)))
}

fn varint_if(is_there: bool, input: &mut Cursor) -> Result<Option<u64>, Damage> {
    is_there.then(|| input.varint()).transpose()
}

/// Byte by byte, so that a wrong start is told from a short one.
fn expect(input: &mut Cursor, bytes: &[u8]) -> Result<(), Damage> {
    bytes
        .iter()
        .try_for_each(|&byte| Damage::Header.unless(input.byte()? == byte))
}

/// Sixteen bits are enough: a block's CRC and the next header's offset check its fields again.
fn header_check(header: &[u8]) -> [u8; 2] {
    (crc32fast::hash(header) as u16).to_le_bytes()
}
