//! Inputs that are made up from a seed.

pub mod data;
pub mod orders;
pub mod programs;
pub mod shapes;
pub mod text;
