//! What can be wrong with a DEFLATE stream.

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
