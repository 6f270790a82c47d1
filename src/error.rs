//! Everything that can go wrong. Offsets count bytes of the compressed input.

use std::io;

use crate::Method;

/// Why compression or decompression failed. The message is complete but for the file's name.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The reader failed.
    #[error("cannot read: {0}")]
    Read(io::Error),
    /// The writer failed.
    #[error("cannot write: {0}")]
    Write(io::Error),
    /// The process's limits leave too little memory for one thread. Both sizes are in bytes.
    #[error(
        "not enough memory: this needs up to {} MiB, and the process's limit leaves {} MiB",
        needed.div_ceil(1 << 20),
        available >> 20
    )]
    OutOfMemory { needed: u64, available: u64 },

    /// The level is not from 1 to 9.
    #[error("there is no level {level}: levels run from 1 to 9")]
    Level { level: u8 },
    /// The gzip format has no place for this method.
    #[error("a gzip file cannot use the method {method}: choose auto, bytes or lz")]
    GzipMethod { method: Method },
    /// `HUFF_SIMD` holds a name that huff does not know.
    #[error("HUFF_SIMD: unknown kernel {name:?}: choose portable, avx2, avx512 or neon")]
    UnknownKernel { name: String },
    /// `HUFF_SIMD` names a kernel that this CPU cannot run.
    #[error("HUFF_SIMD: this CPU does not support the {name} kernel")]
    UnsupportedKernel { name: String },

    /// The compressed input has no bytes at all.
    #[error("not a huff file: it is empty (no header at offset 0)")]
    Empty,
    /// The input is in no format that huff knows.
    #[error("not a huff file: no huff or gzip header at offset 0")]
    NotHuff,
    /// The input is in another tool's format.
    #[error("not a huff file: the header at offset 0 is that of the {format} format")]
    OtherFormat { format: &'static str },
    /// A frame has a format version that this release cannot read.
    #[error("unknown format version {version} at offset {offset}: a newer huff may read it")]
    UnknownVersion { version: u8, offset: u64 },
    /// A frame has flags that this release does not know.
    #[error("unknown frame flags {flags:#04x} at offset {offset}: a newer huff may read them")]
    UnknownFlags { flags: u8, offset: u64 },
    /// A block has a method that this release does not know.
    #[error("unknown method {method} at offset {offset}: a newer huff may read it")]
    UnknownMethod { method: u8, offset: u64 },
    /// The input ends inside a frame.
    #[error("truncated: the data ends unexpectedly at offset {offset}")]
    Truncated { offset: u64 },
    /// Something other than a frame follows the last frame.
    #[error("trailing garbage after the compressed data, at offset {offset}")]
    TrailingGarbage { offset: u64 },
    /// The header or block that starts at `offset` is damaged.
    #[error("damaged at offset {offset}: {cause}")]
    Damaged { offset: u64, cause: Damage },
    /// A gzip file is damaged at or before `offset`.
    #[error("damaged gzip data at or before offset {offset}: {cause}")]
    DamagedGzip { offset: u64, cause: io::Error },

    #[doc(hidden)]
    #[error("a gzip file has no independent blocks, so --range and --salvage cannot read it")]
    GzipHasNoBlocks,
    #[doc(hidden)]
    #[error("the range starts at byte {start}, past the end of the original ({size} bytes)")]
    RangePastEnd { start: u64, size: u64 },
}

/// What is wrong with a damaged header or block. The message is for people, and the variants may
/// change: they are hidden because only huff's own tests may rely on them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Damage {
    #[doc(hidden)]
    #[error("corrupt block header or end marker")]
    Header,
    #[doc(hidden)]
    #[error("the block's checksum does not match its data")]
    Checksum,
    #[doc(hidden)]
    #[error(
        "a block is missing or out of order: expected the one for byte {expected} of the original, found the one for byte {found}"
    )]
    MissingBlock { expected: u64, found: u64 },
    #[doc(hidden)]
    #[error(
        "a block is repeated: expected the one for byte {expected} of the original, found the one for byte {found}"
    )]
    RepeatedBlock { expected: u64, found: u64 },
    #[doc(hidden)]
    #[error("the frame is truncated: a new one starts before its end marker")]
    UnfinishedFrame,
    #[doc(hidden)]
    #[error(
        "blocks are missing or extra: the end marker counts {stated} bytes, the blocks {found}"
    )]
    TotalSize { stated: u64, found: u64 },
    #[doc(hidden)]
    #[error("the end marker's checksum does not match: the blocks are not all from one file")]
    FrameChecksum,
    #[doc(hidden)]
    #[error("a size of {size} is over its limit of {limit}")]
    TooLarge { size: u64, limit: u64 },
    #[doc(hidden)]
    #[error("a number is too long")]
    NumberTooLong,
    #[doc(hidden)]
    #[error("the block needs more data than it stores")]
    PayloadTooShort,
    #[doc(hidden)]
    #[error("the block stores more data than it uses")]
    PayloadTooLong,
    #[doc(hidden)]
    #[error("the block's parts do not add up to its size")]
    WrongLength,
    #[doc(hidden)]
    #[error("a code length is out of range")]
    CodeLength,
    #[doc(hidden)]
    #[error("the code lengths make an over-full code")]
    OverfullCode,
    #[doc(hidden)]
    #[error("the code lengths make an incomplete code")]
    IncompleteCode,
    #[doc(hidden)]
    #[error("unknown plane layout {layout:#04x}")]
    PlaneLayout { layout: u8 },
    #[doc(hidden)]
    #[error("a match points outside its block")]
    MatchOutsideBlock,
    #[doc(hidden)]
    #[error("an adaptive block does not fit the blocks before it")]
    AdaptiveGroup,
}

impl Damage {
    pub(crate) fn at(self, offset: u64) -> Error {
        Error::Damaged {
            offset,
            cause: self,
        }
    }

    /// Every size from the input passes through here before anything is allocated for it.
    pub(crate) fn check_size(size: u64, limit: usize) -> Result<usize, Self> {
        let limit = limit as u64;
        if size <= limit {
            Ok(size as usize)
        } else {
            Err(Self::TooLarge { size, limit })
        }
    }
}
