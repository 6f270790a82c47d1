//! Everything that can go wrong.

use std::io::{self, ErrorKind};

use crate::common::{Fingerprint, Method};

/// Why compression or decompression failed. The message is complete but for the file's name.
///
/// Offsets count bytes of the compressed input, from where huff began to read it.
///
/// It converts to an [`io::Error`]. A reader's or writer's own error comes back as it was. Any
/// other is wrapped, so that [`io::Error::downcast`] gives it back, and has one of these kinds:
///
/// | Kind | Cause |
/// | --- | --- |
/// | `UnexpectedEof` | The input is empty or cut short. |
/// | `InvalidData` | The input is damaged, or in a format that this release cannot read. |
/// | `InvalidInput` | The options, the base or the range are wrong. |
/// | `Unsupported` | The CPU lacks the kernel, or a gzip file cannot be read in this way. |
/// | `FileTooLarge` | The output would pass its limit. |
/// | `OutOfMemory` | The address space or the limit on the window is too small. |
/// | `Other` | The base cannot be read or unpacked. |
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The reader failed.
    #[error("cannot read: {0}")]
    Read(io::Error),
    /// The writer failed.
    #[error("cannot write: {0}")]
    Write(io::Error),
    /// [`Options::address_space`](crate::Options::address_space) is too small for one thread.
    #[error(
        "not enough memory: this needs up to {} MiB, and the process's limit leaves {} MiB",
        needed.div_ceil(1 << 20),
        available >> 20
    )]
    OutOfMemory {
        /// The most bytes that the work may take.
        needed: u64,
        /// The bytes that were allowed.
        available: u64,
    },
    /// The system would not give the memory for a window or an index.
    #[error("not enough memory: the system refused {} MiB", size.div_ceil(1 << 20))]
    MapRefused {
        /// The bytes that were asked for.
        size: u64,
    },
    /// A window is over [`Options::max_window`](crate::Options::max_window), or over 2 GiB.
    #[error("a window of {window} bytes is over the limit of {limit} bytes")]
    WindowLimit {
        /// The window, in bytes.
        window: u64,
        /// The limit, in bytes.
        limit: u64,
    },
    /// The output would pass [`Options::max_output`](crate::Options::max_output).
    #[error("the decompressed data is over the limit of {limit} bytes")]
    OutputLimit {
        /// The limit, in bytes.
        limit: u64,
    },

    /// The file needs [`Options::base`](crate::Options::base).
    #[error("it was stored against a base ({needed}), and none was given")]
    BaseMissing {
        /// That base.
        needed: Fingerprint,
    },
    /// The base is another, or has changed since the file was made.
    #[error("wrong or changed base: it was stored against {needed}, and this one has {found}")]
    WrongBase {
        /// The base that the file needs.
        needed: Fingerprint,
        /// The one that was given.
        found: Fingerprint,
    },
    /// The base has changed since these options first read it.
    #[error("the base changed while it was in use")]
    BaseChanged,
    /// The base's reader failed.
    #[error("cannot read the base: {0}")]
    ReadBase(io::Error),
    /// The base is compressed, and decompressing it gave this error.
    #[error("cannot unpack the base: {0}")]
    UnpackBase(Box<Error>),

    /// The gzip format has no place for a window or a base.
    #[error("a gzip file can have neither a long window nor a base")]
    GzipCannotCopy,
    /// The level is not from 1 to 9.
    #[error("there is no level {level}: levels run from 1 to 9")]
    Level {
        /// The level that was asked for.
        level: u8,
    },
    /// The gzip format has no place for this method.
    #[error("a gzip file cannot use the method {method}: choose auto, bytes or lz")]
    GzipMethod {
        /// The method that was asked for.
        method: Method,
    },
    /// `HUFF_SIMD` holds a name that huff does not know.
    #[error("HUFF_SIMD: unknown kernel {name:?}: choose portable, avx2, avx512 or neon")]
    UnknownKernel {
        /// The value of `HUFF_SIMD`.
        name: String,
    },
    /// `HUFF_SIMD` names a kernel that this CPU cannot run.
    #[error("HUFF_SIMD: this CPU does not support the {name} kernel")]
    UnsupportedKernel {
        /// The value of `HUFF_SIMD`.
        name: String,
    },

    /// The compressed input has no bytes at all.
    #[error("not a huff file: it is empty (no header at offset 0)")]
    Empty,
    /// The input is in no format that huff knows.
    #[error("not a huff file: no huff or gzip header at offset 0")]
    NotHuff,
    /// The input is in another tool's format.
    #[error("not a huff file: the header at offset 0 is that of the {format} format")]
    OtherFormat {
        /// Its name, such as `zstd`.
        format: &'static str,
    },
    /// A frame has a format version that this release cannot read.
    #[error("unknown format version {version} at offset {offset}: a newer huff may read it")]
    UnknownVersion {
        /// The frame's version.
        version: u8,
        /// Where the header starts.
        offset: u64,
    },
    /// A frame has flags that this release does not know.
    #[error("unknown frame flags {flags:#04x} at offset {offset}: a newer huff may read them")]
    UnknownFlags {
        /// The frame's flags.
        flags: u8,
        /// Where the header starts.
        offset: u64,
    },
    /// A block has a method that this release does not know.
    #[error("unknown method {method} at offset {offset}: a newer huff may read it")]
    UnknownMethod {
        /// The method's number.
        method: u8,
        /// Where the header starts.
        offset: u64,
    },
    /// The input ends inside a frame.
    #[error("truncated: the data ends unexpectedly at offset {offset}")]
    Truncated {
        /// Where the input ends.
        offset: u64,
    },
    /// Something other than a frame follows the last frame.
    #[error("trailing garbage after the compressed data, at offset {offset}")]
    TrailingGarbage {
        /// Where the last frame ends.
        offset: u64,
    },
    /// The header or block that starts at `offset` is damaged.
    #[error("damaged at offset {offset}: {cause}")]
    Damaged {
        /// Where the header starts.
        offset: u64,
        /// What is wrong.
        cause: Damage,
    },
    /// A gzip file is damaged at or before `offset`.
    #[error("damaged gzip data at or before offset {offset}: {cause}")]
    DamagedGzip {
        /// Where the damage was noticed.
        offset: u64,
        /// What is wrong. Its kind is `InvalidData` if the data decodes, but does not match its
        /// checksum or size.
        cause: io::Error,
    },

    /// Ranges, seeking and salvage need huff's own format.
    #[error("a gzip file has no independent blocks, so it can only be read whole")]
    GzipHasNoBlocks,
    /// A range starts after the end of the original.
    #[error("the range starts at byte {start}, past the end of the original ({size} bytes)")]
    RangePastEnd {
        /// Where the range starts in the original.
        start: u64,
        /// The size of the original.
        size: u64,
    },
}

impl Error {
    /// A copy, as far as an [`io::Error`] can be copied.
    pub(crate) fn duplicate(&self) -> Self {
        let copy = |error: &io::Error| io::Error::new(error.kind(), error.to_string());
        match *self {
            Self::Read(ref error) => Self::Read(copy(error)),
            Self::Write(ref error) => Self::Write(copy(error)),
            Self::OutOfMemory { needed, available } => Self::OutOfMemory { needed, available },
            Self::OutputLimit { limit } => Self::OutputLimit { limit },
            Self::MapRefused { size } => Self::MapRefused { size },
            Self::WindowLimit { window, limit } => Self::WindowLimit { window, limit },
            Self::BaseMissing { needed } => Self::BaseMissing { needed },
            Self::WrongBase { needed, found } => Self::WrongBase { needed, found },
            Self::BaseChanged => Self::BaseChanged,
            Self::ReadBase(ref error) => Self::ReadBase(copy(error)),
            Self::UnpackBase(ref cause) => Self::UnpackBase(Box::new(cause.duplicate())),
            Self::GzipCannotCopy => Self::GzipCannotCopy,
            Self::Level { level } => Self::Level { level },
            Self::GzipMethod { method } => Self::GzipMethod { method },
            Self::UnknownKernel { ref name } => Self::UnknownKernel { name: name.clone() },
            Self::UnsupportedKernel { ref name } => Self::UnsupportedKernel { name: name.clone() },
            Self::Empty => Self::Empty,
            Self::NotHuff => Self::NotHuff,
            Self::OtherFormat { format } => Self::OtherFormat { format },
            Self::UnknownVersion { version, offset } => Self::UnknownVersion { version, offset },
            Self::UnknownFlags { flags, offset } => Self::UnknownFlags { flags, offset },
            Self::UnknownMethod { method, offset } => Self::UnknownMethod { method, offset },
            Self::Truncated { offset } => Self::Truncated { offset },
            Self::TrailingGarbage { offset } => Self::TrailingGarbage { offset },
            Self::Damaged { offset, cause } => Self::Damaged { offset, cause },
            Self::DamagedGzip { offset, ref cause } => Self::DamagedGzip {
                offset,
                cause: copy(cause),
            },
            Self::GzipHasNoBlocks => Self::GzipHasNoBlocks,
            Self::RangePastEnd { start, size } => Self::RangePastEnd { start, size },
        }
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        let kind = match error {
            Error::Read(own) | Error::Write(own) => return own,
            Error::OutOfMemory { .. } | Error::MapRefused { .. } | Error::WindowLimit { .. } => {
                ErrorKind::OutOfMemory
            }
            Error::OutputLimit { .. } => ErrorKind::FileTooLarge,
            Error::ReadBase(_) | Error::UnpackBase(_) => ErrorKind::Other,
            Error::Level { .. }
            | Error::GzipCannotCopy
            | Error::BaseMissing { .. }
            | Error::WrongBase { .. }
            | Error::BaseChanged
            | Error::GzipMethod { .. }
            | Error::UnknownKernel { .. }
            | Error::RangePastEnd { .. } => ErrorKind::InvalidInput,
            Error::UnsupportedKernel { .. } | Error::GzipHasNoBlocks => ErrorKind::Unsupported,
            Error::Empty | Error::Truncated { .. } => ErrorKind::UnexpectedEof,
            Error::NotHuff
            | Error::OtherFormat { .. }
            | Error::UnknownVersion { .. }
            | Error::UnknownFlags { .. }
            | Error::UnknownMethod { .. }
            | Error::TrailingGarbage { .. }
            | Error::Damaged { .. }
            | Error::DamagedGzip { .. } => ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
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
    #[error("a frame breaks off and starts again with the same blocks, which are written once")]
    Restart,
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
    #[error("method {method} cannot be nested here")]
    Child { method: u8 },
    #[doc(hidden)]
    #[error("a match points outside its block")]
    MatchOutsideBlock,
    #[doc(hidden)]
    #[error("a copy points outside the window or the base")]
    CopyOutside,
    #[doc(hidden)]
    #[error("the block copies from one that is damaged or lost")]
    SourceLost,
    #[doc(hidden)]
    #[error("the block's count of copied bytes does not fit the blocks before it")]
    CopiedSoFar,
    #[doc(hidden)]
    #[error("the description of the block's columns does not fit their contents")]
    Columns,
    #[doc(hidden)]
    #[error("an adaptive or linked block does not fit the blocks before it")]
    Group,
}

impl Damage {
    pub(crate) fn at(self, offset: u64) -> Error {
        Error::Damaged {
            offset,
            cause: self,
        }
    }

    /// Refuses the input with this cause, unless it `is_sound`.
    #[inline(always)]
    pub(crate) fn unless(self, is_sound: bool) -> Result<(), Self> {
        if is_sound { Ok(()) } else { Err(self) }
    }

    /// Holds a size from the input to its limit, before anything is allocated for it.
    pub(crate) fn check_size(size: u64, limit: usize) -> Result<usize, Self> {
        let limit = limit as u64;
        Self::TooLarge { size, limit }.unless(size <= limit)?;
        Ok(size as usize)
    }
}
