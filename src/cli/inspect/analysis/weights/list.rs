//! Lists as people type them: `a=5,b=3`, `a:5 b:3`, `a 0,5; b 0,5`.
//!
//! One mark joins every name to its weight, and each mark is tried in turn. Where the text could
//! be cut in two ways, it is refused.

use super::number::is_number;
use super::{Entry, LINE_BREAKS, WeightsError};

/// In the order they are tried. The last two come last because they more often part entries.
const JOINERS: [char; 6] = ['=', ':', '\t', ' ', ';', ','];
const QUOTES: [(char, char); 4] = [('\'', '\''), ('"', '"'), ('‘', '’'), ('“', '”')];
/// This bounds the search for a quote that is never closed.
const MAX_QUOTED_LEN: usize = 4096;
/// As in `1 / 4`.
const MAX_WORDS_IN_A_WEIGHT: usize = 3;

/// An entry as it stands in the list.
struct Item<'a> {
    text: &'a str,
    entry: Entry,
    /// What follows it: a line feed, a semicolon, a comma, a space, or nothing.
    separator: Option<char>,
}

pub fn entries(list: &str) -> Result<Vec<Entry>, WeightsError> {
    let has_rows = list.contains(is_row_end);
    // Lines of cells are a table.
    let is_tried = |joiner: &char| !(";,".contains(*joiner) && list.contains(LINE_BREAKS));
    let mut stops = Vec::new();
    for joiner in JOINERS.into_iter().filter(is_tried) {
        let reader = Reader { joiner, has_rows };
        let (items, rest) = reader.items(list)?;
        if rest.is_empty() {
            reader.check(&items)?;
            return Ok(items.into_iter().map(|item| item.entry).collect());
        }
        let field = rest.split(|c| is_row_end(c) || c == ',').next();
        stops.push((rest.len(), field.unwrap_or(rest).trim_end(), joiner));
    }
    // The joiner that got furthest is the one that the author meant.
    stops.sort_by_key(|&(left, field, joiner)| (left, !field.contains(joiner)));
    Err(fault(stops[0].1, stops[0].2))
}

/// Why no entry starts with `field`.
fn fault(field: &str, joiner: char) -> WeightsError {
    match field.split_once(joiner) {
        Some(("", _)) => WeightsError::NoName(field.into()),
        None if is_number(first_word(field)) => WeightsError::SpareNumber(field.into()),
        Some((name, weight)) if !weight.contains(JOINERS) || !weight.contains(char::is_numeric) => {
            WeightsError::Unreadable(Entry::new(name.trim(), weight))
        }
        _ => WeightsError::NoWeight(field.into()),
    }
}

#[derive(Clone, Copy)]
struct Reader {
    joiner: char,
    /// Whether lines or semicolons may part the entries, which frees the comma for decimals.
    has_rows: bool,
}

impl Reader {
    /// The entries, and the rest of the list from where none starts.
    fn items(self, mut rest: &str) -> Result<(Vec<Item<'_>>, &str), WeightsError> {
        let mut items = Vec::new();
        while !rest.is_empty() {
            let Some((name, (weight, after))) = self.named_weight(rest) else {
                // A spare separator is skipped.
                let Some(after) = rest.strip_prefix([',', ';']) else {
                    break;
                };
                rest = after.trim_start();
                continue;
            };
            let (text, entry) = (&rest[..rest.len() - after.len()], Entry::new(&name, weight));
            // In `a:0,5 b:1`, the 5 is no more a name's start than a weight's end.
            if let Some(next) = after.strip_prefix(',').filter(|_| self.joiner != ',')
                && let number = first_word(next)
                && is_number(number)
                && self.named_weight(next).is_none_or(|it| it.0 != number)
            {
                return Err(WeightsError::UnclearComma(format!("{text},{number}")));
            }
            let (separator, next) = self.separator(after);
            items.push(Item {
                text,
                entry,
                separator,
            });
            rest = next.trim_start();
        }
        Ok((items, rest))
    }

    /// The name at the start of `text`, its weight, and what follows that.
    fn named_weight(self, text: &str) -> Option<(String, (&str, &str))> {
        self.quoted_name(text).or_else(|| self.bare_name(text))
    }

    /// A quote within the name is doubled.
    fn quoted_name(self, text: &str) -> Option<(String, (&str, &str))> {
        let (open, close) = QUOTES.into_iter().find(|quote| text.starts_with(quote.0))?;
        let (mut name, mut letters) = (String::new(), text[open.len_utf8()..].chars());
        while name.len() < MAX_QUOTED_LEN {
            let letter = letters.next().filter(|it| !LINE_BREAKS.contains(it))?;
            let rest = letters.as_str();
            if letter == close && letters.next() != Some(close) {
                return (!name.is_empty()).then_some((name, self.joined_weight(rest)?));
            }
            name.push(letter);
        }
        None
    }

    /// The shortest name that a weight follows. Any one character is a name.
    fn bare_name(self, text: &str) -> Option<(String, (&str, &str))> {
        // Any other mark in a longer name is more likely a slip, or a change of joiner.
        let marks = match self.joiner {
            '=' => "\r\n,=",
            '\t' => "\r\n\t;=",
            _ => "\r\n\t,;:=",
        };
        for (end, next) in text.char_indices().skip(1) {
            let (name, is_long) = (&text[..end], text[..end].chars().nth(1).is_some());
            // `<==1` gives a weight to `<=`.
            let has_mark = name.ends_with(|c| marks.contains(c) && (c, next) != ('=', '='));
            if is_long && (has_mark || name.starts_with([',', ';'])) {
                break;
            }
            if !name.ends_with(is_gap)
                && let Some(weight) = self.joined_weight(&text[end..])
            {
                let is_labelled = is_long && self.joiner == '\t' && name.ends_with(':');
                return (!is_labelled).then(|| (name.into(), weight));
            }
        }
        None
    }

    /// The weight behind the joiner that starts `text`, and what follows it.
    fn joined_weight(self, text: &str) -> Option<(&str, &str)> {
        let after_gap = text.trim_start_matches(is_gap);
        let gap = &text[..text.len() - after_gap.len()];
        let text = match self.joiner {
            ' ' => (!gap.is_empty()).then_some(after_gap)?,
            '\t' => gap.contains('\t').then_some(after_gap)?,
            mark => after_gap.strip_prefix(mark)?.trim_start_matches(is_gap),
        };
        if let Some(inside) = text.strip_prefix('"') {
            return inside.split_once('"').filter(|cell| is_number(cell.0));
        }
        let whole = first_word(text).len();
        let has_comma = matches!(text.as_bytes()[whole..], [b',', b'0'..=b'9', ..]);
        let may_be_decimal = has_comma && whole > 0 && self.has_rows && self.joiner != ',';
        (may_be_decimal
            .then(|| split_number(text, whole + 1))
            .flatten())
        .filter(|(_, after)| !matches!(self.separator(after).0, Some(',' | ' ')))
        .or_else(|| split_number(text, 0))
    }

    /// What parts an entry from the next, and the rest.
    fn separator(self, after_weight: &str) -> (Option<char>, &str) {
        let text = after_weight.trim_start_matches(is_gap);
        let rest = text.trim_start_matches(|c| is_gap(c) || c == ',' || c == ';');
        // In `a:1 ,:2` the comma is a name.
        let is_name = text.len() < after_weight.len()
            && (text.get(1..)).is_some_and(|it| it.starts_with(['=', ':']));
        match text.chars().next() {
            _ if rest.is_empty() => (None, rest),
            _ if rest.starts_with(LINE_BREAKS) => (Some('\n'), rest),
            Some(mark @ (',' | ';')) if !is_name => (Some(mark), &text[1..]),
            _ => (Some(' '), text),
        }
    }

    fn check(self, items: &[Item]) -> Result<(), WeightsError> {
        let separators = || items.iter().filter_map(|item| item.separator);
        // Decimal commas need every entry in a row of its own.
        if separators().any(|it| !is_row_end(it))
            && let Some(item) = items.iter().find(|it| it.entry.weight.contains(','))
        {
            return Err(WeightsError::UnclearComma(item.text.into()));
        }
        // In `a 5 b 3`, one mark both joins and parts. That is clear only if the whole list is like
        // that and no name is a number: `5 3 2 1` may be four weights, and a line `route 66 east 5`
        // may be one entry.
        let run_on = match self.joiner {
            '=' | ':' => return Ok(()),
            '\t' => ' ',
            mark => mark,
        };
        let is_mixed = separators().any(|it| it != run_on);
        let pair = items.windows(2).find(|it| it[0].separator == Some(run_on));
        if let Some([first, second]) = pair.filter(|_| is_mixed) {
            let (first, second) = (first.text.into(), second.text.into());
            return Err(WeightsError::OneOrTwo(first, second));
        }
        // So may `0,5;1,25` be two weights.
        let mut words = items.iter().flat_map(|item| match self.joiner {
            ',' => item.text.rsplit(is_gap).next(),
            _ => (!is_mixed).then(|| first_word(item.text)),
        });
        let number = words.find(|word| is_number(word) && (run_on != ',' || word.contains(',')));
        number.map_or(Ok(()), |it| Err(WeightsError::NameOrWeight(it.into())))
    }
}

/// The longest number at the start of `text`, and the rest. Only its first `known` bytes may hold
/// a comma.
fn split_number(text: &str, known: usize) -> Option<(&str, &str)> {
    let (mut longest, mut rest) = (None, &text[known..]);
    for _ in 0..MAX_WORDS_IN_A_WEIGHT {
        let (number, after) = text.split_at(text.len() - rest.len() + first_word(rest).len());
        if is_number(number) {
            longest = Some((number, after));
        }
        rest = after.trim_start_matches(|c| is_gap(c) && c != '\t');
        if first_word(rest).is_empty() {
            break;
        }
    }
    longest
}

fn first_word(text: &str) -> &str {
    let mut words = text.split(|c: char| c.is_whitespace() || c == ',' || c == ';');
    words.next().unwrap_or(text)
}

fn is_gap(letter: char) -> bool {
    letter.is_whitespace() && !LINE_BREAKS.contains(&letter)
}

fn is_row_end(letter: char) -> bool {
    LINE_BREAKS.contains(&letter) || letter == ';'
}
