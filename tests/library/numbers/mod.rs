//! With no flags, huff finds the shape of numbers, and searches for matches only where they gain.

mod any_shape;
mod choosing;
mod shapes;
mod support;
