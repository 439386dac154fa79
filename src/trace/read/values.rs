//! The words and numerals that logs have for values, comments and loops.

use itertools::Itertools;

use crate::spec::Domain;
use crate::trace::{Cell, UNKNOWN};

const TRUTHS: [(&str, &str); 6] = [
    ("0", "1"),
    ("false", "true"),
    ("no", "yes"),
    ("off", "on"),
    ("f", "t"),
    ("n", "y"),
];
const UNKNOWNS: [&str; 9] = ["?", "--", "#n/a", "na", "n/a", "nan", "null", "none", "~"];

pub fn is_comment(line: &str) -> bool {
    // `#DIV/0!`, `#NAME?` and `#N/A` are a spreadsheet's cells.
    let word = line.split([',', ';', '\t', ' ']).next().unwrap_or_default();
    let is_cell =
        word == "#N/A" || word.ends_with(['!', '?']) && !word.contains(char::is_lowercase);
    ["#", "%", "//", "--"]
        .iter()
        .any(|mark| line.starts_with(mark))
        && !is_loop_marker(line)
        && !is_cell
}

/// `loop` alone on a line, in any of the ways that people decorate it.
pub fn is_loop_marker(line: &str) -> bool {
    line.trim_matches(|c: char| !c.is_alphanumeric() && c != '?')
        .eq_ignore_ascii_case("loop")
}

pub fn clean(text: &str) -> &str {
    text.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
    })
}

pub fn truth(text: &str) -> Option<bool> {
    let word = TRUTHS.iter().find_map(|(no, yes)| {
        (text.eq_ignore_ascii_case(no) || text.eq_ignore_ascii_case(yes))
            .then(|| text.eq_ignore_ascii_case(yes))
    });
    word.or_else(|| {
        whole_number(text, 1)
            .filter(|number| (0..=1).contains(number))
            .map(|number| number == 1)
    })
}

/// Spreadsheets write 3 as `3.0`, `3,00` or `3E+00`. `3.000` is refused if it could as well be thousands up to `most`.
pub fn whole_number(text: &str, most: i64) -> Option<i64> {
    let digits = |prefix: &str| {
        text.get(..2)
            .filter(|start| start.eq_ignore_ascii_case(prefix))
            .map(|_| &text[2..])
    };
    if let Some((digits, radix)) = digits("0x").zip(Some(16)).or(digits("0b").zip(Some(2))) {
        return i64::from_str_radix(digits, radix).ok();
    }
    match text.split_once(['.', ',']) {
        Some((whole, zeros)) if zeros.bytes().all(|digit| digit == b'0') => {
            whole.parse().ok().filter(|&number: &i64| {
                zeros.len() != 3 || number == 0 || number.saturating_mul(1_000) > most
            })
        }
        _ if text.contains(['e', 'E']) => text
            .parse()
            .ok()
            .filter(|n: &f64| n.fract() == 0.0 && n.abs() < 1e15)
            .map(|n| n as i64),
        _ => text.parse().ok(),
    }
}

/// The value that `text` stands for, which may be [`UNKNOWN`].
pub fn cell(domain: &Domain, text: &str) -> Option<Cell> {
    let code = match domain {
        Domain::Boolean => truth(text).map(Cell::from),
        Domain::Int { low, high } => whole_number(text, *high)
            .filter(|n| (low..=high).contains(&n))
            .map(|n| (n - low) as Cell),
        Domain::Enum(values) => {
            let alike = || {
                values
                    .iter()
                    .positions(|value| value.eq_ignore_ascii_case(text))
                    .exactly_one()
                    .ok()
            };
            values
                .iter()
                .position(|value| value == text)
                .or_else(alike)
                .map(|code| code as Cell)
        }
    };
    code.or_else(|| {
        UNKNOWNS
            .iter()
            .any(|word| word.eq_ignore_ascii_case(text))
            .then_some(UNKNOWN)
    })
}

/// Whether `text` is the start of a longer value.
pub fn is_cut_short(domain: &Domain, text: &str) -> bool {
    let starts = |word: &str| {
        word.len() > text.len() && word.to_lowercase().starts_with(&text.to_lowercase())
    };
    match domain {
        Domain::Boolean => TRUTHS.iter().any(|(no, yes)| starts(no) || starts(yes)),
        Domain::Enum(values) => values.iter().any(|value| starts(value)),
        Domain::Int { .. } => text.is_empty(),
    }
}
