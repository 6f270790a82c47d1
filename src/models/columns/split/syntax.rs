//! Tells from a few lines how the text around them is best cut.

use std::ops::Range;

use super::aligned::{self, lines_of};
use super::stanzas;
use super::table::{Dialect, Scanner};
use crate::analysis::sample::middle;
use crate::models::columns::value::{LINE_END, positions};
use crate::simd::{Simd, equal_bytes, pass, set_bits};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    Table(Dialect),
    /// A table whose columns are lined up.
    Aligned,
    /// Logs, JSON and SQL.
    Words,
    Markup,
    Stanzas,
    /// No structure shows.
    Lines,
}

impl Syntax {
    pub fn is_table(self) -> bool {
        matches!(self, Self::Table(_) | Self::Aligned | Self::Lines)
    }

    /// Whether a few lines of it can pass for another of these.
    fn is_doubtful(self) -> bool {
        match self {
            Self::Table(dialect) => dialect.separator == b' ',
            _ => matches!(self, Self::Words | Self::Aligned | Self::Stanzas),
        }
    }
}

/// The rarer in other text, the earlier.
const SEPARATORS: [u8; 4] = [b'\t', b'|', b';', b','];

/// Each stretch is judged by a sample from its middle, which is longer if its lines are.
const STRETCH: usize = 128 * 1024;
/// So many on each side have a say.
const NEARBY: usize = 6;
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
/// Markup has an attribute or the end of an element in every so many.
const BYTES_PER_TAG: usize = 96;

/// A column with fewer rows than a section of this width has would not repay its description.
const MAX_COLUMNS: u16 = 1024;
/// In a table wider than this, fields after the first few may be all of one kind.
const WIDE: usize = 64;
const LEADING_COLUMNS: u16 = 12;

/// Cuts `text` at line ends, into ranges of one syntax each.
pub fn survey(simd: Simd, text: &[u8]) -> Vec<(Range<usize>, Syntax)> {
    let stretch = text.len().div_ceil(text.len().div_ceil(STRETCH));
    let samples: Vec<_> = pass!(FindSyntax, simd, |simd| {
        let mut found = Vec::new();
        for stretch in text.chunks(stretch) {
            found.push(syntax_of(simd, stretch));
        }
        found
    });
    let found = Vec::from_iter((0..samples.len()).map(|index| smoothed(&samples, index)));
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

/// The syntax of a stretch in the light of those around it, since each change starts new columns.
fn smoothed(samples: &[Syntax], index: usize) -> Syntax {
    let around = &samples[index.saturating_sub(NEARBY)..samples.len().min(index + NEARBY + 1)];
    let count = |syntax| around.iter().filter(|&&it| it == syntax).count();
    let rank = |&syntax: &Syntax| (syntax != Syntax::Lines, count(syntax));
    let commonest = around.iter().copied().max_by_key(rank);
    let beside = [index.wrapping_sub(1), index + 1].map(|index| samples.get(index).copied());
    match (samples[index], commonest) {
        (own, Some(other)) if own.is_doubtful() && other.is_doubtful() => other,
        // One sample may have met a comment or a stack trace.
        (own, _) => match beside {
            [Some(before), Some(after)] if before == after => before,
            [Some(other), _] | [_, Some(other)] if own == Syntax::Lines && !other.is_table() => {
                other
            }
            _ => own,
        },
    }
}

#[inline(always)]
fn syntax_of(simd: Simd, stretch: &[u8]) -> Syntax {
    let is_control = |byte: u8| (byte < b' ') & !(b'\t'..=b'\r').contains(&byte);
    let glance = middle(stretch, 128).as_chunks::<64>().0.iter();
    let controls = glance.map(|bytes| positions(bytes, is_control).count_ones());
    if controls.sum::<u32>() > MAX_CONTROLS {
        return Syntax::Lines;
    }
    let has_lines = |sample: &&[u8]| memchr::memchr_iter(LINE_END, sample).count() > MIN_LINES;
    let samples = SAMPLES.map(|len| middle(stretch, len));
    let with_lines = samples.into_iter().find(has_lines);
    let sample = with_lines.unwrap_or(samples[1]);
    let (mut digits, mut keys, mut attributes, mut tags, mut gaps, mut tabs) = (0, 0, 0, 0, 0, 0);
    for bytes in sample.as_chunks::<64>().0 {
        let count = |bits: u64| bits.count_ones() as usize;
        let of = |byte| equal_bytes(bytes, &[byte; 64]);
        let (quotes, slashes, spaces) = (of(b'"'), of(b'/'), of(b' '));
        digits += count(positions(bytes, |byte| byte.is_ascii_digit()));
        // A quote within a quoted field of a table is doubled.
        keys += count(of(b':') & quotes << 1 & !(quotes << 2));
        attributes += count(quotes & of(b'=') << 1);
        tags += count(slashes & (of(b'<') << 1 | of(b'>') >> 1));
        tabs += count(of(b'\t'));
        gaps += count(spaces & spaces >> 1 & !(spaces | of(LINE_END)) << 1);
    }
    let has_numbers = digits * BYTES_PER_DIGIT >= sample.len();
    // Lists of numbers within a value are better off as words.
    if tags > 1 && (tags + attributes) * BYTES_PER_TAG >= sample.len() && 4 * digits < sample.len()
    {
        return Syntax::Markup;
    }
    if keys * BYTES_PER_KEY < sample.len() {
        // The lines of a very wide table are too long to compare.
        if with_lines.is_none()
            && tabs * SHORT_FIELD * 2 >= sample.len()
            && lines_of(middle(stretch, WIDE_SAMPLE)).count() < MIN_LINES
        {
            return Syntax::Table(Dialect {
                separator: b'\t',
                has_bare_returns: false,
                columns: LEADING_COLUMNS,
            });
        }
        let is_wide = with_lines.is_none() && has_numbers;
        let sample = match is_wide {
            true => middle(stretch, WIDE_SAMPLE),
            false => sample,
        };
        for separator in SEPARATORS {
            if let Some(dialect) = dialect_of(simd, sample, separator, has_numbers) {
                return Syntax::Table(dialect);
            }
        }
        if is_stanzas(sample) {
            return Syntax::Stanzas;
        }
        // A few lines of a log are often alike, so these two need more.
        let longer = if is_wide { sample } else { samples[1] };
        if gaps >= lines_of(sample).count().max(1) && is_aligned(longer) {
            return Syntax::Aligned;
        }
        if has_numbers
            && dialect_of(simd, sample, b' ', true).is_some()
            && let Some(dialect) = dialect_of(simd, longer, b' ', true)
        {
            return Syntax::Table(dialect);
        }
    }
    if digits * BYTES_PER_DIGIT + keys * BYTES_PER_KEY >= sample.len() {
        Syntax::Words
    } else {
        Syntax::Lines
    }
}

/// Whether a third of the lines start with a key, or with a mark.
fn is_stanzas(sample: &[u8]) -> bool {
    let (mut lines, mut named, mut last) = (0, 0, &[][..]);
    for line in lines_of(sample) {
        let mut start = [LINE_END; 32];
        let is_marked = line.first().is_some_and(|&it| stanzas::is_mark(it));
        let line = line.trim_ascii_start();
        let len = line.len().min(start.len());
        start[..len].copy_from_slice(&line[..len]);
        let key =
            &line[..stanzas::key_end(&start, 0).map_or(usize::from(is_marked), |it| it.min(len))];
        // A log may start each line with the same word.
        named += usize::from(!key.is_empty() && key != last && !line.ends_with(b","));
        (lines, last) = (lines + 1, key);
    }
    lines > MIN_LINES && 3 * named > lines
}

/// Whether most lines have the same gutters, and no field takes up half of one.
fn is_aligned(sample: &[u8]) -> bool {
    let lines: Vec<_> = lines_of(sample).collect();
    let (cuts, mean) = (aligned::cuts_of(&lines), sample.len() / (lines.len() + 1));
    let (mut start, mut longest) = (0, 0);
    for end in cuts.iter().map(|it| it.position).chain([mean]) {
        (start, longest) = (end, end.saturating_sub(start).max(longest));
    }
    lines.len() > 2 * MIN_LINES && cuts.len() >= FEW_FIELDS - 1 && 2 * longest <= mean
}

/// Whether the fields in the middle of a wide table repeat each other, as genotypes do.
fn has_alike_fields(sample: &[u8], separator: u8) -> bool {
    let rest = &sample[sample.len() / 2..];
    let mut fields: Vec<_> = rest.split(|&it| it == separator).take(4 * WIDE).collect();
    let count = fields.len();
    fields.sort_unstable();
    fields.dedup();
    4 * fields.len() < 3 * count
}

/// How to read `sample`, if it is a table with this separator.
#[inline(always)]
fn dialect_of(simd: Simd, sample: &[u8], separator: u8, has_numbers: bool) -> Option<Dialect> {
    memchr::memchr(separator, sample)?;
    let is_spaced = separator == b' ';
    let mut dialect = Dialect {
        separator,
        has_bare_returns: memchr::memchr(LINE_END, sample).is_none(),
        columns: MAX_COLUMNS,
    };
    let mut scanner = Scanner::new(dialect);
    let (mut lines, mut steady, mut fields) = (0, 0, 0);
    let (mut line_start, mut last_width, mut amid_words) = (0, 0, 0);
    let mut widths = Vec::new();
    for bytes in sample.as_chunks().0 {
        let (mut field_ends, line_ends) = scanner.ends(simd, bytes);
        let spaces =
            simd.equal(bytes, &[b' '; 64]) & if is_spaced { !0 } else { !(field_ends << 1) };
        let starts_number = |byte: u8| byte.is_ascii_digit() | is_spaced & (byte == b'-');
        amid_words += (positions(bytes, starts_number) & spaces << 1).count_ones() as usize;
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
                widths.extend(is_spaced.then_some(width));
            }
            lines += 1;
        }
        fields += field_ends.count_ones() as usize;
    }
    let is_table = if is_spaced {
        // Any text has spaces, so most lines must be exactly as wide, and have many numbers.
        widths.sort_unstable();
        last_width = *widths.get(widths.len() / 2)?;
        steady = widths.iter().filter(|&&it| it == last_width).count();
        last_width >= FEW_FIELDS
            && 3 * amid_words >= fields
            && 3 * steady >= 2 * widths.len().saturating_sub(1)
    } else {
        // In a table, most lines are as wide as the one before. In a log, numbers stand among words.
        let is_dense =
            last_width > FEW_FIELDS || has_numbers && fields * SHORT_FIELD >= sample.len();
        is_dense && 2 * amid_words <= fields && 2 * steady + 1 >= lines
    };
    if lines < 3 || !is_table {
        return None;
    }
    if last_width > MAX_COLUMNS.into() || last_width > WIDE && has_alike_fields(sample, separator) {
        dialect.columns = LEADING_COLUMNS;
    }
    Some(dialect)
}
