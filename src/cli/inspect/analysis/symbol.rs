//! The things that get codewords.

use std::sync::Arc;

/// One item of a source. A name that spells a single byte is that byte, so a code made from typed
/// weights fits a file, and the other way round.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Letter {
    Byte(u8),
    Name(Arc<str>),
}

/// What one codeword stands for: a block of letters, usually of one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Symbol(Box<[Letter]>);

impl Symbol {
    pub fn of_bytes(bytes: &[u8]) -> Self {
        bytes.iter().copied().map(Letter::Byte).collect()
    }

    pub fn letters(&self) -> &[Letter] {
        &self.0
    }
}

impl FromIterator<Letter> for Symbol {
    fn from_iter<I: IntoIterator<Item = Letter>>(letters: I) -> Self {
        Self(letters.into_iter().collect())
    }
}

/// How many letters make a symbol: from 1 to [`BlockLength::MAX`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct BlockLength(usize);

impl BlockLength {
    pub const SINGLE: Self = Self(1);
    pub const PAIR: Self = Self(2);
    pub const MAX: Self = Self(4);

    pub fn new(letters: usize) -> Option<Self> {
        (1..=Self::MAX.0)
            .contains(&letters)
            .then_some(Self(letters))
    }

    pub fn get(self) -> usize {
        self.0
    }
}
