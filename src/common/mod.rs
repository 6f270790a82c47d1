//! The types that every layer uses.

pub mod buffer;
pub mod choices;
pub mod error;
pub mod limits;
pub mod summary;
