//! What a logger or a terminal adds to a line: colours, and words and a time before the values.

use std::borrow::Cow;

use crate::trace::read::builder::RecordBuilder;
use crate::trace::read::names::{ClockColumn, Column};
use crate::trace::read::time::{SECOND, Stamp, StampKind, parse_date};

const ESCAPE: char = '\u{1b}';

/// `text` without the codes that set a terminal's colours or move its cursor.
pub fn without_colours(text: &str) -> Cow<'_, str> {
    if !text.contains(ESCAPE) {
        return Cow::Borrowed(text);
    }
    let mut parts = text.split(ESCAPE);
    let mut plain = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let after_parameters = part
            .strip_prefix('[')
            .map(|code| code.trim_start_matches(|c: char| c.is_ascii_digit() || ";?".contains(c)));
        match after_parameters.and_then(|end| end.strip_prefix(|c: char| c.is_ascii_alphabetic())) {
            Some(rest) => plain += rest,
            None => plain += &format!("{ESCAPE}{part}"),
        }
    }
    Cow::Owned(plain)
}

/// Gives the record being read the time that stands in `prefix`, if one does: a time of day, perhaps
/// with its date, or seconds in brackets.
pub fn read_logger_time(builder: &mut RecordBuilder, prefix: &str) {
    let mut date = None;
    for word in prefix.split([' ', '\t', '|']) {
        let is_bracketed = word.ends_with(']') || word.ends_with("]:");
        let word = word.trim_matches(['[', ']', '(', ')', ':', ',']);
        if !word.starts_with(|c: char| c.is_ascii_digit()) {
            continue;
        }
        if parse_date(word).is_some() {
            date = Some(word);
            continue;
        }
        let is_time = Stamp::parse(word, SECOND).is_some_and(|stamp| {
            stamp.kind != StampKind::Number || (is_bracketed && word.contains('.'))
        });
        if is_time {
            let text = date.map_or(word.to_owned(), |date| format!("{date} {word}"));
            let _ = builder.read_value(Column::Clock(ClockColumn::LOGGER), &text);
            return;
        }
    }
}
