//! Models turn a block into byte streams that a Huffman code suits better, and back.

pub mod choose;
mod lengths;
pub mod lz;
mod pairs;
mod planes;
mod runs;
mod sample;

pub use planes::Shape;

use crate::buffer::{Buffer, Cursor};
use crate::error::Damage;
use crate::huffman::adaptive::AdaptiveTree;
use crate::huffman::bits::{BitReader, BitWriter};
use crate::huffman::stream::{StreamCoder, Style};
use crate::simd::Simd;

/// How a block is stored. The values are the method numbers of the format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Model {
    Stored = 0,
    Bytes = 1,
    /// Planes of one little-endian value, which are read but no longer written.
    SimplePlanes = 2,
    Runs = 3,
    Pairs = 4,
    Adaptive = 5,
    /// The first layout of LZ, which is only read.
    FixedLz = 6,
    Lz = 7,
    Planes = 8,
}

impl Model {
    pub fn from_number(number: u8) -> Option<Self> {
        use Model::*;
        let all = [
            Stored,
            Bytes,
            SimplePlanes,
            Planes,
            Runs,
            Pairs,
            Adaptive,
            FixedLz,
            Lz,
        ];
        all.into_iter().find(|&model| model as u8 == number)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Stored => "stored",
            Self::Bytes => "bytes",
            Self::Planes | Self::SimplePlanes => "planes",
            Self::Runs => "runs",
            Self::Pairs => "pairs",
            Self::Adaptive => "adaptive",
            Self::FixedLz | Self::Lz => "lz",
        }
    }
}

/// A model, with what its encoder needs to know.
#[derive(Clone, Debug)]
pub enum Recipe {
    Bytes,
    /// The same with Huffman's own codes, which are a little smaller and slower.
    OptimalBytes,
    Planes(Shape),
    Runs,
    Pairs,
    Adaptive,
    Lz {
        level: u8,
    },
}

/// Room for the streams between a model and the coder.
type Streams = [Buffer; 8];

/// Runs any model in either direction, and keeps their working space between blocks.
pub struct Modeller {
    coder: StreamCoder,
    streams: Streams,
    planes: planes::Workspace,
    lz: lz::Encoder,
    adaptive: Option<Box<AdaptiveTree>>,
}

impl Modeller {
    pub fn new(simd: Simd) -> Self {
        Self {
            coder: StreamCoder::new(simd),
            streams: Default::default(),
            planes: planes::Workspace::default(),
            lz: lz::Encoder::default(),
            adaptive: None,
        }
    }

    pub fn simd(&self) -> Simd {
        self.coder.simd
    }

    /// Makes the next adaptive block start from an empty tree.
    pub fn forget(&mut self) {
        self.adaptive = None;
    }

    /// Appends the payload for `block`, which is not empty. A block that does not shrink is left
    /// as it is, so a payload is never larger than its block.
    pub fn encode(&mut self, recipe: &Recipe, block: &[u8], out: &mut Buffer) -> Model {
        let start = out.len();
        let (coder, streams) = (&mut self.coder, &mut self.streams);
        streams.iter_mut().for_each(Buffer::clear);
        let model = match *recipe {
            Recipe::Bytes => {
                coder.encode(block, out);
                Model::Bytes
            }
            Recipe::OptimalBytes => {
                coder.encode_in(Style::OPTIMAL, block, out);
                Model::Bytes
            }
            Recipe::Planes(ref shape) => {
                planes::encode(block, shape, coder, streams, &mut self.planes, out);
                Model::Planes
            }
            Recipe::Runs => {
                runs::encode(block, coder, streams, out);
                Model::Runs
            }
            Recipe::Pairs => {
                pairs::encode(block, out);
                Model::Pairs
            }
            Recipe::Adaptive => {
                let tree = self.adaptive.get_or_insert_default();
                let mut writer = BitWriter::new(out);
                block
                    .iter()
                    .for_each(|&byte| tree.encode(byte, &mut writer));
                writer.align();
                Model::Adaptive
            }
            Recipe::Lz { level } => {
                self.lz.encode(block, level, coder, streams, out);
                Model::Lz
            }
        };
        if out.len() - start < block.len() {
            return model;
        }
        out.truncate(start);
        out.extend(block);
        // The tree has learnt from this block, so the decoder's must too.
        if model == Model::Adaptive {
            model
        } else {
            Model::Stored
        }
    }

    /// Appends the `len` bytes that `payload` holds. After an error, `out` may end in garbage.
    pub fn decode(
        &mut self,
        model: Model,
        payload: &[u8],
        len: usize,
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        let (coder, streams) = (&mut self.coder, &mut self.streams);
        let input = &mut Cursor::new(payload);
        match model {
            Model::Stored => out.extend(input.take(len)?),
            Model::Bytes => coder.decode(input, len, out)?,
            Model::Planes | Model::SimplePlanes => {
                planes::decode(model, input, len, coder, streams, &mut self.planes, out)?;
            }
            Model::Runs => runs::decode(input, len, coder, streams, out)?,
            Model::Pairs => pairs::decode(input, len, out)?,
            Model::Adaptive if payload.len() == len => {
                let tree = self.adaptive.get_or_insert_default();
                payload.iter().for_each(|&byte| tree.learn(byte));
                out.extend(input.take(len)?);
            }
            Model::Adaptive => {
                let tree = self.adaptive.get_or_insert_default();
                let mut reader = BitReader::new(payload);
                reader.expect_codewords(len)?;
                out.spare(len).fill_with(|| tree.decode(&mut reader));
                out.advance(len);
                reader.finish(input)?;
            }
            Model::FixedLz => lz::decode(lz::Header::FIXED, input, len, coder, streams, out)?,
            Model::Lz => lz::decode(lz::Header::read(input)?, input, len, coder, streams, out)?,
        }
        if input.rest().is_empty() {
            Ok(())
        } else {
            Err(Damage::PayloadTooLong)
        }
    }
}
