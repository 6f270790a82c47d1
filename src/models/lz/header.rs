//! What a section says of its layout before its sizes.

use super::contexts::sequences::Source;
use super::scale::Scale;
use crate::common::{Buffer, Cursor, Damage};
use crate::matcher::offsets::{OffsetCodes, REPEATS};

/// The flags of the first byte, which only sections have.
const HAS_OPTIONS: u8 = 1 << 6;
const HAS_SIZE: u8 = 1 << 7;

/// In a shorter block, codes for an offset's low bits cost more table than they save.
const SHORTEST_FOR_LOW_BITS: usize = 32 * 1024;

#[derive(Clone, Copy)]
pub struct Header {
    pub offset_codes: OffsetCodes,
    /// The last section has none, and takes the rest of its block.
    pub size: Option<usize>,
    pub splits_literals: bool,
    /// Those of the tokens, and of the offset codes.
    pub sources: [Source; 2],
    /// How much shorter its matches are than their tokens say: 0 or 1.
    pub shortening: u32,
    pub scale: Option<Scale>,
}

impl Header {
    /// What the first LZ method, which stores no header, always uses.
    pub const FIXED: Self = Self::plain(OffsetCodes {
        repeats: 1,
        low_bits: 2,
    });

    const fn plain(offset_codes: OffsetCodes) -> Self {
        Self {
            offset_codes,
            size: None,
            splits_literals: false,
            sources: [Source::None; 2],
            shortening: 0,
            scale: None,
        }
    }

    pub fn for_block(len: usize) -> Self {
        let is_short = len < SHORTEST_FOR_LOW_BITS;
        Self::plain(OffsetCodes {
            repeats: REPEATS as u32,
            low_bits: u32::from(!is_short) * OffsetCodes::MAX_LOW_BITS,
        })
    }

    pub fn options(self) -> u8 {
        let [tokens, codes] = self.sources.map(|source| source as u8);
        let lengths_and_offsets = self.shortening as u8 | u8::from(self.scale.is_some()) << 1;
        u8::from(self.splits_literals) | tokens << 1 | codes << 3 | lengths_and_offsets << 5
    }

    pub fn write(self, out: &mut Buffer) {
        let (OffsetCodes { repeats, low_bits }, options) = (self.offset_codes, self.options());
        let flags = u8::from(options > 0) * HAS_OPTIONS + u8::from(self.size.is_some()) * HAS_SIZE;
        out.push(((repeats - 1) | low_bits << 4) as u8 | flags);
        out.extend((options > 0).then_some(options).as_slice());
        let scale = self.scale.map(|scale| u64::from(scale.0));
        let numbers = scale.into_iter().chain(self.size.map(|it| it as u64 - 1));
        numbers.for_each(|number| out.push_varint(number));
    }

    /// That of a block without sections.
    pub fn read(input: &mut Cursor) -> Result<Self, Damage> {
        Self::from_byte(input.byte()?)
    }

    /// `rest` is what is left of the block.
    pub fn read_section(input: &mut Cursor, rest: usize) -> Result<Self, Damage> {
        let byte = input.byte()?;
        let mut header = Self::from_byte(byte & !(HAS_OPTIONS | HAS_SIZE))?;
        if byte & HAS_OPTIONS != 0 {
            let options = input.byte()?;
            header.splits_literals = options & 1 == 1;
            header.sources = [options >> 1, options >> 3].map(Source::from_bits);
            header.shortening = u32::from(options >> 5 & 1);
            if Damage::check_size((options >> 6).into(), 1)? == 1 {
                header.scale = Some(Scale(input.size(u16::MAX.into())? as u16));
            }
        }
        if byte & HAS_SIZE != 0 {
            header.size = Some(1 + input.size(rest - 1)?);
        }
        Ok(header)
    }

    fn from_byte(byte: u8) -> Result<Self, Damage> {
        let low_bits = Damage::check_size((byte >> 4).into(), OffsetCodes::MAX_LOW_BITS as usize)?;
        Ok(Self::plain(OffsetCodes {
            repeats: u32::from(byte) % REPEATS as u32 + 1,
            low_bits: low_bits as u32,
        }))
    }
}
