//! Lists of `NAME=WEIGHT`, parted by commas or spaces. A name may hold any other mark.

use super::Entry;

pub fn split_entries(list: &str) -> Option<Vec<Entry>> {
    let mut entries = Vec::new();
    let mut rest = list.trim();
    while !rest.is_empty() {
        // A spare comma is skipped, unless it is the name in ",=3".
        if let Some(after) = rest.strip_prefix(',').filter(|after| !is_assignment(after)) {
            rest = after.trim_start();
            continue;
        }
        let (name, after_name) = split_quoted_name(rest).or_else(|| split_name(rest))?;
        let (weight, after_weight) = split_weight(after_name.trim_start());
        entries.push(Entry {
            name: name.into(),
            weight: weight.into(),
        });
        rest = after_weight.trim_start();
    }
    Some(entries)
}

/// Whether `text` starts with the `=` of an entry, and not with the name in `==3`.
fn is_assignment(text: &str) -> bool {
    (text.trim_start().strip_prefix('=')).is_some_and(|after| !after.trim_start().starts_with('='))
}

/// A name in quotes, and what follows its `=`. Any other quote is an ordinary character.
fn split_quoted_name(text: &str) -> Option<(&str, &str)> {
    let quote = text.chars().next().filter(|c| matches!(c, '\'' | '"'))?;
    let (name, after) = text[1..].split_once(quote)?;
    let after = after.trim_start().strip_prefix('=')?;
    (!name.is_empty()).then_some((name, after))
}

/// A bare name, and what follows its `=`.
fn split_name(text: &str) -> Option<(&str, &str)> {
    let end = (text.match_indices(',').map(|(at, _)| at))
        .find(|&at| at > 0)
        .unwrap_or(text.len());
    let entry = text[..end].trim_end();
    let equals =
        (entry.match_indices('=').map(|(at, _)| at)).find(|&at| is_assignment(&entry[at..]));
    let at = equals.filter(|&at| at > 0)?;
    Some((text[..at].trim_end(), &text[at + 1..]))
}

/// A weight, and what follows it. It ends at a comma, or at a space that another entry follows.
fn split_weight(text: &str) -> (&str, &str) {
    let (weight, after_comma) = text.split_once(',').unwrap_or((text, ""));
    match weight.split_once(char::is_whitespace) {
        Some((first, more)) if more.contains('=') => (first, &text[first.len()..]),
        _ => (weight.trim_end(), after_comma),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_are_split_as_people_type_them() {
        for (list, names) in [
            (" a = 1 , b = 2 , ", ["a", "b"]),
            ("a=1 b=2", ["a", "b"]),
            ("a=1\nb = 2\n", ["a", "b"]),
            (",a=1,,b=2", ["a", "b"]),
            ("light rain=1,雪=2", ["light rain", "雪"]),
            (",=1,==2", [",", "="]),
            ("<==1,,=2", ["<=", ","]),
            ("' '=1,\"x=1,y\"=2", [" ", "x=1,y"]),
            ("'=1,\"=2", ["'", "\""]),
        ] {
            let entries = split_entries(list).unwrap();
            let found: Vec<_> = entries.iter().map(|e| (&*e.name, &*e.weight)).collect();
            assert_eq!(found, [(names[0], "1"), (names[1], "2")], "{list}");
        }
    }
}
