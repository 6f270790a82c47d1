//! What `huff FILE` would do with a file, read from a listing of what it writes.

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read, Write};

use huff::{Encoder, Listing, Options};

use super::AnalysisError;

/// What the default makes of the whole input.
#[derive(Clone, Debug)]
pub struct Verdict {
    pub compressed_size: u64,
    /// The commonest first.
    pub choices: Vec<Choice>,
}

/// The blocks that were stored in one way. The fields' names are keys of `--json`.
#[derive(Clone, Debug, serde::Serialize)]
pub struct Choice {
    /// As `huff list` names it.
    pub method: &'static str,
    /// A phrase such as "records of 6 bytes: two 24-bit integers", if the method has one.
    pub finding: Option<String>,
    pub blocks: u64,
}

impl Verdict {
    /// What it takes beside the encoder, for `size` bytes: a block on its way, and in the listing.
    pub fn need(size: u64) -> usize {
        6 * size.min(2 << 20) as usize
    }

    pub fn of(input: impl Read, defaults: &Options) -> Result<Self, AnalysisError> {
        let mut listing = list_compressed(input, defaults)?;
        let mut choices = Vec::new();
        for (method, all) in listing.methods {
            let findings = listing.findings.remove(method).unwrap_or_default();
            let others = (None, all - findings.values().sum::<u64>());
            let kinds = findings.into_iter().map(|it| (Some(it.0), it.1));
            for (finding, blocks) in kinds.chain([others]).filter(|it| it.1 > 0) {
                choices.push(Choice {
                    method,
                    finding,
                    blocks,
                });
            }
        }
        choices.sort_by_key(|choice| Reverse(choice.blocks));
        Ok(Self {
            compressed_size: listing.compressed_size,
            choices,
        })
    }
}

/// Gives the compressed file as it is made, which takes neither a thread nor room for all of it.
struct Compressing<R> {
    input: BufReader<R>,
    encoder: Encoder<VecDeque<u8>>,
    is_finished: bool,
}

impl<R: Read> Read for Compressing<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.encoder.get_ref().is_empty() && !self.is_finished {
            match self.input.fill_buf()? {
                [] => {
                    self.encoder.try_finish()?;
                    self.is_finished = true;
                }
                bytes => {
                    let taken = self.encoder.write(bytes)?;
                    self.input.consume(taken);
                }
            }
        }
        self.encoder.get_mut().read(buffer)
    }
}

fn list_compressed(input: impl Read, options: &Options) -> Result<Listing, AnalysisError> {
    let compressing = Compressing {
        input: BufReader::new(input),
        encoder: Encoder::new(VecDeque::new(), options)?,
        is_finished: false,
    };
    // The cause may be the encoder's own, which is no failure to read.
    huff::list(compressing, options).map_err(|error| match io::Error::from(error).downcast() {
        Ok(own) => AnalysisError::Library(own),
        Err(error) => AnalysisError::Read(error),
    })
}
