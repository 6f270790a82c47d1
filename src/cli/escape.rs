//! Makes file names and other text safe to show: none may steer the terminal or pose as another.

use std::ffi::OsStr;

/// `name` with controls, bidirectional marks and bytes that are not UTF-8 escaped.
pub fn printable(name: impl AsRef<OsStr>) -> String {
    let name = name.as_ref();
    let mut text = String::with_capacity(name.len());
    for chunk in name.as_encoded_bytes().utf8_chunks() {
        for letter in chunk.valid().chars() {
            if steers_display(letter) {
                text.extend(letter.escape_default());
            } else {
                text.push(letter);
            }
        }
        text.extend(chunk.invalid().escape_ascii().map(char::from));
    }
    text
}

/// JSON allows some controls inside strings, where a terminal would still obey them.
pub fn printable_json(json: &str) -> String {
    let mut text = String::new();
    for letter in json.chars() {
        if letter != '\n' && steers_display(letter) {
            text += &format!("\\u{:04x}", u32::from(letter));
        } else {
            text.push(letter);
        }
    }
    text
}

/// Whether a terminal would act on `letter` rather than show it.
pub fn steers_display(letter: char) -> bool {
    letter.is_control()
        || matches!(
            letter,
            '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}'
        )
}
