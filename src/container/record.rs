//! The three kinds of header, to and from bytes.

use bitvec::prelude::*;

use crate::buffer::{Buffer, Cursor};
use crate::error::{Damage, Error};
use crate::model::Model;

/// Every record starts with these, so that a reader can find the next one after damage.
pub const SYNC: [u8; 2] = [0xf8, b'h'];
pub const MAGIC: [u8; 4] = [SYNC[0], SYNC[1], b'u', b'f'];
pub const VERSION: u8 = 1;

/// The most original bytes in a block.
pub const MAX_BLOCK_SIZE: usize = 8 << 20;
/// Adaptive coding starts afresh at each multiple of this in the original.
pub const GROUP_SIZE: u64 = 1 << 20;

/// The byte after the sync bytes tells the records apart. Under 0x40, it is a block's bit fields.
const FRAME_KIND: u8 = MAGIC[2];
const END_KIND: u8 = b'e';
const METHOD_BITS: std::ops::Range<usize> = 0..4;
const CONTINUES_BIT: usize = 4;
const MASKED_BIT: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Record {
    Frame,
    Block(BlockHeader),
    End(EndMarker),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlockHeader {
    pub model: Model,
    /// An adaptive block goes on with the tree that the block before it left.
    pub continues: bool,
    /// One was added to each byte of the payload, because it held something like a record.
    pub masked: bool,
    /// Where the block's bytes belong in its frame's original.
    pub offset: u64,
    pub size: usize,
    pub payload_size: usize,
    /// Of the original bytes.
    pub crc: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EndMarker {
    pub total_size: u64,
    pub crc_of_crcs: u32,
}

impl BlockHeader {
    /// The bytes that a header with these numbers takes.
    pub fn stored_size(offset: u64, size: usize, saving: usize) -> usize {
        const FIXED_FIELDS: usize = 9;
        let varints =
            [offset, size as u64, saving as u64].map(|it| (it | 1).ilog2() as usize / 7 + 1);
        FIXED_FIELDS + varints.iter().sum::<usize>()
    }

    pub fn end(&self) -> u64 {
        self.offset + self.size as u64
    }

    /// Whether the next block may need this one's adaptive tree.
    pub fn leaves_group_open(&self) -> bool {
        self.model == Model::Adaptive && !self.end().is_multiple_of(GROUP_SIZE)
    }
}

impl Record {
    pub fn write(&self, out: &mut Buffer) {
        let start = out.len();
        match self {
            Self::Frame => {
                out.extend(&MAGIC);
                return out.extend(&[VERSION, 0]);
            }
            Self::Block(block) => {
                let mut kind = BitArray::<u8, Lsb0>::ZERO;
                kind[METHOD_BITS].store(block.model as u8);
                kind.set(CONTINUES_BIT, block.continues);
                kind.set(MASKED_BIT, block.masked);
                out.extend(&SYNC);
                out.push(kind.into_inner());
                out.push_varint(block.offset);
                out.push_varint(block.size as u64);
                // As a saving, the payload's size cannot pass the block's, and is short for noise.
                out.push_varint((block.size - block.payload_size) as u64);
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
        match Fields::read(&mut input) {
            Ok(fields) => Ok(Some((
                fields.check(position)?,
                bytes.len() - input.rest().len(),
            ))),
            Err(Damage::PayloadTooShort) => Ok(None),
            Err(_) => Err(Damage::Header.at(position)),
        }
    }

    /// Whether a search of `bytes` would find a record.
    pub fn is_anywhere_in(bytes: &[u8]) -> bool {
        let mut places = memchr::memmem::find_iter(bytes, &SYNC);
        places.any(|place| Fields::read(&mut Cursor::new(&bytes[place..])).is_ok())
    }
}

/// A record that arrived intact, before its values are judged.
enum Fields {
    Frame {
        version: u8,
        flags: u8,
    },
    Block {
        kind: u8,
        offset: u64,
        size: u64,
        saving: u64,
        crc: u32,
    },
    End(EndMarker),
}

impl Fields {
    fn read(input: &mut Cursor) -> Result<Self, Damage> {
        let whole = input.rest();
        expect(input, &SYNC)?;
        let fields = match input.byte()? {
            FRAME_KIND => {
                expect(input, &MAGIC[3..])?;
                let [version, flags] = input.array()?;
                return Ok(Self::Frame { version, flags });
            }
            END_KIND => Self::End(EndMarker {
                total_size: input.varint()?,
                crc_of_crcs: u32::from_le_bytes(input.array()?),
            }),
            kind @ ..0x40 => Self::Block {
                kind,
                offset: input.varint()?,
                size: input.varint()?,
                saving: input.varint()?,
                crc: u32::from_le_bytes(input.array()?),
            },
            _ => return Err(Damage::Header),
        };
        expect(
            input,
            &header_check(&whole[..whole.len() - input.rest().len()]),
        )?;
        Ok(fields)
    }

    fn check(self, position: u64) -> Result<Record, Error> {
        match self {
            Self::Frame {
                version: VERSION,
                flags: 0,
            } => Ok(Record::Frame),
            Self::Frame {
                version: VERSION,
                flags,
            } => Err(Error::UnknownFlags {
                flags,
                offset: position,
            }),
            Self::Frame { version, .. } => Err(Error::UnknownVersion {
                version,
                offset: position,
            }),
            Self::End(end) => Ok(Record::End(end)),
            Self::Block {
                kind,
                offset,
                size,
                saving,
                crc,
            } => {
                let kind = kind.view_bits::<Lsb0>();
                let method = kind[METHOD_BITS].load();
                let unknown = Error::UnknownMethod {
                    method,
                    offset: position,
                };
                let model = Model::from_number(method).ok_or(unknown)?;
                let limited = |size, limit| {
                    Damage::check_size(size, limit).map_err(|cause| cause.at(position))
                };
                let size = limited(size, MAX_BLOCK_SIZE)?;
                let longest_saving = size.checked_sub(1).ok_or(Damage::Header.at(position))?;
                Ok(Record::Block(BlockHeader {
                    model,
                    continues: kind[CONTINUES_BIT],
                    masked: kind[MASKED_BIT],
                    offset,
                    size,
                    payload_size: size - limited(saving, longest_saving)?,
                    crc,
                }))
            }
        }
    }
}

/// Byte by byte, so that a wrong start is told from a short one.
fn expect(input: &mut Cursor, bytes: &[u8]) -> Result<(), Damage> {
    for &byte in bytes {
        if input.byte()? != byte {
            return Err(Damage::Header);
        }
    }
    Ok(())
}

/// Sixteen bits are enough: a block's CRC and the next header's offset check its fields again.
fn header_check(header: &[u8]) -> [u8; 2] {
    (crc32fast::hash(header) as u16).to_le_bytes()
}
