//! Reads gzip files: the members, with their headers and checksums.

mod bits;
mod codes;
mod inflate;

use std::error::Error as StdError;
use std::io::{self, BufWriter, ErrorKind, Write};

use crc32fast::Hasher;

use self::inflate::{Inflater, Pause};
use crate::container::reader::GZIP_MAGIC;
use crate::container::window::Window;
use crate::simd::Simd;
use crate::{Error, Summary};

/// Fits the second-level cache beside the output, and makes system calls rare.
const INPUT_PIECE: usize = 128 * 1024;

/// Short members are written this much at a time, if the input can never keep them waiting.
const GATHERED_OUTPUT: usize = 64 * 1024;

const DEFLATE: u8 = 8;

/// The flags of a member's header.
const HAS_CHECKSUM: u8 = 1 << 1;
const HAS_EXTRA: u8 = 1 << 2;
const HAS_NAME: u8 = 1 << 3;
const HAS_COMMENT: u8 = 1 << 4;
const RESERVED: u8 = 0xe0;

/// What is wrong with a DEFLATE stream.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum Fault {
    #[error("unknown kind of block")]
    BlockKind,
    #[error("a stored block's two sizes disagree")]
    StoredSize,
    #[error("a block's code lengths make no code")]
    CodeLengths,
    #[error("a codeword stands for nothing")]
    Codeword,
    #[error("a match points before the start of the data")]
    Distance,
}

/// Gives the original of any number of members, piece by piece.
pub struct MemberReader {
    inflater: Inflater,
    /// Why the inflater last stopped, or `None` between members. It is acted on only after the
    /// bytes before it have been handed out.
    pause: Option<Pause>,
    members: u64,
    /// Of the member so far. The size is modulo 2^32, as gzip stores it.
    crc: Hasher,
    size: u32,
}

impl MemberReader {
    pub fn new(simd: Simd) -> Self {
        Self {
            inflater: Inflater::new(simd),
            pause: None,
            members: 0,
            crc: Hasher::new(),
            size: 0,
        }
    }

    /// The next piece, which is empty at a clean end. It waits for more input only if it has
    /// nothing to give.
    pub fn read(&mut self, window: &mut Window) -> Result<&[u8], Error> {
        loop {
            match self.pause {
                None if !has_member(window)? => return Ok(&[]),
                None => {
                    skip_header(window)?;
                    self.inflater.restart();
                    (self.crc, self.size) = (Hasher::new(), 0);
                    self.members += 1;
                }
                Some(Pause::End) => {
                    self.check_trailer(window)?;
                    self.pause = None;
                    continue;
                }
                Some(Pause::Damaged(fault)) => return Err(damaged(window, fault)),
                Some(Pause::NeedsInput) if !window.read_more(INPUT_PIECE)? => {
                    return Err(window.truncated());
                }
                Some(Pause::NeedsInput | Pause::OutputFull) => {}
            }
            let (used, pause) = self.inflater.run(window.ahead());
            window.consume(used);
            self.pause = Some(pause);
            if !self.inflater.decoded().is_empty() {
                let piece = self.inflater.decoded();
                self.crc.update(piece);
                self.size = self.size.wrapping_add(piece.len() as u32);
                return Ok(piece);
            }
        }
    }

    fn check_trailer(&self, window: &mut Window) -> Result<(), Error> {
        let [a, b, c, d, size @ ..] = take::<8>(window, &mut Hasher::new())?;
        if u32::from_le_bytes([a, b, c, d]) != self.crc.clone().finalize() {
            return Err(damaged(window, "the checksum does not match the data"));
        }
        if u32::from_le_bytes(size) != self.size {
            return Err(damaged(window, "the size does not match the data"));
        }
        Ok(())
    }
}

/// Decompresses all members, and also returns how many there were.
pub fn decompress(
    simd: Simd,
    window: &mut Window,
    output: &mut dyn Write,
) -> Result<(Summary, u64), Error> {
    let (mut reader, mut original_size) = (MemberReader::new(simd), 0);
    let mut output = BufWriter::with_capacity(GATHERED_OUTPUT, output);
    let mut copy_pieces = || {
        while let piece @ [_, ..] = reader.read(window)? {
            original_size += piece.len() as u64;
            output.write_all(piece).map_err(Error::Write)?;
            if !window.is_seekable() {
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
    result?;
    let summary = Summary {
        original_size,
        compressed_size: window.position(),
    };
    Ok((summary, reader.members))
}

/// huff has no use for the name, the time or anything else in it.
fn skip_header(window: &mut Window) -> Result<(), Error> {
    let mut crc = Hasher::new();
    let [_, _, method, flags, ..] = take::<10>(window, &mut crc)?;
    if method != DEFLATE || flags & RESERVED != 0 {
        return Err(damaged(window, "the header has an unknown method or flag"));
    }
    if flags & HAS_EXTRA != 0 {
        for _ in 0..u16::from_le_bytes(take(window, &mut crc)?) {
            take::<1>(window, &mut crc)?;
        }
    }
    for text in [HAS_NAME, HAS_COMMENT] {
        while flags & text != 0 && take(window, &mut crc)? != [0] {}
    }
    let expected = (crc.clone().finalize() as u16).to_le_bytes();
    if flags & HAS_CHECKSUM != 0 && take(window, &mut crc)? != expected {
        return Err(damaged(window, "the header's checksum does not match it"));
    }
    Ok(())
}

/// The next bytes, which are also added to `crc`.
fn take<const N: usize>(window: &mut Window, crc: &mut Hasher) -> Result<[u8; N], Error> {
    window.fill(N)?;
    let bytes = *window
        .ahead()
        .first_chunk()
        .ok_or_else(|| window.truncated())?;
    window.consume(N);
    crc.update(&bytes);
    Ok(bytes)
}

fn damaged(window: &Window, cause: impl Into<Box<dyn StdError + Send + Sync>>) -> Error {
    Error::DamagedGzip {
        offset: window.position(),
        cause: io::Error::new(ErrorKind::InvalidInput, cause),
    }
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
