//! Tells from a few lines how the text around them is best cut.

use std::ops::Range;

use super::table::{Dialect, Scanner};
use crate::analysis::sample::middle;
use crate::models::columns::value::{LINE_END, positions};
use crate::simd::{Simd, pass, set_bits};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    Table(Dialect),
    Words,
    /// No structure shows.
    Lines,
}

/// The rarer in other text, the earlier.
const SEPARATORS: [u8; 4] = [b'\t', b'|', b';', b','];

/// Each stretch is judged by a sample from its middle, which is longer if its lines are.
const STRETCH: usize = 128 * 1024;
const SAMPLES: [usize; 2] = [1024, 8192];
/// For longer lines still, if they have numbers.
const WIDE_SAMPLE: usize = 32 * 1024;
/// More control characters than this in its first glance rule text out.
const MAX_CONTROLS: u32 = 5;
const MIN_LINES: usize = 5;

/// Lines of up to so many fields are a table only with numbers, and if the fields are this short. A
/// log may have a comma in each line too.
const FEW_FIELDS: usize = 4;
const SHORT_FIELD: usize = 24;
/// Other text with a structure has a digit or a key in every so many bytes.
const BYTES_PER_DIGIT: usize = 16;
const BYTES_PER_KEY: usize = 64;

/// Cuts `text` at line ends, into ranges of one syntax each.
pub fn survey(simd: Simd, text: &[u8]) -> Vec<(Range<usize>, Syntax)> {
    let stretch = text.len().div_ceil(text.len().div_ceil(STRETCH));
    let mut found: Vec<_> = pass!(FindSyntax, simd, |simd| {
        let mut found = Vec::new();
        for stretch in text.chunks(stretch) {
            found.push(syntax_of(simd, stretch));
        }
        found
    });
    // One sample may have met a comment or a stack trace.
    let samples = found.clone();
    for (index, own) in found.iter_mut().enumerate() {
        let beside = [index.wrapping_sub(1), index + 1].map(|index| samples.get(index).copied());
        *own = match beside {
            [Some(before), Some(after)] if before == after => before,
            _ if *own == Syntax::Lines && beside.contains(&Some(Syntax::Words)) => Syntax::Words,
            _ => *own,
        };
    }
    let (mut ranges, mut start, mut stretches) = (Vec::new(), 0, 0);
    for alike in found.chunk_by(PartialEq::eq) {
        stretches += alike.len();
        let end = text.len().min(stretches * stretch);
        let nearby = &text[end..text.len().min(end + stretch / 2)];
        if let Some(more) = memchr::memchr(LINE_END, nearby).or(nearby.is_empty().then_some(0)) {
            ranges.push((start..end + more, alike[0]));
            start = end + more;
        }
    }
    ranges
}

#[inline(always)]
fn syntax_of(simd: Simd, stretch: &[u8]) -> Syntax {
    let is_control = |byte: u8| (byte < b' ') & !(b'\t'..=b'\r').contains(&byte);
    let glance = middle(stretch, 128).as_chunks::<64>().0.iter();
    if glance
        .map(|bytes| positions(bytes, is_control).count_ones())
        .sum::<u32>()
        > MAX_CONTROLS
    {
        return Syntax::Lines;
    }
    let has_lines = |sample: &&[u8]| memchr::memchr_iter(LINE_END, sample).count() > MIN_LINES;
    let samples = SAMPLES.map(|len| middle(stretch, len));
    let with_lines = samples.into_iter().find(has_lines);
    let sample = with_lines.unwrap_or(samples[1]);
    let (mut digits, mut keys) = (0, 0);
    for bytes in sample.as_chunks::<64>().0 {
        digits += positions(bytes, |byte| byte.is_ascii_digit()).count_ones() as usize;
        let quotes = simd.equal(bytes, &[b'"'; 64]);
        // A quote within a quoted field of a table is doubled.
        keys +=
            (simd.equal(bytes, &[b':'; 64]) & quotes << 1 & !(quotes << 2)).count_ones() as usize;
    }
    let has_numbers = digits * BYTES_PER_DIGIT >= sample.len();
    if keys * BYTES_PER_KEY < sample.len() {
        let is_wide = with_lines.is_none() && has_numbers;
        let sample = if is_wide {
            middle(stretch, WIDE_SAMPLE)
        } else {
            sample
        };
        let has_bare_returns = memchr::memchr(LINE_END, sample).is_none();
        for separator in SEPARATORS {
            let dialect = Dialect {
                separator,
                has_bare_returns,
            };
            if is_table(simd, sample, dialect, has_numbers) {
                return Syntax::Table(dialect);
            }
        }
    }
    if digits * BYTES_PER_DIGIT + keys * BYTES_PER_KEY >= sample.len() {
        Syntax::Words
    } else {
        Syntax::Lines
    }
}

#[inline(always)]
fn is_table(simd: Simd, sample: &[u8], dialect: Dialect, has_numbers: bool) -> bool {
    let mut scanner = Scanner::new(dialect);
    let (mut lines, mut steady, mut fields) = (0, 0, 0);
    let (mut line_start, mut last_width, mut amid_words) = (0, 0, 0);
    for bytes in sample.as_chunks().0 {
        let (mut field_ends, line_ends) = scanner.ends(simd, bytes);
        let spaces = simd.equal(bytes, &[b' '; 64]) & !(field_ends << 1);
        amid_words +=
            (positions(bytes, |byte| byte.is_ascii_digit()) & spaces << 1).count_ones() as usize;
        // Separators at the start of a line only indent it, and an empty line counts neither way.
        let leading = field_ends
            & !field_ends.wrapping_add((line_ends & !(line_ends << 1)) << 1 & field_ends);
        field_ends &= !leading;
        for position in set_bits(line_ends & field_ends) {
            let line_end = fields + (field_ends << (63 - position)).count_ones() as usize;
            let width = line_end - std::mem::replace(&mut line_start, line_end);
            if width > 1 {
                steady += usize::from(width.abs_diff(last_width) <= width / 4);
                last_width = width;
            }
            lines += 1;
        }
        fields += field_ends.count_ones() as usize;
    }
    let is_dense = last_width > FEW_FIELDS || has_numbers && fields * SHORT_FIELD >= sample.len();
    // In a table, most lines are as wide as the one before. In a log, numbers stand among words.
    lines >= 3 && 2 * amid_words <= fields && 2 * steady >= lines - 1 && is_dense
}
