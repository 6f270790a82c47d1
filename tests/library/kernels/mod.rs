//! The vector primitives of each kernel that this CPU has.

mod coder;
mod lz;
