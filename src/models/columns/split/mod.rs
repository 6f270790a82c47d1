//! Cuts text into fields. Any cuts are right, since the decoder only joins the pieces. Good ones
//! put values of one kind in one column.
//!
//! [`syntax`] tells what kind of text it is. In a [`table`], or where that is [`aligned`], a value's
//! position gives its column. Elsewhere the [`words`] before it do, by a [`grammar`].

mod aligned;
mod grammar;
mod markup;
mod stanzas;
mod syntax;
mod table;
mod tokens;
mod words;

pub use syntax::{Syntax, survey};

use std::ops::Range;

use super::value::Value;
use crate::codec::Work;
use crate::simd::Simd;

/// The number of a slot fits two bytes of seven bits.
pub const MAX_SLOTS: usize = 1 << 14;

const WORK_PER_FIELD: usize = 20;
const WORK_PER_SURPRISE: usize = 300;

/// Some constant text, and the column that the value after it goes to.
#[derive(Clone, Copy)]
pub struct Slot {
    pub text: Value,
    /// Any number of a slot. Those with the same one share their column.
    pub column: u16,
}

/// The fields of one section.
#[derive(Default)]
pub struct Fields {
    pub slots: Vec<Slot>,
    /// For each field, its slot and where its value ends.
    pub order: Vec<u16>,
    pub ends: Vec<u32>,
    most: usize,
    joins_constants: bool,
    /// How many of them had a slot that was not guessed.
    pub surprises: usize,
}

impl Fields {
    /// What it takes to find them and to model their values.
    pub fn work(&self) -> Work {
        (WORK_PER_FIELD * self.order.len() + WORK_PER_SURPRISE * self.surprises) as Work
    }

    /// A slot with a column of its own, unless it is given one.
    fn add_slot(&mut self, text: Value, column: Option<u16>) -> u16 {
        let number = self.slots.len() as u16;
        let column = column.unwrap_or(number);
        self.slots.push(Slot { text, column });
        number
    }
}

#[derive(Default)]
pub struct Splitter {
    pub fields: Fields,
    tables: table::Tables,
    aligned: aligned::Aligned,
    words: words::Words,
}

impl Splitter {
    /// Starts a section of at most so many fields.
    pub fn start(&mut self, most_fields: usize, joins_constants: bool) {
        self.fields.joins_constants = joins_constants;
        self.fields.slots.clear();
        self.fields.order.clear();
        self.fields.ends.clear();
        (self.fields.most, self.fields.surprises) = (most_fields, 0);
        self.tables.clear();
        self.aligned.clear();
        self.words.clear();
    }

    /// Adds the fields of `range`. Returns where they end, which is sooner if the section is full.
    pub fn split(&mut self, simd: Simd, syntax: Syntax, text: &[u8], range: Range<usize>) -> usize {
        let (start, fields) = (range.start, &mut self.fields);
        let (tables, words) = (&mut self.tables, &mut self.words);
        match syntax {
            Syntax::Table(dialect) => tables.split(simd, dialect, text, range, fields),
            Syntax::Lines => tables.split(simd, table::Dialect::LINES, text, range, fields),
            Syntax::Aligned => self.aligned.split(text, range, fields),
            Syntax::Words => words.split::<tokens::Tokens>(simd, text, range, fields),
            Syntax::Markup => words.split::<markup::Markup>(simd, text, range, fields),
            Syntax::Stanzas => words.split::<stanzas::Stanzas>(simd, text, range, fields),
        }
        fields.ends.last().map_or(start, |&end| end as usize)
    }
}
