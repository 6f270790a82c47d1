//! One-pass coding, with a tree that the next block of the same piece goes on with.

use crate::analysis::{PIECE, Segment};
use crate::codec::{Codec, Decoding, Encoding, Entry, Height};
use crate::common::{Buffer, Cursor, Damage};
use crate::huffman::adaptive::AdaptiveTree;
use crate::huffman::bits::{BitReader, BitWriter};

pub struct Adaptive;

impl Codec for Adaptive {
    fn encode(&self, segment: &Segment, _: Option<&Entry>, cx: &mut Encoding, out: &mut Buffer) {
        let start = out.len();
        cx.with(|_, tree: &mut AdaptiveTree| {
            if segment.offset.is_multiple_of(PIECE as u64) {
                *tree = AdaptiveTree::default();
            }
            let mut writer = BitWriter::new(out);
            (segment.bytes.iter()).for_each(|&byte| tree.encode(byte, &mut writer));
            writer.align();
        });
        // The tree has learnt from these bytes, so the decoder's must too.
        if out.len() - start >= segment.len() {
            out.truncate(start);
            out.extend(segment.bytes);
        }
    }

    fn decode(
        &self,
        input: &mut Cursor,
        len: usize,
        cx: &mut Decoding,
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        cx.with(|cx, tree: &mut AdaptiveTree| {
            if !cx.continues {
                *tree = AdaptiveTree::default();
            }
            if input.rest().len() == len {
                input.rest().iter().for_each(|&byte| tree.learn(byte));
                out.extend(input.take(len)?);
                return Ok(());
            }
            let mut reader = BitReader::new(input.rest());
            reader.expect_codewords(len)?;
            out.lengthen(len).fill_with(|| tree.decode(&mut reader));
            reader.finish(input)
        })
    }

    fn height(&self) -> Height {
        Height::NotNestable
    }
}
