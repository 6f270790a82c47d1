//! Text that a program wrote: tables, logs and JSON. It is numbers and a few words in a fixed frame.
//!
//! The text is a series of *fields*. A field is a *slot*, which is some constant text, and then a
//! *value*. A section stores its slots, their order, and their values as *columns*.
//!
//! [`split`] cuts text into fields, and [`mod@write`] sorts their values into columns. [`read`] and
//! [`join`] undo that. A column is [`lines`] of text, or else integers: those of a [`dictionary`],
//! or those that a [`template`] prints. [`predict`] guesses each of them, [`symbols`] says what is
//! left, and [`integers`] hands that on. Any column may leave its [`padding`] aside.

mod dictionary;
mod digits;
mod exceptions;
mod guess;
mod infer;
mod integers;
mod join;
mod lines;
mod padding;
mod parse;
mod predict;
mod print;
mod read;
mod read_column;
mod split;
mod summary;
mod symbols;
mod template;
mod trial;
mod value;
mod write;
mod write_column;

use std::ops::Range;

use crate::analysis::Segment;
use crate::analysis::sample::Sample;
use crate::codec::{Codec, Decoding, Encoding, Entry, Forecast, Height, Work};
use crate::common::{Buffer, Cursor, Damage};
use split::{Splitter, Syntax};
use summary::{Kind, Summary};
use value::{LINE_END, MARGIN};

const MAX_SECTION_SIZE: usize = 4 << 20;
/// A column within so many others is text.
const DEEPEST: usize = 3;
/// What the values of a section may take for each field, beyond the size of the section.
const TEXT_PER_FIELD: usize = 52;
/// The decoder's lists of values, keys and the like, for each field. A child of integers can be a
/// little longer than a short block, which this covers too.
const LISTS_PER_FIELD: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Coding {
    Text = 0,
    Dictionary = 1,
    Numbers = 2,
}

impl Coding {
    /// By their numbers.
    const ALL: [Self; 3] = [Self::Text, Self::Dictionary, Self::Numbers];
}

/// A slot's number in a row. Neither byte can be a line end or a digit.
#[inline(always)]
fn slot_bytes(slot: u16) -> [u8; 2] {
    (slot & 0x7f | slot << 1 & 0x7f00 | 0x8080).to_le_bytes()
}

#[inline(always)]
fn slot_number([low, high]: [u8; 2]) -> usize {
    usize::from(low & 0x7f) | usize::from(high & 0x7f) << 7
}

type Syntaxes = Vec<(Range<usize>, Syntax)>;

#[derive(Default)]
struct Space {
    text: Buffer,
    splitter: Splitter,
    writer: write::Writer,
}

/// Of all the sections of a payload.
#[derive(Default)]
struct Counts {
    columns: usize,
    fields: usize,
    surprises: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Columns {
    WithPadding,
    /// The earlier layout, which is only read.
    Plain,
}

impl Columns {
    /// The most fields in a section of a block of `len` bytes. This bounds the memory of both sides.
    fn most_fields(self, len: usize) -> usize {
        let most = match self {
            Self::WithPadding => 5 << 16,
            Self::Plain => 6 << 16,
        };
        (len + 1).min((1 << 16) + len / 8).min(most)
    }

    /// The most that the values of a section take. Padded ones are held without their spaces too.
    fn most_text(self, size: usize, fields: usize) -> usize {
        (1 + usize::from(self == Self::WithPadding)) * size + TEXT_PER_FIELD * fields
    }
}

impl Codec for Columns {
    fn enter(&self, segment: &Segment, cx: &mut Encoding) -> Option<Entry> {
        (*self == Self::WithPadding).then(|| trial::enter(segment, cx))?
    }

    fn trial(
        &self,
        segment: &Segment,
        entry: &Entry,
        sample: Sample,
        cx: &mut Encoding,
    ) -> Option<Forecast> {
        trial::run(segment, entry, sample, cx)
    }

    fn encode(
        &self,
        segment: &Segment,
        entry: Option<&Entry>,
        cx: &mut Encoding,
        out: &mut Buffer,
    ) {
        let own_entry = entry.filter(|entry| entry.range == segment.range());
        let bytes = segment.bytes;
        match own_entry.and_then(Entry::notes::<trial::Notes>) {
            Some(notes) => encode(bytes, &notes.syntaxes, cx, out),
            None => encode(bytes, &split::survey(cx.simd(), bytes), cx, out),
        };
    }

    fn decode(
        &self,
        input: &mut Cursor,
        len: usize,
        cx: &mut Decoding,
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        input.take(Summary::SIZE)?;
        let (end, most_fields) = (out.len() + len, self.most_fields(len));
        out.spare(len + MARGIN);
        cx.with(|cx, reader: &mut read::Reader| {
            while out.len() < end {
                reader.read(input, *self, end - out.len(), most_fields, cx, out)?;
            }
            Ok(())
        })
    }

    fn describe(&self, input: &mut Cursor, _: usize, _: &mut Decoding) -> Option<String> {
        Some(Summary::from_bytes(input.array().ok()?).to_string())
    }

    fn height(&self) -> Height {
        Height::Three
    }

    fn memory(&self, len: usize) -> usize {
        // Both layouts use the same space.
        let size = len.min(MAX_SECTION_SIZE);
        let text = |layout: Self| layout.most_text(size, layout.most_fields(len));
        2 * size
            + text(Self::Plain).max(text(Self::WithPadding))
            + LISTS_PER_FIELD * Self::Plain.most_fields(len)
    }

    fn reaches_far(&self) -> bool {
        true
    }
}

fn with_margins(bytes: &[u8], text: &mut Buffer) {
    text.scratch(bytes.len() + 2 * MARGIN);
    for piece in [&[LINE_END; MARGIN], bytes, &[LINE_END; MARGIN]] {
        text.extend(piece);
    }
}

/// Writes nothing if it gives up.
fn encode(
    bytes: &[u8],
    syntaxes: &Syntaxes,
    cx: &mut Encoding,
    out: &mut Buffer,
) -> Option<Counts> {
    let start = out.len();
    let counts = cx.with(|cx, space| write_sections(bytes, syntaxes, space, cx, out));
    if counts.is_none() {
        out.truncate(start);
    }
    counts
}

/// Stops short once it cannot win.
fn write_sections(
    bytes: &[u8],
    syntaxes: &Syntaxes,
    space: &mut Space,
    cx: &mut Encoding,
    out: &mut Buffer,
) -> Option<Counts> {
    let (text, splitter) = (&mut space.text, &mut space.splitter);
    with_margins(bytes, text);
    let summary_start = out.len();
    out.extend(&[0; Summary::SIZE]);
    let mut summary = Summary::default();
    let effort = &cx.level.columns;
    let most_fields = Columns::WithPadding.most_fields(bytes.len());
    let (mut start, mut counts) = (0, Counts::default());
    while start < bytes.len() {
        let (limit, mut end) = (start + MAX_SECTION_SIZE, start);
        splitter.start(most_fields.min(effort.max_fields), effort.joins_constants);
        let mut is_table = true;
        for (range, syntax) in syntaxes.iter().filter(|(range, _)| range.end > start) {
            let wanted = MARGIN + end..MARGIN + range.end.min(limit);
            end = splitter.split(cx.simd(), *syntax, text, wanted) - MARGIN;
            is_table &= syntax.is_table();
            if end < range.end || end == limit {
                break;
            }
        }
        let (fields, writer) = (&splitter.fields, &mut space.writer);
        cx.work += (end - start) as Work + fields.work();
        let kinds = writer.write(text, MARGIN + start, fields, summary_start, cx, out)?;
        summary = summary.max(Summary::of(is_table, &kinds));
        start = end;
        let share = end as f32 / bytes.len() as f32;
        if cx.is_far_behind((out.len() - summary_start) as f32, share) {
            return None;
        }
        counts.columns += kinds.len();
        counts.fields += fields.order.len();
        counts.surprises += fields.surprises;
    }
    out[summary_start..][..Summary::SIZE].copy_from_slice(&summary.to_bytes());
    Some(counts)
}
