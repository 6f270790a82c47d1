//! The things that get codewords.

use std::sync::Arc;

/// One item of a source. A name that spells a single byte is that byte, so a code made from typed
/// weights fits a file, and the other way round.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Letter {
    Byte(u8),
    Name(Arc<str>),
}

impl Letter {
    pub fn as_bytes(&self) -> &[u8] {
        match self {
            Self::Byte(byte) => std::slice::from_ref(byte),
            Self::Name(name) => name.as_bytes(),
        }
    }
}

impl From<char> for Letter {
    fn from(character: char) -> Self {
        match character.encode_utf8(&mut [0; 4]) {
            text if text.len() == 1 => Self::Byte(character as u8),
            text => Self::Name(Arc::from(&*text)),
        }
    }
}

/// What the letters of a file or a string are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Byte,
    /// Of UTF-8 text.
    Character,
}

impl Unit {
    /// The letter for a byte's value or a code point.
    pub fn letter(self, number: u32) -> Letter {
        let character = char::from_u32(number).filter(|_| self == Self::Character);
        character.map_or(Letter::Byte(number as u8), Letter::from)
    }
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

    /// The bytes that spell it.
    pub fn size(&self) -> usize {
        self.0.iter().map(|letter| letter.as_bytes().len()).sum()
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
