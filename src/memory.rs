//! Memory to memory on one thread, for benchmarks: the real blocks, without a reader's and a
//! writer's copies, as other libraries' one-shot functions work.

use crate::buffer::Buffer;
use crate::container::block::{BlockDecoder, BlockEncoder, Strategy};
use crate::container::frame::Tally;
use crate::container::record::Record;
use crate::{Error, Options};

/// Keeps its working space between calls.
pub struct MemoryCodec {
    chunk_size: usize,
    encoder: BlockEncoder,
    decoder: BlockDecoder,
}

impl MemoryCodec {
    pub fn new(options: &Options) -> Result<Self, Error> {
        let simd = options.checked_simd()?;
        let strategy = Strategy {
            method: options.method,
            level: options.checked_level()?,
        };
        Ok(Self {
            chunk_size: strategy.chunk_size(),
            encoder: BlockEncoder::new(simd, strategy),
            decoder: BlockDecoder::new(simd),
        })
    }

    /// Replaces `out` with the very bytes that [`compress`](crate::compress) writes.
    pub fn compress(&mut self, original: &[u8], out: &mut Buffer) {
        out.clear();
        Record::Frame.write(out);
        let mut frame = Tally::default();
        for chunk in original.chunks(self.chunk_size) {
            for block in self.encoder.encode(chunk, frame.size(), out) {
                frame.add(&block);
            }
        }
        Record::End(frame.end_marker()).write(out);
    }

    /// Replaces `out` with the original of one frame.
    pub fn decompress(&mut self, compressed: &[u8], out: &mut Buffer) -> Result<(), Error> {
        out.clear();
        let truncated = || Error::Truncated {
            offset: compressed.len() as u64,
        };
        let (mut rest, mut frame) = (compressed, Tally::default());
        loop {
            let position = (compressed.len() - rest.len()) as u64;
            let (record, size) = Record::parse(rest, position)?.ok_or_else(truncated)?;
            rest = &rest[size..];
            match record {
                Record::Frame => {}
                Record::Block(header) => {
                    let payload = rest
                        .split_off(..header.payload_size)
                        .ok_or_else(truncated)?;
                    let decoded = frame
                        .check_next(&header)
                        .and_then(|()| self.decoder.decode(&header, payload, out));
                    decoded.map_err(|cause| cause.at(position))?;
                    frame.add(&header);
                }
                Record::End(end) => {
                    return frame.check_end(&end).map_err(|cause| cause.at(position));
                }
            }
        }
    }
}
