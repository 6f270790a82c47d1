//! What a finished run reports.

/// How many bytes went in and came out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The bytes of the original that were read or written.
    pub original_size: u64,
    /// The bytes of the compressed file that were written, or read and passed over.
    pub compressed_size: u64,
}
