//! Tables as spreadsheets save them: a title, a heading, and then a name and a weight in each row.

use super::number::is_number;
use super::{Entry, WeightsError};

/// The rarer within a cell, the earlier.
const SEPARATORS: [u8; 5] = [b'\t', b';', b'|', b',', b' '];
/// What programs write for a number that they lack.
const NO_NUMBERS: [&str; 7] = ["n/a", "na", "nan", "null", "none", "inf", "infinity"];

struct Row(Vec<String>);

impl Row {
    fn cell(&self, column: usize) -> &str {
        self.0.get(column).map_or("", String::as_str)
    }

    /// A space may be a name, as it is or in single quotes.
    fn name(&self, column: usize) -> &str {
        let (cell, trimmed) = (self.cell(column), self.cell(column).trim());
        let unquoted = (trimmed.strip_prefix('\'')).and_then(|it| it.strip_suffix('\''));
        let mut readings = unquoted.into_iter().chain([trimmed]);
        readings.find(|it| !it.is_empty()).unwrap_or(cell)
    }

    fn filled(&self) -> impl Iterator<Item = (usize, &str)> {
        (self.0.iter().map(|cell| cell.trim()).enumerate()).filter(|(_, cell)| !cell.is_empty())
    }

    fn is_empty(&self) -> bool {
        self.filled().next().is_none()
    }

    fn is_split(&self) -> bool {
        self.filled().nth(1).is_some()
    }

    fn is_data(&self) -> bool {
        self.is_split() && self.filled().any(|(_, cell)| is_number(cell))
    }
}

fn rows(text: &str, separator: u8) -> Vec<Row> {
    let mut builder = csv::ReaderBuilder::new();
    let builder = builder.delimiter(separator).has_headers(false);
    let records = builder.flexible(true).from_reader(text.as_bytes());
    let row = |record: csv::StringRecord| {
        // Spaces part columns only where each cell is one word.
        let is_cell = |it: &&str| separator != b' ' || !it.is_empty();
        match Vec::from_iter(record.iter().filter(is_cell).map(String::from)) {
            words if separator == b' ' && words.len() > 2 => Row(vec![words.join(" ")]),
            cells => Row(cells),
        }
    };
    records.into_records().flatten().map(row).collect()
}

/// Gives nothing if no row has a name and a number.
pub fn entries(text: &str) -> Option<Result<Vec<Entry>, WeightsError>> {
    // An empty line sets a title apart, but the reader would skip it.
    let text = (text.replace("\n\n", "\n \n").replace("\n\r", "\n \r")).replace("\r\r", "\r \r");
    let is_possible = |&separator: &u8| separator != b' ' || !text.contains(['=', ':']);
    let separators = SEPARATORS.into_iter().rev().filter(is_possible);
    let tables = separators.map(|separator| (separator, rows(&text, separator)));
    let (separator, rows) = tables.max_by_key(|(_, rows)| {
        let above = rows.iter().take_while(|row| !row.is_data());
        let has_heading = above.last().is_some_and(Row::is_split);
        (rows.iter().filter(|row| row.is_data()).count(), has_heading)
    })?;
    let (names, weights) = columns(&rows)?;
    let entry = |row: &Row| {
        let entry = Entry::new(row.name(names), row.cell(weights));
        let mut others = row.filled().filter(|it| it.0 != names && it.0 != weights);
        match others.find(|(_, cell)| is_number(cell)) {
            Some((_, number)) => Err(WeightsError::SpareNumber(number.into())),
            None => Ok(entry),
        }
    };
    let body = &rows[body_start(&rows, names, weights)?..];
    let entries = body.iter().filter(|it| !it.is_empty()).map(entry).collect();
    Some(match separator {
        b';' => Result::and_then(entries, check_points),
        _ => entries,
    })
}

/// Spreadsheets write semicolons where commas are decimal, and there `1.200` has thousands.
fn check_points(entries: Vec<Entry>) -> Result<Vec<Entry>, WeightsError> {
    let (marked, plain): (Vec<_>, Vec<_>) = entries.iter().partition(|it| it.weight.contains('.'));
    match marked.first() {
        Some(&first) if !plain.is_empty() && marked.iter().all(|it| it.may_have_thousands('.')) => {
            Err(WeightsError::ThousandsOrDecimals(first.clone()))
        }
        _ => Ok(entries),
    }
}

/// Those of the names and of the weights: the first with words, and the last with numbers.
fn columns(rows: &[Row]) -> Option<(usize, usize)> {
    let data = Vec::from_iter(rows.iter().filter(|row| row.is_data()));
    let mut numbers = std::collections::BTreeMap::<_, usize>::new();
    for (column, cell) in data.iter().flat_map(|row| row.filled()) {
        *numbers.entry(column).or_default() += usize::from(is_number(cell));
    }
    let (numeric, wordy): (Vec<_>, Vec<_>) = numbers.iter().partition(|it| 2 * it.1 >= data.len());
    Some((*wordy.first().or(numeric.first())?.0, *numeric.last()?.0)).filter(|it| it.0 != it.1)
}

/// A row that may be an entry with a fault is no title or heading, so that the fault is reported.
fn body_start(rows: &[Row], names: usize, weights: usize) -> Option<usize> {
    let is_entry = |row: &Row| is_number(row.cell(weights)) && !row.cell(names).is_empty();
    let first = rows.iter().position(is_entry)?;
    let Some(last) = rows[..first].iter().rposition(|row| !row.is_empty()) else {
        return Some(first);
    };
    let [name, weight] = [names, weights].map(|column| rows[last].cell(column).trim());
    let is_heading = (weight.starts_with(char::is_alphabetic) || ["%", "#"].contains(&weight))
        && !weight.split(' ').any(is_number)
        && !NO_NUMBERS.contains(&&*weight.to_lowercase());
    let is_title =
        weight.is_empty() && name.chars().count() != 1 && !name.contains(char::is_numeric);
    let is_apart = last + 1 < first && !is_number(weight);
    let is_below_heading =
        last > 0 && rows[last - 1].is_split() && !rows[last - 1].cell(weights).is_empty();
    let is_skipped = (is_heading || is_title || is_apart) && !is_below_heading;
    Some(if is_skipped { first } else { last })
}
