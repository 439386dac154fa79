//! Text for messages: makes users' text safe to show, suggests spellings, and words lists and
//! counts.

use std::borrow::Cow;
use std::fmt;

const MAX_QUOTED_CHARS: usize = 60;
/// No spelling is suggested for a name of this many bytes, since comparing takes quadratic time.
const OVERLONG_NAME_BYTES: usize = 200;
/// A misspelt name may have one wrong letter for this many bytes, and always at least one.
const BYTES_PER_TYPO: usize = 3;
const MAX_TYPOS: usize = 3;

/// Whether `c` is a control character, a Unicode line break, or a mark that sets the text's
/// direction.
fn acts_on_display(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn inert_char(c: char) -> char {
    if c == '\t' {
        ' '
    } else if acts_on_display(c) {
        char::REPLACEMENT_CHARACTER
    } else {
        c
    }
}

/// `text` as one line that cannot move the cursor, change colours or reverse its direction.
pub fn inert(text: &str) -> Cow<'_, str> {
    if !text.contains(acts_on_display) {
        return Cow::Borrowed(text);
    }
    Cow::Owned(text.chars().map(inert_char).collect())
}

/// Like [`inert`], but line breaks stay.
pub fn inert_lines(text: &str) -> String {
    text.split('\n').map(inert).collect::<Vec<_>>().join("\n")
}

/// A user's word in backticks, inert, and cut short if it is too long for a message.
pub fn quoted(text: &str) -> String {
    let start: String = text.chars().take(MAX_QUOTED_CHARS).collect();
    let ellipsis = if start.len() < text.len() { "..." } else { "" };
    format!("`{}{ellipsis}`", inert(&start))
}

/// A possible spelling. The least is the best.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Spelling<'a> {
    typos: usize,
    text: &'a str,
}

/// The candidate that `name` is most likely a misspelling of, ignoring case.
pub fn closest_spelling<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let name = name.to_lowercase();
    if name.len() >= OVERLONG_NAME_BYTES {
        return None;
    }
    let max_typos = (name.len() / BYTES_PER_TYPO).clamp(1, MAX_TYPOS);
    let best = candidates
        .into_iter()
        .filter(|text| text.len().abs_diff(name.len()) <= max_typos)
        .map(|text| Spelling {
            typos: strsim::osa_distance(&name, &text.to_lowercase()),
            text,
        })
        .filter(|spelling| spelling.typos <= max_typos)
        .min()?;
    Some(best.text)
}

/// `a`, `a and b`, `a, b and c`.
pub fn listed(items: impl IntoIterator<Item = impl fmt::Display>) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    match items.split_last() {
        None => "nothing".to_owned(),
        Some((last, [])) => last.clone(),
        Some((last, rest)) => format!("{} and {last}", rest.join(", ")),
    }
}

/// `1 game`, `2 games`, `3 families`.
pub fn counted(count: usize, noun: &str) -> String {
    if count == 1 {
        return format!("1 {noun}");
    }
    match noun.strip_suffix("ly") {
        Some(stem) => format!("{count} {stem}lies"),
        None => format!("{count} {noun}s"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_are_replaced() {
        assert_eq!(inert("a\x1b[2J\u{202e}\tb"), "a\u{fffd}[2J\u{fffd} b");
    }
}
