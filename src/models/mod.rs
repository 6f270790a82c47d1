//! Models turn bytes into streams that a Huffman code suits better, and back.
//!
//! Each is a [`Codec`], with a row in the table below, from which the [`chooser`](crate::chooser)
//! picks. A model may hand a stream to the chooser again, as a *child*.

mod adaptive;
mod bytes;
mod code;
mod columns;
mod lengths;
pub mod linked;
pub mod lz;
mod pairs;
pub mod planes;
pub mod primed;
mod runs;
mod utf16;

use crate::codec::level::Level;
use crate::codec::{Codec, Decoding, Encoding, ModelRef};
use crate::far::payload as far;
use crate::simd::Simd;

macro_rules! models {
    ($($model:ident = $number:literal, $name:literal, $codec:expr;)*) => {
        /// How a block or a child is stored. The values are the method numbers of the format.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Model {
            $($model = $number,)*
        }

        const TABLE: &[ModelRef] = &[$(ModelRef { number: $number, codec: &$codec },)*];

        impl Model {
            pub const ALL: &[Self] = &[$(Self::$model,)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$model => $name,)*
                }
            }

            pub(crate) fn codec(self) -> &'static dyn Codec {
                match self {
                    $(Self::$model => &$codec,)*
                }
            }
        }
    };
}

// An earlier row wins a tie. A name stands for its first row.
models! {
    Utf16 = 17, "utf16", utf16::Utf16;
    Runs = 3, "runs", runs::Runs;
    Planes = 8, "planes", planes::Planes::Described;
    Columns = 16, "columns", columns::Columns::WithPadding;
    Lz = 15, "lz", lz::Lz::Sections;
    Code = 9, "code", code::Code;
    Bytes = 1, "bytes", bytes::Bytes;
    Stored = 0, "stored", bytes::Stored;
    Pairs = 4, "pairs", pairs::Pairs;
    Adaptive = 5, "adaptive", adaptive::Adaptive;
    SimplePlanes = 2, "planes", planes::Planes::Simple;
    PlainColumns = 10, "columns", columns::Columns::Plain;
    PlainLz = 7, "lz", lz::Lz::WithHeader;
    FixedLz = 6, "lz", lz::Lz::Fixed;
    Far = 11, "far", far::Far;
    Linked = 12, "linked", linked::Linked::Parts;
    LinkedLz = 13, "linked", linked::Linked::Matches;
    Primed = 14, "primed", primed::Primed;
}

impl From<Model> for ModelRef {
    fn from(model: Model) -> Self {
        Self {
            number: model as u8,
            codec: model.codec(),
        }
    }
}

impl Encoding {
    pub fn new(simd: Simd, level: &'static Level) -> Self {
        Self::among(TABLE, simd, level)
    }
}

impl Decoding {
    pub fn new(simd: Simd) -> Self {
        Self::among(TABLE, simd)
    }
}

impl Model {
    pub fn from_number(number: u8) -> Option<Self> {
        Self::ALL.iter().copied().find(|&it| it as u8 == number)
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|it| it.name() == name)
    }

    /// The most working memory that it takes to decode `len` bytes, with any children.
    pub fn decoding_memory(self, len: usize) -> usize {
        let codec = self.codec();
        // The layouts of one model share its space.
        let firsts = (Self::ALL.iter()).filter(|&&it| Self::named(it.name()) == Some(it));
        let others = firsts.map(|model| model.codec());
        let children = others.filter(|child| codec.height().holds(child.height()));
        // Each model keeps its own space, so those of different children add up.
        codec.memory(len) + children.map(|child| child.memory(len)).sum::<usize>()
    }
}
