//! Lists in the other forms that people type or paste: `a:5 b:3`, rows of a table, `a 0,5; b 0,5`.
//!
//! One mark joins every name to its weight, and each mark is tried in turn. Where the text could
//! be cut in two ways, it is refused.

use super::number::{Number, NumberError};
use super::{Entry, WeightsError};

/// In the order they are tried. The last two come last because they more often part entries.
const JOINERS: [char; 6] = ['=', ':', '\t', ' ', ';', ','];
const QUOTES: [(char, char); 4] = [('\'', '\''), ('"', '"'), ('‘', '’'), ('“', '”')];
/// As in `1 / 4`.
const MOST_WORDS_IN_A_WEIGHT: usize = 3;

/// What follows an entry.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ending {
    List,
    Line,
    Semicolon,
    Comma,
    Space,
}

/// An entry as it stands in the list.
struct Item<'a> {
    /// All of it, for messages.
    text: &'a str,
    name: String,
    is_quoted: bool,
    weight: &'a str,
    ending: Ending,
}

/// Why the list cannot be read with one joiner.
enum Stop<'a> {
    /// No entry starts at this rest of the list. Another joiner may do better.
    At(&'a str),
    Ambiguous(WeightsError),
}

pub fn split_entries(list: &str) -> Result<Vec<Entry>, WeightsError> {
    let has_rows = list.contains(is_row_end);
    let list = without_wrapping(list);
    let mut stops = Vec::new();
    for joiner in JOINERS {
        let reader = Reader { joiner, has_rows };
        match reader.items(list) {
            Ok(items) => {
                reader.check_run_on(&items)?;
                check_decimal_commas(&items)?;
                return Ok(items.into_iter().map(Item::into_entry).collect());
            }
            Err(Stop::At(rest)) => stops.push((rest, joiner)),
            Err(Stop::Ambiguous(error)) => return Err(error),
        }
    }
    // The joiner that got furthest is the one that the author meant.
    stops.sort_by_key(|&(rest, joiner)| (rest.len(), !first_field(rest).contains(joiner)));
    let (rest, joiner) = stops[0];
    Err(fault(list, rest, joiner))
}

/// Without a byte-order mark, and without the braces of a JSON object or a Python dictionary.
fn without_wrapping(list: &str) -> &str {
    let list = list.trim_start_matches('\u{feff}').trim();
    let inside = list.strip_prefix('{').and_then(|l| l.strip_suffix('}'));
    inside.unwrap_or(list).trim()
}

/// Why no entry starts at `rest`.
fn fault(list: &str, rest: &str, joiner: char) -> WeightsError {
    let field = first_field(rest);
    let first_line = list.split_once(is_line_break).map(|(line, _)| line);
    if let Some(line) = first_line.filter(|line| !line.contains(|c: char| c.is_ascii_digit())) {
        return WeightsError::Heading { line: line.into() };
    }
    let row = rest.split(is_row_end).next().unwrap_or(rest).trim_end();
    if row.contains(',') && is_number(&row.replacen(',', ".", 1)) {
        return WeightsError::NameOrWeight { number: row.into() };
    }
    match field.split_once(joiner) {
        Some(("", _)) => WeightsError::NoName {
            entry: field.into(),
        },
        _ if is_number(first_word(field)) && !field.contains(joiner) => WeightsError::SpareNumber {
            number: field.into(),
        },
        Some((name, weight)) if !weight.contains(JOINERS) || !weight.contains(char::is_numeric) => {
            WeightsError::Unreadable {
                name: name.trim().into(),
                weight: weight.trim().into(),
            }
        }
        _ => WeightsError::NoWeight { name: field.into() },
    }
}

#[derive(Clone, Copy)]
struct Reader {
    joiner: char,
    /// Whether lines or semicolons may part the entries, which frees the comma for decimals.
    has_rows: bool,
}

impl Reader {
    fn items(self, list: &str) -> Result<Vec<Item<'_>>, Stop<'_>> {
        let mut items: Vec<Item> = Vec::new();
        let mut rest = list;
        while !rest.is_empty() {
            let next = self.item(rest);
            // In `a:0,5 b:1`, the 5 is no more a name's start than a weight's end.
            let (before, number) = (&list[..list.len() - rest.len()], first_word(rest));
            if let Some(last) = items.last()
                && self.joiner != ','
                && before
                    .strip_suffix(',')
                    .is_some_and(|b| b.ends_with(last.text))
                && is_number(number)
                && next.as_ref().is_none_or(|(item, _)| item.name != number)
            {
                let entry = format!("{},{number}", last.text);
                return Err(Stop::Ambiguous(WeightsError::UnclearComma { entry }));
            }
            rest = match next {
                Some((item, after)) => {
                    items.push(item);
                    after
                }
                // A spare separator, as in an empty row.
                None => rest.strip_prefix([',', ';']).ok_or(Stop::At(rest))?,
            }
            .trim_start();
        }
        Ok(items)
    }

    /// The entry at the start of `text`, and what follows its separator.
    fn item(self, text: &str) -> Option<(Item<'_>, &str)> {
        let quoted = self.quoted_name(text);
        let is_quoted = quoted.is_some();
        let (name, (weight, after)) = quoted.or_else(|| self.bare_name(text))?;
        let (ending, rest) = self.ending(after);
        let item = Item {
            text: &text[..text.len() - after.len()],
            name,
            is_quoted,
            weight,
            ending,
        };
        Some((item, rest))
    }

    /// A quote inside the name is doubled, as in CSV.
    fn quoted_name(self, text: &str) -> Option<(String, (&str, &str))> {
        let (open, close) = QUOTES.into_iter().find(|quote| text.starts_with(quote.0))?;
        let inside = &text[open.len_utf8()..];
        let mut name = String::new();
        let mut letters = inside.chars();
        loop {
            let letter = letters.next().filter(|&letter| !is_line_break(letter))?;
            if letter == close {
                let Some(after) = letters.as_str().strip_prefix(close) else {
                    let weight = self.joined_weight(letters.as_str())?;
                    return (!name.is_empty()).then_some((name, weight));
                };
                letters = after.chars();
            }
            name.push(letter);
        }
    }

    /// The shortest name that a weight follows. Any one character is a name.
    fn bare_name(self, text: &str) -> Option<(String, (&str, &str))> {
        // Any other mark in a longer name is more likely a slip, or a change of joiner.
        let allowed = match self.joiner {
            '\t' => ",:",
            '=' => ":",
            _ => "",
        };
        let is_mark = |c| ("\t,;:=".contains(c) || is_line_break(c)) && !allowed.contains(c);
        for (end, _) in text.char_indices().skip(1) {
            let name = &text[..end];
            let is_long = name.chars().nth(1).is_some();
            if is_long && (name.starts_with(JOINERS) || name.ends_with(is_mark)) {
                break;
            }
            if name.ends_with(is_gap) {
                continue;
            }
            if let Some(weight) = self.joined_weight(&text[end..]) {
                let entry = &text[..text.len() - weight.1.len()];
                let holds_joiner = is_long && name.ends_with(':');
                return (!holds_joiner && !self.cuts_a_number(entry))
                    .then(|| (name.into(), weight));
            }
        }
        None
    }

    /// Whether the comma that joins `entry` may be a decimal one, as in `a 0,5` or `0,5` alone.
    fn cuts_a_number(self, entry: &str) -> bool {
        let last_word = entry.rsplit(is_gap).next().unwrap_or(entry);
        self.joiner == ',' && last_word.contains(',') && is_number(&last_word.replace(',', "."))
    }

    /// The weight behind the joiner that starts `text`, and what follows it.
    fn joined_weight(self, text: &str) -> Option<(&str, &str)> {
        let after_gap = skip_gap(text);
        let gap = &text[..text.len() - after_gap.len()];
        let text = match self.joiner {
            ' ' => (!gap.is_empty()).then_some(after_gap),
            '\t' => gap.contains('\t').then_some(after_gap),
            mark => after_gap.strip_prefix(mark).map(skip_gap),
        }?;
        if let Some(inside) = text.strip_prefix('"') {
            let cell = inside.split_once('"');
            return cell.filter(|(weight, _)| is_number(&weight.replacen(',', ".", 1)));
        }
        (self.weight_with_comma(text)).or_else(|| split_number(text, 0))
    }

    fn weight_with_comma(self, text: &str) -> Option<(&str, &str)> {
        let decimals = (text.trim_start_matches(['-', '−', '+']))
            .strip_prefix(|c: char| c.is_ascii_digit())?
            .trim_start_matches(|c: char| c.is_ascii_digit())
            .strip_prefix(',')
            .filter(|decimals| decimals.starts_with(|c: char| c.is_ascii_digit()))?;
        let (weight, after) = split_number(text, text.len() - decimals.len())?;
        let ends_row = skip_gap(after).starts_with(';') || line_ending(after).is_some();
        (self.has_rows && self.joiner != ',' && ends_row).then_some((weight, after))
    }

    fn ending(self, after_weight: &str) -> (Ending, &str) {
        if let Some(ending) = line_ending(after_weight) {
            return ending;
        }
        let text = skip_gap(after_weight);
        let Some(rest) = text.strip_prefix([',', ';']) else {
            return (Ending::Space, text);
        };
        // In `a:1 ,:2` the comma is a name.
        let follows_gap = text.len() < after_weight.len();
        if follows_gap && self.has_plain_joiner() && self.joined_weight(rest).is_some() {
            (Ending::Space, text)
        } else if text.starts_with(',') {
            (Ending::Comma, rest)
        } else {
            (Ending::Semicolon, rest)
        }
    }

    /// Whether the joiner is one that never parts entries.
    fn has_plain_joiner(self) -> bool {
        matches!(self.joiner, '=' | ':')
    }

    /// In `a 5 b 3`, one mark both joins and parts. That is clear only if the whole list is like
    /// that and no name is a number: `5 3 2 1` may be four weights, and a line `route 66 east 5`
    /// may be one entry.
    fn check_run_on(self, items: &[Item]) -> Result<(), WeightsError> {
        let run_on = match self.joiner {
            _ if self.has_plain_joiner() => return Ok(()),
            ';' => Ending::Semicolon,
            ',' => Ending::Comma,
            _ => Ending::Space,
        };
        let is_parted = |item: &Item| item.ending != run_on && item.ending != Ending::List;
        if items.iter().any(is_parted) {
            let pair = items.windows(2).find(|pair| pair[0].ending == run_on);
            return pair.map_or(Ok(()), |pair| {
                let [first, second] = [pair[0].text.into(), pair[1].text.into()];
                Err(WeightsError::OneOrTwo { first, second })
            });
        }
        let mut bare_names = items.iter().filter(|item| !item.is_quoted);
        match bare_names.find(|item| is_number(first_word(&item.name))) {
            Some(item) => Err(WeightsError::NameOrWeight {
                number: first_word(&item.name).into(),
            }),
            None => Ok(()),
        }
    }
}

/// Decimal commas need every entry in a row of its own. `1,500` needs another weight to show that
/// the comma is decimal, and beside decimal commas `1.500` probably means thousands.
fn check_decimal_commas(items: &[Item]) -> Result<(), WeightsError> {
    let mut with_comma = items.iter().filter(|item| item.weight.contains(','));
    let Some(first) = with_comma.clone().next() else {
        return Ok(());
    };
    if (items.iter()).any(|item| matches!(item.ending, Ending::Comma | Ending::Space)) {
        let entry = first.text.into();
        return Err(WeightsError::UnclearComma { entry });
    }
    let doubtful = if with_comma.all(|item| may_be_thousands(item.weight, ',')) {
        Some(first)
    } else {
        (items.iter()).find(|item| may_be_thousands(item.weight, '.'))
    };
    doubtful.map_or(Ok(()), |item| {
        let (name, weight) = (item.name.clone(), item.weight.into());
        Err(WeightsError::ThousandsOrDecimals { name, weight })
    })
}

fn may_be_thousands(weight: &str, mark: char) -> bool {
    weight.split_once(mark).is_some_and(|(high, low)| {
        let are_digits = high.chars().chain(low.chars()).all(|c| c.is_ascii_digit());
        are_digits && (1..=3).contains(&high.len()) && !high.starts_with('0') && low.len() == 3
    })
}

impl Item<'_> {
    fn into_entry(self) -> Entry {
        Entry {
            name: self.name,
            weight: self.weight.replace(',', "."),
        }
    }
}

/// The longest number at the start of `text`, and the rest. Only its first `known` bytes may hold
/// a comma.
fn split_number(text: &str, known: usize) -> Option<(&str, &str)> {
    let mut longest = None;
    let mut rest = &text[known..];
    for _ in 0..MOST_WORDS_IN_A_WEIGHT {
        let (number, after) = text.split_at(text.len() - rest.len() + first_word(rest).len());
        if is_number(&number.replacen(',', ".", 1)) {
            longest = Some((number, after));
        }
        rest = after.trim_start_matches(|c| is_gap(c) && c != '\t');
        if first_word(rest).is_empty() {
            break;
        }
    }
    longest
}

/// If nothing but separators is left on the line: whether another follows, and the rest.
fn line_ending(text: &str) -> Option<(Ending, &str)> {
    let rest = text.trim_start_matches(|c| is_gap(c) || c == ',' || c == ';');
    match rest.chars().next() {
        None => Some((Ending::List, rest)),
        Some(next) => is_line_break(next).then_some((Ending::Line, rest)),
    }
}

/// A negative number is one too, so that it is refused for the right cause.
fn is_number(text: &str) -> bool {
    !matches!(Number::parse(text), Err(NumberError::Unreadable))
}

fn first_word(text: &str) -> &str {
    let mut words = text.split(|c: char| c.is_whitespace() || c == ',' || c == ';');
    words.next().unwrap_or(text)
}

fn first_field(text: &str) -> &str {
    let mut fields = text.split(|c| is_row_end(c) || c == ',');
    fields.next().unwrap_or(text).trim_end()
}

fn skip_gap(text: &str) -> &str {
    text.trim_start_matches(is_gap)
}

fn is_gap(letter: char) -> bool {
    letter.is_whitespace() && !is_line_break(letter)
}

fn is_line_break(letter: char) -> bool {
    matches!(letter, '\n' | '\r')
}

fn is_row_end(letter: char) -> bool {
    is_line_break(letter) || letter == ';'
}
