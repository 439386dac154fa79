//! The words and numerals that logs have for values, comments and loops.

use itertools::Itertools;

use crate::spec::Domain;
use crate::trace::{Cell, UNKNOWN};

/// The words for false and for true.
const BOOLEAN_WORDS: [(&str, &str); 6] = [
    ("0", "1"),
    ("false", "true"),
    ("no", "yes"),
    ("off", "on"),
    ("f", "t"),
    ("n", "y"),
];
const UNKNOWN_WORDS: [&str; 9] = ["?", "--", "#n/a", "na", "n/a", "nan", "null", "none", "~"];
const COMMENT_STARTS: [&str; 4] = ["#", "%", "//", "--"];
/// Below this, an `f64` holds every integer exactly.
const EXACT_FLOAT_LIMIT: f64 = 1e15;

/// Whether `c` is white space, a byte-order mark, a zero-width space or DOS's end-of-file mark.
pub fn is_padding(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

/// `text` without [padding](is_padding) at either end.
pub fn trim(text: &str) -> &str {
    text.trim_matches(is_padding)
}

/// Whether a trimmed line is a comment.
pub fn is_comment(line: &str) -> bool {
    COMMENT_STARTS.iter().any(|start| line.starts_with(start))
        && !is_loop_marker(line)
        && !starts_with_spreadsheet_error(line)
}

pub fn is_blank_or_comment(line: &str) -> bool {
    let line = trim(line);
    line.is_empty() || is_comment(line)
}

/// Whether the first cell is one like `#DIV/0!`, `#NAME?` or `#N/A`.
fn starts_with_spreadsheet_error(line: &str) -> bool {
    let cell = line.split([',', ';', '\t', ' ']).next().unwrap_or_default();
    cell == "#N/A" || (cell.ends_with(['!', '?']) && !cell.contains(char::is_lowercase))
}

/// Whether `line` is the word `loop` alone, however it is decorated: `#loop`, `-- LOOP --`.
pub fn is_loop_marker(line: &str) -> bool {
    line.trim_matches(|c: char| !c.is_alphanumeric() && c != '?')
        .eq_ignore_ascii_case("loop")
}

/// The value that `text` stands for, which may be [`UNKNOWN`]. `None` if it is not in `domain`.
pub fn parse_cell(domain: &Domain, text: &str) -> Option<Cell> {
    let known = match domain {
        Domain::Boolean => parse_bool(text).map(Cell::from),
        Domain::Int { low, high } => parse_integer(text, *high)
            .filter(|number| (low..=high).contains(&number))
            .map(|number| (number - low) as Cell),
        Domain::Enum(values) => enum_position(values, text).map(|position| position as Cell),
    };
    if known.is_none() && is_unknown_word(text) {
        return Some(UNKNOWN);
    }
    known
}

pub fn is_unknown_word(text: &str) -> bool {
    UNKNOWN_WORDS
        .iter()
        .any(|word| word.eq_ignore_ascii_case(text))
}

pub fn parse_bool(text: &str) -> Option<bool> {
    for (no, yes) in BOOLEAN_WORDS {
        if text.eq_ignore_ascii_case(no) {
            return Some(false);
        }
        if text.eq_ignore_ascii_case(yes) {
            return Some(true);
        }
    }
    match parse_integer(text, 1)? {
        0 => Some(false),
        1 => Some(true),
        _ => None,
    }
}

/// Reads `3`, `0x3` and `0b11`, and also a spreadsheet's `3.0`, `3,00` and `3E+00`.
///
/// `3.000` is refused if 3000 is no more than `largest`, since it could then mean either.
fn parse_integer(text: &str, largest: i64) -> Option<i64> {
    if let Some((prefix, digits)) = text.split_at_checked(2) {
        if prefix.eq_ignore_ascii_case("0x") {
            return i64::from_str_radix(digits, 16).ok();
        }
        if prefix.eq_ignore_ascii_case("0b") {
            return i64::from_str_radix(digits, 2).ok();
        }
    }
    if let Some((whole, fraction)) = text.split_once(['.', ','])
        && fraction.bytes().all(|digit| digit == b'0')
    {
        let number: i64 = whole.parse().ok()?;
        let could_be_thousands =
            fraction.len() == 3 && number != 0 && number.saturating_mul(1_000) <= largest;
        return if could_be_thousands {
            None
        } else {
            Some(number)
        };
    }
    if text.contains(['e', 'E']) {
        let number: f64 = text.parse().ok()?;
        let is_integer = number.fract() == 0.0 && number.abs() < EXACT_FLOAT_LIMIT;
        return if is_integer {
            Some(number as i64)
        } else {
            None
        };
    }
    text.parse().ok()
}

/// Letter case may differ, as long as only one value then matches.
fn enum_position(values: &[String], text: &str) -> Option<usize> {
    if let Some(position) = values.iter().position(|value| value == text) {
        return Some(position);
    }
    values
        .iter()
        .positions(|value| value.eq_ignore_ascii_case(text))
        .exactly_one()
        .ok()
}

/// Whether `text` is the start of a longer value of `domain`, as `fal` is of `false`.
pub fn is_cut_short(domain: &Domain, text: &str) -> bool {
    match domain {
        Domain::Boolean => BOOLEAN_WORDS
            .iter()
            .any(|(no, yes)| is_proper_prefix(text, no) || is_proper_prefix(text, yes)),
        Domain::Enum(values) => values.iter().any(|value| is_proper_prefix(text, value)),
        Domain::Int { .. } => text.is_empty(),
    }
}

fn is_proper_prefix(text: &str, word: &str) -> bool {
    word.len() > text.len() && word.to_lowercase().starts_with(&text.to_lowercase())
}
