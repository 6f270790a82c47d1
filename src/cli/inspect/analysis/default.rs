//! What `huff FILE` would do with a file, read from a listing of what it writes.

use std::cmp::Reverse;
use std::io::{self, Read};
use std::{panic, thread};

use huff::{Listing, Method, Options};

use super::AnalysisError;

/// What the default makes of the whole input.
#[derive(Clone, Debug)]
pub struct Verdict {
    pub compressed_size: u64,
    /// The commonest first.
    pub choices: Vec<Choice>,
}

/// The blocks that were stored in one way.
#[derive(Clone, Debug)]
pub struct Choice {
    /// As `huff list` names it.
    pub method: &'static str,
    /// For numbers, a phrase such as "records of 6 bytes: two 24-bit integers", if it is known.
    pub shape: Option<String>,
    pub blocks: u64,
}

/// What a method finds in the data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pattern {
    Repeats,
    Numbers,
    Runs,
    PlainBytes,
    Nothing,
    Other,
}

impl Verdict {
    pub fn of(input: impl Read + Send) -> Result<Self, AnalysisError> {
        let listing = list_compressed(input)?;
        let mut choices = Vec::new();
        for (method, mut blocks) in listing.methods {
            let mut add = |shape, blocks| {
                choices.push(Choice {
                    method,
                    shape,
                    blocks,
                })
            };
            if method == Method::Planes.name() {
                for (shape, &count) in &listing.shapes {
                    add(Some(shape.clone()), count);
                    blocks -= count;
                }
            }
            if blocks > 0 {
                add(None, blocks);
            }
        }
        choices.sort_by_key(|choice| Reverse(choice.blocks));
        Ok(Self {
            compressed_size: listing.compressed_size,
            choices,
        })
    }

    pub fn blocks(&self) -> u64 {
        self.choices.iter().map(|choice| choice.blocks).sum()
    }

    pub fn finds(&self, pattern: Pattern) -> bool {
        (self.choices.iter()).any(|choice| choice.pattern() == pattern)
    }
}

impl Choice {
    pub fn pattern(&self) -> Pattern {
        match self.method {
            _ if self.shape.is_some() => Pattern::Numbers,
            "lz" => Pattern::Repeats,
            "planes" => Pattern::Numbers,
            "runs" => Pattern::Runs,
            "bytes" => Pattern::PlainBytes,
            "stored" => Pattern::Nothing,
            _ => Pattern::Other,
        }
    }
}

/// The compressed file goes through a pipe, so it needs neither memory nor disk.
fn list_compressed(input: impl Read + Send) -> Result<Listing, AnalysisError> {
    let options = Options::new();
    let (reader, writer) = io::pipe()?;
    thread::scope(|scope| {
        let lister = thread::Builder::new().spawn_scoped(scope, || huff::list(reader, &options));
        let lister = lister?;
        let compressed = huff::compress(input, writer, &options);
        let listing = lister
            .join()
            .unwrap_or_else(|cause| panic::resume_unwind(cause));
        // After a failure to compress, the listing has only a cut file to complain of.
        Ok(compressed.and(listing)?)
    })
}
