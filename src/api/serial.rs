//! Encodes the chunks of a caller who has them at hand, and ends the file after the last.

use super::chunk::{ChunkEncoder, ChunkFinder, Ending, Part};
use super::settings::Settings;
use crate::common::{Buffer, Chunk, Error};
use crate::far::finder::Found;
use crate::pipeline::{self, Next, Stop};

pub struct SerialEncoder {
    pub settings: Settings,
    pub threads: usize,
    finder: ChunkFinder,
    found: Found,
    encoder: ChunkEncoder,
    ending: Ending,
}

impl SerialEncoder {
    pub fn new(settings: Settings, threads: usize) -> Self {
        Self {
            finder: settings.finder(),
            found: Found::default(),
            encoder: settings.encoder(),
            ending: Ending::default(),
            settings,
            threads,
        }
    }

    /// Appends the chunk's part of the file, or nothing after an error.
    pub fn encode(&mut self, chunk: Chunk, out: &mut Buffer) -> Result<(), Error> {
        self.start_if_first(chunk)?;
        self.finder.find(chunk, &mut self.found)?;
        let start = out.len();
        let encoded = self.encoder.encode(chunk, &self.found, out);
        let receipt = encoded.inspect_err(|_| out.truncate(start))?;
        self.ending.add(receipt, out);
        Ok(())
    }

    /// Does the same for several chunks, and shares those that no flush has cut among threads.
    pub fn encode_all(&mut self, chunks: &[Chunk], out: &mut Buffer) -> Result<(), Error> {
        for run in chunks.chunk_by(|one, next| !(one.place.is_flushed() || next.place.is_cut)) {
            match *run {
                [chunk] => self.encode(chunk, out)?,
                _ => self.encode_on_threads(run, out)?,
            }
        }
        Ok(())
    }

    fn encode_on_threads<'a>(&mut self, run: &[Chunk<'a>], out: &mut Buffer) -> Result<(), Error> {
        type Job<'a> = (Option<Chunk<'a>>, Found);
        self.start_if_first(run[0])?;
        let mut taken = 0;
        let read = |(chunk, found): &mut Job<'a>| {
            *chunk = None;
            self.finder.find(run[taken], found)?;
            (*chunk, taken) = (Some(run[taken]), taken + 1);
            Ok(run.get(taken).map_or(Next::End, |_| Next::AnyWorker))
        };
        let new_worker = || {
            let mut encoder = self.settings.encoder();
            move |(chunk, found): &Job, part: &mut Part| {
                chunk.map_or(Ok(()), |chunk| encoder.refill(chunk, found, part))
            }
        };
        let write = |part: &mut Part| {
            self.ending.pass_on(part, |bytes| out.extend(bytes));
            Ok(())
        };
        pipeline::run(self.threads, &Stop::default(), read, new_worker, write)
    }

    fn start_if_first(&mut self, chunk: Chunk) -> Result<(), Error> {
        if chunk.place.offset == 0 {
            self.ending = Ending::default();
            if let Some(settings) = self.settings.for_input(chunk.bytes)? {
                *self = Self::new(settings, self.threads);
            }
        }
        Ok(())
    }
}
