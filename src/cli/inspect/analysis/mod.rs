//! What `huff inspect` computes. Nothing here prints or opens a file.
//!
//! Bytes, characters or weights become a [`Distribution`]. A [`Code`] is built from one distribution,
//! and a [`Table`] lays it against the same one or another. The rest is read off those three.

mod arithmetic;
mod code;
mod compare;
mod count;
mod default;
mod distribution;
mod error;
mod figures;
mod files;
mod memory;
mod shannon_fano;
mod symbol;
mod table;
mod weights;

pub use code::{Code, Spelled, TreeKind};
pub use compare::{Bits, Coder, Comparison, Cost, compare_bytes, compare_weights};
pub use count::{count_blocks, split_blocks};
pub use default::{Choice, Verdict};
pub use distribution::{Distribution, MAX_ALPHABET};
pub use error::AnalysisError;
pub use figures::Figures;
pub use files::{Files, Setting};
pub use memory::Memory;
pub use symbol::{BlockLength, Letter, Symbol, Unit};
pub use table::{Row, Table};
pub use weights::Weights;
