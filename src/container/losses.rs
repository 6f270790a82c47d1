//! What salvage reports.

use std::fmt;
use std::ops::Range;

use crate::common::error::Error;
use crate::common::summary::Summary;

/// What [`salvage`](crate::salvage) recovered, and what it did not.
#[derive(Debug)]
#[non_exhaustive]
pub struct Salvage {
    /// The sizes of the input and of the output, with its zeros.
    pub summary: Summary,
    /// The first thousand places of damage, in order. It is empty if the file was intact.
    pub losses: Vec<Loss>,
    /// How many more there were than `losses` lists.
    pub more_losses: u64,
}

/// One place of damage. It prints as a phrase that says what was lost and why.
#[derive(Debug)]
#[non_exhaustive]
pub struct Loss {
    /// What it cost.
    pub extent: Extent,
    /// The first thing that was wrong at this place.
    pub cause: Error,
}

/// What some damage cost. Positions count bytes of the output.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Extent {
    /// No block was lost.
    Nothing,
    /// These bytes were lost, and zeros stand in their place.
    Zeroed(Range<u64>),
    /// Bytes were lost that the input has no room for. They are not made up for, so what follows
    /// comes early.
    Absent {
        /// Where they belong.
        at: u64,
        /// How many there are.
        size: u64,
    },
    /// A frame's end is gone, and with it any word of its size.
    Unknown {
        /// Where the rest of the frame belongs, if it had more.
        from: u64,
    },
    /// A block that was [`Absent`](Self::Absent) has turned up.
    Misplaced {
        /// Where it was written.
        at: u64,
        /// How many bytes it has.
        size: u64,
    },
}

impl fmt::Display for Loss {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.extent {
            Extent::Nothing => write!(out, "no block lost"),
            Extent::Zeroed(Range { start, end }) => {
                let (last, size) = (end - 1, end - start);
                write!(
                    out,
                    "lost bytes {start} to {last} (range {start}:{size}), filled with zeros"
                )
            }
            Extent::Absent { at, size } => {
                write!(
                    out,
                    "lost {size} bytes at byte {at}, not filled, so what follows comes early"
                )
            }
            Extent::Unknown { from } => {
                write!(out, "lost whatever the frame held from byte {from} on")
            }
            Extent::Misplaced { at, size } => {
                write!(out, "{size} of the lost bytes turned up late, at byte {at}")
            }
        }?;
        write!(out, " ({})", self.cause)
    }
}
