//! What the encoder found, for people to read. It starts the payload, and decoding ignores it.

use std::fmt;

use super::template::Template;

/// A column that has under one value for so many of the longest one's is only stray lines.
const STRAY_SHARE: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Numbers,
    Times,
    Words,
}

impl Kind {
    const ALL: [(Self, &str); 3] = [
        (Self::Numbers, "numbers"),
        (Self::Times, "times"),
        (Self::Words, "words"),
    ];

    pub fn of(template: &Template) -> Self {
        let is_calendar = |radix| matches!(radix, 32 | 60);
        if template.groups.iter().any(|it| is_calendar(it.radix.value)) {
            Self::Times
        } else {
            Self::Numbers
        }
    }
}

/// Of a block's sections, the one with the most values stands for all.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Summary {
    values: usize,
    is_table: bool,
    counts: [u16; 3],
}

impl Summary {
    pub const SIZE: usize = 7;

    /// From the kind of each column and the number of its values.
    pub fn of(is_table: bool, columns: &[(Kind, usize)]) -> Self {
        let longest = columns.iter().map(|it| it.1).max().unwrap_or(0);
        let main = || columns.iter().filter(|it| STRAY_SHARE * it.1 > longest);
        Self {
            values: main().map(|it| it.1).sum(),
            is_table,
            counts: Kind::ALL.map(|(kind, _)| main().filter(|it| it.0 == kind).count() as u16),
        }
    }

    pub fn to_bytes(self) -> [u8; Self::SIZE] {
        let mut bytes = [self.is_table.into(); Self::SIZE];
        bytes[1..].copy_from_slice(self.counts.map(u16::to_le_bytes).as_flattened());
        bytes
    }

    pub fn from_bytes(bytes: [u8; Self::SIZE]) -> Self {
        Self {
            values: 0,
            is_table: bytes[0] == 1,
            counts: [1, 3, 5].map(|at| u16::from_le_bytes([bytes[at], bytes[at + 1]])),
        }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let total: u32 = self.counts.iter().map(|&count| u32::from(count)).sum();
        let what = match self.is_table {
            true => "a table of",
            false => "records with",
        };
        let plural = if total == 1 { "" } else { "s" };
        write!(f, "{what} {total} column{plural}")?;
        let used = self.counts.iter().zip(Kind::ALL).filter(|it| *it.0 > 0);
        for (index, (count, (_, name))) in used.enumerate() {
            let mark = if index == 0 { ':' } else { ',' };
            write!(f, "{mark} {count} of {name}")?;
        }
        Ok(())
    }
}
