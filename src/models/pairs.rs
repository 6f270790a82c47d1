//! Byte pairs as one alphabet of 65,536 symbols, so that a code sees how a byte leads to the next.

use crate::analysis::Segment;
use crate::codec::{Codec, Decoding, Encoding, Entry, Height};
use crate::common::{Buffer, Cursor, Damage};
use crate::huffman::bits::{BitReader, BitWriter};
use crate::huffman::lengths::CodeLengths;
use crate::huffman::{frequency, serial};

const ALPHABET: usize = 1 << 16;

/// The first byte is the high one, so that the pairs in use form runs in the stored table.
fn symbol(pair: &[u8; 2]) -> u16 {
    u16::from_be_bytes(*pair)
}

pub struct Pairs;

impl Codec for Pairs {
    fn encode(&self, segment: &Segment, _: Option<&Entry>, _: &mut Encoding, out: &mut Buffer) {
        let (pairs, odd_byte) = segment.bytes.as_chunks();
        let code = CodeLengths::optimal(&frequency::count_pairs(pairs.iter().map(symbol)));
        let mut writer = BitWriter::new(out);
        let has_code = code.symbols.len() > 1;
        writer.write(has_code.into(), 1);
        if has_code {
            code.write(&mut writer);
            serial::encode(&code, ALPHABET, pairs, symbol, &mut writer);
        } else {
            writer.write(pairs.first().map_or(0, symbol).into(), 16);
        }
        writer.align().extend(odd_byte);
    }

    fn decode(
        &self,
        input: &mut Cursor,
        len: usize,
        _: &mut Decoding,
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        let (pairs, odd_byte) = out.lengthen(len).as_chunks_mut();
        let mut reader = BitReader::new(input.rest());
        if reader.read(1) == 1 {
            let decoder =
                serial::Decoder::new(&CodeLengths::read(&mut reader, ALPHABET, pairs.len())?);
            reader.expect_codewords(pairs.len())?;
            pairs.fill_with(|| decoder.read(&mut reader).to_be_bytes());
        } else {
            pairs.fill((reader.read(16) as u16).to_be_bytes());
        }
        reader.finish(input)?;
        odd_byte.copy_from_slice(input.take(odd_byte.len())?);
        Ok(())
    }

    fn height(&self) -> Height {
        Height::NotNestable
    }

    fn memory(&self, _: usize) -> usize {
        // The code, its order, and the table to decode it by.
        32 * ALPHABET
    }
}
