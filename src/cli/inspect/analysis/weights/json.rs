//! A JSON object of names and weights.

use std::fmt;

use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::Entry;

/// A map would hide a name that is given twice, and round the numbers.
struct Members;

impl<'a> Visitor<'a> for Members {
    type Value = Vec<Entry>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(r#"an object such as {"a": 5, "b": 3}"#)
    }

    fn visit_map<A: MapAccess<'a>>(self, mut map: A) -> Result<Vec<Entry>, A::Error> {
        let mut entries = Vec::new();
        while let Some((name, weight)) = map.next_entry::<String, &RawValue>()? {
            entries.push(Entry::new(&name, weight.get().trim_matches('"')));
        }
        Ok(entries)
    }
}

pub fn entries(text: &str) -> serde_json::Result<Vec<Entry>> {
    let mut reader = serde_json::Deserializer::from_str(text);
    let entries = reader.deserialize_map(Members)?;
    reader.end().map(|()| entries)
}
