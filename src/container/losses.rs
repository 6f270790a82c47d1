//! What salvage reports.

use std::fmt;
use std::ops::Range;

use crate::common::{Error, Summary};

pub const MOST_LOSSES_LISTED: usize = 1000;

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
    /// Whether more may be missing here than `extent` counts. Damage that takes a header can take
    /// the end of one joined frame and the start of the next as well, and leave no sign of it.
    pub may_be_more: bool,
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
    /// Any number of bytes may be missing, since a frame's end or a whole frame may be gone.
    Unknown {
        /// Where they belong.
        from: u64,
    },
    /// A block has turned up after its place was passed. It moves what follows.
    Misplaced {
        /// Where it was written.
        at: u64,
        /// How many bytes it has.
        size: u64,
    },
    /// These bytes looked like one frame, but its end marker shows that they are from several.
    /// Any number of bytes may be missing between their blocks.
    Spliced(Range<u64>),
}

impl fmt::Display for Loss {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&match self.extent {
            Extent::Nothing => "no block lost".into(),
            Extent::Zeroed(Range { start, end }) => {
                let (last, size) = (end - 1, end - start);
                format!("lost bytes {start} to {last} (range {start}:{size}), filled with zeros")
            }
            Extent::Absent { at, size } => {
                format!("lost {size} bytes at byte {at}, not filled, so what follows comes early")
            }
            Extent::Unknown { from } => {
                format!("lost whatever stood at byte {from}: its length is unknown")
            }
            Extent::Misplaced { at, size } => {
                format!("{size} of the lost bytes turned up late, at byte {at}")
            }
            Extent::Spliced(Range { start, end }) => format!(
                "lost an unknown length between bytes {start} and {end}, which mix several frames"
            ),
        })?;
        if self.may_be_more && matches!(self.extent, Extent::Zeroed(_) | Extent::Absent { .. }) {
            write!(out, ", and more if two joined files met there")?;
        }
        write!(out, " ({})", self.cause)
    }
}

/// The report while it is being made.
#[derive(Default)]
pub struct Ledger {
    /// The size of the output so far.
    pub written: u64,
    losses: Vec<Loss>,
    more_losses: u64,
    /// Where the latest frame starts in the output, and in `losses`.
    frame_start: u64,
    frame_losses: usize,
    /// Which of its losses would be exact, if it turned out to be one frame.
    doubts: Vec<usize>,
}

impl Ledger {
    pub fn start_frame(&mut self) {
        (self.frame_start, self.frame_losses) = (self.written, self.losses.len());
        self.doubts.clear();
    }

    pub fn is_clean(&self) -> bool {
        self.losses.is_empty()
    }

    pub fn is_frame_clean(&self) -> bool {
        self.losses.len() == self.frame_losses
    }

    pub fn list(&mut self, extent: Extent, cause: Error) {
        let may_be_more = matches!(extent, Extent::Unknown { .. } | Extent::Spliced(_));
        match self.losses.len() < MOST_LOSSES_LISTED {
            true => self.losses.push(Loss {
                extent,
                cause,
                may_be_more,
            }),
            false => self.more_losses += 1,
        }
    }

    pub fn list_unknown(&mut self, cause: Error) {
        self.list(Extent::Unknown { from: self.written }, cause);
    }

    pub fn list_restart(&mut self, cause: Error) {
        let from = self.frame_start;
        self.list(Extent::Unknown { from }, cause);
    }

    pub fn list_splice(&mut self, cause: Error) {
        self.list(Extent::Spliced(self.frame_start..self.written), cause);
    }

    /// For a place that may hide a joint, until [`confirm_frame`](Self::confirm_frame).
    pub fn list_in_doubt(&mut self, extent: Extent, cause: Error) {
        let index = self.losses.len();
        match extent {
            Extent::Nothing => self.list_unknown(cause),
            _ => self.list(extent, cause),
        }
        if let Some(loss) = self.losses.get_mut(index) {
            loss.may_be_more = true;
            self.doubts.push(index);
        }
    }

    /// The end marker has vouched for the header of every block.
    pub fn confirm_frame(&mut self) {
        for index in self.doubts.drain(..) {
            let loss = &mut self.losses[index];
            loss.may_be_more = false;
            if let Extent::Unknown { .. } = loss.extent {
                loss.extent = Extent::Nothing;
            }
        }
    }

    pub fn into_report(self, compressed_size: u64) -> Salvage {
        Salvage {
            summary: Summary {
                original_size: self.written,
                compressed_size,
            },
            losses: self.losses,
            more_losses: self.more_losses,
        }
    }
}
