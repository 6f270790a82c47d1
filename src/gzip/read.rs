//! Reads gzip files, with `flate2`.

use std::io::{self, ErrorKind, Write};

use flate2::{Decompress, FlushDecompress, Status};

use crate::container::reader::GZIP_MAGIC;
use crate::container::window::Window;
use crate::{Error, Summary};

/// Both pieces fit the second-level cache, and are long enough that system calls do not count.
const INPUT_PIECE: usize = 128 * 1024;
const OUTPUT_PIECE: usize = 256 * 1024;

/// DEFLATE's largest window, 32 KiB, as a power of two.
const WINDOW_BITS: u8 = 15;

/// Gives the original of any number of members, piece by piece.
#[derive(Default)]
pub struct MemberReader {
    /// `None` between members.
    member: Option<Decompress>,
    members: u64,
    /// Damage that waits until the bytes before it have been handed out.
    damage: Option<Error>,
}

impl MemberReader {
    /// Decodes into `out`, which must not be empty, and returns how much. Zero is a clean end.
    /// It waits for more input only if it has nothing to give.
    pub fn read(&mut self, window: &mut Window, out: &mut [u8]) -> Result<usize, Error> {
        loop {
            if let Some(damage) = self.damage.take() {
                return Err(damage);
            }
            let member = match &mut self.member {
                Some(member) => member,
                None if has_member(window)? => {
                    self.members += 1;
                    self.member.insert(Decompress::new_gzip(WINDOW_BITS))
                }
                None => return Ok(0),
            };
            let (read_before, written_before) = (member.total_in(), member.total_out());
            let status = member.decompress(window.ahead(), out, FlushDecompress::None);
            window.consume((member.total_in() - read_before) as usize);
            let count = (member.total_out() - written_before) as usize;
            match status {
                Ok(Status::StreamEnd) => self.member = None,
                Ok(_) if count == 0 && !window.read_more(INPUT_PIECE)? => {
                    return Err(window.truncated());
                }
                Ok(_) => {}
                Err(cause) => {
                    let cause = cause.message().unwrap_or("corrupt deflate stream");
                    self.damage = Some(Error::DamagedGzip {
                        offset: window.position(),
                        cause: io::Error::new(ErrorKind::InvalidInput, cause),
                    });
                }
            }
            if count > 0 {
                return Ok(count);
            }
        }
    }
}

/// Decompresses all members, and also returns how many there were.
pub fn decompress(window: &mut Window, output: &mut dyn Write) -> Result<(Summary, u64), Error> {
    let (mut reader, mut piece) = (MemberReader::default(), vec![0; OUTPUT_PIECE]);
    let mut original_size = 0;
    while let count @ 1.. = reader.read(window, &mut piece)? {
        original_size += count as u64;
        output
            .write_all(&piece[..count])
            .and_then(|()| output.flush())
            .map_err(Error::Write)?;
    }
    let summary = Summary {
        original_size,
        compressed_size: window.position(),
    };
    Ok((summary, reader.members))
}

/// Like GNU gzip, it lets a file end in any number of zeros, which tapes and block devices add.
fn has_member(window: &mut Window) -> Result<bool, Error> {
    let offset = window.position();
    if window.starts_with(&GZIP_MAGIC)? {
        Ok(true)
    } else if window.skip_zeros_to_end()? {
        Ok(false)
    } else {
        Err(Error::TrailingGarbage { offset })
    }
}
