//! Makes JSON of what Python and JavaScript print for it: single quotes, `True`, `None`, `NaN` and
//! keys with no quotes.

use std::iter::Peekable;
use std::str::Chars;

/// Lines stay where they are, so that an error has its place.
pub fn as_strict_json(text: &str) -> String {
    let mut json = String::with_capacity(text.len());
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        match c {
            '"' | '\'' => copy_string(&mut chars, c, &mut json),
            _ if is_in_word(c) => {
                let mut word = String::from(c);
                while let Some(c) = chars.next_if(|&c| is_in_word(c)) {
                    word.push(c);
                }
                let is_key = chars.peek() == Some(&':');
                json += &strict_word(&word, is_key);
            }
            _ => json.push(c),
        }
    }
    json
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || "_.+-".contains(c)
}

fn strict_word(word: &str, is_key: bool) -> String {
    match word {
        _ if is_key => format!("\"{word}\""),
        "True" => "true".to_owned(),
        "False" => "false".to_owned(),
        "None" | "NaN" | "nan" => "null".to_owned(),
        "Infinity" | "-Infinity" | "inf" | "-inf" => format!("\"{word}\""),
        _ => word.to_owned(),
    }
}

/// Copies a string whose opening `quote` has been read.
fn copy_string(chars: &mut Peekable<Chars>, quote: char, json: &mut String) {
    json.push('"');
    while let Some(c) = chars.next() {
        match c {
            _ if c == quote => return json.push('"'),
            '"' => json.push_str("\\\""),
            '\\' if chars.peek() == Some(&'\'') => json.extend(chars.next()),
            '\\' => json.extend([Some(c), chars.next()].into_iter().flatten()),
            _ => json.push(c),
        }
    }
}
