pub mod canonical;
pub mod tree;
