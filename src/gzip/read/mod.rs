//! Reads gzip files: the members, with their headers and checksums.

mod bits;
mod codes;
mod fault;
mod inflate;
mod wrapper;

pub use wrapper::GzipHeader;

use std::io::{BufWriter, Write};

use self::inflate::{Inflater, Pause};
use self::wrapper::{Header, check_trailer, damaged};
use super::Trailer;
use crate::common::limits::Cap;
use crate::common::{Error, Summary};
use crate::container::decode::Reading;
use crate::container::signature::GZIP_MAGIC;
use crate::container::window::Window;

/// Fits the second-level cache beside the output, and makes system calls rare.
const INPUT_PIECE: usize = 128 * 1024;

/// Short members are written this much at a time, if the input can never keep them waiting.
const GATHERED_OUTPUT: usize = 64 * 1024;

/// Each stage can be taken up again after a reader's error.
enum Stage {
    BetweenMembers,
    Header(Header),
    /// Why the inflater last stopped. It is acted on only after the bytes before it have been
    /// handed out.
    Body(Pause),
    /// Something other than a member starts here.
    Tail {
        offset: u64,
    },
}

/// Gives the original of any number of members, piece by piece.
pub struct MemberReader {
    pub stops_after_member: bool,
    inflater: Inflater,
    cap: Cap,
    stage: Stage,
    members: u64,
    /// Of all members so far.
    original_size: u64,
    /// How much of the inflater's last run is within the cap.
    piece_size: usize,
    /// Of the member so far.
    trailer: Trailer,
}

impl MemberReader {
    pub fn new(reading: &Reading) -> Self {
        Self {
            stops_after_member: false,
            inflater: Inflater::new(reading.simd),
            cap: reading.cap,
            stage: Stage::BetweenMembers,
            members: 0,
            original_size: 0,
            piece_size: 0,
            trailer: Trailer::default(),
        }
    }

    /// Gets ready for another file.
    pub fn restart(&mut self) {
        (self.stage, self.members, self.original_size) = (Stage::BetweenMembers, 0, 0);
    }

    pub fn members(&self) -> u64 {
        self.members
    }

    /// What the last [`advance`](Self::advance) decoded.
    pub fn piece(&self) -> &[u8] {
        &self.inflater.decoded()[..self.piece_size]
    }

    /// Decodes the next piece, which is not empty, or returns false at a clean end. It waits for
    /// more input only if it has nothing to give.
    pub fn advance(&mut self, window: &mut impl Window) -> Result<bool, Error> {
        self.piece_size = 0;
        while self.piece_size == 0 {
            self.cap.check(self.original_size)?;
            match &mut self.stage {
                Stage::BetweenMembers if self.stops_after_member && self.members > 0 => {
                    return Ok(false);
                }
                Stage::BetweenMembers => {
                    let offset = window.position();
                    self.stage = match window.starts_with(&GZIP_MAGIC)? {
                        true => Stage::Header(Header::default()),
                        false => Stage::Tail { offset },
                    };
                }
                // Like GNU gzip, it lets a file end in any number of zeros, which tapes add.
                &mut Stage::Tail { offset } => {
                    return match window.skip_zeros_to_end()? {
                        true => Ok(false),
                        false => Err(Error::TrailingGarbage { offset }),
                    };
                }
                Stage::Header(header) => {
                    header.read(window, drop)?;
                    self.inflater.restart();
                    (self.trailer, self.members) = (Trailer::default(), self.members + 1);
                    self.inflate(window);
                }
                Stage::Body(Pause::End) => {
                    check_trailer(window, &self.trailer)?;
                    self.stage = Stage::BetweenMembers;
                }
                Stage::Body(Pause::Damaged(fault)) => return Err(damaged(window, *fault)),
                Stage::Body(Pause::NeedsInput) if !window.read_more(INPUT_PIECE)? => {
                    return Err(window.truncated());
                }
                Stage::Body(Pause::NeedsInput | Pause::OutputFull) => self.inflate(window),
            }
        }
        Ok(true)
    }

    fn inflate(&mut self, window: &mut impl Window) {
        let (used, pause) = self.inflater.run(window.ahead());
        window.consume(used);
        self.stage = Stage::Body(pause);
        let decoded = self.inflater.decoded();
        self.trailer.update(decoded);
        let allowed = self.cap.limit() - self.original_size;
        self.piece_size = allowed.min(decoded.len() as u64) as usize;
        self.original_size += decoded.len() as u64;
    }

    /// Writes the original of all members.
    pub fn copy(
        &mut self,
        window: &mut impl Window,
        output: &mut dyn Write,
    ) -> Result<Summary, Error> {
        let mut output = BufWriter::with_capacity(GATHERED_OUTPUT, output);
        let mut copy_pieces = || {
            while self.advance(window)? {
                output.write_all(self.piece()).map_err(Error::Write)?;
                if window.may_wait() {
                    output.flush().map_err(Error::Write)?;
                }
            }
            Ok(())
        };
        let result = match copy_pieces() {
            Err(error @ Error::Write(_)) => Err(error),
            // What came before any damage goes out too.
            result => output.flush().map_err(Error::Write).and(result),
        };
        // Dropping it would ask a writer that has failed again.
        drop(output.into_parts());
        result.map(|()| Summary {
            original_size: self.original_size,
            compressed_size: window.position(),
        })
    }
}
